//! Rows as a GeoJSON `FeatureCollection`. Nothing can fail in writing to memory.

use serde::Serialize;
use serde_json::{Map, Value as Json};

use super::encoder::{Encoder, PIECE_BYTES};
use super::field::Field;
use crate::grid::LonLat;
use crate::store::Fault;
use crate::view::ListedRow;

const DISTANCE: &str = "distance";

/// What sets the kinds of answer apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// A missing value is `null`, so that readers find every column in the first features.
    Table,
    /// As `Table`, with times as RFC 3339 has them, which the schema of an OGC collection promises.
    Ogc,
    /// As other answers about points are, with each one's distance from this place.
    Near(LonLat),
}

pub struct GeoJson {
    /// Each field, with its name as a key in JSON.
    fields: Vec<(Field, String)>,
    dialect: Dialect,
    is_first: bool,
    text: Vec<u8>,
}

impl GeoJson {
    /// `members` are those of the collection besides its type and its features.
    pub fn new(fields: Vec<Field>, dialect: Dialect, members: &Map<String, Json>) -> Self {
        let mut text = br#"{"type":"FeatureCollection","#.to_vec();
        for (name, value) in members {
            text.extend(format!("{}:{value},", Json::from(&**name)).as_bytes());
        }
        text.extend(br#""features":["#);
        let keyed = |field: Field| {
            let key = format!("{}:", Json::from(&*field.name));
            (field, key)
        };
        Self { fields: fields.into_iter().map(keyed).collect(), dialect, is_first: true, text }
    }

    /// Appends one Feature to `out`.
    pub fn feature(&self, row: ListedRow, out: &mut Vec<u8>) {
        let (position, metres) = match self.dialect {
            Dialect::Near(place) => {
                let at = row.position.served();
                ([at.lon, at.lat], Some((place.metres_to(at) * 1000.0).round() / 1000.0))
            }
            _ => (row.position.exact(), None),
        };
        put(r#"{"type":"Feature","id":"#, &row.id, out);
        metres.inspect(|metres| put(r#","distance":"#, metres, out));
        put(r#","geometry":{"type":"Point","coordinates":"#, &position, out);
        out.extend(br#"},"properties":{"#);
        for ((field, key), cell) in self.fields.iter().zip(row.cells) {
            match cell {
                None if field.is_rare || metres.is_some() => continue,
                Some(cell)
                    if self.dialect == Dialect::Ogc
                        && let Some(time) = field.rfc3339(*cell) =>
                {
                    put(key, &time, out);
                }
                _ => put(key, cell, out),
            }
            out.push(b',');
        }
        // Map libraries show only the properties. An attribute of the same name keeps its place.
        if metres.is_some() && self.fields.iter().all(|(field, _)| field.name != DISTANCE) {
            put(r#""distance":"#, &metres, out);
        }
        out.pop_if(|last| *last == b',');
        out.extend(b"}}");
    }
}

#[inline]
fn put(before: &str, value: &impl Serialize, out: &mut Vec<u8>) {
    out.extend_from_slice(before.as_bytes());
    _ = serde_json::to_writer(out, value);
}

impl Encoder for GeoJson {
    fn push(&mut self, row: ListedRow) {
        let mut text = std::mem::take(&mut self.text);
        text.extend_from_slice(if std::mem::take(&mut self.is_first) { b"\n" } else { b",\n" });
        self.feature(row, &mut text);
        self.text = text;
    }

    fn is_full(&self) -> bool {
        self.text.len() >= PIECE_BYTES
    }

    fn take(&mut self, is_last: bool) -> Result<Vec<u8>, Fault> {
        self.text.extend_from_slice(if is_last { b"]}\n" } else { b"" });
        Ok(self.text.split_off(0))
    }
}
