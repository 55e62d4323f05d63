//! `stipple update`: deletes some of a store's rows, adds others, and replaces the store.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::additions::{Additions, Reader};
use super::merge::{Merge, Merged};
use super::rebuild;
use crate::build::earlier::EarlierBuild;
use crate::build::error::Error;
use crate::build::recipe::Recipe;
use crate::build::report::Report;
use crate::build::rules::Rules;
use crate::build::settings::check_sources;
use crate::build::stages::Input;
use crate::build::{local, sort};
use crate::grid::Key;
use crate::progress::{Listener, Stages};
use crate::store::{Chunk, Fault, Mask, Origin, Store, StoredColumn, WriteLock};
use crate::table::{Corners, Fingerprint, MAX_POINTS, PART_STRIDE, Partitions, Scratch};
use crate::view::OwnedView;
use crate::{storage, words};

/// The numbers of points that an update changed.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    /// The new points whose keys the store lacked, and those whose keys it had.
    pub added: u64,
    pub replaced: u64,
    /// The points that are gone with none in their place.
    pub deleted: u64,
}

pub struct Updated {
    pub report: Report,
    pub changes: Changes,
    /// Whether the store's file was replaced. It is not if its content would be the same.
    pub is_written: bool,
}

impl Updated {
    pub fn to_json(&self) -> Value {
        let mut report = self.report.to_json();
        report["added"] = json!(self.changes.added);
        report["replaced"] = json!(self.changes.replaced + self.report.findings.survey.replaced);
        report["deleted"] = json!(self.changes.deleted);
        report["written"] = json!(self.is_written);
        report
    }
}

/// Deletes the rows of the store at `path` that match `delete`, and then adds those of the inputs of `given`.
/// Of its other options, only those for reading and running count. On any failure the store stays as it was.
pub fn update(
    path: &Path,
    given: &Recipe,
    delete: Option<&str>,
    listener: Listener,
) -> Result<Updated, Error> {
    let in_store = |fault| Error::in_store(path, fault);
    let given = &Recipe { output: Some(path.to_owned()), ..given.clone() };
    storage::check_local(path).map_err(Error::Recipe)?;
    check_sources(given)?;
    if delete.is_some_and(|text| text.trim().is_empty()) {
        return Err(Error::Recipe(
            "--delete is empty. Give a filter, such as \"id = 7\"".to_owned(),
        ));
    }
    path.metadata().map_err(|cause| in_store(Fault::Open(cause)))?;
    let turn = WriteLock::take(path).map_err(|cause| in_store(Fault::write(cause)))?;
    let version = || storage::about(path).ok();
    let read_version = version();
    let store = Arc::new(Store::open(path)?);
    let known_rules = Rules::of_store(&store).map_err(in_store)?;
    let (rules, are_rules_known) =
        known_rules.map_or((Rules::default(), false), |rules| (rules, true));
    if let Some(flag) = rules.unstored.first() {
        return Err(Error::Recipe(format!(
            "{}: it was built with {flag}, whose data it does not keep, so it cannot be updated. Build it again \
             with that column or layer kept",
            path.display()
        )));
    }

    let recipe = rebuild::recipe(&store.manifest, &rules, given);
    let settings = rebuild::settings(&store, &recipe, path)?;
    let change = Change { path, store: &store, given, rules: &rules, delete };
    let mut changes = Changes::default();
    let mut draft = local::draft(&recipe, settings, listener, |stages, scratch, _| {
        change.table(stages, scratch, &mut changes)
    })?;
    let finished = &mut draft.finished;
    finished.manifest.look.clone_from(&store.manifest.look);
    finished.manifest.keep_colours_of(&store.manifest);
    finished.origin = Origin {
        // `stipple serve FILE` would otherwise build over the changes.
        default_options: false,
        inputs: store.origin.as_ref().map(|own| own.inputs.clone()).unwrap_or_default(),
        rules: are_rules_known.then(|| rules.to_json()),
    };
    if !are_rules_known && changes.added + changes.replaced > 0 {
        let warning = "the store is from a release that kept no --filter, so any that it was built with did not apply";
        finished.findings.warnings.push(warning.to_owned());
    }
    if version() != read_version {
        let problem =
            "it was replaced during the update, which was therefore not made. Run the update again";
        return Err(Error::Recipe(format!("{}: {problem}", path.display())));
    }
    draft.file.turn = Some(turn);
    let is_written = draft.build_id()? != store.build;
    // Windows cannot replace a file that is open.
    drop(store);
    let report = if is_written { draft.publish()? } else { draft.discard()? };
    Ok(Updated { report, changes, is_written })
}

struct Change<'a> {
    path: &'a Path,
    store: &'a Arc<Store>,
    given: &'a Recipe,
    rules: &'a Rules,
    delete: Option<&'a str>,
}

