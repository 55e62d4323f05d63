//! The parts of the map that are clustered by themselves.

use std::collections::BTreeSet;
use std::ops::Range;

use super::groups::Groups;
use super::options::Options;
use crate::grid::Zoom;
use crate::table::{Partitions, QuadCell, Table};
use crate::work::Halt;

/// A quadtree cell that is clustered by itself at one zoom. Up to a million points make one
/// district; a shape is cut where it crosses from one to another.
#[derive(Clone, Debug)]
pub struct District {
    pub zoom: Zoom,
    /// The row numbers of its points.
    pub rows: Range<u64>,
}

impl District {
    /// A district is clustered in memory, so one with more points than this is cut in four.
    pub const POINTS: u64 = 1 << 20;

    /// Those of the deepest zoom come first, since they take longest and would leave a core idle if
    /// they came last.
    pub fn all(partitions: &Partitions, zooms: &[Zoom]) -> Result<Vec<Self>, Halt> {
        let found: BTreeSet<(Zoom, [u64; 2])> = partitions.summarise("districts", |table| {
            let mut found = BTreeSet::new();
            for &zoom in zooms {
                descend(table, &table.root(), zoom, &mut |rows| {
                    found.insert((zoom, [rows.start, rows.end]));
                });
            }
            found
        })?;
        let mut all: Vec<_> =
            found.into_iter().map(|(zoom, [start, end])| Self { zoom, rows: start..end }).collect();
        all.sort_by_key(|district| std::cmp::Reverse(district.zoom));
        Ok(all)
    }

    pub fn count(&self) -> u64 {
        self.rows.end - self.rows.start
    }
}

fn descend(table: &Table, cell: &QuadCell, zoom: Zoom, found: &mut impl FnMut(&Range<u64>)) {
    // A district no wider than a shape has few cells a group, however full they are.
    if cell.count() <= District::POINTS || cell.level + 3 >= zoom.level() {
        return found(&cell.rows);
    }
    table.children(cell).for_each(|child| descend(table, &child, zoom, found));
}

/// What finding shapes needs to know of the whole map.
pub struct Context<'a> {
    pub groups: Groups<'a>,
    pub options: &'a Options,
    /// The attribute that holds members' names.
    pub label: Option<usize>,
    /// The name of each category code.
    pub categories: &'a [String],
    pub has_priority: bool,
}

impl<'a> Context<'a> {
    pub fn new(
        partitions: &'a Partitions,
        options: &'a Options,
        label: Option<usize>,
    ) -> Result<Self, Halt> {
        let any = partitions.any();
        Ok(Self {
            groups: Groups::new(partitions, label)?,
            options,
            label,
            categories: any.category.as_ref().map_or(&[], |labels| &labels.names),
            has_priority: any.priority.is_some(),
        })
    }
}
