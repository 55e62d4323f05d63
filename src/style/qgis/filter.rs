//! A rule's filter, in the part of MapLibre's language that QGIS converts, and in QGIS's own.

use serde_json::{Value, json};

use crate::words::is_printable;

#[derive(Clone)]
pub enum Filter {
    /// Compares a field with a value. The operator is spelt as in MapLibre.
    Compare {
        field: String,
        operator: &'static str,
        value: Value,
    },
    Missing(String),
    Present(String),
    All(Vec<Filter>),
    Any(Vec<Filter>),
}

impl Filter {
    pub fn compare(field: &str, operator: &'static str, value: impl Into<Value>) -> Self {
        Self::Compare { field: field.to_owned(), operator, value: value.into() }
    }

    /// Two filters: for texts whose first item before `separator` is `name`, and for all others. QGIS
    /// converts no string functions, so "starts with" is written as a range of strings.
    pub fn first_part(field: &str, name: &str, separator: &str) -> [Self; 2] {
        let from = format!("{name}{separator}");
        let mut until = from.clone();
        let last = until.pop().unwrap_or_default();
        until.extend((last..=char::MAX).nth(1));
        let compare = |operator, text: &str| Self::compare(field, operator, text);
        let starts = Self::All(vec![compare(">=", &from), compare("<", &until)]);
        let starts_not =
            vec![Self::Missing(field.to_owned()), compare("<", &from), compare(">=", &until)];
        [
            Self::Any(vec![compare("==", name), starts]),
            Self::All(vec![compare("!=", name), Self::Any(starts_not)]),
        ]
    }

    pub fn to_maplibre(&self) -> Value {
        let list = |operator, parts: &[Self]| {
            std::iter::once(json!(operator)).chain(parts.iter().map(Self::to_maplibre)).collect()
        };
        match self {
            Self::Compare { field, operator, value } => json!([operator, ["get", field], value]),
            Self::Missing(field) => json!(["!", ["has", field]]),
            Self::Present(field) => json!(["has", field]),
            Self::All(parts) => list("all", parts),
            Self::Any(parts) => list("any", parts),
        }
    }

    pub fn to_qgis(&self) -> String {
        let list = |operator, parts: &[Self]| {
            let bracketed = parts.iter().map(|part| format!("({})", part.to_qgis()));
            bracketed.collect::<Vec<_>>().join(operator)
        };
        match self {
            Self::Compare { field, operator, value } => {
                // Unlike `=`, `IS` also works when the value is null.
                let operator = match *operator {
                    "==" => "IS",
                    "!=" => "IS NOT",
                    other => other,
                };
                let value = value.as_str().map_or_else(|| value.to_string(), literal);
                format!("{} {operator} {value}", column(field))
            }
            Self::Missing(field) => format!("{} IS NULL", column(field)),
            Self::Present(field) => format!("{} IS NOT NULL", column(field)),
            Self::All(parts) => list(" AND ", parts),
            Self::Any(parts) => list(" OR ", parts),
        }
    }
}

/// A field's name in a QGIS expression.
pub fn column(field: &str) -> String {
    format!("\"{}\"", field.replace('"', "\"\""))
}

/// A QGIS string literal. A character that XML cannot carry is written as `char(code)`.
fn literal(text: &str) -> String {
    let quoted = |character: char| match character {
        '\\' | '\'' => format!("{character}{character}"),
        _ if is_printable(character) => character.to_string(),
        _ => format!("' || char({}) || '", u32::from(character)),
    };
    let literal = format!("'{}'", text.chars().map(quoted).collect::<String>());
    if text.chars().all(is_printable) { literal } else { format!("({literal})") }
}
