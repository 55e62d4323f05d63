//! Clusters as named, organic shapes, after Polisciuc, Alves and Machado, *Understanding Urban
//! Land Use through the Visualization of Points of Interest*.
//!
//! For each zoom: cluster the points of each group on a grid, keep the clusters that can be read,
//! wrap each in an outline, and set its members' names along that.

mod cell;
mod clip;
mod cluster;
mod dbscan;
mod groups;
mod members;
mod names;
mod outline;
mod page;
mod relevance;
mod ring;
mod select;
#[cfg(test)]
mod tests;
mod typography;

use std::borrow::Cow;
use std::ops::Range;

pub use groups::Groups;
pub use ring::Point;
use serde::{Deserialize, Serialize};
pub use typography::{NAME_PIXELS, label_pixels};

use self::members::Members;
use crate::grid::{Key, LonLat, UNITS_PER_PIXEL, Zoom};
use crate::table::{ColumnType, Table, Value};

pub const LAYER: &str = "shapes";
pub const LABEL_LAYER: &str = "shape_labels";
pub const NAME_LAYER: &str = "shape_names";

/// Of shapes and their labels.
pub const PROPERTIES: [(&str, ColumnType); 4] = [
    ("category", ColumnType::String),
    ("point_count", ColumnType::Integer),
    ("relevance", ColumnType::Float),
    ("weight", ColumnType::Integer),
];

pub const NAME_PROPERTIES: [(&str, ColumnType); 3] = [
    ("name", ColumnType::String),
    ("shape", ColumnType::Integer),
    ("category", ColumnType::String),
];

/// The widest shape, in tile units: eight tiles, or about three screens.
const WIDEST: i64 = 4096 * UNITS_PER_PIXEL as i64;

/// The recipe's `[shapes]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// Points this many pixels apart are neighbours. Sparse categories get up to four times more.
    pub radius: f64,
    /// The fewest points that make a cluster.
    pub min_points: u32,
    /// What stands between the categories of a point that has several.
    pub separator: Option<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self { radius: 24.0, min_points: 4, separator: None }
    }
}

impl Options {
    pub const RADII: std::ops::RangeInclusive<f64> = 6.0..=96.0;

    /// A cell and those around it reach one and a half cells, and a cell is a power of two.
    fn cell_depth(&self) -> u32 {
        9 - libm::log2(self.radius / 1.5).round() as u32
    }
}

/// A stretch of the table that is clustered by itself at one zoom. Up to a million points make
/// one district; a shape is cut where it crosses from one to another.
#[derive(Clone, Debug)]
pub struct District {
    pub zoom: Zoom,
    pub points: Range<usize>,
}

impl District {
    /// A district is clustered in memory, so one with more points than this is cut in four.
    const POINTS: usize = 1 << 20;

    pub fn all(keys: &[Key], zoom: Zoom) -> Vec<Self> {
        let (mut districts, mut pending) = (Vec::new(), vec![(0..keys.len(), 0)]);
        while let Some((points, level)) = pending.pop() {
            // A district no wider than a shape has few cells a group, however full they are.
            if points.len() <= Self::POINTS || level + 3 >= zoom.level() {
                districts.push(Self { zoom, points });
                continue;
            }
            let cuts = Key::quadrants(&keys[points.clone()], level).map(|cut| points.start + cut);
            pending.extend(
                cuts.windows(2)
                    .rev()
                    .filter(|cut| cut[0] < cut[1])
                    .map(|cut| (cut[0]..cut[1], level + 1)),
            );
        }
        districts
    }
}

/// Coordinates are in tile units of the shape's zoom, from the world's corner. They run on past
/// the world's edge where the shape crosses 180°.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape<'a> {
    pub id: u64,
    pub zoom: Zoom,
    pub category: Option<&'a str>,
    pub count: u64,
    /// From 0 to 1.
    pub relevance: f64,
    /// A simple ring, clockwise on the screen, that does not repeat its first vertex.
    pub outline: Vec<Point>,
    pub label: Point,
    pub names: Vec<Name<'a>>,
    pub membership: Membership<'a>,
    /// The commonest categories of all the points in its cells, members or not.
    pub mix: Vec<(&'a str, u64)>,
}

impl Shape<'_> {
    /// The values of [`PROPERTIES`].
    pub fn properties(&self) -> [Option<Value<'_>>; 4] {
        [
            self.category.map(Value::Text),
            Some(Value::Integer(self.count as i64)),
            Some(Value::Float(self.relevance)),
            Some(Value::Integer(typography::weight(self.relevance).into())),
        ]
    }

    /// Whether the outline is a simple polygon with the label inside it.
    pub fn is_sound(&self) -> bool {
        ring::are_simple(&[&self.outline]) && ring::contains(&self.outline, self.label)
    }

    /// Longitude and latitude. They pass 180° where the shape does.
    pub fn degrees(&self, at: Point) -> [f64; 2] {
        let [x, y] = at.map(|units| units as f64 * f64::from(1 << self.zoom.unit_shift()));
        LonLat::from_world(x, y).rounded()
    }
}

/// A member's name, on the outline from one distance along it to another.
#[derive(Clone, Debug, PartialEq)]
pub struct Name<'a> {
    pub text: Cow<'a, str>,
    pub along: Range<u32>,
}

/// The members are the points of `group` in these quadtree cells.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Membership<'a> {
    /// A cluster's or a category's name; empty if the points are not grouped.
    pub group: &'a str,
    pub level: u32,
    /// In rising order.
    pub cells: Vec<u64>,
}

/// All that is needed to find shapes in a district.
pub struct Finder<'a> {
    pub table: &'a Table,
    pub groups: Groups<'a>,
    pub options: &'a Options,
    /// The attribute that holds members' names.
    pub label: Option<usize>,
}

impl<'a> Finder<'a> {
    /// Shows `found` the shapes of a district. Their ids run from `first_id` in the order to draw
    /// them, large first, but they are made along the table, which spares the cache.
    pub fn find(&self, district: &District, first_id: u64, mut found: impl FnMut(Shape<'a>)) {
        let (zoom, clusters) = (district.zoom, dbscan::clusters(self, district));
        let mut kept = select::legible(self, &clusters, zoom);
        kept.sort_by_cached_key(|choice| std::cmp::Reverse(choice.cluster.area()));
        let mut kept: Vec<_> = kept.into_iter().zip(first_id..).collect();
        kept.sort_by_cached_key(|(choice, _)| choice.cluster.cells[0].points().start);
        let mut members = Members::default();
        for (select::Choice { cluster, relevance, label }, id) in kept {
            members.gather(self, cluster, zoom);
            let outline = outline::wrap(&members.sites, cluster.cell_units(zoom)).smooth;
            let label = label.into_iter().find(|&at| ring::contains(&outline, at));
            found(Shape {
                id,
                zoom,
                category: self.groups.tag(cluster.group, || members.commonest()),
                count: cluster.count,
                relevance,
                names: names::set(members.names(), &outline),
                outline,
                label: label.unwrap_or(members.sites[0].min),
                membership: cluster.membership(&self.groups),
                mix: members.mix(),
            });
        }
    }
}
