//! The tiles of one map type, with nothing in them that the page does not show.

use std::ops::RangeInclusive;
use std::path::Path;

use pmtiles::TileType;

use super::pyramid::TileSource;
use crate::advice::MapType;
use crate::encode::mvt;
use crate::grid::{Resolution, TileId, Zoom};
use crate::layers::dots;
use crate::store::Fault;
use crate::style::{Needs, Resolved};
use crate::view::{View, along_the_curve};

/// Areas are kept this many zooms past the first view. Their outlines are then finer than a screen shows.
const AREA_ZOOMS: u8 = 3;

pub struct Marks<'a> {
    pub path: &'a Path,
    pub view: View<'a>,
    pub map: &'a Resolved,
    /// The map's own type, or `Areas` for the outlines that go with it.
    pub map_type: MapType,
    pub needs: Needs,
    /// The top zoom that was asked for.
    pub max_zoom: Option<Zoom>,
    /// Whether a scatter must reach the zoom that has every point.
    pub has_every_point: bool,
}

impl Marks<'_> {
    fn first_view(&self) -> u8 {
        self.map.camera().1 as u8
    }
}

impl TileSource for Marks<'_> {
    fn path(&self) -> &Path {
        self.path
    }

    fn kind(&self) -> TileType {
        if self.map_type.main_layer().is_some() { TileType::Mvt } else { TileType::Png }
    }

    fn zooms(&self) -> RangeInclusive<Zoom> {
        let manifest = &self.map.manifest;
        let mut last = self.max_zoom.unwrap_or(Zoom::MAX);
        if let Some(plan) = manifest.areas().filter(|_| self.map_type == MapType::Areas) {
            last = self
                .max_zoom
                .unwrap_or(Zoom::clamped(self.first_view() + AREA_ZOOMS))
                .min(plan.whole_to);
        }
        manifest.min_zoom..=last.clamp(manifest.min_zoom, manifest.max_zoom)
    }

    fn needed(&self) -> Zoom {
        let is_whole = self.map_type == MapType::Scatter && self.has_every_point;
        self.max_zoom.unwrap_or(if is_whole {
            Zoom::MAX
        } else {
            Zoom::clamped(self.first_view() + 1)
        })
    }

    fn list(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault> {
        let near = |reach| self.view.tiles_near_points(zoom, reach).map(along_the_curve);
        match self.map_type {
            MapType::Areas => self.view.store.area_tiles(zoom).map(along_the_curve),
            MapType::Dots => near(dots::MARGIN),
            MapType::Heatmap => near(self.map.manifest.raster_reach()),
            _ => self.view.vector_tiles_at(zoom),
        }
    }

    fn make(&self, tiles: &[TileId]) -> Result<Vec<Vec<u8>>, Fault> {
        let mut reader = self.view.tiles();
        let is_wanted = |name: &str| self.needs.has_layer(name);
        let make = |&tile: &TileId| {
            if self.kind() == TileType::Png {
                return Ok(self
                    .map
                    .raster_tile(&mut reader, tile, Resolution::Single)?
                    .unwrap_or_default());
            }
            let whole = match self.map.options.granularity.hexagon {
                Some(width) => reader.regridded(tile, width, &is_wanted)?,
                None => reader.vector_layers(tile, &is_wanted)?,
            };
            self.needs.cut(&whole).ok_or_else(|| Fault::damaged_tile(tile))
        };
        tiles.iter().map(make).collect()
    }

    /// Hexagons that hold under two points each would only mark where single points are.
    fn is_too_fine(&self, sample: &[Vec<u8>]) -> bool {
        let layers = sample
            .iter()
            .filter(|_| self.map_type == MapType::Hexbin)
            .filter_map(|tile| mvt::layers(tile));
        let counts: Vec<_> = layers
            .flatten()
            .flat_map(|layer| layer.features)
            .map(|hexagon| hexagon.point_count())
            .collect();
        counts.iter().sum::<u64>() < 2 * counts.len() as u64
    }
}
