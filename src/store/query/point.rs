//! Whole points: as GeoJSON, by id, and all of them in turn.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::grid::Position;
use crate::layers::{Columns, Wanted};
use crate::store::format2::ChunkColumns;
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

    /// A Feature that can be written out with no tree of values in between.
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
    pub fn point(&self, id: u64) -> Result<Option<Point>, Fault> {
        self.locate(id)?.map(|(chunk, place)| self.points_of(chunk)?(place)).transpose()
    }

    /// The number of a point's chunk, and its place there.
    pub fn locate(&self, id: u64) -> Result<Option<(u32, usize)>, Fault> {
        let Ok(key) = i64::try_from(id) else { return Ok(None) };
        let Some(page) = self.database.blob(&tables::IDS, [key])? else { return Ok(None) };
        let entries =
            self.content.index_page(page).ok_or_else(|| Fault::damaged("the index of ids"))?;
        let Some(&(_, chunk)) = entries.iter().find(|entry| entry.0 == id) else { return Ok(None) };
        let place = self.content.ids(&self.database, chunk)?.iter().position(|&each| each == id);
        Ok(Some((chunk, place.ok_or_else(|| Fault::damaged_chunk(chunk))?)))
    }

    /// Shows `visit` every point, chunk by chunk, with its place among its chunk's columns. Those
    /// have the minimum zooms and the weights.
    pub fn each_point(
        &self,
        mut visit: impl FnMut(Point, &Columns, usize) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        for chunk in self.directory.all() {
            let columns = self.columns(
                chunk.number,
                Wanted { min_zooms: true, weights: true, ..Wanted::default() },
            )?;
            let (view, mut point) = (columns.view(), self.points_of(chunk.number)?);
            (0..view.keys.len()).try_for_each(|place| visit(point(place)?, &view, place))?;
        }
        Ok(())
    }

    pub(in crate::store) fn columns(
        &self,
        chunk: u32,
        wanted: Wanted,
    ) -> Result<ChunkColumns, Fault> {
        let mut columns = ChunkColumns::default();
        self.content.read(&self.database, chunk, wanted, &mut columns).map(|()| columns)
    }

    /// Gives the point at each place in a chunk.
    pub(super) fn points_of(
        &self,
        chunk: u32,
    ) -> Result<impl FnMut(usize) -> Result<Point, Fault>, Fault> {
        let keys = self.columns(chunk, Wanted::default())?.keys;
        let mut rows = self
            .content
            .rows(&self.database, chunk, &|number| number < self.manifest.columns.len())?;
        let mut point = move |place: usize| {
            let (position, mut packed) = (keys.get(place)?.position(), Vec::with_capacity(64));
            Some(Point { id: rows.row(place, &mut packed)?, position, packed })
        };
        Ok(move |place| point(place).ok_or_else(|| Fault::damaged_chunk(chunk)))
    }
}
