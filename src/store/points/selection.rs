//! A choice of points that takes a few bytes for each, so that they can be read a few at a time.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::Point;
use crate::grid::{Bounds, Rect, Zoom};
use crate::store::{Fault, Store};

/// Asked between blocks. Once it answers `true`, the query ends with [`Fault::Abandoned`].
pub type IsAbandoned<'a> = &'a dyn Fn() -> bool;

#[derive(Clone, Copy, Debug)]
pub struct Viewport {
    pub bounds: Bounds,
    pub zoom: Zoom,
    pub limit: usize,
}

/// Blocks, each with the rising places of some of its points.
#[derive(Default)]
pub struct Selection(VecDeque<(u32, VecDeque<u32>)>);

impl Selection {
    pub(in crate::store) fn push(&mut self, block: u32, places: impl Iterator<Item = u32>) {
        let places: VecDeque<u32> = places.collect();
        self.0.extend((!places.is_empty()).then_some((block, places)));
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|(_, places)| places.len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Store {
    /// The points that show in a viewport, and whether its limit left any out. Points that show
    /// from further out come first, and the tier that does not fit is thinned evenly.
    pub fn select_in(
        &self,
        viewport: Viewport,
        is_abandoned: IsAbandoned,
    ) -> Result<(Selection, bool), Fault> {
        let mut selection = Selection::default();
        for tier in Zoom::MIN.through(viewport.zoom) {
            let inside = |block: u32, rect: Rect| {
                if is_abandoned() {
                    return Err(Fault::Abandoned);
                }
                let keys = (0..).zip(self.places(block)?.keys);
                Ok(keys
                    .filter(move |(_, key)| rect.contains(key.position()))
                    .map(|(place, _)| place))
            };
            let (mut blocks, mut total) = (Vec::new(), 0);
            for rect in viewport.bounds.rects() {
                for block in self.directory.reaching(tier, rect) {
                    let count = inside(block.number, rect)?.count();
                    blocks.push((block.number, rect, total..total + count));
                    total += count;
                }
            }
            let room = total.min(viewport.limit - selection.len());
            let taken_before = |n: usize| n * room / total.max(1);
            for (block, rect, numbers) in blocks {
                if taken_before(numbers.start) < taken_before(numbers.end) {
                    let taken = numbers
                        .zip(inside(block, rect)?)
                        .filter(|(n, _)| taken_before(*n) < taken_before(n + 1));
                    selection.push(block, taken.map(|(_, place)| place));
                }
            }
            if room < total {
                return Ok((selection, true));
            }
        }
        Ok((selection, false))
    }

    /// All that [`Store::select_in`] chooses.
    pub fn points_in(&self, viewport: Viewport) -> Result<(Vec<Point>, bool), Fault> {
        let (mut selection, truncated) = self.select_in(viewport, &|| false)?;
        let mut points = Vec::with_capacity(selection.len());
        self.take_points(&mut selection, |point| {
            points.push(point);
            ControlFlow::Continue(())
        })?;
        Ok((points, truncated))
    }

    /// Moves points from the front of `selection` to `visit`, until it has had enough.
    pub fn take_points(
        &self,
        selection: &mut Selection,
        mut visit: impl FnMut(Point) -> ControlFlow<()>,
    ) -> Result<(), Fault> {
        while let Some((block, mut places)) = selection.0.pop_front() {
            let (keys, rows) = (self.places(block)?.keys, self.rows(block)?);
            for (place, ((id, row), key)) in (0..).zip(rows.iter().zip(keys)) {
                if places.pop_front_if(|next| *next == place).is_some()
                    && visit(Point { id, position: key.position(), packed: row.0.to_vec() })
                        .is_break()
                {
                    if !places.is_empty() {
                        selection.0.push_front((block, places));
                    }
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
