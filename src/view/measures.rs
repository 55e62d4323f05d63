//! Works out a measure for each hexagon or area, from the matching rows and those that they are compared with.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use foldhash::HashMap;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::allowance::{Allowance, Permit};
use super::evaluation::{Evaluation, stored};
use super::masks::{Filtered, View};
use crate::grid::{Key, TileId};
use crate::layers::areas::ID_COLUMN;
use crate::layers::hexbins::{self, Hex, Lattice, Width};
use crate::layers::{Figure, TileWindow};
use crate::measure::{Accumulator, Measure, Notation, Quantity};
use crate::store::{Chunk, Fault, Mask, StoredColumn};
use crate::summary::{Bag, Summary};
use crate::table::{Row, Value};
use crate::words::grouped;

/// A median holds its numbers in memory, so all that are being worked out at one time share this many rows.
const MOST_FOR_MEDIANS: u64 = 100_000_000;
static ROWS_FOR_MEDIANS: Allowance = Allowance::new(MOST_FOR_MEDIANS);

/// A pass finishes the hexagons that it has left behind once it holds this many, which bounds its memory.
const MOST_OPEN: usize = 1 << 15;
/// About how much memory one area's figure takes.
const FIGURE_BYTES: usize = 80;

/// The accumulators of the matching rows, and of the `versus` rows.
type Sides = (Accumulator, Accumulator);

#[derive(Serialize, Deserialize)]
struct OpenHexagon(Hex, Sides);

impl Summary for OpenHexagon {
    fn merge(&mut self, other: Self) {
        self.1.merge(other.1);
    }
}

/// A view whose variable is a measure.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub(super) view: Filtered<'a>,
    pub(super) evaluation: &'a Evaluation,
    pub measure: &'a Measure,
}

impl<'a> View<'a> {
    pub fn measured(&self) -> Option<Measured<'a>> {
        let view = self.filtered()?;
        let evaluation = view.evaluation()?;
        Some(Measured { view, evaluation, measure: evaluation.measure()? })
    }
}

impl<'a> Measured<'a> {
    /// The same measure of the rows that scales are fitted to.
    pub(super) fn fitted(self) -> Self {
        Self { view: self.view.fitted(), ..self }
    }

