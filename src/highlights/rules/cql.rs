//! A rule as a filter, in CQL2 text.

use super::conditions::{Condition, Conditions, Test};
use crate::store::Manifest;
use crate::table::ColumnType;

impl Conditions {
    pub fn to_filter(&self, manifest: &Manifest) -> String {
        let predicates = self.0.iter().map(|condition| predicate(condition, manifest));
        predicates.collect::<Vec<_>>().join(" AND ")
    }
}

fn predicate(condition: &Condition, manifest: &Manifest) -> String {
    let (column, part) = (condition.column(manifest), manifest.facets[condition.facet].part);
    let mut subject = format!("\"{}\"", column.name.replace('"', "\"\""));
    if let Some((part, _)) = part {
        subject = format!("{}({subject})", part.name().to_ascii_uppercase());
    }
    let literal = |name: &str| match column.kind {
        ColumnType::String => format!("'{}'", name.replace('\\', "\\\\").replace('\'', "''")),
        _ => name.to_ascii_uppercase(),
    };
    let values: Vec<String> = match &condition.test {
        &Test::Between(Some(min), Some(max)) if min >= max => vec![min.to_string()],
        Test::Between(Some(min), Some(max)) => return format!("{subject} BETWEEN {min} AND {max}"),
        Test::Between(Some(min), None) => return format!("{subject} >= {min}"),
        Test::Between(None, max) => return format!("{subject} <= {}", max.unwrap_or(f64::MAX)),
        Test::Numbers(numbers) => numbers.iter().map(f64::to_string).collect(),
        Test::Names(levels) if part.is_some() => {
            levels.iter().map(|level| (level + 1).to_string()).collect()
        }
        Test::Names(_) => condition.names(manifest).map(literal).collect(),
    };
    match &values[..] {
        [] => "FALSE".to_owned(),
        [value] => format!("{subject} = {value}"),
        _ => format!("{subject} IN ({})", values.join(", ")),
    }
}
