//! What a client posts, and its limits.

use std::ops::RangeInclusive;

use geo::{Coord, LineString, Polygon};
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

use super::error::{Error, invalid};
use super::polygon::WorldPolygon;
use crate::grid::{Bounds, LonLat, MAX_LATITUDE};

pub const LARGEST_BODY: usize = 1_000_000;
pub const MOST_RULES: usize = 16;
/// The most regions in a request or an answer. An answer drops the oldest first.
pub const MOST_REGIONS: usize = 32;
/// The most attributes that a like or dislike may name. Each subset of them becomes an example.
pub const MOST_ATTRIBUTES: usize = 6;
pub const DEFAULT_SEGMENT_MS: u64 = 5000;
const MOST_HIGHLIGHTS: usize = 100;
const MOST_MOVES: usize = 10_000;
const MOST_VIEWS: usize = 1000;
const MOST_EVENTS: usize = 2000;
const MOST_VERTICES: usize = 2000;

/// Maps that show several copies of the world give longitudes past 180°.
const LONGITUDES: RangeInclusive<f64> = -3600.0..=3600.0;
const LATITUDES: RangeInclusive<f64> = -90.0..=90.0;
const ZOOMS: RangeInclusive<f64> = -2.0..=30.0;
const MILLISECONDS: RangeInclusive<f64> = 0.0..=1e15;
const PIXELS: RangeInclusive<f64> = 0.0..=1e5;

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "an object")]
pub struct Request {
    /// How many highlights.
    #[schemars(range(max = MOST_HIGHLIGHTS))]
    pub k: Option<usize>,
    /// West, south, east and north.
    #[schemars(with = "Option<[f64; 4]>")]
    pub within: Option<Bounds>,
    /// In CQL2. Only points that match it are suggested.
    pub filter: Option<String>,
    pub time_limit_ms: Option<f64>,
    pub segment_ms: Option<u64>,
    /// False leaves the most similar points as they are, without swaps.
    pub spread: Option<bool>,
    pub model: Option<Model>,
    /// From the last answer, unchanged.
    pub profile: Option<Map<String, Value>>,
    #[serde(deserialize_with = "list_or_null")]
    pub moves: Vec<Move>,
    #[serde(deserialize_with = "list_or_null")]
    pub regions: Vec<Shape>,
    #[serde(deserialize_with = "list_or_null")]
    pub views: Vec<View>,
    #[serde(deserialize_with = "list_or_null")]
    pub events: Vec<Event>,
    #[serde(deserialize_with = "list_or_null")]
    pub rules: Vec<Statement>,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an object with lon, lat, t and zoom")]
pub struct Move {
    pub lon: f64,
    pub lat: f64,
    pub t: f64,
    pub zoom: f64,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an object with lon, lat, zoom, width, height and ms")]
pub struct View {
    pub lon: f64,
    pub lat: f64,
    pub zoom: f64,
    pub width: f64,
    pub height: f64,
    pub ms: f64,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an object with type and id")]
pub struct Event {
    #[serde(rename = "type")]
    pub action: Action,
    pub id: u64,
    #[serde(default, deserialize_with = "list_or_null")]
    pub attributes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Like,
    Dislike,
    /// Takes back the like or the dislike of a point.
    Undo,
    Inspect,
    Start,
    /// A start that was offered and not chosen.
    Pass,
}

/// What learns from likes and dislikes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Model {
    #[default]
    Both,
    Rules,
    Classifier,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an object with where and interesting")]
pub struct Statement {
    #[serde(rename = "where")]
    pub conditions: Map<String, Value>,
    /// Null forgets the rule.
    #[serde(default = "yes")]
    pub interesting: Option<bool>,
}

type Rings = Vec<Vec<Vec<f64>>>;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(tag = "type", expecting = "a GeoJSON Polygon")]
pub enum Shape {
    Polygon {
        coordinates: Rings,
    },
    MultiPolygon {
        coordinates: Vec<Rings>,
    },
    #[schemars(skip)]
    Feature {
        geometry: Box<Shape>,
    },
}

#[expect(clippy::unnecessary_wraps, reason = "serde's default for an optional field")]
fn yes() -> Option<bool> {
    Some(true)
}

fn list_or_null<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<Vec<T>, D::Error> {
    Option::deserialize(from).map(Option::unwrap_or_default)
}

impl Request {
    /// Parses and checks a request's JSON body. An empty body counts as `{}`.
    pub fn parse(body: &[u8]) -> Result<Self, Error> {
        if body.len() > LARGEST_BODY {
            return Err(invalid("body", "the limit is 1 MB"));
        }
        let body = body.strip_prefix(b"\xef\xbb\xbf").unwrap_or(body).trim_ascii();
        match body.first() {
            None => return Ok(Self::default()),
            Some(b'{') => {}
            Some(_) => return Err(invalid("body", "it must be a JSON object")),
        }
        let mut json = serde_json::Deserializer::from_slice(body);
        let request: Self = serde_path_to_error::deserialize(&mut json).map_err(|error| {
            let field =
                if error.inner().is_data() { error.path().to_string() } else { "body".into() };
            let cause: String = error.inner().to_string().chars().take(300).collect();
            invalid(&crate::words::excerpt(&field), cause)
        })?;
        json.end().map_err(|cause| invalid("body", cause))?;
        request.check()?;
        Ok(request)
    }

