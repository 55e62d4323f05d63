//! The marks of the plain basemap.

use std::sync::OnceLock;

use super::camera::Camera;
use super::expression::GEOMETRY_TYPE;
use super::features::Mark;
use super::scene::{Xy, extent};
use crate::grid::{LonLat, MAX_LATITUDE};
use crate::polygons::{self, ring::Point};
use crate::style::basemap::{Builtin, Feature, Geometry};
use crate::table::Value;

/// Rings are clipped in integer coordinates, with this many units to a pixel.
const PARTS: f64 = 16.0;

/// A ring or a line in world units, after its bounding box.
type Path = ([Xy; 2], Vec<Xy>);

#[derive(Default)]
struct Projected {
    rings: Vec<Path>,
    lines: Vec<Path>,
    /// Each place's position, name and first zoom.
    places: Vec<(Xy, String, u8)>,
}

impl Projected {
    fn of(builtin: Builtin) -> Self {
        let project = |[lon, lat]: Xy| {
            Xy::from(LonLat { lon, lat: lat.clamp(-MAX_LATITUDE, MAX_LATITUDE) }.to_world())
        };
        let path = |degrees: Vec<Xy>| {
            let points: Vec<_> = degrees.into_iter().map(project).collect();
            (extent(&points), points)
        };
        let mut all = Self::default();
        for Feature { properties, geometry } in builtin.features() {
            match geometry {
                Geometry::MultiPolygon(parts) => {
                    all.rings.extend(parts.into_iter().flatten().map(path));
                }
                Geometry::LineString(line) => all.lines.push(path(line)),
                Geometry::Point(at) => {
                    let named = properties.name.zip(properties.zoom);
                    all.places.extend(named.map(|(name, zoom)| (project(at), name, zoom)));
                }
            }
        }
        all
    }
}

/// The marks of a style's source, if it is built in. Outlines are snapped to a grid of `grain` pixels, so that
/// shared borders still match.
pub fn marks(source: &str, camera: Camera, grain: f64) -> Option<Vec<Mark<'static>>> {
    static PROJECTED: [OnceLock<Projected>; 2] = [const { OnceLock::new() }; 2];
    let number = Builtin::ALL.iter().position(|builtin| builtin.source == source)?;
    let all = PROJECTED[number].get_or_init(|| Projected::of(Builtin::ALL[number]));
    let frame = [-4.0, camera.size[0].max(camera.size[1]) + 4.0].map(|at| (at * PARTS) as i64);
    let snap = |n: f64| ((n / grain).round() * grain * PARTS) as i64;
    let in_pixels =
        |path: Vec<Point>| path.iter().map(|at| at.map(|n| n as f64 / PARTS)).collect::<Vec<_>>();
    let mark =
        |kind| Mark { id: 0, tags: vec![(GEOMETRY_TYPE, Value::Text(kind))], rings: Vec::new() };
    let (mut polygon, mut line, mut places) = (mark("Polygon"), mark("LineString"), Vec::new());
    for east in camera.copies() {
        let project = |&[x, y]: &Xy| camera.project([x + east, y]);
        let snapped = |(corners, path): &Path| {
            camera.shows(corners.each_ref().map(project)).then(|| {
                let mut snapped: Vec<Point> = path.iter().map(|at| project(at).map(snap)).collect();
                snapped.dedup();
                snapped
            })
        };
        let cut = all.rings.iter().filter_map(snapped).map(|ring| polygons::clip(ring, frame));
        polygon.rings.extend(cut.filter(|ring| ring.len() > 2).map(in_pixels));
        line.rings.extend(
            all.lines.iter().filter_map(snapped).filter(|line| line.len() > 1).map(in_pixels),
        );
        for (at, name, zoom) in
            all.places.iter().filter(|place| camera.shows([project(&place.0); 2]))
        {
            let tags = vec![("name", Value::Text(name)), ("zoom", Value::Integer((*zoom).into()))];
            places.push(Mark { id: 0, tags, rings: vec![vec![project(at)]] });
        }
    }
    Some([polygon, line].into_iter().filter(|mark| !mark.rings.is_empty()).chain(places).collect())
}
