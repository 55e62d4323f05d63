//! One area's polygons in degrees. As in GeoJSON, an edge is straight in longitude and latitude.

use geo::orient::Direction;
use geo::{Area, Centroid, Contains, Coord, LineString, Orient, Polygon};

use super::antimeridian::unwrapped;
use super::interior::{point_inside, rings};
use super::nesting::regrouped;
use super::ring::Point;
use crate::grid::{Bounds, EQUATOR_METRES, LonLat, MAX_LATITUDE};

/// An edge is halved until Mercator bends it by no more than this many world units, about 0.3 m.
const MOST_BEND: f64 = 32.0;
const MOST_HALVINGS: u32 = 10;
/// The eccentricity of WGS 84's ellipsoid.
const ECCENTRICITY: f64 = 0.081_819_190_842_621_5;

#[derive(Debug)]
pub struct Outline {
    /// Each one's west edge is from −180° to 180°, and its longitudes run on past 180° if it crosses that line.
    /// Outer rings run clockwise and holes anticlockwise.
    pub(super) parts: Vec<Polygon>,
    /// Whether some polygon had later rings that were not holes in its first.
    pub had_stray_rings: bool,
}

impl Outline {
    pub fn new(polygons: Vec<Polygon>) -> Self {
        let (mut parts, mut had_stray_rings) = (Vec::new(), false);
        for polygon in polygons.into_iter().map(unwrapped) {
            match regrouped(&polygon) {
                Some(several) => {
                    parts.extend(several.into_iter().map(unwrapped));
                    had_stray_rings = true;
                }
                None => parts.push(polygon),
            }
        }
        let parts = parts.into_iter().map(|part| part.orient(Direction::Reversed)).collect();
        Self { parts, had_stray_rings }
    }

    /// The outline's area on the ellipsoid.
    pub fn km2(&self) -> f64 {
        // Green's theorem, with Simpson's rule along each edge.
        let under = |edge: geo::Line| {
            let [a, middle, b] = [edge.start.y, edge.start.y.midpoint(edge.end.y), edge.end.y];
            edge.dx().to_radians() * (zone(a) + 4.0 * zone(middle) + zone(b)) / 6.0
        };
        self.parts.iter().flat_map(rings).flat_map(LineString::lines).map(under).sum::<f64>().abs()
    }

    /// The outline's bounding box, limited to the latitudes that Web Mercator can show.
    pub fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        for Coord { x, y } in self.parts.iter().flat_map(|part| part.exterior().coords()) {
            bounds.add(LonLat { lon: *x, lat: y.clamp(-MAX_LATITUDE, MAX_LATITUDE) });
        }
        if bounds.east > 180.0 { Bounds { west: -180.0, east: 180.0, ..bounds } } else { bounds }
    }

    /// A position for the area's label, inside its largest part. It is the centroid, if that is inside.
    pub fn middle(&self) -> LonLat {
        let largest =
            self.parts.iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()));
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
        self.parts.iter().map(|part| rings(part).map(project).collect()).collect()
    }

    /// The outline that [`Outline::projected`] gave these parts, as nearly as they tell.
    pub fn unprojected(parts: &[Vec<Vec<Point>>]) -> Self {
        let ring = |ring: &Vec<Point>| ring.iter().copied().map(unproject).collect::<LineString>();
        let polygon = |rings: &Vec<Vec<Point>>| {
            let (outer, holes) = rings.split_first()?;
            Some(Polygon::new(ring(outer), holes.iter().map(ring).collect()))
        };
        Self { parts: parts.iter().filter_map(polygon).collect(), had_stray_rings: false }
    }

    /// Where a vertex at this position would be in an [`Outline::unprojected`].
    pub fn rounded(LonLat { lon, lat }: LonLat) -> LonLat {
        let Coord { x, y } = unproject(in_world_units(world(Coord { x: lon, y: lat })));
        LonLat { lon: x, lat: y }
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

fn in_world_units((x, y): (f64, f64)) -> Point {
    [x as i64, y.max(0.0) as i64]
}

fn unproject([x, y]: Point) -> Coord {
    let LonLat { lon, lat } = LonLat::from_world(x as f64, y as f64);
    Coord { x: lon, y: lat }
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
        points.push(in_world_units((x, y)));
    }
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
        let boxed = outline(&[(-180.0, -90.0), (180.0, -90.0), (180.0, -80.0), (-180.0, -80.0)]);
        let parallel = |lons: &[f64], lat| lons.iter().map(|&lon| (lon, lat)).collect::<Vec<_>>();
        for lons in [
            &[-135.0, -45.0, 45.0, 140.0][..],
            &[0.0, 90.0, 180.0, -90.0],
            &[120.0, 0.0, -120.0],
            &[-180.0, -60.0, 60.0, 180.0],
            &[10.0, 100.0, 190.0, 280.0, 350.0],
        ] {
            let cap = outline(&parallel(lons, -80.0));
            assert!((cap.km2() - boxed.km2()).abs() < 1e-3, "{lons:?}");
            let hole = parallel(&[33.0, 153.0, -87.0], -85.0).into();
            let band = Outline::new(vec![Polygon::new(parallel(lons, -80.0).into(), vec![hole])]);
            let inner = outline(&parallel(lons, -85.0));
            assert!((band.km2() + inner.km2() - cap.km2()).abs() < 1e-3 && !band.had_stray_rings);
        }
    }
}
