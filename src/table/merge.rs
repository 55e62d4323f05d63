//! Merges the runs into the table, giving each cell its column's final type on the way.
//!
//! A sample of the runs cuts the key space into segments of about equal size. Each worker gathers
//! one segment from every run and sorts it, so the merge uses all cores.

use std::io;

use super::run::{Entry, RunSlice, RunSliceMut};
use super::segment::{Layout, MergedTable, Segment, TableBuilder};
use super::{IdIndex, Row, RowKeys, Runs, Table, Value};
use crate::grid::Key;
use crate::parallel;

/// The target size of one segment in bytes, counting its entries and rows.
const SEGMENT_BYTES: usize = 4 << 20;
const SAMPLES_PER_SEGMENT: usize = 64;
/// The fewest points that a segment should take from each run, on average. Every segment visits every
/// run, so this keeps the number of visits linear in the table's size.
const POINTS_PER_VISIT: usize = 16;

impl Runs {
    /// Merges all the runs. `cast` gives a cell of an input column its final type, or `None` for a missing
    /// value, and may use the string as a buffer. `advance` is given each segment's number of points.
    pub fn merge(
        self,
        layout: &Layout,
        cast: impl for<'a> Fn(usize, Value<'a>, &'a mut String) -> Option<Value<'a>> + Sync,
        advance: impl FnMut(u64),
    ) -> io::Result<(Table, IdIndex)> {
        self.merge_where(|_, _, _| true, layout, cast, advance)?.into_whole(layout)
    }

    /// Merges only the rows that `is_kept` accepts. Its last argument maps the row's column numbers to
    /// input columns.
    pub fn merge_where(
        self,
        is_kept: impl Fn(Key, Row, &[usize]) -> bool + Sync,
        layout: &Layout,
        cast: impl for<'a> Fn(usize, Value<'a>, &'a mut String) -> Option<Value<'a>> + Sync,
        mut advance: impl FnMut(u64),
    ) -> io::Result<MergedTable> {
        let gather = |(text, rows): &mut (String, Vec<u8>), pieces: Vec<RunSlice>| {
            // Copying the rows run by run reads memory in sequence, and leaves them in the cache.
            let mut points = Vec::with_capacity(pieces.iter().map(|run| run.entries.len()).sum());
            rows.clear();
            for run in &pieces {
                for entry in run.entries {
                    let row = &run.rows[entry.span()];
                    if is_kept(entry.key, Row(row), run.columns) {
                        points.push((entry.with_row(row, rows), run.columns));
                    }
                }
            }
            points.sort_unstable_by_key(|(entry, _)| entry.order());
            let mut segment = Segment::new(layout);
            for (entry, columns) in points {
                segment.push(entry.key, entry.number);
                for (own_column, cell) in Row(&rows[entry.span()]) {
                    let column = columns[own_column];
                    if segment.takes(column)
                        && let Some(value) = cast(column, cell, text)
                    {
                        segment.set(column, value);
                    }
                }
            }
            segment
        };
        let (table, row_keys) = self.consume(|runs, row_bytes, scratch| {
            let assign =
                |key| RowKeys::assign(runs, key, |cell, text| cast(key, cell, text), scratch);
            let row_keys = layout.key.map(assign).transpose()?.unwrap_or_default();
            let runs: Vec<RunSlice> = runs.iter().map(RunSliceMut::shared).collect();
            let points = runs.iter().map(|run| run.entries.len()).sum();
            let mut table = TableBuilder::new(layout, points, row_bytes, scratch);
            parallel::in_order(segments(&runs, row_bytes / points.max(1)), gather, |segment| {
                advance(segment.len() as u64);
                table.push(segment)
            })?;
            Ok((table, row_keys))
        })?;
        Ok(MergedTable { row_keys, ..table.finish(layout)? })
    }
}

/// For each segment in key order, the part of each run that falls in it.
fn segments<'a>(
    runs: &[RunSlice<'a>],
    bytes_per_row: usize,
) -> impl Iterator<Item = Vec<RunSlice<'a>>> {
    let points = SEGMENT_BYTES / (size_of::<Entry>() + bytes_per_row);
    // Cap the segment's size: wide rows make many short runs, which must not all be gathered at once.
    let points = (runs.len() * POINTS_PER_VISIT).clamp(points, points * 64);
    let step = (points / SAMPLES_PER_SEGMENT).max(1);
    let entries = runs.iter().flat_map(|run| run.entries);
    let mut samples: Vec<_> = entries.step_by(step).map(Entry::order).collect();
    samples.sort_unstable();
    let ends = samples.into_iter().step_by(SAMPLES_PER_SEGMENT).skip(1);
    let mut left = runs.to_vec();
    ends.chain([(Key(u64::MAX), u64::MAX)]).map(move |end| {
        let pieces = left.iter_mut().filter_map(|run| {
            let len = run.entries.iter().take_while(|entry| entry.order() < end).count();
            Some(RunSlice { entries: run.entries.split_off(..len).filter(|_| len > 0)?, ..*run })
        });
        pieces.collect()
    })
}
