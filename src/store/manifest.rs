//! What a store says about its own content. It is kept as JSON, so a field that is added later
//! needs a default.

use serde::{Deserialize, Serialize};

use crate::advice::{Overrides, Verdict};
use crate::facets::{Facet, MOST_FACETS};
use crate::grid::{Bounds, EXTENT, LonLat, TILE_PIXELS, WORLD, Zoom};
use crate::layers::{Kind, Plan, density};
use crate::table::Column;

/// The words that go with a map. They are not content, so they play no part in the build id.
#[derive(Clone, Debug, Serialize)]
pub struct About {
    pub name: String,
    pub description: Option<String>,
    /// Plain text.
    pub attribution: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub points: u64,
    pub bounds: Bounds,
    /// Where all but the outlying points are. Across 180°, its east edge is past 180.
    pub view: Bounds,
    pub min_zoom: Zoom,
    pub max_zoom: Zoom,
    pub layers: Vec<Kind>,
    /// In the order that packed rows number them.
    pub columns: Vec<Column>,
    pub roles: Roles,
    /// The commonest categories, commonest first.
    pub categories: Vec<Category>,
    pub category_count: u64,
    /// The names of the hexagons' aggregate properties.
    pub aggregates: Vec<String>,
    /// Density tiles are stored down to this zoom, and drawn on demand past it.
    pub density_drawn_to: Option<Zoom>,
    /// One for each zoom from `min_zoom` to `max_zoom`.
    pub zooms: Vec<ZoomSummary>,
    pub plan: Plan,
    /// By rising column.
    pub facets: Vec<Facet>,
    /// For the view.
    pub advice: Verdict,
    pub overrides: Overrides,
}

/// Names of columns.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Roles {
    pub id: Option<String>,
    pub label: Option<String>,
    pub category: Option<String>,
    pub priority: Option<String>,
    pub region: Option<String>,
    pub weight: Option<String>,
    pub cluster: Option<String>,
}

impl Roles {
    /// Each role's name and its column.
    pub fn each(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let Self { id, label, category, priority, region, weight, cluster } = self;
        let names = ["id", "label", "category", "priority", "region", "weight", "cluster"];
        let columns = [id, label, category, priority, region, weight, cluster];
        names.into_iter().zip(columns).filter_map(|(role, column)| Some((role, column.as_deref()?)))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Category {
    pub name: String,
    pub count: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ZoomSummary {
    pub zoom: Zoom,
    pub tiles: u64,
    /// Points shown, not counting the copies in tiles' buffers.
    pub points: u64,
    pub most_points_in_a_tile: u64,
    pub shapes: u64,
    /// Gzipped.
    pub largest_tile_bytes: u64,
    pub most_points_in_a_hexagon: u64,
    /// The counts at which a hexagon's colour should change, rising.
    pub hexagon_breaks: Vec<u64>,
}

impl Manifest {
    pub fn has(&self, layer: Kind) -> bool {
        self.layers.contains(&layer)
    }

    pub fn has_zoom(&self, zoom: Zoom) -> bool {
        (self.min_zoom..=self.max_zoom).contains(&zoom)
    }

    /// The number that packed rows know a column by.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    /// What stands between the categories of a point that has several.
    pub fn separator(&self) -> Option<&str> {
        self.plan.shapes.separator.as_deref()
    }

    /// The names of the layers in vector tiles.
    pub fn vector_layer_names(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.layers.iter().flat_map(|layer| layer.vector_layers()).copied()
    }

    /// The bounds with some area, since GDAL cannot open a store whose bounds have none. They hold
    /// the middle of the view, which may be on 180°.
    pub fn padded_bounds(&self) -> Bounds {
        let Bounds { west, south, east, north } = self.bounds;
        let mut bounds =
            self.bounds.padded(if (east - west).min(north - south) < 1e-6 { 1e-4 } else { 0.0 });
        bounds.add(self.camera().0);
        bounds
    }

    /// The bounds with the kernels of the first view.
    pub fn density_bounds(&self) -> Bounds {
        let reach = self.plan.density.as_ref().map_or(0, density::Plan::reach);
        self.padded_bounds().padded(
            f64::from(reach) / f64::from(EXTENT) * 360.0 / libm::exp2(self.camera().1.floor()),
        )
    }

    /// Each zoom with the scale of its density, if the map has that layer.
    pub fn density_scales(&self) -> impl Iterator<Item = (Zoom, density::Scale)> {
        let zooms = self.min_zoom.through(self.max_zoom);
        zooms
            .filter_map(|zoom| Some((zoom, self.plan.density.as_ref()?.levels[zoom.index()].scale)))
    }

    /// The middle of the view, and the zoom at which it fits a laptop's window.
    pub fn camera(&self) -> (LonLat, f64) {
        const WINDOW: (f64, f64) = (940.0, 700.0);
        let Bounds { west, south, east, north } = self.view;
        let (left, top) = LonLat { lon: west, lat: north }.to_world();
        let (right, bottom) = LonLat { lon: east, lat: south }.to_world();
        let scale = (WINDOW.0 / (right - left)).min(WINDOW.1 / (bottom - top));
        let zoom = libm::log2(scale * WORLD / f64::from(TILE_PIXELS));
        let zoom = zoom.min(self.max_zoom.get().into()).max(self.min_zoom.get().into());
        let middle = LonLat::from_world(f64::midpoint(left, right), f64::midpoint(top, bottom));
        let (lon, lat) = (middle.lon.max(west).min(east), middle.lat.max(south).min(north));
        (
            LonLat { lon: if lon > 180.0 { lon - 360.0 } else { lon }, lat },
            (zoom * 100.0).floor() / 100.0,
        )
    }

    /// Whether the lists that are indexed by zoom are as long as the zooms say, and so on.
    pub(super) fn is_consistent(&self) -> bool {
        let levels =
            self.plan.density.as_ref().map(|plan| (plan.levels.len(), plan.bandwidth.is_valid()));
        self.min_zoom <= self.max_zoom
            && self.facets.len() <= MOST_FACETS
            && self.facets.iter().all(|facet| facet.is_sound(self.columns.len()))
            && self
                .zooms
                .iter()
                .map(|summary| summary.zoom)
                .eq(self.min_zoom.through(self.max_zoom))
            && levels == self.has(Kind::Density).then_some((self.max_zoom.index() + 1, true))
    }
}
