//! A view's points: by id, in a box, and in a viewport.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::masks::View;
use crate::grid::{Bounds, Key, Position, Rect, TileId, Zoom};
use crate::layers::ScanRequest;
use crate::store::{Chunk, Fault, Mask, Point, Selection, StoredColumn};
use crate::table::Neighbourhood;

/// Where a box's chunks have more rows than this, a whole map's positions are taken from its sample.
const MOST_POSITIONS: usize = 1500 << 10;

#[derive(Clone, Copy, Debug)]
pub struct Viewport {
    pub bounds: Bounds,
    pub zoom: Zoom,
    pub limit: usize,
}

impl View<'_> {
    pub fn point(&self, id: u64) -> Result<Option<Point>, Fault> {
        let Some((chunk, place)) = self.store.locate(id)? else { return Ok(None) };
        let Some(rows) = self.mask(chunk)? else { return Ok(None) };
        let own = rows & &Mask::from_iter([place]);
        self.store.points_at(chunk, &own, &self.store.attributes())?.next().transpose()
    }

    pub fn count_in(&self, bounds: Bounds) -> Result<u64, Fault> {
        self.count_within(&bounds.rects())
    }

    /// Calls `visit` with each position in a box, and the number of points that it stands for.
    pub fn positions_in(
        &self,
        bounds: Bounds,
        mut visit: impl FnMut(Position, f64),
    ) -> Result<(), Fault> {
        let store = self.store;
        let rects = bounds.rects();
        let chunks = store.chunks_reaching(&rects);
        if self.filtered().is_none() && chunks.len() * store.manifest.chunk_rows > MOST_POSITIONS {
            let typical = store.typical_positions()?;
            let weight = store.manifest.points as f64 / typical.len() as f64;
            let is_inside = |at: &&Position| rects.iter().any(|rect| rect.contains(**at));
            typical.iter().filter(is_inside).for_each(|&at| visit(at, weight));
            return Ok(());
        }
        let mut keys = Vec::new();
        for chunk in chunks {
            let rows = self.mask_in(chunk, &rects)?;
            if !rows.is_empty() {
                self.values(chunk, StoredColumn::Keys)?.gather(&rows, &mut keys, Key);
                for key in &keys {
                    visit(key.position(), 1.0);
                }
            }
        }
        Ok(())
    }

    /// The tiles of one zoom that have a point within `margin` tile units.
    pub fn tiles_near_points(&self, zoom: Zoom, margin: i32) -> Result<BTreeSet<TileId>, Fault> {
        self.summarise(&self.store.chunks(), |chunks| {
            let mut tiles = BTreeSet::new();
            self.each(chunks, ScanRequest::default(), |points| {
                let walk = Neighbourhood::walk(points.keys, zoom, margin);
                tiles.extend(walk.map(|around| around.tile).filter(|tile| tile.zoom == zoom));
            })?;
            Ok(tiles)
        })
    }

    /// The points that show in a viewport, and whether its limit left any out. Points that show
    /// from further out are kept first, and those of the zoom that does not fit are thinned evenly.
    pub fn select_in(&self, viewport: Viewport) -> Result<(Selection, bool), Fault> {
        let store = self.store;
        let rects = viewport.bounds.rects();
        let mut in_box = InBox { view: self, rects: &rects, masks: Vec::new() };
        let chunks = store.chunks_reaching(&rects);
        let zooms = store.manifest.min_zoom.through(viewport.zoom);
        let mut tiers: Vec<_> = zooms.map(|zoom| zoom..=zoom).collect();
        // Each tier costs a thinning of the matches, so zooms get separate tiers only if the limit is passed.
        if self.filtered().is_some() && tiers.len() > 1 {
            let all_zooms = store.manifest.min_zoom..=viewport.zoom;
            let shown = self.first_shown(all_zooms.clone())?;
            let count = self.sum(&chunks, |count: &mut u64, chunk| {
                *count += shown.among(store, chunk, &self.mask_in(chunk, &rects)?)?.len() as u64;
                Ok(())
            })?;
            if count <= viewport.limit as u64 {
                tiers = vec![all_zooms];
            }
        }

        let mut selection = Selection::default();
        for zooms in tiers {
            let tier = self.first_shown(zooms)?;
            let mut counts = Vec::with_capacity(chunks.len());
            for (index, chunk) in chunks.iter().enumerate() {
                counts.push(match tier.count_in(chunk) {
                    Some(count) if count == 0 || chunk.is_within(&rects) => count,
                    _ => tier.among(store, chunk, in_box.rows(index, chunk)?)?.len(),
                });
            }
            let total: usize = counts.iter().sum();
            let room = total.min(viewport.limit - selection.len());
            let taken_before = |number: usize| number * room / total.max(1);
            let mut first = 0;
            for (index, (chunk, count)) in chunks.iter().zip(counts).enumerate() {
                if taken_before(first) < taken_before(first + count) {
                    let rows = tier.among(store, chunk, in_box.rows(index, chunk)?)?;
                    let numbered = (first..).zip(rows.places());
                    let taken = numbered.filter(|&(n, _)| taken_before(n) < taken_before(n + 1));
                    selection.push(chunk, taken.map(|(_, place)| place));
                }
                first += count;
            }
            if room < total {
                return Ok((selection, true));
            }
        }
        Ok((selection, false))
    }

    /// Reads all the points that [`View::select_in`] chooses.
    pub fn points_in(&self, viewport: Viewport) -> Result<(Vec<Point>, bool), Fault> {
        let (mut selection, is_truncated) = self.select_in(viewport)?;
        let mut points = Vec::with_capacity(selection.len());
        self.store.take_points(&mut selection, |point| {
            points.push(point);
            ControlFlow::Continue(())
        })?;
        Ok((points, is_truncated))
    }
}

/// A view's rows in a box. Each chunk's are found when they are first needed, and then kept.
struct InBox<'a> {
    view: &'a View<'a>,
    rects: &'a [Rect],
    /// Each chunk's rows in the box, by the chunk's index among those that reach the box.
    masks: Vec<Option<Box<Mask>>>,
}

impl InBox<'_> {
    fn rows(&mut self, index: usize, chunk: &Chunk) -> Result<&Mask, Fault> {
        if chunk.is_within(self.rects) {
            return Ok(self.view.mask(chunk)?.unwrap_or(&Mask::NONE));
        }
        if self.masks.len() <= index {
            self.masks.resize(index + 1, None);
        }
        Ok(match &mut self.masks[index] {
            Some(known) => known,
            unknown => unknown.insert(Box::new(self.view.mask_in(chunk, self.rects)?)),
        })
    }
}
