//! Districts: the parts of the map that are clustered independently of each other.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use super::groups::{GroupStats, Groups};
use super::options::Options;
use crate::grid::Zoom;
use crate::table::{QuadCell, Table, Tables};

/// A district's shape ids start after its number times this. It has fewer shapes than this, since each needs
/// room for a label or a point of its own.
const IDS_PER_DISTRICT: u64 = 1 << 21;

/// A quadtree cell that is clustered by itself at one zoom. Up to a million points make one
/// district; a shape is cut where it crosses from one to another.
#[derive(Clone, Debug)]
pub struct District {
    pub zoom: Zoom,
    /// The row numbers of the district's points.
    pub rows: Range<u64>,
    /// The id of the district's first shape.
    pub first_id: u64,
}

impl District {
    /// A district is clustered in memory, so one with more points than this is cut in four.
    pub const POINTS: u64 = 1 << 20;

    /// The districts of some zooms. Those of the deepest zoom come first, since they take longest and
    /// would leave a core idle if they came last.
    pub fn all<'a, T: Tables<'a>>(points: &T, zooms: &[Zoom]) -> Result<Vec<Self>, T::Error> {
        let of_partition = |table: &Table| {
            let mut found = BTreeSet::new();
            for &zoom in zooms.iter().filter(|_| table.len() > 0) {
                descend(table, &table.root(), zoom, &mut |rows| {
                    found.insert((Reverse(zoom), [rows.start, rows.end]));
                });
            }
            found
        };
        let district = |((Reverse(zoom), [start, end]), number): ((_, [u64; 2]), u64)| Self {
            zoom,
            rows: start..end,
            first_id: number * IDS_PER_DISTRICT + 1,
        };
        let found = points.reduce("districts", of_partition, |found| found)?;
        Ok(found.into_iter().zip(0..).map(district).collect())
    }

    /// The index, in the order of [`District::all`], of the district that a shape's id belongs to.
    pub fn number_of(shape_id: u64) -> u64 {
        shape_id / IDS_PER_DISTRICT
    }

    pub fn count(&self) -> u64 {
        self.rows.end - self.rows.start
    }
}

fn descend(table: &Table, cell: &QuadCell, zoom: Zoom, found: &mut impl FnMut(&Range<u64>)) {
    // A district no wider than the widest shape has few cells for each group, however many points it has.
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
    /// `any` is any one partition of `points`, and `count` is the number of points in all partitions.
    pub fn new<T: Tables<'a>>(
        points: &T,
        any: &'a Table,
        count: u64,
        options: &'a Options,
        label: Option<usize>,
    ) -> Result<Self, T::Error> {
        let mut context = Self::with(any, Vec::new(), options, label);
        context.groups.figures = context.groups.measure(points, count, label)?;
        Ok(context)
    }

    /// Builds a context from group `figures` that have already been measured.
    pub(super) fn with(
        any: &'a Table,
        figures: Vec<GroupStats>,
        options: &'a Options,
        label: Option<usize>,
    ) -> Self {
        Self {
            groups: Groups::new(any, figures),
            options,
            label,
            categories: any.category.as_ref().map_or(&[], |labels| &labels.names),
            has_priority: any.priority.is_some(),
        }
    }
}
