//! Geometry objects in JSON: GeoJSON's, a whole Feature, or Esri's.

use std::borrow::Cow;

use geo::{BoundingRect, Contains, Coord, Geometry, LineString, Point, Polygon, Rect, Winding};
use serde::Deserialize;
use serde::de::{self, IgnoredAny, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::location::{Location, polygon_of};
use crate::grid::LonLat;
use crate::input::limits;
use crate::input::skipped::Reason;

#[derive(Deserialize)]
struct Object<'a> {
    #[serde(rename = "type", borrow, default)]
    kind: Cow<'a, str>,
    #[serde(borrow)]
    coordinates: Option<&'a RawValue>,
    #[serde(borrow, default)]
    geometries: Vec<&'a RawValue>,
    #[serde(borrow)]
    geometry: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct Esri<'a> {
    #[serde(borrow)]
    x: Option<&'a RawValue>,
    #[serde(borrow)]
    y: Option<&'a RawValue>,
    points: Option<Vec<Vertex>>,
    paths: Option<Vec<Vec<Vertex>>>,
    rings: Option<Vec<Vec<Vertex>>>,
}

/// The location of the geometry object in `json`.
pub fn locate(json: &str) -> Result<Location, Reason> {
    match parse(json, 0)? {
        Geometry::Point(Point(Coord { x, y })) => Ok(Location::Point(LonLat { lon: x, lat: y })),
        other => Location::of(other),
    }
}

fn parse(json: &str, depth: usize) -> Result<Geometry, Reason> {
    let object: Object = read(json)?;
    if object.kind == "GeometryCollection" && depth < limits::NESTING {
        let parts = object.geometries.iter().map(|part| parse(part.get(), depth + 1));
        return Ok(Geometry::GeometryCollection(parts.collect::<Result<_, _>>()?));
    }
    if object.kind == "Feature" && depth == 0 {
        return parse(object.geometry.ok_or(Reason::MissingPosition)?.get(), 1);
    }
    if object.kind.is_empty() && object.coordinates.is_none() {
        return esri(read(json)?);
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

fn esri(Esri { x, y, points, paths, rings }: Esri) -> Result<Geometry, Reason> {
    let number = |raw: &RawValue| {
        fast_float2::parse(raw.get().trim_matches('"')).map_err(|_| Reason::UnreadablePosition)
    };
    match (x.zip(y), points, paths, rings) {
        (Some((x, y)), ..) => Ok(Point::new(number(x)?, number(y)?).into()),
        (_, Some(points), ..) => Ok(Geometry::MultiPoint(line(points).points().collect())),
        (_, _, Some(paths), _) => {
            Ok(Geometry::MultiLineString(paths.into_iter().map(line).collect()))
        }
        (.., Some(rings)) => Ok(Geometry::MultiPolygon(esri_polygons(rings).into())),
        _ => Err(Reason::MissingPosition),
    }
}

/// Groups Esri's flat list of rings into polygons. The first ring is outer, and holes wind the other way.
fn esri_polygons(rings: Vec<Vec<Vertex>>) -> Vec<Polygon> {
    let (mut parts, mut outer_winding) = (Vec::<(Option<Rect>, Polygon)>::new(), None);
    for mut ring in rings.into_iter().map(line) {
        ring.close();
        let (winding, extent) = (ring.winding_order(), ring.bounding_rect());
        let is_hole = *outer_winding.get_or_insert(winding) != winding;
        let is_around =
            |outer: Option<Rect>| outer.zip(extent).is_some_and(|(a, b)| a.contains(&b));
        match parts.iter_mut().rev().take_while(|_| is_hole).find(|(outer, _)| is_around(*outer)) {
            Some((_, outer)) => outer.interiors_push(ring),
            None => parts.push((extent, Polygon::new(ring, Vec::new()))),
        }
    }
    parts.into_iter().map(|(_, polygon)| polygon).collect()
}

fn read<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, Reason> {
    serde_json::from_str(json).map_err(|_| Reason::UnreadablePosition)
}

fn line(vertices: Vec<Vertex>) -> LineString {
    vertices.into_iter().map(|vertex| vertex.0).collect()
}

fn polygon(rings: Vec<Vec<Vertex>>) -> Polygon {
    polygon_of(rings.into_iter().map(line)).unwrap_or_else(Polygon::empty)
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
