//! One area's polygons in degrees. As in GeoJSON, an edge is straight in longitude and latitude.

use geo::orient::Direction;
use geo::{Area, BoundingRect, Centroid, Contains, Coord, LineString, Orient, Polygon};

use super::interior::{point_inside, rings};
use super::ring::Point;
use crate::grid::{Bounds, EQUATOR_METRES, LonLat, MAX_LATITUDE};

/// An edge that spans more degrees of longitude than this goes the short way, across 180°.
const LONGEST_EDGE: f64 = 270.0;
/// An edge is halved until Mercator bends it by no more than this many world units, about 0.3 m.
const MOST_BEND: f64 = 32.0;
const MOST_HALVINGS: u32 = 10;
/// The eccentricity of WGS 84's ellipsoid.
const ECCENTRICITY: f64 = 0.081_819_190_842_621_5;

/// One area's polygons. Each one's west edge is from −180° to 180°, and its longitudes run on past 180° if it
/// crosses that line. Outer rings run clockwise and holes anticlockwise.
#[derive(Debug)]
pub struct Outline(pub(super) Vec<Polygon>);

impl Outline {
    pub fn new(parts: Vec<Polygon>) -> Self {
        let oriented = |part| unwrapped(part).orient(Direction::Reversed);
        Self(parts.into_iter().map(oriented).collect())
    }

    /// The outline's area on the ellipsoid.
    pub fn km2(&self) -> f64 {
        // Green's theorem, with Simpson's rule along each edge.
        let under = |edge: geo::Line| {
            let [a, middle, b] = [edge.start.y, edge.start.y.midpoint(edge.end.y), edge.end.y];
            edge.dx().to_radians() * (zone(a) + 4.0 * zone(middle) + zone(b)) / 6.0
        };
        self.0.iter().flat_map(rings).flat_map(LineString::lines).map(under).sum::<f64>().abs()
    }

    /// The outline's bounding box, limited to the latitudes that Web Mercator can show.
    pub fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        for Coord { x, y } in self.0.iter().flat_map(|part| part.exterior().coords()) {
            bounds.add(LonLat { lon: *x, lat: y.clamp(-MAX_LATITUDE, MAX_LATITUDE) });
        }
        if bounds.east > 180.0 { Bounds { west: -180.0, east: 180.0, ..bounds } } else { bounds }
    }

    /// A position for the area's label, inside its largest part. It is the centroid, if that is inside.
    pub fn middle(&self) -> LonLat {
        let largest = self.0.iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()));
        let inside = largest.and_then(|part| {
            let centroid = part.centroid().filter(|at| part.contains(at)).map(|at| at.0);
            centroid.or_else(|| point_inside(part)).or(part.exterior().0.first().copied())
        });
        let Coord { x, y } = inside.unwrap_or_default();
        LonLat { lon: if x > 180.0 { x - 360.0 } else { x }, lat: y }
    }

    /// The rings of each part in world units, the outer one first.
    pub fn projected(&self) -> Vec<Vec<Vec<Point>>> {
        let project = |ring: &LineString| {
            let mut points = Vec::with_capacity(ring.0.len());
            ring.lines().for_each(|edge| follow(edge.start, edge.end, MOST_HALVINGS, &mut points));
            points.dedup();
            if points.len() > 1 && points.first() == points.last() {
                points.pop();
            }
            points
        };
        self.0.iter().map(|part| rings(part).map(project).collect()).collect()
    }
}

/// The km² between the equator and a latitude, for each radian of longitude.
fn zone(lat: f64) -> f64 {
    let radius = EQUATOR_METRES / 1000.0 / std::f64::consts::TAU;
    let sine = libm::sin(lat.to_radians());
    let scaled = ECCENTRICITY * sine;
    let authalic = sine / (1.0 - scaled * scaled) + libm::atanh(scaled) / ECCENTRICITY;
    radius * radius * (1.0 - ECCENTRICITY * ECCENTRICITY) * authalic / 2.0
}

fn world(Coord { x, y }: Coord) -> (f64, f64) {
    LonLat { lon: x, lat: y.clamp(-MAX_LATITUDE, MAX_LATITUDE) }.to_world()
}

