//! Counts the points in all of a zoom's hexagons, for its colours, without drawing any tile.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::HashMap;

use super::lattice::{Hex, Lattice};
use crate::grid::{Key, Rect};
use crate::layers::reduction::{Reduction, Scan};
use crate::layers::{Columns, ScanRequest, SourceError, Tally};
use crate::summary::Summary;

/// With no more points than this, a quadtree cell is not worth testing for lying in one hexagon.
const FEW_POINTS: usize = 12;

/// A counter that holds this many hexagons is emptied into the tally, which bounds its memory.
const MOST_HEXAGONS: usize = 1 << 17;

/// Tallies the hexagons of one lattice.
pub struct TallyHexagons(pub Lattice);

impl Reduction for TallyHexagons {
    /// A tally of the hexagons that lie wholly within a range of the table, and the others' counts by id.
    type Partial = (Tally, BTreeMap<u64, u64>);
    type Output = Tally;

    fn name(&self) -> String {
        format!("hexagons of 2^{}", self.0.shift)
    }

    fn accumulate(&self, scan: Scan) -> Result<Self::Partial, SourceError> {
        let wanted = ScanRequest { bins: Some(self.0.tessellation()), ..ScanRequest::default() };
        let mut counter = Counter::new(self.0);
        let mut all = Self::Partial::default();
        scan(wanted, &mut |points| {
            counter.add(points);
            if counter.counts.len() >= MOST_HEXAGONS {
                all.merge(std::mem::replace(&mut counter, Counter::new(self.0)).finish());
            }
        })?;
        all.merge(counter.finish());
        Ok(all)
    }

    fn finish(&self, (mut tally, open): Self::Partial) -> Tally {
        for count in open.into_values() {
            tally.add_hexagon(count);
        }
        tally
    }
}

/// Counts the hexagons of some consecutive rows.
struct Counter {
    lattice: Lattice,
    /// Each hexagon and its count, by the hexagon's id.
    counts: HashMap<u64, (Hex, u64)>,
    /// The first and the last key that were added.
    ends: Option<[Key; 2]>,
}

impl Counter {
    fn new(lattice: Lattice) -> Self {
        Self { lattice, counts: HashMap::default(), ends: None }
    }

    fn add(&mut self, points: &Columns) {
        if let Some((&first, &last)) = points.keys.first().zip(points.keys.last()) {
            self.ends.get_or_insert([first; 2])[1] = last;
            self.count(points, 0..points.keys.len());
        }
    }

    fn count(&mut self, points: &Columns, entries: Range<usize>) {
        let (lattice, start, keys) = (self.lattice, entries.start, &points.keys[entries.clone()]);
        let mut add = |entries: Range<usize>| {
            let at = points.keys[entries.start].position();
            let hex = lattice.holding(at.x.into(), at.y.into());
            self.counts.entry(lattice.id(hex)).or_insert((hex, 0)).1 += points.count(entries);
        };
        if keys.len() <= FEW_POINTS {
            return entries.for_each(|entry| add(entry..entry + 1));
        }
        let level = keys[0].parting(keys[keys.len() - 1]) - 1;
        let within = u64::MAX.checked_shr(2 * level).unwrap_or(0);
        let [min, max] = [keys[0].0 & !within, keys[0].0 | within].map(|key| Key(key).position());
        if lattice.tessellation().has_in_one_bin(Rect { min, max }) {
            return add(entries);
        }
        for cuts in Key::quadrants(keys, level).windows(2) {
            self.count(points, start + cuts[0]..start + cuts[1]);
        }
    }

    /// A tally of the hexagons that lie wholly between the first and last keys, and the others' counts by id.
    fn finish(self) -> (Tally, BTreeMap<u64, u64>) {
        let (mut tally, mut shared) = (Tally::default(), BTreeMap::new());
        for (id, (hex, count)) in self.counts {
            if self.lattice.lies_between(hex, self.ends.unwrap_or_default()) {
                tally.add_hexagon(count);
            } else {
                shared.insert(id, count);
            }
        }
        (tally, shared)
    }
}
