//! Converts JSON tables of other shapes into lists of objects, as text.

use serde_json::Value;
use serde_json::value::RawValue;

use super::members::Members;
use crate::input::limits;

type Reshaping = fn(&Members) -> Option<Vec<String>>;

/// The ways that an object can be read as a table, likeliest first.
pub fn readings<'a>(object: &'a Members) -> impl Iterator<Item = Vec<String>> + 'a {
    // pandas numbers its rows, so inner keys that are all digits are rows, and not columns.
    let inner = object.0.first().and_then(|(_, value)| Members::of(value));
    let is_numbered =
        inner.is_some_and(|inner| inner.0.iter().all(|(key, _)| key.parse::<u64>().is_ok()));
    let mut ways: [Reshaping; 4] = [named_rows, column_arrays, keyed_rows, keyed_columns];
    if is_numbered {
        ways.swap(2, 3);
    }
    ways.into_iter().filter_map(|way| way(object)).filter(|records| !records.is_empty())
}

fn record<'a>(members: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let members: Vec<String> =
        members.into_iter().map(|(key, json)| format!("{}:{json}", Value::from(key))).collect();
    format!("{{{}}}", members.join(","))
}

fn elements(array: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(array.get()).ok()
}

/// Whether repeating `names` bytes of column names in every row stays in proportion to the input's size.
fn is_proportionate(names: usize, rows: usize, object: &Members) -> bool {
    let size: usize = object.0.iter().map(|(key, value)| key.len() + value.get().len()).sum();
    let made = names.saturating_mul(rows);
    made < 4 * limits::FEATURE_BYTES && !limits::is_bomb(size as u64, made as u64)
}

/// Reads rows that are arrays, with the columns described separately: Socrata, and pandas' `split`.
fn named_rows(object: &Members) -> Option<Vec<String>> {
    let view = || Members::of(Members::of(object.get("meta")?)?.get("view")?)?.get("columns");
    let columns = view().or_else(|| {
        ["columns", "fields", "headers", "meta"].into_iter().find_map(|key| object.get(key))
    })?;
    let columns: Vec<Value> = serde_json::from_str(columns.get()).ok()?;
    let rows = elements(["data", "rows", "records"].into_iter().find_map(|key| object.get(key))?)?;
    let names: Vec<&str> = columns.iter().map(name_of).collect::<Option<_>>()?;
    is_proportionate(names.iter().map(|name| name.len()).sum(), rows.len(), object).then_some(())?;
    let row = |row: &RawValue| {
        let cells = elements(row).filter(|cells| cells.len() <= names.len())?;
        // The names of Socrata's system columns begin with a colon.
        let is_data = |i: &usize| {
            !columns[*i]["fieldName"].as_str().is_some_and(|name| name.starts_with(':'))
        };
        let cells: Vec<_> = (0..cells.len())
            .filter(is_data)
            .map(|i| (names[i], socrata_cell(&columns[i], cells[i])))
            .collect();
        Some(record(cells.iter().map(|(name, json)| (*name, json.as_str()))))
    };
    rows.into_iter().map(row).collect()
}

fn name_of(column: &Value) -> Option<&str> {
    [column, &column["name"], &column["id"]].into_iter().find_map(Value::as_str)
}

/// Socrata writes numbers as strings, and a location as an array of its parts.
fn socrata_cell(column: &Value, cell: &RawValue) -> String {
    let (json, kind) = (cell.get(), column["dataTypeName"].as_str().unwrap_or_default());
    if let Some((parts, cells)) = column["subColumnTypes"].as_array().zip(elements(cell)) {
        let names = parts.iter().filter_map(Value::as_str);
        return record(names.zip(cells.into_iter().map(RawValue::get)));
    }
    let is_number = ["number", "money", "percent", "double"].contains(&kind)
        && json.trim_matches('"').parse::<serde_json::Number>().is_ok();
    if is_number { json.trim_matches('"') } else { json }.to_owned()
}

/// Reads a table that has an array for each column, all of one length.
fn column_arrays(object: &Members) -> Option<Vec<String>> {
    let columns: Vec<_> =
        object.0.iter().filter_map(|(name, value)| Some((&**name, elements(value)?))).collect();
    let rows = columns.first()?.1.len();
    let is_table = columns.len() > 1 && columns.iter().all(|(_, cells)| cells.len() == rows);
    let names = columns.iter().map(|column| column.0.len()).sum();
    let row = |row: usize| record(columns.iter().map(|(name, cells)| (*name, cells[row].get())));
    (is_table && is_proportionate(names, rows, object)).then(|| (0..rows).map(row).collect())
}

/// Reads a table that has an object for each record, keyed by its id.
fn keyed_rows(object: &Members) -> Option<Vec<String>> {
    let row = |(key, value): &(_, &RawValue)| {
        let row = if value.get() == "null" { Members(Vec::new()) } else { Members::of(value)? };
        let key = Value::from(String::from(Clone::clone(key))).to_string();
        let free = ["id", "key"].into_iter().find(|name| row.get(name).is_none());
        let cells = row.0.iter().map(|(name, value)| (&**name, value.get()));
        Some(record(free.map(|name| (name, &*key)).into_iter().chain(cells)))
    };
    object.0.iter().map(row).collect()
}

/// Reads a table that has an object for each column, all with the same keys: pandas' default.
fn keyed_columns(object: &Members) -> Option<Vec<String>> {
    let columns = object.0.iter().map(|(name, value)| Some((&**name, Members::of(value)?.0)));
    let columns: Vec<_> = columns.collect::<Option<_>>()?;
    let keys = &columns.first()?.1;
    let is_table = columns
        .iter()
        .all(|(_, cells)| cells.iter().map(|cell| &cell.0).eq(keys.iter().map(|cell| &cell.0)));
    let is_counted = keys.iter().zip(0..).all(|((key, _), row)| key.parse() == Ok(row));
    let row = |row: usize| {
        let key = Value::from(&*keys[row].0).to_string();
        let index = (!is_counted && object.get("index").is_none()).then_some(("index", &*key));
        let cells = columns.iter().map(|(name, cells)| (*name, cells[row].1.get()));
        record(index.into_iter().chain(cells))
    };
    let names = columns.iter().map(|column| column.0.len()).sum();
    (is_table && is_proportionate(names, keys.len(), object))
        .then(|| (0..keys.len()).map(row).collect())
}
