//! A part of the earth that a filter tests positions against.

use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::{Coord, Intersects, LineString};

use crate::grid::{LonLat, Position, Rect};

/// The earth's mean radius, as the IUGG gives it.
const EARTH_METRES: f64 = 6_371_008.8;
/// A region's longitudes may run past 180° by up to a turn, so each position is tried at these offsets too.
const TURNS: [f64; 3] = [0.0, -360.0, 360.0];
/// Up to this many positions are tested one by one, without first looking at their box.
const FEW_POSITIONS: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub enum Region {
    /// Each polygon is its outer ring and then its holes, with edges that are straight in degrees.
    Polygons { polygons: Vec<Vec<LineString>>, has_border: bool },
    /// The places up to this far from the centre, by great circle.
    Circle { centre: LonLat, metres: f64 },
}

impl Region {
    /// Tests a position as it is served, to seven decimals, so that one that was given on a border stays on it.
    pub fn contains(&self, position: Position) -> bool {
        self.has(degrees(position))
    }

    fn has(&self, at: Coord) -> bool {
        match self {
            Self::Circle { centre, metres } => distance(*centre, at) <= *metres,
            Self::Polygons { polygons, has_border } => polygons.iter().any(|rings| {
                let is_in = |ring, with_border: bool| {
                    TURNS.iter().any(|turn| {
                        match coord_pos_relative_to_ring(Coord { x: at.x + turn, ..at }, ring) {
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
        let area = geo::Rect::new(degrees(rect.min), degrees(rect.max));
        let is_crossed = match self {
            Self::Circle { centre, metres } => {
                // No place in the box is further from its middle than by a meridian and then a parallel.
                let parallel = libm::cos(area.center().y.to_radians());
                let reach =
                    EARTH_METRES * (area.height() + area.width() * parallel).to_radians() / 2.0;
                (distance(*centre, area.center()) - metres).abs() <= reach + 1e-3
            }
            Self::Polygons { polygons, .. } => TURNS.iter().any(|&x| {
                let turn = Coord { x, y: 0.0 };
                let area = geo::Rect::new(area.min() + turn, area.max() + turn);
                let is_near = |edge: &geo::Line| {
                    let own = geo::Rect::new(edge.start, edge.end);
                    own.intersects(&area)
                };
                let edges = polygons.iter().flatten().flat_map(LineString::lines);
                edges.filter(is_near).any(|edge| area.intersects(&edge))
            }),
        };
        (!is_crossed).then(|| self.has(area.center()))
    }

    /// Tells `found` whether the region has each of `positions`, in their order. Along the Morton curve, each
    /// half of them has a smaller box, which can often be taken or left whole.
    pub fn sift(&self, positions: &[Position], found: &mut impl FnMut(bool)) {
        if positions.len() <= FEW_POSITIONS {
            return positions.iter().for_each(|&position| found(self.contains(position)));
        }
        let widen = |Rect { min, max }, at: &Position| Rect {
            min: Position { x: min.x.min(at.x), y: min.y.min(at.y) },
            max: Position { x: max.x.max(at.x), y: max.y.max(at.y) },
        };
        let rect = positions.iter().fold(Rect { min: positions[0], max: positions[0] }, widen);
        if let Some(is_inside) = self.covers(rect) {
            std::iter::repeat_n(is_inside, positions.len()).for_each(found);
        } else {
            let (first, second) = positions.split_at(positions.len() / 2);
            self.sift(first, found);
            self.sift(second, found);
        }
    }
}

fn degrees(position: Position) -> Coord {
    position.lon_lat().rounded().into()
}

/// The metres between two places, by the haversine formula.
fn distance(from: LonLat, to: Coord) -> f64 {
    let haversine = |degrees: f64| libm::sin(degrees.to_radians() / 2.0).powi(2);
    let narrowing = libm::cos(from.lat.to_radians()) * libm::cos(to.y.to_radians());
    let share = haversine(to.y - from.lat) + narrowing * haversine(to.x - from.lon);
    2.0 * EARTH_METRES * libm::asin(share.min(1.0).sqrt())
}
