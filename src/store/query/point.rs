//! Whole points: as GeoJSON, by id, and by chunk.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::grid::{Key, Position};
use crate::store::directory::Chunk;
use crate::store::format2::{self, StoredColumn};
use crate::store::mask::Mask;
use crate::store::{Fault, Manifest, Store, tables};
use crate::table::Row;

#[derive(Clone, Debug)]
pub struct Point {
    pub id: u64,
    pub position: Position,
    pub(in crate::store) packed: Vec<u8>,
}

impl Point {
    pub fn row(&self) -> Row<'_> {
        Row(&self.packed)
    }

    pub fn to_geojson(&self, manifest: &Manifest) -> Value {
        json!(self.as_geojson(manifest))
    }

    /// The point as a GeoJSON Feature that serialises directly, without building a JSON tree.
    pub fn as_geojson<'a>(&'a self, manifest: &'a Manifest) -> impl Serialize + 'a {
        let geometry = Geometry { coordinates: self.position.lon_lat().rounded() };
        Feature { id: self.id, geometry, properties: Properties(self.row(), manifest) }
    }
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct Feature<'a> {
    id: u64,
    geometry: Geometry,
    properties: Properties<'a>,
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "Point")]
struct Geometry {
    coordinates: [f64; 2],
}

struct Properties<'a>(Row<'a>, &'a Manifest);

impl Serialize for Properties<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let named = |(column, value)| Some((&self.1.columns.get::<usize>(column)?.name, value));
        serializer.collect_map(self.0.clone().filter_map(named))
    }
}

impl Store {
    /// Finds the point with this id: its chunk, and its row within the chunk.
    pub fn locate(&self, id: u64) -> Result<Option<(&Chunk, usize)>, Fault> {
        let Ok(key) = i64::try_from(id) else { return Ok(None) };
        let Some(page) = self.database.blob(&tables::IDS, [key])? else { return Ok(None) };
        let entries =
            format2::index_entries(page).ok_or_else(|| Fault::damaged("the index of ids"))?;
        let Some(&(_, number)) = entries.iter().find(|entry| entry.0 == id) else {
            return Ok(None);
        };
        let chunk = self.chunk(number)?;
        let place =
            self.values(chunk, StoredColumn::Ids)?.all(|id| id).iter().position(|&each| each == id);
        Ok(Some((chunk, place.ok_or_else(|| Fault::damaged_chunk(number))?)))
    }

    /// The numbers of the stored columns that are a point's attributes.
    pub fn attributes(&self) -> Vec<usize> {
        (0..self.manifest.columns.len()).collect()
    }

    /// Lazily reads a chunk's points at `places`, with the stored columns that are `wanted`.
    pub fn points_at<'a>(
        &self,
        chunk: &Chunk,
        places: &'a Mask,
        wanted: &[usize],
    ) -> Result<impl Iterator<Item = Result<Point, Fault>> + use<'a>, Fault> {
        let mut keys = Vec::new();
        self.values(chunk, StoredColumn::Keys)?.gather(places, &mut keys, Key);
        let rows = self.rows(chunk, wanted, |number| self.attribute(chunk, number))?;
        Ok(places.places().zip(keys).map(move |(place, key)| {
            let mut packed = Vec::with_capacity(64);
            Ok(Point { id: rows.row(place, &mut packed)?, position: key.position(), packed })
        }))
    }
}
