//! A quiet street map from a tileset in the OpenMapTiles or the Protomaps schema.

use serde_json::{Value, json};

use super::parts::{is_a, names};
use super::plain;
use crate::advice::{Colour, Tone};
use crate::encode::gzip;
use crate::grid::TileId;
use crate::store::{Description, Fault, TileFormat, Tileset};
use crate::style::needs::Needs;
use crate::words;

/// What a schema calls the layers that are drawn, and the properties that tell their features apart.
struct Schema {
    green: &'static str,
    rivers: &'static str,
    buildings: &'static str,
    roads: &'static str,
    road_names: &'static str,
    borders: &'static str,
    places: &'static str,
    /// Each of these is the first of its names that a feature has.
    kind: &'static [&'static str],
    admin_level: &'static [&'static str],
    /// Lower for a larger place.
    rank: &'static [&'static str],
}

const WATER: &str = "water";
const SCHEMAS: [Schema; 2] = [
    Schema {
        green: "landcover",
        rivers: "waterway",
        buildings: "building",
        roads: "transportation",
        road_names: "transportation_name",
        borders: "boundary",
        places: "place",
        kind: &["class"],
        admin_level: &["admin_level"],
        rank: &["rank"],
    },
    // Before its version 4, Protomaps had `pmap:` before its properties.
    Schema {
        green: "landuse",
        rivers: WATER,
        buildings: "buildings",
        roads: "roads",
        road_names: "roads",
        borders: "boundaries",
        places: "places",
        kind: &["kind", "pmap:kind"],
        admin_level: &["kind_detail", "pmap:min_admin_level"],
        rank: &["min_zoom", "pmap:min_zoom"],
    },
];

// The kinds of both schemas together.
const GREEN: [&str; 6] = ["wood", "grass", "forest", "park", "cemetery", "golf_course"];
const MAJOR_ROADS: [&str; 6] =
    ["motorway", "trunk", "primary", "secondary", "highway", "major_road"];
const NOT_ROADS: [&str; 7] = ["path", "track", "rail", "transit", "ferry", "aerialway", "aeroway"];
const TOWNS: [&str; 4] = ["city", "town", "village", "locality"];
const DISTRICTS: [&str; 4] = ["suburb", "quarter", "neighbourhood", "macrohood"];

#[derive(Clone, Copy)]
pub struct Streets<'a> {
    pub tileset: &'a Tileset,
    schema: &'static Schema,
}

impl<'a> Streets<'a> {
    /// The name of the source in a style, with which its layers' ids begin too.
    pub const SOURCE: &'static str = "basemap:streets";

    /// The error says why the tileset cannot be drawn as streets.
    pub fn of(tileset: &'a Tileset) -> Result<Self, String> {
        let Description { format, vector_layers, .. } = &tileset.description;
        let own: Vec<_> = vector_layers.iter().filter_map(|layer| layer["id"].as_str()).collect();
        let fits = |schema: &&Schema| {
            let others = [WATER, "earth", schema.buildings, schema.places, schema.green];
            let known = others.iter().filter(|name| own.contains(name)).count();
            known > usize::from(!own.contains(&schema.roads)) && !own.contains(&"streets")
        };
        let by_roads = |schema: &&Schema| !own.contains(&schema.roads);
        let schema = SCHEMAS.iter().filter(fits).min_by_key(by_roads);
        let schema = schema.filter(|_| *format == TileFormat::Vector).ok_or_else(|| {
            let has = if own.is_empty() { "none".to_owned() } else { words::list(own.iter().copied()) };
            format!(
                "a basemap needs MVT tiles in the OpenMapTiles or Protomaps schema, with layers such as `water` \
                 and `transportation` or `roads`. This one has {has}"
            )
        })?;
        Ok(Self { tileset, schema })
    }

    /// What a style needs of a tile, not compressed. It is empty if the tileset lacks the tile.
    pub fn tile(self, tile: TileId, needs: &Needs) -> Result<Vec<u8>, Fault> {
        let stored = self.tileset.tile(tile.into())?.unwrap_or_default();
        let plain =
            if stored.starts_with(gzip::MAGIC) { gzip::inflate(&stored) } else { Some(stored) };
        plain.and_then(|plain| needs.cut(&plain)).ok_or_else(|| Fault::damaged_tile(tile))
    }

