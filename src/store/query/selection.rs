//! A choice of points that takes a few bytes for each, so that they can be read a few at a time.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::point::Point;
use crate::grid::{Bounds, Rect, Zoom};
use crate::layers::Wanted;
use crate::store::directory::Chunk;
use crate::store::source::StoreSource;
use crate::store::{Fault, Store};

/// Asked between chunks. Once it answers `true`, the query ends with [`Fault::Abandoned`].
pub type IsAbandoned<'a> = &'a (dyn Fn() -> bool + Sync);

#[derive(Clone, Copy, Debug)]
pub struct Viewport {
    pub bounds: Bounds,
    pub zoom: Zoom,
    pub limit: usize,
}

/// Chunks, each with the rising places of some of its points.
#[derive(Default)]
pub struct Selection(VecDeque<(u32, VecDeque<u32>)>);

impl Selection {
    pub fn push(&mut self, chunk: u32, places: impl Iterator<Item = u32>) {
        let places: VecDeque<u32> = places.collect();
        self.0.extend((!places.is_empty()).then_some((chunk, places)));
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
    /// from further out come first, and those of the zoom that does not fit are thinned evenly.
    pub fn select_in(
        &self,
        viewport: Viewport,
        is_abandoned: IsAbandoned,
    ) -> Result<(Selection, bool), Fault> {
        let (mut selection, source) = (Selection::default(), StoreSource::new(self));
        let rects = viewport.bounds.rects();
        let chunks = self.directory.reaching(&rects);
        let holds = |rect: &Rect, chunk: &Chunk| {
            rect.contains(chunk.rect.min) && rect.contains(chunk.rect.max)
        };
        for zoom in Zoom::MIN.through(viewport.zoom) {
            let inside = |chunk: &Chunk| {
                if is_abandoned() {
                    return Err(Fault::Abandoned);
                }
                source.with_columns(
                    chunk.number,
                    Wanted { min_zooms: true, ..Wanted::default() },
                    |columns| {
                        let is_inside = |&place: &u32| {
                            let place = place as usize;
                            columns.min_zooms[place] == zoom.get()
                                && rects
                                    .iter()
                                    .any(|rect| rect.contains(columns.keys[place].position()))
                        };
                        (0..columns.keys.len() as u32).filter(is_inside).collect::<Vec<_>>()
                    },
                )
            };
            let (mut counted, mut total) = (Vec::new(), 0);
            for chunk in chunks.iter().filter(|chunk| chunk.has(zoom)) {
                let is_known = rects.iter().any(|rect| holds(rect, chunk));
                let count =
                    if is_known { chunk.counts[zoom.index()].into() } else { inside(chunk)?.len() };
                counted.push((chunk, total..total + count));
                total += count;
            }
            let room = total.min(viewport.limit - selection.len());
            let taken_before = |n: usize| n * room / total.max(1);
            for (chunk, numbers) in counted {
                if taken_before(numbers.start) < taken_before(numbers.end) {
                    let taken = numbers
                        .zip(inside(chunk)?)
                        .filter(|(n, _)| taken_before(*n) < taken_before(n + 1));
                    selection.push(chunk.number, taken.map(|(_, place)| place));
                }
            }
            if room < total {
                return Ok((selection, true));
            }
        }
        Ok((selection, false))
    }

    /// Moves points from the front of `selection` to `visit`, until it has had enough.
    pub fn take_points(
        &self,
        selection: &mut Selection,
        mut visit: impl FnMut(Point) -> ControlFlow<()>,
    ) -> Result<(), Fault> {
        while let Some((chunk, places)) = selection.0.front_mut() {
            let (mut point, mut flow) = (self.points_of(*chunk)?, ControlFlow::Continue(()));
            while flow.is_continue()
                && let Some(place) = places.pop_front()
            {
                flow = visit(point(place as usize)?);
            }
            selection.0.pop_front_if(|(_, places)| places.is_empty());
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }
}
