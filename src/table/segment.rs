//! Makes a table from segments of points in key order, which workers fill in parallel.

use std::io;

use super::labels::{self, LabelsBuilder};
use super::points::Edges;
use super::{Array, IdIndex, MAX_SAFE_INTEGER, RowKeys, Scratch, Spool, Table, Value, ids};
use crate::grid::Key;

/// Which input columns, by number, become attributes and which fill each role.
#[derive(Debug, Default)]
pub struct Layout {
    /// The columns that stay in the packed rows, which number them in this order.
    pub attributes: Vec<usize>,
    pub id: Option<usize>,
    /// The column of row keys. With one, there is no `id` column.
    pub key: Option<usize>,
    pub priority: Option<usize>,
    pub weight: Option<usize>,
    pub measures: Vec<usize>,
    pub category: Option<usize>,
    /// The text that separates the categories of a point that has several.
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

/// One segment of the table, as a worker makes it.
#[derive(Default)]
pub struct Segment {
    destinations: Vec<Vec<Destination>>,
    keys: Vec<Key>,
    row_numbers: Vec<u64>,
    ids: Vec<u64>,
    row_ends: Vec<u64>,
    rows: Vec<u8>,
    numbers: Vec<Vec<f64>>,
    labels: Vec<labels::Segment>,
}

impl Segment {
    pub fn new(layout: &Layout) -> Self {
        Self {
            destinations: layout.destinations(),
            numbers: layout.numbers().map(|_| Vec::new()).collect(),
            labels: layout.labels().map(|_| labels::Segment::default()).collect(),
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// The total size of the packed rows, in bytes.
    pub fn row_bytes(&self) -> usize {
        self.rows.len()
    }

    /// Adds a point with every value missing. `number` is its id, unless the layout has an id column.
    #[inline]
    pub fn push(&mut self, key: Key, number: u64) {
        self.keys.push(key);
        self.row_numbers.push(number);
        self.ids.push(ids::UNUSABLE);
        self.row_ends.push(self.rows.len() as u64);
        self.numbers.iter_mut().for_each(|column| column.push(f64::NAN));
        self.labels.iter_mut().for_each(labels::Segment::begin);
    }

    /// Whether the layout has any use for an input column.
    #[inline]
    pub(super) fn takes(&self, column: usize) -> bool {
        self.destinations.get(column).is_some_and(|all| !all.is_empty())
    }

    /// Gives the last point its value in an input column that the layout uses.
    #[inline]
    pub fn set(&mut self, column: usize, value: Value) {
        let last = self.keys.len() - 1;
        for &destination in &self.destinations[column] {
            match destination {
                Destination::Row(column) => {
                    value.pack(column, &mut self.rows);
                    self.row_ends[last] = self.rows.len() as u64;
                }
                // The only aggregate of text is a count, for which any number will do.
                Destination::Number(i) => self.numbers[i][last] = value.number().unwrap_or(0.0),
                Destination::Label(i) => self.labels[i].set(value),
                Destination::Id => self.ids[last] = as_id(value),
            }
        }
    }
}

fn as_id(value: Value) -> u64 {
    // As a double, an integer just past the limit would round down to it.
    if let Value::Integer(n) = value {
        return u64::try_from(n).ok().filter(|&id| id <= MAX_SAFE_INTEGER).unwrap_or(ids::UNUSABLE);
    }
    let is_usable = |n: &f64| n.fract() == 0.0 && (0.0..=MAX_SAFE_INTEGER as f64).contains(n);
    value.number().filter(is_usable).map_or(ids::UNUSABLE, |n| n as u64)
}

/// Sorted points, before the steps that need the whole table: choosing ids and splitting categories.
pub struct MergedTable {
    pub table: Table,
    /// The values of the id column, if all of them could be ids.
    pub(super) id_column: Option<Array<u64>>,
    pub row_keys: RowKeys,
    pub(super) scratch: Scratch,
}

impl MergedTable {
    /// Chooses the ids and splits the categories. The points must be the whole table.
    pub fn into_whole(self, layout: &Layout) -> io::Result<(Table, IdIndex)> {
        let Self { mut table, id_column, row_keys, scratch } = self;
        drop(row_keys);
        let index = ids::choose(id_column, &mut table.ids, &scratch)?;
        table.split_categories(layout.separator.as_deref(), &scratch)?;
        Ok((table, index))
    }
}

impl Table {
    /// Joins segments, which must be in key order, into a table. `layout` must name no id column.
    pub fn of_segments(
        segments: Vec<Segment>,
        layout: &Layout,
        scratch: &Scratch,
    ) -> io::Result<Self> {
        let points = segments.iter().map(Segment::len).sum();
        let row_bytes = segments.iter().map(Segment::row_bytes).sum();
        let mut growing = TableBuilder::new(layout, points, row_bytes, scratch);
        segments.into_iter().try_for_each(|segment| growing.push(segment))?;
        let mut table = growing.finish(layout)?.table;
        table.split_categories(layout.separator.as_deref(), scratch).map(|()| table)
    }
}

/// A table under construction, to which segments are appended.
pub struct TableBuilder {
    scratch: Scratch,
    keys: Spool<Key>,
    row_numbers: Spool<u64>,
    ids: Option<Spool<u64>>,
    row_ends: Spool<u64>,
    rows: Spool<u8>,
    numbers: Vec<Spool<f64>>,
    labels: Vec<LabelsBuilder>,
}

impl TableBuilder {
    /// `row_bytes` is only a guess, since cells change as they get their types.
    pub fn new(layout: &Layout, points: usize, row_bytes: usize, scratch: &Scratch) -> Self {
        let labels = layout.labels().map(|_| LabelsBuilder::new(scratch.spool_for(points)));
        Self {
            scratch: scratch.clone(),
            keys: scratch.spool_for(points),
            row_numbers: scratch.spool_for(points),
            ids: layout.id.map(|_| scratch.spool_for(points)),
            row_ends: scratch.spool_for(points),
            rows: scratch.spool_for(row_bytes),
            numbers: layout.numbers().map(|_| scratch.spool_for(points)).collect(),
            labels: labels.collect(),
        }
    }

    pub fn push(&mut self, mut segment: Segment) -> io::Result<()> {
        segment.row_ends.iter_mut().for_each(|end| *end += self.rows.len() as u64);
        self.keys.extend(&segment.keys)?;
        self.row_numbers.extend(&segment.row_numbers)?;
        self.ids.iter_mut().try_for_each(|ids| ids.extend(&segment.ids))?;
        self.row_ends.extend(&segment.row_ends)?;
        self.rows.extend(&segment.rows)?;
        for (all, more) in self.numbers.iter_mut().zip(&segment.numbers) {
            all.extend(more)?;
        }
        self.labels.iter_mut().zip(segment.labels).try_for_each(|(all, more)| all.push(more))
    }

    pub fn finish(self, layout: &Layout) -> io::Result<MergedTable> {
        let id_column = self.ids.map(Spool::finish).transpose()?;
        let mut numbers = self.numbers.into_iter().map(Spool::finish);
        let mut labels = self.labels.into_iter().map(LabelsBuilder::finish);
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
        Ok(MergedTable { table, id_column, row_keys: RowKeys::default(), scratch: self.scratch })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_just_past_the_limit_is_not_rounded_into_an_id() {
        let limit = MAX_SAFE_INTEGER as i64;
        assert_eq!(as_id(Value::Integer(0)), 0);
        assert_eq!(as_id(Value::Integer(limit)), MAX_SAFE_INTEGER);
        assert_eq!(as_id(Value::Float(7.0)), 7);
        for unusable in [Value::Integer(limit + 1), Value::Integer(-1), Value::Float(0.5)] {
            assert_eq!(as_id(unusable), ids::UNUSABLE, "{unusable}");
        }
    }
}
