//! GeoJSON geometry objects.

use std::borrow::Cow;

use geo::{Coord, Geometry, LineString, Point, Polygon};
use serde::Deserialize;
use serde::de::{self, IgnoredAny, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::Location;
use crate::grid::LonLat;
use crate::input::{Reason, limits};

#[derive(Deserialize)]
struct Object<'a> {
    #[serde(rename = "type", borrow)]
    kind: Cow<'a, str>,
    #[serde(borrow)]
    coordinates: Option<&'a RawValue>,
    #[serde(borrow, default)]
    geometries: Vec<&'a RawValue>,
}

/// Where the geometry object in `json` is.
pub fn locate(json: &str) -> Result<Location, Reason> {
    match parse(json, 0)? {
        Geometry::Point(Point(Coord { x, y })) => Ok(Location::Point(LonLat { lon: x, lat: y })),
        other => Location::of(&other),
    }
}

fn parse(json: &str, depth: usize) -> Result<Geometry, Reason> {
    let object: Object = read(json)?;
    if object.kind == "GeometryCollection" && depth < limits::NESTING {
        let parts = object.geometries.iter().map(|part| parse(part.get(), depth + 1));
        return Ok(Geometry::GeometryCollection(parts.collect::<Result<_, _>>()?));
    }
    let json = object.coordinates.ok_or(Reason::MissingPosition)?.get();
    if json.bytes().all(|byte| b"[] \t\r\n".contains(&byte)) {
        return Err(Reason::MissingPosition);
    }
    Ok(match &*object.kind {
        "Point" => Point(read::<Vertex>(json)?.0).into(),
        "MultiPoint" => Geometry::MultiPoint(line(read(json)?).points().collect()),
        "LineString" => line(read(json)?).into(),
        "MultiLineString" => {
            Geometry::MultiLineString(read::<Vec<_>>(json)?.into_iter().map(line).collect())
        }
        "Polygon" => polygon(read(json)?).into(),
        "MultiPolygon" => {
            Geometry::MultiPolygon(read::<Vec<_>>(json)?.into_iter().map(polygon).collect())
        }
        _ => return Err(Reason::UnreadablePosition),
    })
}

fn read<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, Reason> {
    serde_json::from_str(json).map_err(|_| Reason::UnreadablePosition)
}

fn line(vertices: Vec<Vertex>) -> LineString {
    vertices.into_iter().map(|vertex| vertex.0).collect()
}

fn polygon(rings: Vec<Vec<Vertex>>) -> Polygon {
    let mut rings = rings.into_iter().map(line);
    Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
}

/// A position, of which any height or measure is ignored.
#[derive(Default)]
struct Vertex(Coord);

impl<'de> Deserialize<'de> for Vertex {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Vertex {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("two or more numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut numbers: A) -> Result<Self, A::Error> {
        let mut next = || -> Result<f64, A::Error> {
            // Numbers in quotes are not GeoJSON, but are common and can mean only one thing.
            let number = numbers.next_element::<&RawValue>()?.map(|n| n.get().trim_matches('"'));
            number
                .and_then(|n| fast_float2::parse(n).ok())
                .ok_or_else(|| de::Error::custom("number"))
        };
        let coord = Coord { x: next()?, y: next()? };
        while numbers.next_element::<IgnoredAny>()?.is_some() {}
        Ok(Self(coord))
    }
}
