//! Writes a lean store of the rows of another that match a filter.
//!
//! It is built as any store is, from those rows alone, so nothing in it can tell of the others. What it takes
//! from the whole is the recipe: the columns with their types and roles, the areas' outlines, and the look.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU16;
use std::path::Path;

use super::merge::{Merge, Merged};
use super::rebuild;
use crate::build::error::Error;
use crate::build::recipe::Recipe;
use crate::build::rules::Rules;
use crate::build::stages::Input;
use crate::build::{local, sort};
use crate::input::Survey;
use crate::store::{Chunk, Manifest, Mask, Store};
use crate::style::NamedColours;
use crate::table::{Corners, Partitions, RowKeys, Table, split_label};
use crate::view::OwnedView;

/// The memory for the table. The rest of a larger one goes to scratch files beside the output.
const TABLE_BYTES: usize = 64 << 20;

/// Writes the store of the matches at `output`. A filter that is not valid gives [`Error::Filter`].
pub fn subset(
    store: &Store,
    filter: &str,
    output: &Path,
    threads: Option<NonZeroU16>,
) -> Result<(), Error> {
    let in_store = |fault| Error::in_store(output, fault);
    let matches = OwnedView::new(store, Some(filter), None).map_err(Error::Filter)?;
    let running = Recipe { output: Some(output.to_owned()), threads, ..Recipe::default() };
    let recipe = Recipe {
        lean: Some(true),
        ..rebuild::recipe(&store.manifest, &Rules::default(), &running)
    };
    let mut settings = rebuild::settings(store, &recipe, output)?;
    settings.table_bytes = TABLE_BYTES;

    let mut look = BTreeMap::new();
    let mut draft = local::draft(&recipe, settings, &|_| (), |_, scratch, _| {
        let view = matches.view();
        let choices = rebuild::choices(store).map_err(in_store)?;
        let kept = |chunk: &Chunk| Ok(view.mask(chunk)?.unwrap_or(&Mask::NONE).clone());
        let replacing = &RowKeys::default();
        let merge = Merge { store, layout: &choices.layout, kept: &kept, added: None, replacing };
        let merged = view.count().and_then(|points| merge.run(points, scratch, &mut |_| ()));
        let Merged { table, ids, .. } = merged.map_err(in_store)?;
        look = look_for(&table, &store.manifest);
        let mut survey = Survey::default();
        sort::recount(&mut survey, table.len() as u64, Corners::of(&table.keys));
        Ok(Input { partitions: Partitions::whole(table), ids, survey, choices, earlier: None })
    })?;
    draft.finished.manifest.look = look;
    draft.publish().map(drop)
}

/// The whole map's look, without its first view, and without the colours of categories that `table` lacks.
fn look_for(table: &Table, whole: &Manifest) -> BTreeMap<String, String> {
    let mut look = whole.look.clone();
    look.remove("bbox");
    let Some(colours) = look.remove("colours").and_then(|text| text.parse::<NamedColours>().ok())
    else {
        return look;
    };
    let columns =
        [look.get("by"), whole.roles.category.as_ref()].map(|name| whole.stored_column(name?));
    let mut unseen: BTreeSet<&str> = colours.0.iter().map(|(name, _)| &**name).collect();
    for column in columns.into_iter().flatten() {
        for value in (0..table.len()).filter_map(|index| table.row(index).get(column)) {
            split_label(&value.text(), whole.plan.separator())
                .for_each(|name| _ = unseen.remove(name));
        }
    }
    let seen = colours.0.iter().filter(|(name, _)| !unseen.contains(&**name));
    let seen =
        seen.map(|(name, colour)| format!("{name}:{colour}")).reduce(|all, one| all + "," + &one);
    look.extend(seen.map(|text| ("colours".to_owned(), text)));
    look
}