    /// Adds the streets to a style that has the plain basemap, whose names they replace. `url` is the tiles'.
    pub fn add_to(self, style: &mut Value, tone: Tone, url: &str) {
        let Description { about, zooms, .. } = &self.tileset.description;
        let mut source =
            json!({ "type": "vector", "tiles": [url], "minzoom": zooms.0, "maxzoom": zooms.1 });
        if let Some(credit) = &about.attribution {
            source["attribution"] = words::escape_markup(credit).into();
        }
        style["sources"][Self::SOURCE] = source;
        let with_streets = |layer: &Value| match layer["id"].as_str() {
            Some(plain::LAKES) => [vec![layer.clone()], self.ground(tone)].concat(),
            Some(plain::NAMES) if self.has(self.schema.places) => self.place_names(tone),
            _ => vec![layer.clone()],
        };
        style["layers"] =
            style["layers"].as_array().into_iter().flatten().flat_map(with_streets).collect();
    }

    fn has(self, layer: &str) -> bool {
        self.tileset.description.vector_layers.iter().any(|own| own["id"] == layer)
    }

    fn is_kind(self, kinds: &[&str], is_wanted: bool) -> Value {
        json!([
            "match",
            first_of("coalesce", self.schema.kind, json!("")),
            kinds,
            is_wanted,
            !is_wanted
        ])
    }

    fn ground(self, tone: Tone) -> Vec<Value> {
        let (schema, ground) = (self.schema, tone.ground());
        let inked = |share| ground.land.mix(ground.border, share);
        let fill = |colour| json!({ "type": "fill", "paint": { "fill-color": colour } });
        let line = |colour, [far, near]: [f64; 2]| {
            let width =
                json!(["interpolate", ["linear"], ["zoom"], 9, far, 13, 2.0 * far, 18, near]);
            json!({ "type": "line", "paint": { "line-color": colour, "line-width": width } })
        };
        let green =
            ground.land.mix(Colour([76, 154, 85]), if tone == Tone::Dark { 0.04 } else { 0.13 });
        let mut road_names = names(tone, 10.0);
        road_names["layout"]["symbol-placement"] = json!("line");
        let (is_area, is_line) = (is_a("Polygon"), is_a("LineString"));
        let is_road = json!(["all", is_line, self.is_kind(&NOT_ROADS, false)]);
        let is_border = json!(["<=", first_of("number", schema.admin_level, json!(9)), 4]);
        let layers = [
            (
                "green",
                schema.green,
                8,
                json!(["all", is_area, self.is_kind(&GREEN, true)]),
                fill(green),
            ),
            ("water", WATER, 0, is_area.clone(), fill(ground.water)),
            ("rivers", schema.rivers, 9, is_line.clone(), line(ground.water, [0.6, 4.0])),
            ("buildings", schema.buildings, 14, is_area, fill(inked(0.22))),
            ("roads", schema.roads, 11, is_road.clone(), line(inked(0.5), [0.3, 6.0])),
            (
                "highways",
                schema.roads,
                5,
                json!(["all", is_line, self.is_kind(&MAJOR_ROADS, true)]),
                line(inked(0.9), [0.7, 9.0]),
            ),
            (
                "borders",
                schema.borders,
                7,
                json!(["all", is_line, is_border]),
                line(ground.border, [0.5, 1.5]),
            ),
            ("road_names", schema.road_names, 14, is_road, road_names),
        ];
        layers.into_iter().filter_map(|layer| self.layer(layer)).collect()
    }

    fn place_names(self, tone: Tone) -> Vec<Value> {
        let layer = |(id, kinds, first_zoom, size): (_, &[&str], _, _)| {
            let mut look = names(tone, size);
            look["layout"]["symbol-sort-key"] = first_of("number", self.schema.rank, json!(99));
            look["layout"]["text-padding"] = json!(22);
            let filter = json!(["all", is_a("Point"), self.is_kind(kinds, true)]);
            self.layer((id, self.schema.places, first_zoom, filter, look))
        };
        [("districts", &DISTRICTS[..], 12, 10.0), ("towns", &TOWNS, 2, 11.0)]
            .into_iter()
            .filter_map(layer)
            .collect()
    }

    /// A layer of the style, unless the tileset lacks what it draws.
    fn layer(
        self,
        (id, drawn, first_zoom, filter, mut look): (&str, &str, u8, Value, Value),
    ) -> Option<Value> {
        look["id"] = json!(format!("{}_{id}", Self::SOURCE));
        look["source"] = json!(Self::SOURCE);
        look["source-layer"] = json!(drawn);
        look["minzoom"] = json!(first_zoom);
        look["filter"] = filter;
        self.has(drawn).then_some(look)
    }
}

/// An expression for the first of some properties that `operator` accepts, or else for `fallback`.
fn first_of(operator: &str, properties: &[&str], fallback: Value) -> Value {
    let gets = properties.iter().map(|name| json!(["get", name]));
    [json!(operator)].into_iter().chain(gets).chain([fallback]).collect()
}