    fn check(&self) -> Result<(), Error> {
        let polygons = || self.regions.iter().flat_map(Shape::polygons);
        for (field, count, most, of) in [
            ("k", self.k.unwrap_or(0), MOST_HIGHLIGHTS, "highlights"),
            ("moves", self.moves.len(), MOST_MOVES, "moves"),
            ("views", self.views.len(), MOST_VIEWS, "views"),
            ("events", self.events.len(), MOST_EVENTS, "events"),
            ("rules", self.rules.len(), MOST_RULES, "rules"),
            ("regions", polygons().count(), MOST_REGIONS, "polygons"),
            ("regions", polygons().flatten().map(Vec::len).sum(), MOST_VERTICES, "vertices"),
        ] {
            if count > most {
                return Err(invalid(field, format_args!("the limit is {most} {of} in a request")));
            }
        }
        within(|| "time_limit_ms".into(), self.time_limit_ms.unwrap_or(0.0), MILLISECONDS)?;
        let segment_ms = self.segment_ms.unwrap_or(DEFAULT_SEGMENT_MS);
        within(|| "segment_ms".into(), segment_ms as f64, 1000.0..=60_000.0)?;
        if let Some(Bounds { west, south, east, north }) = self.within {
            let edges =
                [(west, LONGITUDES), (south, LATITUDES), (east, LONGITUDES), (north, south..=90.0)];
            for (i, (edge, range)) in edges.into_iter().enumerate() {
                within(|| format!("within[{i}]"), edge, range)?;
            }
        }
        for (i, &Move { lon, lat, t, zoom }) in self.moves.iter().enumerate() {
            let numbers = [
                ("lon", lon, LONGITUDES),
                ("lat", lat, LATITUDES),
                ("t", t, MILLISECONDS),
                ("zoom", zoom, ZOOMS),
            ];
            for (name, number, range) in numbers {
                within(|| format!("moves[{i}].{name}"), number, range)?;
            }
        }
        for (i, &View { lon, lat, zoom, width, height, ms }) in self.views.iter().enumerate() {
            let place = [("lon", lon, LONGITUDES), ("lat", lat, LATITUDES), ("zoom", zoom, ZOOMS)];
            let extent =
                [("width", width, PIXELS), ("height", height, PIXELS), ("ms", ms, MILLISECONDS)];
            for (name, number, range) in place.into_iter().chain(extent) {
                within(|| format!("views[{i}].{name}"), number, range)?;
            }
        }
        let names_too_many = |event: &Event| event.attributes.len() > MOST_ATTRIBUTES;
        if let Some(i) = self.events.iter().position(names_too_many) {
            let field = format!("events[{i}].attributes");
            return Err(invalid(&field, format_args!("name at most {MOST_ATTRIBUTES}")));
        }
        if let Some(i) = self.regions.iter().position(|shape| shape.world_polygons().is_none()) {
            let why = "give rings of three or more [longitude, latitude] positions";
            return Err(invalid(&format!("regions[{i}].coordinates"), why));
        }
        Ok(())
    }
}

fn within(
    field: impl Fn() -> String,
    number: f64,
    range: RangeInclusive<f64>,
) -> Result<(), Error> {
    if range.contains(&number) {
        return Ok(());
    }
    Err(invalid(&field(), format_args!("give a number from {} to {}", range.start(), range.end())))
}

fn world(lon: f64, lat: f64) -> Coord {
    LonLat { lon, lat: lat.clamp(-MAX_LATITUDE, MAX_LATITUDE) }.to_world().into()
}

impl Move {
    pub fn world(&self) -> Coord {
        world(self.lon, self.lat)
    }
}

impl View {
    pub fn world(&self) -> Coord {
        world(self.lon, self.lat)
    }
}

impl Shape {
    fn polygons(&self) -> &[Rings] {
        match self {
            Self::Polygon { coordinates } => std::slice::from_ref(coordinates),
            Self::MultiPolygon { coordinates } => coordinates,
            Self::Feature { geometry } => geometry.polygons(),
        }
    }

    /// The shape's polygons in world units. `None` if its coordinates are not valid rings.
    pub fn world_polygons(&self) -> Option<Vec<WorldPolygon>> {
        let vertex = |position: &Vec<f64>| match position[..] {
            [lon, lat, ..] if LONGITUDES.contains(&lon) && LATITUDES.contains(&lat) => {
                Some(world(lon, lat))
            }
            _ => None,
        };
        let ring = |ring: &Vec<Vec<f64>>| -> Option<LineString> {
            ring.iter().map(vertex).collect::<Option<_>>().filter(|_| ring.len() >= 3)
        };
        let polygon = |rings: &Rings| {
            let (outer, holes) = rings.split_first()?;
            let holes = holes.iter().map(ring).collect::<Option<_>>()?;
            Some(WorldPolygon(Polygon::new(ring(outer)?, holes)))
        };
        self.polygons().iter().map(polygon).collect()
    }
}
