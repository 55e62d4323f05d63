//! A place in a list of rows. It borrows nothing, so each job that reads on from it can have its own view.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::request::{ListRequest, Order};
use crate::grid::{Key, Position, Rect};
use crate::store::{Chunk, Fault, Mask, Point, StoredColumn};
use crate::table::Value;
use crate::view::masks::View;

/// Rows that are not in the table's order are read in batches of about this many bytes. Each batch may
/// open every chunk, so it should not be small.
const BATCH_BYTES: usize = 8 << 20;
/// The rows of the first batch, before their size is known.
const FIRST_BATCH: usize = 1000;

/// One row of a listing.
#[derive(Clone, Copy)]
pub struct ListedRow<'a> {
    pub id: u64,
    pub position: Position,
    /// A cell for each of the request's columns, in their order.
    pub cells: &'a [Option<Value<'a>>],
}

pub struct Listing {
    /// How many of the view's rows are in the box, listed or not. They are not counted for the nearest.
    pub matched: u64,
    /// How many rows are still to be read.
    pub remaining: u64,
    /// The number in the table of the row that would be listed next, past the limit. Sorting does not find it.
    pub following: Option<u64>,
    columns: Vec<usize>,
    /// For each attribute's number, its index in `columns`.
    slots: Vec<usize>,
    rest: Rest,
}

/// The rows that are still to be read, by their numbers in the table.
enum Rest {
    InTable { rects: Vec<Rect>, from: u64 },
    Ranked { rows: VecDeque<u64>, batch: VecDeque<Point>, batch_rows: usize },
}

impl View<'_> {
    pub fn list(&self, request: &ListRequest) -> Result<Listing, Fault> {
        let &ListRequest { bounds, offset, limit, .. } = request;
        let rects = bounds.rects();
        let end = offset.saturating_add(limit.unwrap_or(u64::MAX));
        let ranked = |rows: Vec<u64>| {
            let rows: VecDeque<_> = rows.into_iter().skip(offset as usize).collect();
            (
                rows.len() as u64,
                Rest::Ranked { rows, batch: VecDeque::new(), batch_rows: FIRST_BATCH },
            )
        };
        let (mut matched, mut following) = (0, None);
        let (remaining, rest) = match &request.order {
            // A count would test every row, where the nearest need only a few.
            Order::Nearest(place) => {
                let mut rows = self.nearest(*place, &rects, end.saturating_add(1))?;
                following = rows.get(end as usize).copied();
                rows.truncate(end as usize);
                ranked(rows)
            }
            Order::Sorted(keys) => {
                matched = self.count_within(&rects)?;
                ranked(self.sorted(keys, &rects, end.min(matched))?)
            }
            &Order::Table { from } => {
                matched = self.count_within(&rects)?;
                let from = self.skip(&rects, from, offset)?.unwrap_or(u64::MAX);
                let listed;
                (listed, following) = match self.skip(&rects, from, limit.unwrap_or(u64::MAX))? {
                    Ok(next) => (limit.unwrap_or(0), Some(next)),
                    Err(passed) => (passed, None),
                };
                (listed, Rest::InTable { rects, from })
            }
        };
        let mut slots = vec![0; self.store.manifest.columns.len()];
        request.columns.iter().enumerate().for_each(|(slot, &column)| slots[column] = slot);
        Ok(Listing { matched, remaining, following, columns: request.columns.clone(), slots, rest })
    }

    /// Each chunk that has rows in `rects` numbered `from` or more, with those rows.
    fn chunks_from<'s>(
        &'s self,
        rects: &'s [Rect],
        from: u64,
    ) -> impl Iterator<Item = Result<(&'s Chunk, Mask), Fault>> {
        let store = self.store;
        let reaching =
            store.chunks_from(from).filter(|chunk| rects.iter().any(|rect| rect.meets(chunk.rect)));
        let with_rows = move |chunk| {
            let mut rows = self.mask_in(chunk, rects)?;
            rows.remove(0..from.saturating_sub(store.first_row(chunk)) as usize);
            Ok((!rows.is_empty()).then_some((chunk, rows)))
        };
        reaching.map(with_rows).filter_map(Result::transpose)
    }

    /// The number of the row that follows `count` matches from the row `from`, or else how many there are.
    fn skip(&self, rects: &[Rect], from: u64, count: u64) -> Result<Result<u64, u64>, Fault> {
        let mut passed = 0;
        for found in self.chunks_from(rects, from) {
            let (chunk, rows) = found?;
            if count - passed < rows.len() as u64 {
                let place = rows.places().nth((count - passed) as usize).unwrap_or(0);
                return Ok(Ok(self.store.first_row(chunk) + place as u64));
            }
            passed += rows.len() as u64;
        }
        Ok(Err(passed))
    }

    /// The points that have these numbers in the table, in the same order.
    fn points_numbered(&self, rows: &[u64], columns: &[usize]) -> Result<VecDeque<Point>, Fault> {
        let chunk_rows = self.store.manifest.chunk_rows as u64;
        let mut by_row: Vec<(u64, usize)> = rows.iter().copied().zip(0..).collect();
        by_row.sort_unstable();
        let mut points = vec![None; rows.len()];
        for group in by_row.chunk_by(|a, b| a.0 / chunk_rows == b.0 / chunk_rows) {
            self.check_wanted()?;
            let chunk = self.store.chunk((group[0].0 / chunk_rows) as u32)?;
            let places = group.iter().map(|(row, _)| (row % chunk_rows) as usize).collect();
            for (point, &(_, rank)) in self.store.points_at(chunk, &places, columns)?.zip(group) {
                points[rank] = Some(point?);
            }
        }
        Ok(points.into_iter().flatten().collect())
    }
}

