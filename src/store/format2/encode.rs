//! Turns the builder's table into blobs.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::blob::seal;
use super::tables::{CATEGORIES, FEATURE_IDS, FIRST_ATTRIBUTE, FIRST_TIME, KEYS, MIN_ZOOMS, RANKS};
use super::{column, packed, strings};
use crate::grid::{Key, Zoom};
use crate::table::{Column, Corners, IdEntry, Table, Value};

#[derive(Serialize, Deserialize)]
pub struct EncodedChunk {
    /// The chunk's first and last keys, and those of the north-west and south-east corners of its box.
    pub keys: [Key; 4],
    /// For each zoom, how many of the chunk's points first show there.
    pub zoom_counts: Vec<u8>,
    /// For each column: its number, its least and greatest value if it is numeric, and its blob.
    pub columns: Vec<(u32, Option<[f64; 2]>, Vec<u8>)>,
}

impl EncodedChunk {
    pub fn new(table: &Table, points: Range<usize>, described: &[&Column]) -> Self {
        let (keys, ids) = (&table.keys[points.clone()], &table.ids[points.clone()]);
        let mut counts = [0; Zoom::COUNT];
        table.min_zooms[points.clone()].iter().for_each(|&zoom| counts[usize::from(zoom)] += 1);
        let mut columns = vec![
            (KEYS, None, integers(bytemuck::cast_slice(keys))),
            (MIN_ZOOMS, None, widened(&table.min_zooms[points.clone()])),
        ];
        if let Some(category) = &table.category {
            columns.push((CATEGORIES, None, widened(&category.codes[points.clone()])));
        }
        let ranks: Vec<u16> =
            table.ranks[points.clone()].iter().map(|&rank| short_rank(rank)).collect();
        columns.push((RANKS, None, widened(&ranks)));
        columns.push((FEATURE_IDS, None, integers(ids)));

        let mut attributes: Vec<(Vec<u64>, Vec<Value>)> = Vec::new();
        for (place, index) in (0..).zip(points) {
            for (column, value) in table.row(index) {
                if column >= attributes.len() {
                    attributes.resize_with(column + 1, Default::default);
                }
                attributes[column].0.push(place);
                attributes[column].1.push(value);
            }
        }
        let mut times = Vec::new();
        for (((places, cells), column), number) in
            attributes.iter().zip(described).zip(FIRST_TIME..)
        {
            let Some(format) = column.time_format() else { continue };
            let seconds =
                |(&place, cell): (&u64, &Value)| Some((place, Value::Float(cell.instant(format)?)));
            times.push((number, places.iter().zip(cells).filter_map(seconds).unzip()));
        }
        for (number, (places, values)) in (FIRST_ATTRIBUTE..).zip(attributes).chain(times) {
            if !values.is_empty() {
                let numbers = values.iter().filter_map(|value| value.number());
                let range =
                    numbers.map(|n| [n + 0.0; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
                columns.push((number, range, seal(column::encode(&places, &values, ids))));
            }
        }

        let Corners { least, most } = Corners::of(keys);
        let [north_west, south_east] = [least, most].map(|[x, y]| Key::interleave(x, y));
        Self {
            keys: [keys[0], keys[keys.len() - 1], north_west, south_east],
            zoom_counts: integers(&counts),
            columns,
        }
    }
}

pub fn integers(values: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(4 * values.len());
    packed::put(&mut bytes, values);
    seal(bytes)
}

/// Shortens a rank to a float with 5 bits of exponent and 11 of fraction, which keeps ranks in order. A
/// threshold needs only a rank's leading digits, however small the rank is.
pub fn short_rank(rank: u32) -> u16 {
    let dropped = (u32::BITS - rank.leading_zeros()).saturating_sub(12);
    ((dropped << 11) + (rank >> dropped)) as u16
}

fn widened<T: Copy + Into<u64>>(values: &[T]) -> Vec<u8> {
    integers(&values.iter().map(|&value| value.into()).collect::<Vec<u64>>())
}

/// Encodes one page of the index by id: the ids, and then the chunk number of each.
pub fn index_page(entries: &[IdEntry], chunk_rows: usize) -> Vec<u8> {
    let chunk = |entry: &IdEntry| u64::from(entry.index) / chunk_rows as u64;
    let (ids, chunks): (Vec<u64>, Vec<u64>) =
        entries.iter().map(|entry| (entry.id, chunk(entry))).unzip();
    let mut bytes = Vec::new();
    packed::put(&mut bytes, &ids);
    packed::put(&mut bytes, &chunks);
    seal(bytes)
}

pub fn dictionary(names: &[String]) -> Vec<u8> {
    let mut bytes = Vec::new();
    strings::put(&mut bytes, names.iter().map(String::as_bytes));
    seal(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_ranks_keep_the_order_and_part_ranks_a_thousandth_apart() {
        let ranks = std::iter::successors(Some(0u32), |rank| rank.checked_add(rank / 1000 + 1));
        assert!(ranks.map(short_rank).is_sorted_by(|a, b| a < b));
        assert_eq!(short_rank(u32::MAX), 22 * 2048 - 1);
    }
}