    /// The view of the matching rows, and then that of the `versus` rows, if there are any.
    pub(super) fn sides(self) -> impl Iterator<Item = Filtered<'a>> + Clone {
        let versus = self.evaluation.versus.as_ref().map(|rows| self.view.of_rows(rows));
        std::iter::once(self.view).chain(versus)
    }

    /// Whether each row has a number, as it has for everything but a count.
    pub(super) fn has_numbers(self) -> bool {
        !matches!(self.measure.quantity, Quantity::Count | Quantity::Density)
    }

    /// Fills `out` with the quantity's number for each of `rows`, if rows have one. A missing one is NaN.
    pub(super) fn numbers(
        self,
        chunk: &Chunk,
        rows: &Mask,
        out: &mut Vec<f64>,
    ) -> Result<(), Fault> {
        if let Some(column) = self.measure.quantity.column() {
            self.view.values(chunk, stored(column))?.gather_numbers(rows, out);
        } else if let Some(share) = &self.evaluation.share {
            let counted = self.view.of_rows(share).mask(chunk)?.unwrap_or(&Mask::NONE);
            out.clear();
            out.extend(rows.places().map(|place| f64::from(counted.contains(place))));
        }
        Ok(())
    }

    /// The labelled figures of the hexagons in and around a tile, as [`crate::layers::Figures`] has them.
    pub(super) fn hexagons_near(
        self,
        tile: TileId,
        width: Width,
    ) -> Result<BTreeMap<u64, ([i64; 2], Figure)>, Fault> {
        let lattice = Lattice::new(tile.zoom, width);
        let window = TileWindow { tile, margin: hexbins::margin(width) };
        let chunks = self.view.store.chunks_reaching(&window.rects());
        let found = self.each_hexagon(lattice, &chunks, |found: &mut Bag<_>, hex, figure| {
            if lattice.copies(hex).into_iter().any(|copy| lattice.is_near(copy, tile)) {
                found.push((hex, figure));
            }
        })?;
        let notation = Notation::of_measure(self.measure, 1.0);
        let entry = |(hex, figure): (Hex, Figure)| {
            (lattice.id(hex), ([hex.row, hex.column], notation.labelled(figure)))
        };
        Ok(found.into_any_order().into_iter().map(entry).collect())
    }

    /// The figure of every hexagon of a lattice that has a point, by id. Fails if there are more than `most`.
    pub fn all_hexagons(self, lattice: Lattice, most: usize) -> Result<Vec<(Hex, Figure)>, Fault> {
        let count = AtomicUsize::new(0);
        let is_past_limit = |more| count.fetch_add(more, Relaxed) > most;
        let is_abandoned = || is_past_limit(0) || (self.view.is_abandoned)();
        let limited = Measured { view: self.view.until(&is_abandoned), ..self };
        let chunks = self.view.store.chunks();
        let found = limited.each_hexagon(lattice, &chunks, |found: &mut Bag<_>, hex, figure| {
            if !is_past_limit(1) {
                found.push((hex, figure));
            }
        });
        if is_past_limit(0) {
            return Err(Fault::PastLimit(format!(
                "there are over {} hexagons. Ask for a lower zoom, wider hexagons or a filter",
                grouped(most as u64)
            )));
        }
        Ok(found?.sorted_by_key(|&(hex, _)| lattice.id(hex)))
    }

    /// Summarises the figures of the hexagons that hold a row of `chunks`, by calling `add` for each.
    pub(super) fn each_hexagon<S: Summary + Default>(
        self,
        lattice: Lattice,
        chunks: &[&Chunk],
        add: impl Fn(&mut S, Hex, Figure) + Sync,
    ) -> Result<S, Fault> {
        let _turn = self.wait_for_room(chunks)?;
        let finish = |mut summary: S, OpenHexagon(hex, sides): OpenHexagon| {
            add(&mut summary, hex, self.measure.figure(sides, lattice.area(hex), None));
            summary
        };
        let (mut summary, open) = self.view.summarise(chunks, |chunks| {
            let mut summary = S::default();
            let mut open = HashMap::default();
            let mut most_open = MOST_OPEN;
            for (place, chunk) in chunks.iter().enumerate() {
                self.add_to_hexagons(chunk, lattice, &mut open)?;
                if open.len() >= most_open || place + 1 == chunks.len() {
                    let passed = [*chunks[0].keys.start(), *chunk.keys.end()];
                    let whole = open.extract_if(|_, own| lattice.lies_between(own.0, passed));
                    summary = whole.map(|(_, hexagon)| hexagon).fold(summary, finish);
                    most_open = MOST_OPEN.max(2 * open.len());
                }
            }
            Ok((summary, BTreeMap::from_iter(open)))
        })?;
        let finish_open = || {
            let each = open.into_par_iter().map(|(_, hexagon)| hexagon);
            each.fold(S::default, finish).collect::<Vec<_>>()
        };
        self.view.on_threads(finish_open).into_iter().for_each(|more| summary.merge(more));
        Ok(summary)
    }

    fn add_to_hexagons(
        self,
        chunk: &Chunk,
        lattice: Lattice,
        open: &mut HashMap<u64, OpenHexagon>,
    ) -> Result<(), Fault> {
        let holding = |key: Key| lattice.holding(key.position().x.into(), key.position().y.into());
        let mut numbers = Vec::new();
        for (side, view) in self.sides().enumerate() {
            let Some(rows) = view.mask(chunk)? else { continue };
            let mut add = |hex: Hex, points: usize, numbers: &[f64]| {
                let new = || OpenHexagon(hex, Sides::default());
                let sides = &mut open.entry(lattice.id(hex)).or_insert_with(new).1;
                self.add(sides, side, points, numbers);
            };
            if lattice.tessellation().has_in_one_bin(chunk.rect) {
                self.numbers(chunk, rows, &mut numbers)?;
                add(holding(*chunk.keys.start()), rows.len(), &numbers);
                continue;
            }
            let bins = view.rows_by_bin(chunk, lattice.tessellation())?;
            for (key, in_bin) in bins.iter() {
                let in_bin = rows & in_bin;
                if !in_bin.is_empty() {
                    self.numbers(chunk, &in_bin, &mut numbers)?;
                    add(holding(*key), in_bin.len(), &numbers);
                }
            }
            if bins.is_empty() {
                let mut hexagons = Vec::new();
                view.values(chunk, StoredColumn::Keys)?
                    .gather(rows, &mut hexagons, |key| holding(Key(key)));
                self.numbers(chunk, rows, &mut numbers)?;
                each_run(&hexagons, &numbers, add);
            }
        }
        Ok(())
    }

    fn add(self, sides: &mut Sides, side: usize, points: usize, numbers: &[f64]) {
        let accumulator = if side == 0 { &mut sides.0 } else { &mut sides.1 };
        accumulator.add(&self.measure.quantity, points, numbers);
    }

    /// Each area's labelled figure, in the order of the map's areas.
    pub fn areas(self) -> Result<Arc<Vec<Figure>>, Fault> {
        let notation = self.notation()?;
        let figures = self.bare_areas()?;
        let name = "labelled areas".to_owned();
        self.evaluation.result(name, figures.len() * FIGURE_BYTES, || {
            Ok(figures.iter().map(|figure| notation.labelled(figure.clone())).collect())
        })
    }

    /// As [`Measured::areas`], with no labels.
    pub(super) fn bare_areas(self) -> Result<Arc<Vec<Figure>>, Fault> {
        let store = self.view.store;
        let areas = store.areas()?.map_or(&[][..], |areas| &areas.outlines.areas);
        let name = format!("areas of {}", self.view.rows_name());
        self.evaluation.result(name, areas.len() * FIGURE_BYTES, || {
            let chunks = store.chunks();
            let _turn = self.wait_for_room(&chunks)?;
            let mut by_id =
                self.view.sum(&chunks, |by_id, chunk| self.add_to_areas(chunk, by_id))?;
            let figures = areas.iter().map(|area| {
                let sides = by_id.remove(&area.id).unwrap_or_default();
                self.measure.figure(sides, area.km2.max(1e-6), self.divisor(&area.row))
            });
            Ok(figures.collect())
        })
    }

    fn add_to_areas(self, chunk: &Chunk, by_id: &mut BTreeMap<u64, Sides>) -> Result<(), Fault> {
        let mut ids = Vec::new();
        let mut numbers = Vec::new();
        for (side, view) in self.sides().enumerate() {
            let Some(rows) = view.mask(chunk)? else { continue };
            view.numbers(chunk, ID_COLUMN, rows, &mut ids)?;
            self.numbers(chunk, rows, &mut numbers)?;
            let ids: Vec<_> = ids.iter().map(|&id| (!id.is_nan()).then_some(id as u64)).collect();
            each_run(&ids, &numbers, |id, points, numbers| {
                id.inspect(|&id| self.add(by_id.entry(id).or_default(), side, points, numbers));
            });
        }
        Ok(())
    }

    /// The `per` attribute in an area's packed row.
    fn divisor(self, row: &[u8]) -> Option<f64> {
        Row(row).get(self.measure.per.as_ref()?.number).and_then(Value::number)
    }

    /// How much of the `per` attribute a rate is written for, such as 100,000. It is 1 for any other measure.
    pub fn rate_base(self) -> Result<f64, Fault> {
        let is_rate = self.measure.per.is_some() && !self.measure.is_ratio();
        let Some(areas) = self.view.store.areas()?.filter(|_| is_rate) else { return Ok(1.0) };
        let typical = |mut sizes: Vec<f64>| {
            sizes.sort_unstable_by(f64::total_cmp);
            sizes.get(sizes.len() / 2).copied().unwrap_or(0.0)
        };
        let base = self.evaluation.result("rate base".to_owned(), 0, || {
            let divisors = areas.outlines.areas.iter().filter_map(|area| self.divisor(&area.row));
            let figures = self.fitted().bare_areas()?;
            let rates = figures.iter().filter_map(|figure| figure.value).map(f64::abs);
            Ok(Notation::rate_base(typical(divisors.collect()), typical(rates.collect())))
        });
        base.map(|base| *base)
    }

    pub fn notation(self) -> Result<Notation, Fault> {
        Ok(Notation::of_measure(self.measure, self.rate_base()?))
    }

    /// For a median, waits until the numbers of these chunks' rows can be held.
    fn wait_for_room(self, chunks: &[&Chunk]) -> Result<Option<Permit<'static>>, Fault> {
        let Quantity::Median(_) = self.measure.quantity else { return Ok(None) };
        let rows = self.view.sum(chunks, |rows: &mut u64, chunk| {
            for view in self.sides() {
                *rows += view.mask(chunk)?.map_or(0, Mask::len) as u64;
            }
            Ok(())
        })?;
        if rows > MOST_FOR_MEDIANS {
            return Err(Fault::PastLimit(format!(
                "a median can be of at most {} rows. Narrow the filter, or ask for a mean",
                grouped(MOST_FOR_MEDIANS)
            )));
        }
        ROWS_FOR_MEDIANS.take(rows, || self.view.check_wanted()).map(Some)
    }
}

/// Calls `visit` with each run of equal `groups`, its length, and its part of `numbers`, which may be empty.
fn each_run<G: Copy + PartialEq>(
    groups: &[G],
    numbers: &[f64],
    mut visit: impl FnMut(G, usize, &[f64]),
) {
    let mut first = 0;
    for run in groups.chunk_by(G::eq) {
        visit(run[0], run.len(), numbers.get(first..first + run.len()).unwrap_or_default());
        first += run.len();
    }
}
