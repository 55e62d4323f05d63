//! The fuzz target for a blob whose checksum is right, so that every decoder sees it.

#![expect(clippy::unwrap_used, reason = "a target that cannot be set up should stop the fuzzer")]

use super::column::{self, EncodedColumn};
use super::strings::Strings;
use super::{BitSlices, Packed, decompress, index_entries, seal};
use crate::filter::{self, Test};
use crate::table::{Column, ColumnType, Value};

const ROWS: usize = 40;

/// The test in a filter of the column `a`.
fn test(text: &str, kind: ColumnType) -> Test {
    let (filter, mut found) = (filter::parse(text, &[&Column::new("a", kind)]).unwrap(), None);
    filter.holds(&|_| true, &mut |_, test| found.replace(test.clone()).is_none());
    found.unwrap()
}

pub fn blob(bytes: &[u8]) {
    _ = (decompress(bytes), index_entries(seal(bytes.to_vec())));
    _ = Strings::new(bytes).map(|strings| (strings.all().is_some(), strings.get(1).is_some()));
    _ = Packed::take(&mut &*bytes).map(|packed| (packed.get(33), packed.map(|number| number)));
    let Some(column) = EncodedColumn::decode(bytes) else { return };
    (0..ROWS).for_each(|place| _ = column.get(place, 1));

    if let Test::Text(like) = test("a LIKE '%e 1%'", ColumnType::String)
        && column.is_free_text()
    {
        _ = (column.search(&like, ROWS), column.text_bytes());
    }
    if let Some(values) = column.into_values(ROWS, &[1; ROWS]) {
        let rows = values.rows();
        values.gather_numbers(&values.present(&rows), &mut Vec::new());
        let slices = BitSlices::new(values);
        _ = slices.select(&test("a > 5", ColumnType::Float), &rows);
        slices.each_group(&rows, |integer, _| _ = slices.value(integer));
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let ids: Vec<u64> = (0..ROWS as u64).collect();
    let names: Vec<_> = ids.iter().map(|id| format!("Place {id}")).collect();
    let kinds: [&dyn Fn(usize) -> _; 7] = [
        &|row| Value::Integer(row as i64 * 1000 - 7),
        &|row| Value::Float(row as f64 / 4.0),
        &|row| Value::Float(1.0 / (row as f64 + 3.0)),
        &|row| Value::Boolean(row % 3 == 0),
        &|row| Value::Text(&names[row]),
        &|row| Value::Text(&names[row % 3]),
        &|row| if row % 4 == 0 { Value::Text("a") } else { Value::Integer(1) },
    ];
    let encoded = |value: &dyn Fn(usize) -> _, step| {
        let places: Vec<_> = ids.iter().copied().step_by(step).collect();
        let values: Vec<_> = places.iter().map(|&place| value(place as usize)).collect();
        column::encode(&places, &values, &ids)
    };
    kinds.into_iter().flat_map(|value| [1, 3].map(|step| encoded(value, step))).collect()
}