/// Projects an edge, halving it where Mercator bends it, and adds all its points but the last. They are the
/// same from either end, so neighbours agree.
fn follow(from: Coord, to: Coord, halvings: u32, points: &mut Vec<Point>) {
    // Mercator bends a very short edge by less than a world unit, and a meridian not at all.
    let may_bend = halvings > 0 && (from.y - to.y).abs() > 1e-3 && (from.x - to.x).abs() > 1e-7;
    let middle = Coord { x: from.x.midpoint(to.x), y: from.y.midpoint(to.y) };
    let (x, y) = world(from);
    if may_bend && (world(middle).1 - y.midpoint(world(to).1)).abs() > MOST_BEND {
        follow(from, middle, halvings - 1, points);
        follow(middle, to, halvings - 1, points);
    } else {
        points.push([x as i64, y.max(0.0) as i64]);
    }
}

fn unwrapped(part: Polygon) -> Polygon {
    let (outer, holes) = part.into_inner();
    let span = |ring: &LineString| {
        ring.bounding_rect().map_or([0.0; 2], |rect| [rect.min().x, rect.max().x])
    };
    let shifted = |mut ring: LineString, worlds: f64| {
        ring.coords_mut().for_each(|at| at.x -= 360.0 * worlds);
        ring
    };
    let outer = continuous(outer);
    // The extra millionth of a degree stops a rounding error at −180° from moving a part around the world.
    let worlds = ((span(&outer)[0] + 180.000_001) / 360.0).floor();
    let outer = shifted(outer, worlds);
    let [west, east] = span(&outer);
    let within = |hole: LineString| {
        let hole = continuous(hole);
        let worlds = ((span(&hole)[0] - west.midpoint(east)) / 360.0).round();
        shifted(hole, worlds)
    };
    Polygon::new(outer, holes.into_iter().map(within).collect())
}

/// Shifts a ring's longitudes so that it has no jump at 180°.
fn continuous(ring: LineString) -> LineString {
    let jumps = || ring.lines().map(|edge| edge.dx()).filter(|dx| dx.abs() > LONGEST_EDGE);
    if jumps().next().is_none() {
        return ring;
    }
    let (mut joined, mut worlds) = (vec![ring.0[0]], 0.0);
    for edge in ring.lines() {
        worlds -= if edge.dx().abs() > LONGEST_EDGE { edge.dx().signum() } else { 0.0 };
        joined.push(Coord { x: edge.end.x + 360.0 * worlds, y: edge.end.y });
    }
    // Some rings, such as Antarctica or a box around the world, really have an edge from −180° to 180°.
    let is_flat = || Polygon::new(LineString(joined.clone()), Vec::new()).unsigned_area() < 1e-9;
    if jumps().any(|dx| dx.abs() > 359.999) && (worlds != 0.0 || is_flat()) {
        return ring;
    }
    if worlds != 0.0 {
        // The ring goes around a pole, so close it through that pole.
        let (first, pole) = (joined[0], 90f64.copysign(joined.iter().map(|at| at.y).sum()));
        joined.extend([
            Coord { x: first.x + 360.0 * worlds, y: pole },
            Coord { y: pole, ..first },
            first,
        ]);
    }
    LineString(joined)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outline(corners: &[(f64, f64)]) -> Outline {
        Outline::new(vec![Polygon::new(corners.to_vec().into(), Vec::new())])
    }

    #[test]
    fn the_whole_earth_has_its_known_area() {
        let earth = outline(&[(-180.0, -90.0), (180.0, -90.0), (180.0, 90.0), (-180.0, 90.0)]);
        assert!((earth.km2() - 510_065_621.7).abs() < 1.0, "{}", earth.km2());
    }

    #[test]
    fn a_box_across_180_is_the_same_however_it_is_written() {
        let boxed = |west, east| outline(&[(west, 0.0), (east, 0.0), (east, 10.0), (west, 10.0)]);
        let plain = boxed(0.0, 20.0).km2();
        for across in
            [boxed(170.0, -170.0), boxed(170.0, 190.0), boxed(-190.0, -170.0), boxed(-170.0, 170.0)]
        {
            assert!((across.km2() - plain).abs() < 1e-3);
            assert!((across.middle().lon.abs() - 180.0).abs() < 1e-9);
        }
    }

    #[test]
    fn a_ring_around_a_pole_holds_the_cap() {
        let cap = outline(&[(-135.0, -80.0), (-45.0, -80.0), (45.0, -80.0), (140.0, -80.0)]);
        let boxed = outline(&[(-180.0, -90.0), (180.0, -90.0), (180.0, -80.0), (-180.0, -80.0)]);
        assert!((cap.km2() - boxed.km2()).abs() < 1e-3);
    }
}
