//! Reads a store as any MBTiles client would.

use std::collections::BTreeMap;
use std::path::Path;

use geozero::mvt::{Message, Tile, tile};
use rusqlite::Connection;
use serde_json::{Map, Value, json};

use super::workspace::gunzip;

/// x and y, with y from the north.
pub type TileXy = (u32, u32);

pub struct Store {
    pub database: Connection,
    /// What `build --json` printed.
    pub report: Value,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Feature {
    pub id: u64,
    pub properties: Map<String, Value>,
    /// In tile units.
    pub vertices: Vec<[i64; 2]>,
    /// Where each ring ends in `vertices`.
    pub ring_ends: Vec<usize>,
}

impl Feature {
    /// Whether a point is in the tile itself, rather than its buffer.
    pub fn is_owned(&self) -> bool {
        self.vertices[0].iter().all(|axis| (0..4096).contains(axis))
    }

    /// The vertices in Mercator coordinates of 32 bits.
    pub fn world(&self, zoom: u32, (x, y): TileXy) -> Vec<[i64; 2]> {
        let place = |tile: u32, units: i64| (i64::from(tile) * 4096 + units) << (20 - zoom);
        self.vertices.iter().map(|at| [place(x, at[0]), place(y, at[1])]).collect()
    }
}

impl Store {
    pub fn open(path: &Path, report: Value) -> Self {
        Self { database: Connection::open(path).unwrap(), report }
    }

    pub fn metadata(&self, name: &str) -> String {
        self.database
            .query_row("SELECT value FROM metadata WHERE name = ?", [name], |row| row.get(0))
            .unwrap()
    }

    pub fn top_zoom(&self) -> u32 {
        self.metadata("maxzoom").parse().unwrap()
    }

    pub fn blobs(&self, table: &str, zoom: u32) -> BTreeMap<TileXy, Vec<u8>> {
        let sql = format!(
            "SELECT tile_column, (1 << zoom_level) - 1 - tile_row, tile_data FROM {table} WHERE zoom_level = ?"
        );
        let mut select = self.database.prepare(&sql).unwrap();
        let rows = select.query_map([zoom], |row| Ok(((row.get(0)?, row.get(1)?), row.get(2)?)));
        rows.unwrap().map(Result::unwrap).collect()
    }

    /// One layer of each tile of a zoom, buffers included.
    pub fn layer(&self, name: &str, zoom: u32) -> impl Iterator<Item = (TileXy, Vec<Feature>)> {
        let tiles = self.blobs("tiles", zoom).into_iter();
        tiles.filter_map(move |(xy, blob)| {
            let layers = Tile::decode(&gunzip(&blob)[..]).unwrap().layers;
            Some((xy, features(layers.iter().find(|layer| layer.name == name)?)))
        })
    }

    /// The points that show at a zoom, each once, by id.
    pub fn points(&self, zoom: u32) -> BTreeMap<u64, Feature> {
        let all = self.layer("points", zoom).flat_map(|(_, features)| features);
        all.filter(Feature::is_owned).map(|feature| (feature.id, feature)).collect()
    }

    /// One attribute of every point, in the order of their ids.
    pub fn column(&self, name: &str) -> Value {
        let points = self.points(self.top_zoom()).into_values();
        points.map(|point| point.properties.get(name).cloned().unwrap_or_default()).collect()
    }
}

/// A tile's features by layer.
pub fn decode(tile: &[u8]) -> BTreeMap<String, Vec<Feature>> {
    let layers = Tile::decode(tile).unwrap().layers;
    layers.iter().map(|layer| (layer.name.clone(), features(layer))).collect()
}

fn features(layer: &tile::Layer) -> Vec<Feature> {
    assert_eq!((layer.version, layer.extent), (2, Some(4096)));
    assert!(!layer.features.is_empty(), "layer {} is empty", layer.name);
    let values: Vec<Value> = layer.values.iter().map(value).collect();
    let property =
        |tag: &[u32]| (layer.keys[tag[0] as usize].clone(), values[tag[1] as usize].clone());
    let feature = |feature: &tile::Feature| Feature {
        id: feature.id.unwrap(),
        properties: feature.tags.chunks(2).map(property).collect(),
        ..geometry(&feature.geometry)
    };
    layer.features.iter().map(feature).collect()
}

fn value(value: &tile::Value) -> Value {
    let kinds = [
        json!(value.string_value),
        json!(value.double_value),
        json!(value.int_value),
        json!(value.sint_value),
        json!(value.bool_value),
    ];
    kinds.into_iter().find(|kind| !kind.is_null()).unwrap()
}

fn geometry(words: &[u32]) -> Feature {
    let (mut words, mut pen, mut feature) =
        (words.iter().map(|&word| i64::from(word)), [0, 0], Feature::default());
    while let Some(command) = words.next() {
        if command & 7 == 7 {
            feature.ring_ends.push(feature.vertices.len());
            continue;
        }
        for _ in 0..command >> 3 {
            pen = pen.map(|at| at + words.next().map(|n| (n >> 1) ^ -(n & 1)).unwrap());
            feature.vertices.push(pen);
        }
    }
    feature
}
