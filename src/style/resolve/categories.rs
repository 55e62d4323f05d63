//! Gives categories their colours.

use super::scale::Categories;
use crate::advice::{Colour, MapType};
use crate::measure::NumberedColumn;
use crate::store::Manifest;
use crate::style::options::Options;
use crate::style::palette;
use crate::table::ColumnType;
use crate::view::Commonest;

/// The colours of the column that has the category's role. They go by the whole map's counts, so that a
/// category keeps its colour under any filter.
pub fn of_role(manifest: &Manifest, options: &Options) -> Categories {
    let palette = palette::of(options.tone);
    // Each shape carries its category's name, so colours may repeat; they only tell neighbours apart.
    let most =
        if options.map_type == MapType::Shapes { usize::MAX } else { palette.categories.len() };
    let shown =
        manifest.categories_in_palette().filter(|(own, index)| !own.is_withheld && *index < most);
    let colour = |index: usize| palette.categories[index % palette.categories.len()];
    let usual = shown.map(|(category, index)| (category.name.clone(), colour(index))).collect();
    let mut named = with_own_colours(usual, options);
    let listed = |name: &str| manifest.categories.iter().find(|category| category.name == name);
    let are_all_listed = manifest.category_count == manifest.categories.len() as u64;
    named
        .retain(|(name, _)| listed(name).map_or(!are_all_listed, |category| !category.is_withheld));

    let coloured: u64 =
        named.iter().filter_map(|(name, _)| listed(name)).map(|own| own.count).sum();
    let counted: u64 = manifest.categories.iter().map(|category| category.count).sum();
    let has_empty_areas =
        options.map_type == MapType::Areas && manifest.areas().is_some_and(|plan| plan.empty > 0);
    let has_others = coloured < if are_all_listed { counted } else { manifest.points };
    let has_missing = has_empty_areas || (are_all_listed && counted < manifest.points);

    let is_of_points = options.map_type.shows_points();
    let column = manifest.roles.category.as_ref().and_then(|name| manifest.column(name));
    Categories {
        rest_label: rest_label(&named, has_others, has_missing),
        named,
        rest: palette.other,
        separator: manifest.plan.separator().filter(|_| is_of_points).map(str::to_owned),
        is_text: !is_of_points
            || column.is_none_or(|column| manifest.columns[column].kind == ColumnType::String),
    }
}

/// The colours of any other column of texts or booleans.
pub fn of_column(found: &NumberedColumn, values: &Commonest, options: &Options) -> Categories {
    let palette = palette::of(options.tone);
    let named =
        with_own_colours(values.names.iter().cloned().zip(palette.categories).collect(), options);
    let is_uncoloured = |name: &String| named.iter().all(|(own, _)| own != name);
    let has_others = values.has_others || values.names.iter().any(is_uncoloured);
    Categories {
        rest_label: rest_label(&named, has_others, values.has_missing),
        named,
        rest: palette.other,
        separator: None,
        is_text: found.column.kind == ColumnType::String,
    }
}

/// Puts the look's own colours in place of the usual ones, and adds those of categories that had none.
fn with_own_colours(mut named: Vec<(String, Colour)>, options: &Options) -> Vec<(String, Colour)> {
    for (name, colour) in &options.colours.0 {
        match named.iter_mut().find(|(known, _)| known == name) {
            Some(usual) => usual.1 = *colour,
            None => named.push((name.clone(), *colour)),
        }
    }
    named
}

/// What the legend calls the marks with no colour of their own, in words that no category has taken.
fn rest_label(
    named: &[(String, Colour)],
    has_others: bool,
    has_missing: bool,
) -> Option<&'static str> {
    let is_taken = named.iter().any(|(name, _)| {
        ["other", "others", "no value"].iter().any(|word| name.trim().eq_ignore_ascii_case(word))
    });
    match (has_others, has_missing) {
        (false, false) => None,
        (true, _) if is_taken => Some("all the rest"),
        (true, false) => Some("other"),
        (true, true) => Some("other, or no value"),
        (false, true) => Some(if is_taken { "missing" } else { "no value" }),
    }
}
