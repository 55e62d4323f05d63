//! What can be asked alike of a whole store and of its rows that match a filter.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use super::error::Fault;
use super::open::Store;
use super::query::{IsAbandoned, Point, Selection, Viewport};
use super::sample::Sampled;
use super::tiles::{TileReader, Tiles};
use crate::grid::{Bounds, Position, TileId, Zoom};
use crate::layers::shapes::Shape;

pub trait View: Sync {
    fn store(&self) -> &Store;

    /// How many points it has.
    fn points(&self) -> Result<u64, Fault>;

    fn tiles(&self) -> Box<dyn Tiles + '_>;

    /// The vector tiles of one zoom, along the Morton curve. A few may turn out to be empty.
    fn vector_tiles_at(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault>;

    /// The tiles of one zoom that have a point within `margin` tile units.
    fn tiles_near_points(&self, zoom: Zoom, margin: i32) -> Result<BTreeSet<TileId>, Fault>;

    fn point(&self, id: u64) -> Result<Option<Point>, Fault>;

    /// The points in a box, and whether that is an estimate.
    fn count_in(&self, bounds: Bounds) -> Result<(u64, bool), Fault>;

    /// Shows `visit` each position in a box, with the number of points that it stands for.
    fn positions_in(
        &self,
        bounds: Bounds,
        visit: &mut dyn FnMut(Position, f64),
    ) -> Result<(), Fault>;

    /// The points that show in a viewport, and whether its limit left any out. Points that show
    /// from further out are kept first, and those of the zoom that does not fit are thinned evenly.
    fn select_in(
        &self,
        viewport: Viewport,
        is_abandoned: IsAbandoned,
    ) -> Result<(Selection, bool), Fault>;

    /// The points that suggestions are drawn from, in key order.
    fn sample(&self) -> Result<Vec<Sampled>, Fault>;

    /// For [`crate::layers::shapes::decode`] to read.
    fn shape_record(&self, id: u64) -> Result<Option<Vec<u8>>, Fault>;

    /// The ids of all the shapes of one zoom and category.
    fn related_shapes(&self, zoom: Zoom, category: Option<&str>) -> Result<Vec<u64>, Fault>;

    /// A page of a shape's members.
    fn members(
        &self,
        shape: &Shape,
        page: Range<usize>,
        is_abandoned: IsAbandoned,
    ) -> Result<Selection, Fault>;

    /// All that [`View::select_in`] chooses.
    fn points_in(&self, viewport: Viewport) -> Result<(Vec<Point>, bool), Fault> {
        let (mut selection, truncated) = self.select_in(viewport, &|| false)?;
        let mut points = Vec::with_capacity(selection.len());
        self.store().take_points(&mut selection, |point| {
            points.push(point);
            ControlFlow::Continue(())
        })?;
        Ok((points, truncated))
    }
}

impl View for Store {
    fn store(&self) -> &Store {
        self
    }

    fn points(&self) -> Result<u64, Fault> {
        Ok(self.manifest.points)
    }

    fn tiles(&self) -> Box<dyn Tiles + '_> {
        Box::new(TileReader::new(self))
    }

    fn vector_tiles_at(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault> {
        self.vector_tiles_at(zoom)
    }

    fn tiles_near_points(&self, zoom: Zoom, margin: i32) -> Result<BTreeSet<TileId>, Fault> {
        self.tiles_near_points(zoom, margin)
    }

    fn point(&self, id: u64) -> Result<Option<Point>, Fault> {
        self.point(id)
    }

    fn count_in(&self, bounds: Bounds) -> Result<(u64, bool), Fault> {
        let mut count = 0.0;
        let is_estimated = self.positions_in(bounds, |_, weight| count += weight)?;
        Ok((f64::round(count) as u64, is_estimated))
    }

    fn positions_in(
        &self,
        bounds: Bounds,
        visit: &mut dyn FnMut(Position, f64),
    ) -> Result<(), Fault> {
        self.positions_in(bounds, visit).map(drop)
    }

    fn select_in(
        &self,
        viewport: Viewport,
        is_abandoned: IsAbandoned,
    ) -> Result<(Selection, bool), Fault> {
        self.select_in(viewport, is_abandoned)
    }

    fn sample(&self) -> Result<Vec<Sampled>, Fault> {
        self.sample()
    }

    fn shape_record(&self, id: u64) -> Result<Option<Vec<u8>>, Fault> {
        self.shape_record(id)
    }

    fn related_shapes(&self, zoom: Zoom, category: Option<&str>) -> Result<Vec<u64>, Fault> {
        self.related_shapes(zoom, category)
    }

    fn members(
        &self,
        shape: &Shape,
        page: Range<usize>,
        is_abandoned: IsAbandoned,
    ) -> Result<Selection, Fault> {
        self.members(shape, page, &|_| Ok(None), is_abandoned)
    }
}
