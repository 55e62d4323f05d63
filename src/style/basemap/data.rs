//! The plain basemap's data, which `tools/scripts/make_basemap.py` writes.

use serde::{Deserialize, Serialize};

use crate::encode::gzip;

/// A file of GeoJSON in the binary.
#[derive(Clone, Copy)]
pub struct Builtin {
    /// The name of its source in a style.
    pub source: &'static str,
    /// Its name under `/assets/`.
    pub file: &'static str,
    pub credit: &'static str,
    pub gzipped: &'static [u8],
}

#[derive(Deserialize)]
pub struct Feature {
    pub properties: Place,
    pub geometry: Geometry,
}

/// The name of a point, and the first zoom that shows it. Other features have neither.
#[derive(Serialize, Deserialize)]
pub struct Place {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zoom: Option<u8>,
}

/// In degrees. Longitudes run past 180° where a ring crosses it.
#[derive(Deserialize)]
#[serde(tag = "type", content = "coordinates")]
pub enum Geometry {
    Point([f64; 2]),
    LineString(Vec<[f64; 2]>),
    MultiPolygon(Vec<Vec<Vec<[f64; 2]>>>),
}

impl Builtin {
    pub const COUNTRIES: Self = Self {
        source: "outlines",
        file: "world.geojson",
        credit: "Natural Earth",
        gzipped: include_bytes!("world.geojson.gz"),
    };
    /// Lakes as polygons, the borders between states as lines, and places as points.
    pub const CONTEXT: Self = Self {
        source: "context",
        file: "context.geojson",
        credit: "GeoNames",
        gzipped: include_bytes!("context.geojson.gz"),
    };
    pub const ALL: [Self; 2] = [Self::COUNTRIES, Self::CONTEXT];

    pub fn json(self) -> Vec<u8> {
        gzip::inflate(self.gzipped).unwrap_or_default()
    }

    pub fn features(self) -> Vec<Feature> {
        #[derive(Deserialize)]
        struct Collection {
            features: Vec<Feature>,
        }
        let parsed = serde_json::from_slice::<Collection>(&self.json());
        parsed.unwrap_or_else(|_| unreachable!("the tests draw what is in the binary")).features
    }
}
