//! Cuts the sorted buckets into partitions.

use std::io;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
use serde::{Deserialize, Serialize};

use super::buckets::Buckets;
use super::ids;
use crate::summary::Bag;
use crate::table::array::{Array, Scratch};
use crate::table::extent::{Extent, Extents};
use crate::table::ids::{Entries, IdIndex};
use crate::table::kept::SavedTable;
use crate::table::labels::Labels;
use crate::table::partitions::{Partitions, TableLocation};
use crate::table::points::Table;
use crate::table::spread::DistributedTable;
use crate::work::{Exchange, Halt, Payload, Team};

/// The whole sorted table, as it is saved in the work folder.
#[derive(Serialize, Deserialize)]
pub struct SavedPartitions {
    extents: Extents,
    /// A [`SavedTable`] for each partition.
    tables: Vec<Payload>,
    /// A table with the dictionaries, and no points.
    blank: Payload,
    row_bytes: u64,
    index: Vec<Payload>,
    ids_are_from_column: bool,
}

impl SavedPartitions {
    /// Cuts the buckets into at most `count` partitions. `name` is the prefix of the steps' names.
    pub fn cut(
        name: &str,
        mut buckets: Buckets,
        (count, separator): (usize, Option<&str>),
        (exchange, scratch): (&Exchange, &Scratch),
    ) -> Result<Self, Halt> {
        let (kind, index) = ids::sort(name, &mut buckets, (exchange, scratch))?;
        let (names, Buckets { points, row_bytes, .. }) =
            (std::mem::take(&mut buckets.names), &buckets);
        let chunk_rows = Partitions::chunk_rows_for(*points, *row_bytes) as u64;
        let chunks = points.div_ceil(chunk_rows);
        let count = chunks.min(count as u64);
        let start =
            |partition: usize| (partition as u64 * chunks / count * chunk_rows).min(*points);
        let cut = |partition: usize| {
            let (rows, folder) = (start(partition)..start(partition + 1), &exchange.folder);
            let mut parts = Vec::new();
            for (first, bucket) in buckets.placed() {
                let [start, end] =
                    [rows.start, rows.end].map(|row| row.saturating_sub(first).min(bucket.len));
                if let Some(ids) = bucket.ids[kind].as_ref().filter(|_| start < end) {
                    let ids = scratch.fetch(folder, ids)?;
                    let table = Table { ids, ..bucket.table.fetch(folder, scratch)? };
                    parts.push((table, start as usize..end as usize));
                }
            }
            let mut table: Table = folder.value(&buckets.each[&0].table.blank)?;
            for (labels, names) in table.labels_mut().zip(names) {
                *labels = Labels::of_counts(names);
            }
            fill(&mut table, &parts, scratch)?;
            drop(parts);
            table.split_categories(separator, scratch)?;
            let extent = Extent::new(rows, &table.keys);
            let kept = SavedTable::new(table, exchange)?;
            Ok::<_, Halt>(Bag::from(vec![(extent, (exchange.keep_value(&kept)?, kept.blank))]))
        };
        let each = Team::of_tasks(exchange, count as usize).gather(&format!("{name}/cut"), cut)?;
        let (extents, (tables, mut blanks)): (_, (_, Vec<_>)) =
            each.sorted_by_key(|(extent, _)| extent.rows.start).into_iter().unzip();
        let (extents, blank) = (Extents(extents), blanks.swap_remove(0));
        let ids_are_from_column = kind == 0;
        Ok(Self { extents, tables, blank, row_bytes: *row_bytes, index, ids_are_from_column })
    }

    pub fn open(
        self,
        exchange: &Arc<Exchange>,
        scratch: &Scratch,
    ) -> Result<(Partitions, IdIndex), Halt> {
        let points = self.extents.0.last().map_or(0, |extent| extent.rows.end);
        let spread = DistributedTable {
            exchange: Arc::clone(exchange),
            extents: Arc::new(self.extents),
            tables: self.tables,
            blank: exchange.folder.value(&self.blank)?,
            scratch: scratch.clone(),
            own: OnceLock::new(),
        };
        let entries = Entries::Kept(Arc::clone(exchange), self.index);
        let location = TableLocation::Spread(Box::new(spread));
        let ids = IdIndex { entries, from_column: self.ids_are_from_column };
        Ok((Partitions::new(location, points, self.row_bytes), ids))
    }
}

/// A bucket's table, and a range of its points.
type BucketSlice = (Table, Range<usize>);

/// Adds the points of some slices to a table that has only its dictionaries.
fn fill(table: &mut Table, parts: &[BucketSlice], scratch: &Scratch) -> io::Result<()> {
    table.keys = joined(parts, |part| &part.keys, scratch)?;
    table.ids = joined(parts, |part| &part.ids, scratch)?;
    for (place, numbers) in table.numbers_mut().enumerate() {
        *numbers = joined(parts, |part| part.numbers().nth(place).map_or(&[], |all| all), scratch)?;
    }
    for (place, labels) in table.labels_mut().enumerate() {
        let own =
            parts.iter().filter_map(|(part, points)| Some((part.labels().nth(place)?, points)));
        labels
            .fill(own.map(|(labels, points)| (labels, &labels.codes[points.clone()])), scratch)?;
    }
    let span =
        |(part, points): &BucketSlice| part.row_start(points.start)..part.row_start(points.end);
    let mut rows = scratch.spool_for(parts.iter().map(|part| span(part).len()).sum());
    table.row_ends = joined(parts, |part| &part.row_ends, scratch)?;
    let mut ends = table.row_ends.iter_mut();
    for part in parts {
        let (bytes, before) = (span(part), rows.len() as u64);
        ends.by_ref().take(part.1.len()).for_each(|end| *end = *end - bytes.start as u64 + before);
        rows.extend(&part.0.rows[bytes])?;
    }
    table.rows = rows.finish()?;
    Ok(())
}

fn joined<T: Pod>(
    parts: &[BucketSlice],
    array: impl Fn(&Table) -> &[T],
    scratch: &Scratch,
) -> io::Result<Array<T>> {
    let mut all = scratch.spool_for(parts.iter().map(|(_, points)| points.len()).sum());
    parts.iter().try_for_each(|(part, points)| all.extend(&array(part)[points.clone()]))?;
    all.finish()
}
