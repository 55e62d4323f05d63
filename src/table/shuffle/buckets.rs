//! Sorts each bucket of a staged build's sort, and summarises the sorted buckets.

use std::collections::BTreeMap;
use std::io;

use serde::{Deserialize, Serialize};

use super::deal::{BUCKET, SAMPLE_STEP};
use crate::summary::{Bag, Summary};
use crate::table::array::Scratch;
use crate::table::kept::SavedTable;
use crate::table::labels::{Labels, NameCounts};
use crate::table::messenger::address;
use crate::table::points::Corners;
use crate::table::run::{PlacedRun, Runs};
use crate::table::segment::MergedTable;
use crate::work::{Exchange, Halt, Payload};

#[derive(Serialize, Deserialize)]
pub(super) struct Bucket {
    pub table: SavedTable,
    pub len: u64,
    /// The two candidates for ids: the id column's values, if all are usable, and the row numbers.
    pub ids: [Option<Payload>; 2],
}

/// A mergeable summary of one or more sorted buckets.
#[derive(Serialize, Deserialize)]
pub struct Buckets {
    /// The buckets, by number.
    pub(super) each: BTreeMap<usize, Bucket>,
    pub points: u64,
    pub(super) row_bytes: u64,
    pub corners: Corners,
    /// The count of each name, for each dictionary-coded column.
    pub(super) names: Vec<NameCounts>,
    /// A sample of each kind of [`Bucket::ids`].
    pub(super) id_samples: Vec<Bag<u64>>,
}

impl Summary for Buckets {
    fn merge(&mut self, other: Self) {
        self.each.extend(other.each);
        self.points += other.points;
        self.row_bytes += other.row_bytes;
        self.corners.merge(other.corners);
        self.names.merge(other.names);
        self.id_samples.merge(other.id_samples);
    }
}

impl Buckets {
    /// Sorts bucket `number` with `merge`, and saves it in the work folder.
    pub fn sort(
        number: usize,
        merge: impl FnOnce(Runs) -> io::Result<MergedTable>,
        (exchange, scratch): (&Exchange, &Scratch),
    ) -> Result<Self, Halt> {
        let mut runs = Runs::new(scratch);
        for dealt in exchange.receive::<Vec<PlacedRun>>(&address(BUCKET, number))? {
            dealt?.into_iter().try_for_each(|placed| runs.push(placed))?;
        }
        let MergedTable { mut table, id_column, .. } = merge(runs)?;
        let kinds = [id_column, Some(std::mem::take(&mut table.ids))];
        let sample = |ids: &[u64]| ids.iter().copied().step_by(SAMPLE_STEP).collect();
        let id_samples =
            kinds.iter().map(|ids| sample(ids.as_deref().unwrap_or_default())).collect();
        let [column, numbers] =
            kinds.map(|ids| ids.map(|ids| exchange.keep(bytemuck::cast_slice(&ids))).transpose());
        let points = table.len() as u64;
        let row_bytes = table.row_bytes();
        let corners = Corners::of(&table.keys);
        let names = table.labels().map(Labels::name_counts).collect();
        let table = SavedTable::new(table, exchange)?;
        let bucket = Bucket { table, len: points, ids: [column?, numbers?] };
        Ok(Self { each: [(number, bucket)].into(), points, row_bytes, corners, names, id_samples })
    }

    /// Each bucket in order, with the row number of its first point.
    pub(super) fn placed(&self) -> impl Iterator<Item = (u64, &Bucket)> {
        self.each
            .values()
            .scan(0, |next, bucket| Some((std::mem::replace(next, *next + bucket.len), bucket)))
    }
}
