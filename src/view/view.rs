//! The matching rows as a view of their store.

use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;

use super::scan::Filtered;
use super::tiles::FilteredTiles;
use crate::grid::{Bounds, Key, Position, TileId, Zoom};
use crate::layers::shapes::Shape;
use crate::layers::{Page, Renderer, Wanted};
use crate::store::{
    Chunk, Fault, IsAbandoned, Mask, Point, Sampled, Selection, Store, Stored, Tiles, View,
    Viewport, along_the_curve,
};
use crate::table::{Neighbourhood, Value};
use crate::thinning::{Precedence, scramble};

/// Suggestions are drawn from about so many of the matches.
const SAMPLED: u64 = 50_000;

impl View for Filtered<'_> {
    fn store(&self) -> &Store {
        self.store
    }

    fn points(&self) -> Result<u64, Fault> {
        self.count()
    }

    fn tiles(&self) -> Box<dyn Tiles + '_> {
        Box::new(FilteredTiles::new(self))
    }

    fn vector_tiles_at(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault> {
        let manifest = &self.store.manifest;
        let mut tiles = self
            .tiles_near_points(zoom, Renderer::new(manifest.schema(), &manifest.layers).margin())?;
        tiles.extend(self.store.area_tiles(zoom)?);
        if let Some(shapes) = &*self.shapes(zoom)? {
            tiles.extend(shapes.index.tiles());
        }
        Ok(along_the_curve(tiles))
    }

    fn tiles_near_points(&self, zoom: Zoom, margin: i32) -> Result<BTreeSet<TileId>, Fault> {
        self.summarise(&self.store.chunks(), |chunks| {
            let mut tiles = BTreeSet::new();
            self.each(chunks, Wanted::default(), |points| {
                let walk = Neighbourhood::walk(points.keys, zoom, margin);
                tiles.extend(walk.map(|around| around.tile).filter(|tile| tile.zoom == zoom));
            })?;
            Ok(tiles)
        })
    }

    fn point(&self, id: u64) -> Result<Option<Point>, Fault> {
        let Some((chunk, place)) = self.store.locate(id)? else { return Ok(None) };
        let rows =
            self.store.chunks().get(chunk as usize).map(|chunk| self.mask(chunk)).transpose()?;
        if rows.flatten().is_some_and(|rows| rows.contains(place)) {
            self.store.point(id)
        } else {
            Ok(None)
        }
    }

    fn count_in(&self, bounds: Bounds) -> Result<(u64, bool), Fault> {
        Ok((self.count_within(&bounds.rects())?, false))
    }

    fn positions_in(
        &self,
        bounds: Bounds,
        visit: &mut dyn FnMut(Position, f64),
    ) -> Result<(), Fault> {
        let (rects, mut keys) = (bounds.rects(), Vec::new());
        for chunk in self.store.chunks_reaching(&rects) {
            let rows = self.mask_in(chunk, &rects)?;
            if !rows.is_empty() {
                self.values(chunk, Stored::Keys)?.gather(&rows, &mut keys, Key);
                for key in &keys {
                    visit(key.position(), 1.0);
                }
            }
        }
        Ok(())
    }

    fn select_in(&self, viewport: Viewport, _: IsAbandoned) -> Result<(Selection, bool), Fault> {
        self.select(viewport)
    }

    /// Chosen by a hash of each row's number.
    fn sample(&self) -> Result<Vec<Sampled>, Fault> {
        let (manifest, count) = (&self.store.manifest, self.count()?);
        let priority = self.role(manifest.roles.priority.as_ref());
        let wanted: Vec<usize> =
            manifest.facets.iter().map(|facet| facet.column).chain(priority).collect();
        let pick = |chunk: &&Chunk| {
            let is_picked = |&place: &usize| {
                scramble(self.store.first_row(chunk) + place as u64) % count < SAMPLED
            };
            let picked: Mask =
                self.mask(chunk)?.into_iter().flat_map(Mask::places).filter(is_picked).collect();
            self.store.points_at(chunk, &picked, &wanted)
        };
        let picked: Result<Vec<_>, Fault> =
            self.engine.pool.install(|| self.store.chunks().par_iter().map(pick).collect());
        let mut sample: Vec<_> = picked?
            .into_iter()
            .flatten()
            .map(|point| Sampled { point, rank: 0, typical: true })
            .collect();
        let mut order: Vec<_> = sample.iter_mut().collect();
        order.sort_by_cached_key(|Sampled { point, .. }| {
            let number =
                |column| point.row().get(column).and_then(Value::number).unwrap_or(f64::NAN);
            Precedence::new(priority.map(number), scramble(point.id))
        });
        order.into_iter().zip(0..).for_each(|(sampled, rank)| sampled.rank = rank);
        Ok(sample)
    }

    fn shape_record(&self, id: u64) -> Result<Option<Vec<u8>>, Fault> {
        let Some(zoom) = self.zoom_of_shape(id) else { return Ok(None) };
        let shapes = self.shapes(zoom)?;
        let pages = shapes.iter().flat_map(|shapes| &shapes.pages);
        let page = pages.filter(|page| page.first_id <= id).max_by_key(|page| page.first_id);
        let record =
            page.and_then(|page| Page::records(&page.bytes).find(|record| record.id == id));
        Ok(record.map(|record| record.bytes.to_vec()))
    }

    fn related_shapes(&self, zoom: Zoom, category: Option<&str>) -> Result<Vec<u64>, Fault> {
        let shapes = self.shapes(zoom)?;
        let pages = shapes.iter().flat_map(|shapes| &shapes.pages);
        let records = pages.flat_map(|page| Page::records(&page.bytes));
        Ok(records.filter(|record| record.category == category).map(|record| record.id).collect())
    }

    fn members(
        &self,
        shape: &Shape,
        page: Range<usize>,
        is_abandoned: IsAbandoned,
    ) -> Result<Selection, Fault> {
        let matching = |chunk: &Chunk| Ok(Some(self.mask(chunk)?.cloned().unwrap_or(Mask::NONE)));
        self.store.members(shape, page, &matching, is_abandoned)
    }
}