impl Listing {
    /// Gives `visit` the next rows, until it breaks or none are left. `view` must have the rows that were listed.
    pub fn read(
        &mut self,
        view: &View,
        mut visit: impl FnMut(ListedRow) -> ControlFlow<()>,
    ) -> Result<(), Fault> {
        let Self { remaining, columns, slots, rest, .. } = self;
        if *remaining == 0 {
            return Ok(());
        }
        let mut goes_on = |row: ListedRow| {
            *remaining -= 1;
            visit(row).is_continue() && *remaining > 0
        };
        match rest {
            // Columns are read past the engine's cache, which a download would fill to no purpose.
            Rest::InTable { rects, from } => {
                let (store, mut keys) = (view.store, Vec::new());
                for found in view.chunks_from(rects, *from) {
                    let (chunk, places) = found?;
                    store.values(chunk, StoredColumn::Keys)?.gather(&places, &mut keys, Key);
                    let rows =
                        store.rows(chunk, columns, |number| store.attribute(chunk, number))?;
                    let mut cells = vec![None; columns.len()];
                    for (place, key) in places.places().zip(&keys) {
                        cells.fill(None);
                        rows.each_value(place, |number, value| cells[slots[number]] = Some(value))?;
                        *from = store.first_row(chunk) + place as u64 + 1;
                        if !goes_on(ListedRow {
                            id: rows.id(place)?,
                            position: key.position(),
                            cells: &cells,
                        }) {
                            return Ok(());
                        }
                    }
                }
            }
            Rest::Ranked { rows, batch, batch_rows } => loop {
                if batch.is_empty() {
                    let next: Vec<_> = rows.drain(..rows.len().min(*batch_rows)).collect();
                    *batch = view.points_numbered(&next, columns)?;
                    let bytes: usize =
                        batch.iter().map(|point| size_of::<Point>() + point.row().0.len()).sum();
                    *batch_rows = (BATCH_BYTES * next.len() / bytes.max(1)).max(1);
                }
                let Some(point) = batch.pop_front() else { break };
                let mut cells = vec![None; columns.len()];
                point.row().for_each(|(number, value)| cells[slots[number]] = Some(value));
                if !goes_on(ListedRow { id: point.id, position: point.position, cells: &cells }) {
                    return Ok(());
                }
            },
        }
        Err(Fault::damaged("the end of the table"))
    }
}
