//! Merges the runs into the table, giving each cell its column's final type on the way.
//!
//! A sample of the runs cuts the key space into segments of about equal size. Each worker gathers
//! one segment from every run and sorts it, so the merge uses all cores.

use std::io;

use super::labels::{self, Joiner};
use super::points::Edges;
use super::run::{Entry, View};
use super::{Array, IdIndex, MAX_SAFE_INTEGER, Row, Runs, Scratch, Spool, Table, Value, ids};
use crate::grid::Key;
use crate::parallel;

/// The size of one segment, counting its entries and rows.
const SEGMENT_BYTES: usize = 4 << 20;
const SAMPLES_PER_SEGMENT: usize = 64;
/// Every segment visits every run. With at least this many points a run in a segment, on average,
/// the visits grow only as fast as the table.
const POINTS_PER_VISIT: usize = 16;

/// Where the input's columns go, by their numbers.
#[derive(Debug, Default)]
pub struct Layout {
    /// The columns that stay in the packed rows, which number them in this order.
    pub attributes: Vec<usize>,
    pub id: Option<usize>,
    pub priority: Option<usize>,
    pub weight: Option<usize>,
    pub measures: Vec<usize>,
    pub category: Option<usize>,
    /// What stands between the categories of a point that has several.
    pub separator: Option<String>,
    pub region: Option<usize>,
    pub cluster: Option<usize>,
}

impl Layout {
    /// The columns that have a role and `may_be_stored`, but are not among the attributes.
    pub fn extra_columns(&self, may_be_stored: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut extra: Vec<usize> = self.numbers().chain(self.labels()).collect();
        extra.retain(|&column| may_be_stored(column) && !self.attributes.contains(&column));
        extra.sort_unstable();
        extra.dedup();
        extra
    }

    fn numbers(&self) -> impl Iterator<Item = usize> {
        self.priority.iter().chain(&self.weight).chain(&self.measures).copied()
    }

    fn labels(&self) -> impl Iterator<Item = usize> {
        self.category.into_iter().chain(self.region).chain(self.cluster)
    }

    /// What to do with a cell, for each input column up to the last that is used.
    fn destinations(&self) -> Vec<Vec<Destination>> {
        let attributes = self.attributes.iter().zip(0..).map(|(&c, i)| (c, Destination::Row(i)));
        let numbers = self.numbers().zip(0..).map(|(c, i)| (c, Destination::Number(i)));
        let labels = self.labels().zip(0..).map(|(c, i)| (c, Destination::Label(i)));
        let id = self.id.map(|column| (column, Destination::Id));
        let mut all = Vec::new();
        for (column, destination) in attributes.chain(numbers).chain(labels).chain(id) {
            all.resize_with(all.len().max(column + 1), Vec::new);
            all[column].push(destination);
        }
        all
    }
}

#[derive(Clone, Copy)]
enum Destination {
    Row(usize),
    Number(usize),
    Label(usize),
    Id,
}

/// Sorted points, before what takes the whole table to decide: their ids are row numbers, and their
/// categories are not split.
pub struct Merged {
    pub table: Table,
    /// The values of the id column, if all of them could be ids.
    pub(super) id_column: Option<Array<u64>>,
    scratch: Scratch,
}

impl Merged {
    /// For points that are the whole table.
    pub fn into_whole(self, layout: &Layout) -> io::Result<(Table, IdIndex)> {
        let Self { mut table, id_column, scratch } = self;
        let index = ids::choose(id_column, &mut table.ids, &scratch)?;
        table.split_categories(layout.separator.as_deref(), &scratch)?;
        Ok((table, index))
    }
}

impl Runs {
    /// `cast` gives a cell of an input column its final type, or `None` if it stands for a missing
    /// value; it may use the string to hold text of its own making. `advance` hears of each
    /// segment's number of points.
    pub fn merge(
        self,
        layout: &Layout,
        cast: impl for<'a> Fn(usize, Value<'a>, &'a mut String) -> Option<Value<'a>> + Sync,
        advance: impl FnMut(u64),
    ) -> io::Result<(Table, IdIndex)> {
        self.merge_where(|_, _| true, layout, cast, advance)?.into_whole(layout)
    }

    /// Merges only the rows that `is_kept` accepts. It is also given the input column that each of a
    /// row's own column numbers stands for.
    pub fn merge_where(
        self,
        is_kept: impl Fn(Row, &[usize]) -> bool + Sync,
        layout: &Layout,
        cast: impl for<'a> Fn(usize, Value<'a>, &'a mut String) -> Option<Value<'a>> + Sync,
        mut advance: impl FnMut(u64),
    ) -> io::Result<Merged> {
        let destinations = layout.destinations();
        let gather = |(text, rows): &mut (String, Vec<u8>), pieces: Vec<View>| {
            // Copying the rows run by run reads memory in sequence, and leaves them in the cache.
            let mut points = Vec::with_capacity(pieces.iter().map(|run| run.entries.len()).sum());
            rows.clear();
            for run in &pieces {
                for entry in run.entries {
                    let row = &run.rows[entry.span()];
                    if is_kept(Row(row), run.columns) {
                        points.push((entry.with_row(row, rows), run.columns));
                    }
                }
            }
            points.sort_unstable_by_key(|(entry, _)| entry.order());
            let mut segment = Segment::new(layout);
            for (entry, columns) in points {
                segment.begin(&entry);
                for (own_column, cell) in Row(&rows[entry.span()]) {
                    let column = columns[own_column];
                    if let Some(to) = destinations.get(column).filter(|to| !to.is_empty())
                        && let Some(value) = cast(column, cell, text)
                    {
                        for &to in to {
                            segment.set(to, value);
                        }
                    }
                }
                segment.row_ends.push(segment.rows.len() as u64);
            }
            segment
        };
        let table = self.consume(|runs, row_bytes, scratch| {
            let points = runs.iter().map(|run| run.entries.len()).sum();
            let mut table = Growing::new(layout, points, row_bytes, scratch);
            parallel::in_order(segments(runs, row_bytes / points.max(1)), gather, |segment| {
                advance(segment.keys.len() as u64);
                table.push(segment)
            })?;
            Ok(table)
        })?;
        table.finish(layout)
    }
}