impl Change<'_> {
    /// The table that the store is to have.
    fn table(
        &self,
        stages: &mut Stages,
        scratch: &Scratch,
        changes: &mut Changes,
    ) -> Result<Input, Error> {
        let Self { path, store, given, rules, delete } = *self;
        let in_store = |fault| Error::in_store(path, fault);
        let deleted = delete.map(|filter| OwnedView::new(store, Some(filter), None)).transpose();
        let deleted =
            deleted.map_err(|why| Error::Recipe(format!("--delete is not valid: {why}")))?;
        let mut choices = rebuild::choices(store).map_err(in_store)?;
        let last_row = self.last_row().map_err(in_store)?;
        let Additions { table: added, row_keys, mut survey } =
            Reader { given, rules, last_row }.read(&mut choices, stages, scratch)?;
        let new_points = added.as_ref().map_or(0, |table| table.len() as u64);
        let most = store.manifest.points + new_points;
        if most.max(last_row + survey.counts.rows) > MAX_POINTS {
            let (path, limit) = (path.display(), words::grouped(MAX_POINTS));
            return Err(Error::Recipe(format!(
                "{path}: it would pass the limit of {limit} rows. Build several maps"
            )));
        }

        let deleted = deleted.as_ref().map(OwnedView::view);
        let kept = |chunk: &Chunk| -> Result<Mask, Fault> {
            let gone = deleted.map(|view| view.mask(chunk)).transpose()?.flatten();
            Ok(store.all_rows(chunk) - gone.unwrap_or(&Mask::NONE))
        };
        let layout = &choices.layout;
        let merge =
            Merge { store, layout, kept: &kept, added: added.as_ref(), replacing: &row_keys };
        let merged = stages.run("merge", Some(most), |advance| merge.run(most, scratch, advance));
        let Merged { mut table, mut ids, added, replaced, mut vacated } =
            merged.map_err(in_store)?;
        let points = table.len() as u64;
        let replaces = |&&index: &&u32| {
            let key = layout.key.and_then(|column| table.row(index as usize).get(column));
            key.is_some_and(|key| replaced.contains(&Fingerprint::of(key)))
        };
        changes.replaced = added.iter().filter(replaces).count() as u64;
        changes.added = new_points - changes.replaced;
        changes.deleted = (store.manifest.points + changes.added).saturating_sub(points);
        if points == 0 && store.manifest.points > 0 && given.force != Some(true) {
            return Err(Error::WouldEmpty(path.to_owned()));
        }
        if let Some(key) = layout.key {
            let is_new = |index: usize| added.binary_search(&(index as u32)).is_ok();
            ids.tell_apart(&mut table, |table, index| {
                (is_new(index), sort::key_text(table, index, key))
            });
        } else if let Some(id) = ids.repeated() {
            let column = words::excerpt(store.manifest.roles.id.as_deref().unwrap_or("id"));
            return Err(Error::Recipe(format!(
                "{}: it has a row whose `{column}` is {id} already, and no key. Add a --delete that removes the \
                 row, or build the map with --key {column}",
                path.display()
            )));
        }
        sort::recount(&mut survey, points, Corners::of(&table.keys));
        // An earlier release, which kept no rules, may have outlined its shapes differently.
        let is_alike = store.origin.as_ref().is_some_and(|origin| origin.rules.is_some());
        let mut earlier = None;
        if is_alike && new_points + changes.deleted <= EarlierBuild::MOST_CHANGED {
            vacated.extend(added.iter().map(|&index| table.keys[index as usize]));
            vacated.extend(self.deleted_keys(&kept).map_err(in_store)?);
            earlier =
                Some(EarlierBuild::new(Arc::clone(store), &table, vacated).map_err(in_store)?);
        }
        Ok(Input { partitions: Partitions::whole(table), ids, survey, choices, earlier })
    }

    /// The keys of the store's points that are not `kept`.
    fn deleted_keys(
        &self,
        kept: &dyn Fn(&Chunk) -> Result<Mask, Fault>,
    ) -> Result<Vec<Key>, Fault> {
        let (mut all, mut keys) = (Vec::new(), Vec::new());
        for chunk in self.store.chunks() {
            let deleted = self.store.all_rows(chunk) - &kept(chunk)?;
            if !deleted.is_empty() {
                self.store.values(chunk, StoredColumn::Keys)?.gather(&deleted, &mut keys, Key);
                all.append(&mut keys);
            }
        }
        Ok(all)
    }

    /// The greatest row number among the store's ids, or 0 if its ids are not row numbers.
    fn last_row(&self) -> Result<u64, Fault> {
        let store = self.store;
        if store.manifest.roles.key.is_some() || store.manifest.roles.id.is_some() {
            return Ok(0);
        }
        let last_in = |chunk: &Chunk| {
            let mut rows = Vec::new();
            let ids = store.values(chunk, StoredColumn::Ids)?;
            ids.gather(store.all_rows(chunk), &mut rows, |id| id % PART_STRIDE);
            Ok(rows.into_iter().max().unwrap_or(0))
        };
        store.chunks().into_par_iter().map(last_in).try_reduce(|| 0, |a, b| Ok(a.max(b)))
    }
}
