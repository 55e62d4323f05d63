//! A part of the earth that a filter tests positions against.

use std::ops::Range;

use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::{Coord, Intersects, Line, LineString, Polygon};

use crate::grid::{Bounds, Key, LonLat, Position, Rect};

/// A region's longitudes may run past 180° by up to a turn, so each position is tried at these offsets too.
const TURNS: [f64; 3] = [0.0, -360.0, 360.0];
/// Up to this many positions are tested one by one, without first looking at their box.
const FEW_POSITIONS: usize = 4;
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
        Self { outline, bounds, rects: bounds.rects() }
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

    fn has(&self, at: LonLat) -> bool {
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
        let bounds @ Bounds { west, south, east, north } = rect.degrees();
        let is_crossed = match &self.outline {
            Outline::Circle { centre, metres } => {
                centre.metres_to_nearest(bounds) - SLACK_METRES <= *metres
                    && *metres <= centre.metres_to_furthest(bounds) + SLACK_METRES
            }
            Outline::Polygons { polygons, .. } => self.turns(west, east).any(|turn| {
                let area = geo::Rect::new((west + turn, south), (east + turn, north));
                let is_near = |edge: &Line| geo::Rect::new(edge.start, edge.end).intersects(&area);
                let edges = polygons.iter().flatten().flat_map(LineString::lines);
                edges.filter(is_near).any(|edge| area.intersects(&edge))
            }),
        };
        (!is_crossed).then(|| self.has(LonLat { lon: west, lat: south }))
    }

    /// Calls `visit` with ranges that make up `rows` of the sorted `keys`, and whether the region has each.
    /// Each half of a range's cell has a smaller box, which can often be taken or left whole.
    pub fn sift(
        &self,
        keys: &[Key],
        rows: Range<usize>,
        visit: &mut impl FnMut(Range<usize>, bool),
    ) {
        let own = &keys[rows.clone()];
        match *own {
            [first, .., last] if first == last => visit(rows, self.contains(first.position())),
            [first, .., last] if own.len() > FEW_POSITIONS => {
                if let Some(is_inside) = self.covers(first.span(last)) {
                    return visit(rows, is_inside);
                }
                // Clamping keeps the recursion finite even if a damaged chunk is not sorted.
                let middle = rows.start + Key::middle(own).clamp(1, own.len() - 1);
                self.sift(keys, rows.start..middle, visit);
                self.sift(keys, middle..rows.end, visit);
            }
            _ => rows.for_each(|row| visit(row..row + 1, self.contains(keys[row].position()))),
        }
    }
}
