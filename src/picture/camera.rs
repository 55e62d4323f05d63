//! The part of the world that a picture shows, as MapLibre's camera would.

use std::ops::RangeInclusive;

use super::frame::Frame;
use super::request::Size;
use super::scene::Xy;
use crate::advice::MapType;
use crate::grid::{Bounds, LonLat, MAX_LATITUDE, TILE_PIXELS, TileId, WORLD, Zoom};
use crate::store::Manifest;

const DEEPEST: f64 = 22.0;
/// The share of the picture's width or height that the data fills when no box is requested.
const FILLED: f64 = 0.9;
const PREVIEW: Size = Size([540.0, 360.0]);

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    pub size: Xy,
    pub zoom: f64,
    /// The zoom whose tiles and style are drawn. Where margins shrink a requested box, it is the zoom at which
    /// the box would fill the picture, so that a saved view has the marks and the classes of the screen.
    pub detail: f64,
    /// The place at the middle of the whole picture, in world units.
    pub centre: Xy,
}

impl Camera {
    /// A camera whose frame shows all of `bounds`, or else the map's default view.
    pub fn of(frame: Frame, bounds: Option<Bounds>, manifest: &Manifest) -> Self {
        let room = frame.map_size();
        let mut camera = Self::around(bounds.unwrap_or(manifest.view), room);
        if let Some(bounds) = bounds {
            camera.detail = Self::around(bounds, frame.size).zoom;
        } else {
            // A map of the whole world gets no margin, since the world would repeat there.
            let one_world = (room[0] / f64::from(TILE_PIXELS)).log2().min(camera.zoom);
            let zoom = (camera.zoom + FILLED.log2())
                .max(one_world)
                .min(f64::from(manifest.max_zoom.get()) + 1.0);
            camera.zoom = zoom.max(manifest.min_zoom.get().into());
            camera.detail = camera.zoom;
        }
        let offset =
            |axis: usize| (frame.size[axis] - frame.map[0][axis] - frame.map[1][axis]) / 2.0;
        let centre =
            [0, 1].map(|axis| camera.centre[axis] + offset(axis) / camera.pixels_per_unit());
        Self { size: frame.size, centre, ..camera }
    }

    /// The explorer's first view, at half the size.
    pub fn for_preview(manifest: &Manifest, bounds: Option<Bounds>) -> Self {
        let (centre, zoom) = manifest.camera_for(bounds.unwrap_or(manifest.view));
        Self {
            size: PREVIEW.0,
            zoom: zoom - 1.0,
            detail: zoom - 1.0,
            centre: centre.to_world().into(),
        }
    }

    fn around(Bounds { west, south, east, north }: Bounds, size: Xy) -> Self {
        let degrees =
            if west <= east { (east - west).min(360.0) } else { (east - west).rem_euclid(360.0) };
        let [top, bottom] = [north, south].map(|lat| {
            LonLat { lon: 0.0, lat: lat.clamp(-MAX_LATITUDE, MAX_LATITUDE) }.to_world().1
        });
        let pixels_per_unit = (size[0] / (degrees / 360.0 * WORLD)).min(size[1] / (bottom - top));
        let zoom = (pixels_per_unit * WORLD / f64::from(TILE_PIXELS)).log2();
        let x = ((west + degrees / 2.0) / 360.0 + 0.5).rem_euclid(1.0) * WORLD;
        // A box that was made from a whole zoom must not fall short of it by a rounding error.
        let zoom = ((zoom * 1e4).round() / 1e4).min(DEEPEST);
        Self { size, zoom, detail: zoom, centre: [x, top.midpoint(bottom)] }
    }

    pub fn pixels_per_unit(self) -> f64 {
        self.zoom.exp2() * f64::from(TILE_PIXELS) / WORLD
    }

    /// Converts world units, which may run past the world's edge, to the picture's pixels.
    pub fn project(self, at: Xy) -> Xy {
        let scale = self.pixels_per_unit();
        [0, 1].map(|axis| (at[axis] - self.centre[axis]) * scale + self.size[axis] / 2.0)
    }

    /// Whether any of a box, given by its least and its greatest corner, is in the picture.
    pub fn shows(self, [min, max]: [Xy; 2]) -> bool {
        (0..2).all(|axis| max[axis] >= 0.0 && min[axis] <= self.size[axis])
    }

    /// The zoom of the tiles to draw: that of the detail, rounded for rasters and rounded down for vectors.
    pub fn tile_zoom(self, manifest: &Manifest, map_type: MapType) -> Zoom {
        let zoom = if map_type.main_layer().is_some() { self.detail } else { self.detail.round() };
        Zoom::clamped(zoom as u8).clamp(manifest.min_zoom, manifest.max_zoom)
    }

    /// The tile columns and rows within `margin` pixels of the picture. Columns run on past 180°.
    pub fn span(self, zoom: Zoom, margin: f64) -> [RangeInclusive<i64>; 2] {
        let [[west, east], [north, south]] = [0, 1].map(|axis| {
            let reach = (self.size[axis] / 2.0 + margin) / self.pixels_per_unit();
            [-reach, reach]
                .map(|by| ((self.centre[axis] + by) / zoom.tile_side() as f64).floor() as i64)
        });
        [west..=east, north.max(0)..=south.min(i64::from(zoom.tiles_across()) - 1)]
    }

    /// Each tile within `margin` pixels of the picture, with its unwrapped column and its row.
    pub fn tiles(self, zoom: Zoom, margin: f64) -> impl Iterator<Item = (TileId, [i64; 2])> {
        let [columns, rows] = self.span(zoom, margin);
        let tile = move |x: i64, y| TileId {
            zoom,
            x: x.rem_euclid(zoom.tiles_across().into()) as u32,
            y: y as u32,
        };
        rows.flat_map(move |y| columns.clone().map(move |x| (tile(x, y), [x, y])))
    }

    /// How far east each copy of the world that may be in the picture lies, in world units.
    pub fn copies(self) -> impl Iterator<Item = f64> {
        let [columns, _] = self.span(Zoom::MIN, 0.0);
        columns.map(|copy| copy as f64 * WORLD)
    }
}
