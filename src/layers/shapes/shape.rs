//! One complete shape, before it is clipped to tiles.

use std::borrow::Cow;
use std::ops::Range;

use super::typography;
use crate::grid::{LonLat, Zoom};
use crate::polygons::ring::{self, Point};
use crate::table::Value;

/// The properties of shapes and their labels.
pub const PROPERTIES: [&str; 4] = ["category", "point_count", "relevance", "weight"];

/// Coordinates are in tile units of the shape's zoom, from the world's corner. They run on past
/// the world's edge where the shape crosses 180°.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape<'a> {
    pub id: u64,
    pub zoom: Zoom,
    pub category: Option<&'a str>,
    pub count: u64,
    /// How much the shape matters beside the others of its zoom and district, from 0 to 1.
    pub relevance: f64,
    /// A simple ring, clockwise on the screen, that does not repeat its first vertex.
    pub outline: Vec<Point>,
    pub label: Point,
    pub names: Vec<Name<'a>>,
    pub membership: Membership<'a>,
    /// The commonest categories of all the points in the shape's cells, members or not, with their counts.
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

    /// The longitude and latitude of a position. The longitude passes 180° where the shape does.
    pub fn degrees(&self, at: Point) -> [f64; 2] {
        let [x, y] = at.map(|units| units as f64 * f64::from(1 << self.zoom.unit_shift()));
        LonLat::from_world(x, y).rounded()
    }
}

/// A member's name, and the range of distances along the outline that it is written on.
#[derive(Clone, Debug, PartialEq)]
pub struct Name<'a> {
    pub text: Cow<'a, str>,
    pub along: Range<u32>,
}

/// Identifies a shape's members: they are the points of `group` in these quadtree cells.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Membership<'a> {
    /// A cluster's or a category's name; empty if the points are not grouped.
    pub group: &'a str,
    pub level: u32,
    /// The cells' Morton indices at `level`, in rising order.
    pub cells: Vec<u64>,
}
