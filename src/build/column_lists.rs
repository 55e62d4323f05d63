//! The columns that `--include` and `--exclude` name.
//!
//! A column's name may contain a comma, so lists are split only here, where the columns are known.

use serde::{Deserialize, Serialize};

use crate::input::{Fault, Field, Survey, find_column};
use crate::words::excerpt;

/// The columns that the `--include` lists name. Each name stands for one column.
pub fn included(lists: &[String], survey: &Survey) -> Result<Vec<usize>, Fault> {
    let find = |name: &str| find_column(survey.fields.iter().map(Field::name), "--include", name);
    let is_known = |name: &str| is_position(name, survey) || find(name).is_ok();
    let names = lists.iter().flat_map(|list| split(list, is_known));
    names.filter(|name| !is_position(name, survey) || find(name).is_ok()).map(find).collect()
}

/// The names by which `--exclude` can match each column: its own, and its original if it was a duplicate.
#[derive(Default, Serialize, Deserialize)]
pub struct ColumnNames(Vec<[String; 2]>);

impl ColumnNames {
    pub fn of(survey: &Survey) -> Self {
        let names = |field: &Field| {
            let repeat = survey.repeats.iter().find(|repeat| repeat.name == field.name());
            [field.name(), repeat.map_or(field.name(), |repeat| &repeat.original)].map(fold)
        };
        Self(survey.fields.iter().map(names).collect())
    }

    /// The columns that the `--exclude` lists match. A name that this input lacks is ignored.
    pub fn excluded(&self, lists: &[String]) -> Vec<usize> {
        let names = lists
            .iter()
            .flat_map(|list| split(list, |name| self.has(name)).into_iter().chain([list.as_str()]));
        names.flat_map(|name| self.matching(name)).collect()
    }

    fn has(&self, name: &str) -> bool {
        !self.matching(name).is_empty()
    }

    /// Every column that `name` could mean: in any letter case, its duplicates, and the keys nested in it.
    /// The match is broad because keeping a column by mistake would leak data.
    fn matching(&self, name: &str) -> Vec<usize> {
        let name = fold(name);
        let matches = |column: &String| *column == name || is_nested(column, &name);
        (0..self.0.len()).filter(|&number| self.0[number].iter().any(matches)).collect()
    }
}

/// The points' columns that the `--exclude` lists match. Fails on a name that neither points nor areas have.
pub fn excluded(
    lists: &[String],
    survey: &Survey,
    areas: &ColumnNames,
) -> Result<Vec<usize>, Fault> {
    let own = ColumnNames::of(survey);
    let is_known = |name: &str| is_position(name, survey) || own.has(name) || areas.has(name);
    let mut columns = Vec::new();
    for list in lists {
        let names = split(list, is_known);
        for name in names.iter().filter(|name| !is_known(name)) {
            find_column(survey.fields.iter().map(Field::name), "--exclude", name)?;
        }
        columns.extend(names.into_iter().chain([&**list]).flat_map(|name| own.matching(name)));
    }
    Ok(columns)
}

/// Warns of each kept column whose JSON text may still contain an excluded nested key.
pub fn warnings(survey: &Survey, excluded: &[usize], kept: &[usize]) -> Vec<String> {
    let warning = |field: &Field| {
        let mut names = excluded.iter().map(|&i| survey.fields[i].name());
        let key = names.find(|name| is_nested(name, field.name()))?;
        let (outer, key) = (excerpt(field.name()), excerpt(key));
        Some(format!(
            "`{outer}` is kept, and its text may hold the excluded `{key}`. Exclude `{outer}` to be sure"
        ))
    };
    let fields = kept.iter().map(|&i| &survey.fields[i]);
    fields.filter(|field| field.filled > 0).filter_map(warning).collect()
}

/// Whether `name` is a coordinate column. Those are seldom attributes, but naming one is no mistake.
fn is_position(name: &str, survey: &Survey) -> bool {
    survey.files.iter().flat_map(|file| &file.position).any(|column| fold(column) == fold(name))
}

fn is_nested(name: &str, outer: &str) -> bool {
    name.strip_prefix(outer).is_some_and(|rest| rest.starts_with('.'))
}

fn fold(name: &str) -> String {
    name.trim().to_lowercase()
}

/// Splits a list at its commas. If some part is not a known name, neighbouring parts are joined wherever
/// that makes a known name, the longest first.
fn split(list: &str, is_known: impl Fn(&str) -> bool) -> Vec<&str> {
    let parts: Vec<&str> = list.split(',').map(str::trim).filter(|part| !part.is_empty()).collect();
    if parts.iter().all(|part| is_known(part)) {
        return parts;
    }
    let (mut names, mut rest) = (Vec::new(), list);
    while !rest.is_empty() {
        let ends: Vec<usize> =
            rest.match_indices(',').map(|(at, _)| at).chain([rest.len()]).collect();
        let end = ends.iter().rev().find(|&&end| is_known(&rest[..end])).unwrap_or(&ends[0]);
        names.extend(Some(rest[..*end].trim()).filter(|name| !name.is_empty()));
        rest = rest.get(end + 1..).unwrap_or_default();
    }
    names
}
