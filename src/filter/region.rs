//! A part of the earth that a filter tests positions against.

use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::{Coord, Intersects, Line, LineString, Polygon};

use crate::grid::{Bounds, LonLat, Position, Rect};

/// A region's longitudes may run past 180° by up to a turn, so each position is tried at these offsets too.
const TURNS: [f64; 3] = [0.0, -360.0, 360.0];
/// More than rounding can move a position, in degrees, and than a distance can be off, in metres.
const SLACK_DEGREES: f64 = 1e-6;
const SLACK_METRES: f64 = 0.5;

#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub(super) outline: Outline,
    /// A box round the region, whose longitudes may run past 180°.
    bounds: Bounds,
    /// The same box in world units, which rules out most of a map with no trigonometry.
    rects: Vec<Rect>,
    pub(super) edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outline {
    /// Each polygon is its outer ring and then its holes, with edges that are straight in degrees.
    Polygons { polygons: Vec<Vec<LineString>>, has_border: bool },
    /// The places up to this far from the centre, by great circle.
    Circle { centre: LonLat, metres: f64 },
}

impl Region {
    pub fn new(outline: Outline) -> Self {
        let Bounds { west, south, east, north } = match &outline {
            Outline::Circle { centre, metres } => centre.surroundings(*metres),
            Outline::Polygons { polygons, .. } => {
                let mut bounds = Bounds::EMPTY;
                let vertices = polygons.iter().flatten().flatten();
                vertices.for_each(|at| bounds.add(LonLat { lon: at.x, lat: at.y }));
                bounds
            }
        };
        let slack = SLACK_DEGREES;
        let bounds = Bounds::from([west - slack, south - slack, east + slack, north + slack]);
        Self { edges: edges_of(&outline), outline, bounds, rects: bounds.rects() }
    }

    /// Tests a position as it is served, to seven decimals, so that one that was given on a border stays on it.
    pub fn contains(&self, position: Position) -> bool {
        self.rects.iter().any(|rect| rect.contains(position)) && self.has(position.served())
    }

    /// Whether the region and a polygon in degrees have a place in common. `None` for a circle, or for a
    /// region that leaves out its border.
    pub fn intersects(&self, other: &Polygon) -> Option<bool> {
        let Outline::Polygons { polygons, has_border: true } = &self.outline else { return None };
        let meets = |rings: &Vec<LineString>| {
            TURNS.iter().any(|turn| {
                let turned =
                    |ring: &LineString| ring.coords().map(|at| (at.x + turn, at.y)).collect();
                Polygon::new(turned(&rings[0]), rings[1..].iter().map(turned).collect())
                    .intersects(other)
            })
        };
        Some(polygons.iter().any(meets))
    }

    /// The turns that bring some of these longitudes into the region's box.
    fn turns(&self, west: f64, east: f64) -> impl Iterator<Item = f64> {
        let reaches =
            move |turn: &f64| west + turn <= self.bounds.east && east + turn >= self.bounds.west;
        TURNS.into_iter().filter(reaches)
    }

    pub(super) fn has(&self, at: LonLat) -> bool {
        match &self.outline {
            Outline::Circle { centre, metres } => centre.metres_to(at) <= *metres,
            Outline::Polygons { polygons, has_border } => polygons.iter().any(|rings| {
                let is_in = |ring, with_border: bool| {
                    self.turns(at.lon, at.lon).any(|turn| {
                        let place = Coord { x: at.lon + turn, y: at.lat };
                        match coord_pos_relative_to_ring(place, ring) {
                            CoordPos::Inside => true,
                            CoordPos::OnBoundary => with_border,
                            CoordPos::Outside => false,
                        }
                    })
                };
                is_in(&rings[0], *has_border)
                    && !rings[1..].iter().any(|hole| is_in(hole, !has_border))
            }),
        }
    }

    /// Whether the region has all of a box's positions or none. `None` if its border may cross the box.
    pub fn covers(&self, rect: Rect) -> Option<bool> {
        if !self.rects.iter().any(|own| own.meets(rect)) {
            return Some(false);
        }
        let bounds = rect.roughly_in_degrees();
        let is_crossed =
            self.is_circle_near(bounds) || self.edges.iter().any(|edge| edge.is_near(bounds));
        (!is_crossed).then(|| self.has(LonLat { lon: bounds.west, lat: bounds.south }))
    }

    /// Whether this is a circle whose rim may cross a box.
    pub(super) fn is_circle_near(&self, bounds: Bounds) -> bool {
        let Outline::Circle { centre, metres } = self.outline else { return false };
        centre.metres_to_nearest(bounds) - SLACK_METRES <= metres
            && metres <= centre.metres_to_furthest(bounds) + SLACK_METRES
    }
}

/// A side of a polygon, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Edge {
    middle: Coord,
    /// From the middle to one end.
    half: Coord,
}

impl Edge {
    /// Which side of the edge's line a place is on, by the sign. The size grows with the distance.
    pub fn side(self, at: LonLat) -> f64 {
        self.half.x * (at.lat - self.middle.y) - self.half.y * (at.lon - self.middle.x)
    }

    /// Whether the edge meets a box: no axis parts them, of the box's two and the edge's own.
    pub fn is_near(self, Bounds { west, south, east, north }: Bounds) -> bool {
        let middle = LonLat { lon: west.midpoint(east), lat: south.midpoint(north) };
        let (across, up) = ((east - west) / 2.0, (north - south) / 2.0);
        (middle.lon - self.middle.x).abs() <= across + self.half.x.abs()
            && (middle.lat - self.middle.y).abs() <= up + self.half.y.abs()
            && self.side(middle).abs() <= self.half.x.abs() * up + self.half.y.abs() * across
    }
}

/// A polygon's edges, each at every turn that brings it between -180° and 180°.
fn edges_of(outline: &Outline) -> Vec<Edge> {
    let Outline::Polygons { polygons, .. } = outline else { return Vec::new() };
    let lines = polygons.iter().flatten().flat_map(LineString::lines);
    let turned = |line: Line| {
        let half = line.delta() / 2.0;
        TURNS.map(|turn| Edge { middle: line.start + half - Coord { x: turn, y: 0.0 }, half })
    };
    lines
        .flat_map(turned)
        .filter(|edge| edge.is_near([-181.0, -91.0, 181.0, 91.0].into()))
        .collect()
}