/// For each segment in key order, the part of each run that falls in it.
fn segments<'a>(runs: &[View<'a>], bytes_per_row: usize) -> impl Iterator<Item = Vec<View<'a>>> {
    let points = SEGMENT_BYTES / (size_of::<Entry>() + bytes_per_row);
    // Wide rows make many runs of few points, which must not all be gathered at once.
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
            Some(View { entries: run.entries.split_off(..len).filter(|_| len > 0)?, ..*run })
        });
        pieces.collect()
    })
}

/// One segment of the table, as a worker makes it.
#[derive(Default)]
struct Segment {
    keys: Vec<Key>,
    row_numbers: Vec<u64>,
    ids: Vec<u64>,
    row_ends: Vec<u64>,
    rows: Vec<u8>,
    numbers: Vec<Vec<f64>>,
    labels: Vec<labels::Segment>,
}

impl Segment {
    fn new(layout: &Layout) -> Self {
        Self {
            numbers: layout.numbers().map(|_| Vec::new()).collect(),
            labels: layout.labels().map(|_| labels::Segment::default()).collect(),
            ..Self::default()
        }
    }

    /// Adds a point with every value missing.
    fn begin(&mut self, entry: &Entry) {
        self.keys.push(entry.key);
        self.row_numbers.push(entry.number);
        self.ids.push(ids::UNUSABLE);
        self.numbers.iter_mut().for_each(|column| column.push(f64::NAN));
        self.labels.iter_mut().for_each(labels::Segment::begin);
    }

    fn set(&mut self, destination: Destination, value: Value) {
        let last = self.keys.len() - 1;
        match destination {
            Destination::Row(column) => value.pack(column, &mut self.rows),
            // Text can only be counted, for which any number will do.
            Destination::Number(i) => self.numbers[i][last] = value.number().unwrap_or(0.0),
            Destination::Label(i) => self.labels[i].set(value),
            Destination::Id => {
                let usable =
                    |n: &f64| n.fract() == 0.0 && (0.0..=MAX_SAFE_INTEGER as f64).contains(n);
                self.ids[last] = value.number().filter(usable).map_or(ids::UNUSABLE, |n| n as u64);
            }
        }
    }
}

/// The table, as the writer appends segments to it.
struct Growing {
    scratch: Scratch,
    keys: Spool<Key>,
    row_numbers: Spool<u64>,
    ids: Option<Spool<u64>>,
    row_ends: Spool<u64>,
    rows: Spool<u8>,
    numbers: Vec<Spool<f64>>,
    labels: Vec<Joiner>,
}

impl Growing {
    /// `row_bytes` is only a guess, since cells change as they get their types.
    fn new(layout: &Layout, points: usize, row_bytes: usize, scratch: &Scratch) -> Self {
        Self {
            scratch: scratch.clone(),
            keys: scratch.spool_for(points),
            row_numbers: scratch.spool_for(points),
            ids: layout.id.map(|_| scratch.spool_for(points)),
            row_ends: scratch.spool_for(points),
            rows: scratch.spool_for(row_bytes),
            numbers: layout.numbers().map(|_| scratch.spool_for(points)).collect(),
            labels: layout.labels().map(|_| Joiner::new(scratch.spool_for(points))).collect(),
        }
    }

    fn push(&mut self, mut segment: Segment) -> io::Result<()> {
        segment.row_ends.iter_mut().for_each(|end| *end += self.rows.len() as u64);
        self.keys.extend(&segment.keys)?;
        self.row_numbers.extend(&segment.row_numbers)?;
        self.ids.iter_mut().try_for_each(|ids| ids.extend(&segment.ids))?;
        self.row_ends.extend(&segment.row_ends)?;
        self.rows.extend(&segment.rows)?;
        self.numbers
            .iter_mut()
            .zip(&segment.numbers)
            .try_for_each(|(all, more)| all.extend(more))?;
        self.labels.iter_mut().zip(segment.labels).try_for_each(|(all, more)| all.push(more))
    }

    fn finish(self, layout: &Layout) -> io::Result<Merged> {
        let id_column = self.ids.map(Spool::finish).transpose()?;
        let mut numbers = self.numbers.into_iter().map(Spool::finish);
        let mut labels = self.labels.into_iter().map(Joiner::finish);
        let table = Table {
            keys: self.keys.finish()?,
            ids: self.row_numbers.finish()?,
            row_ends: self.row_ends.finish()?,
            rows: self.rows.finish()?,
            priority: layout.priority.and_then(|_| numbers.next()).transpose()?,
            weight: layout.weight.and_then(|_| numbers.next()).transpose()?,
            measures: numbers.collect::<io::Result<_>>()?,
            category: layout.category.and_then(|_| labels.next()).transpose()?,
            tags: None,
            region: layout.region.and_then(|_| labels.next()).transpose()?,
            cluster: layout.cluster.and_then(|_| labels.next()).transpose()?,
            ranks: Array::default(),
            min_zooms: Array::default(),
            edges: Edges::default(),
        };
        let id_column = id_column.filter(|ids| !ids.contains(&ids::UNUSABLE));
        Ok(Merged { table, id_column, scratch: self.scratch })
    }
}
