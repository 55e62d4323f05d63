//! Records as CSV or as GeoJSON. Nothing can fail in writing them to memory.

use serde_json::{Map, json};

use super::records::{Record, Ring};
use crate::export::csv::{self, Formulas};
use crate::table::{Row, Value};

#[derive(Clone, Copy)]
pub enum Format {
    Csv(Formulas),
    GeoJson,
}

impl Format {
    pub(super) fn opening(self, names: &[String]) -> Vec<u8> {
        let Self::Csv(formulas) = self else {
            return br#"{"type":"FeatureCollection","features":["#.into();
        };
        let mut text = Vec::new();
        csv::line(names.iter().map(|name| Some(Value::Text(name))), formulas, &mut text);
        text
    }

    pub(super) fn closing(self) -> &'static str {
        if let Self::GeoJson = self { "]}" } else { "" }
    }

    pub(super) fn write(
        self,
        record: &Record,
        names: &[String],
        is_first: bool,
        text: &mut Vec<u8>,
    ) {
        if let Self::Csv(formulas) = self {
            return csv::line(record.cells(names.len()).into_iter(), formulas, text);
        }
        text.extend((!is_first).then_some(b','));
        _ = serde_json::to_writer(text, &record.to_geojson(names));
    }
}

impl Record {
    fn cells(&self, columns: usize) -> Vec<Option<Value<'_>>> {
        let mut cells = vec![None; columns];
        Row(&self.row).for_each(|(column, value)| cells[column] = Some(value));
        cells
    }

    pub fn to_geojson(&self, names: &[String]) -> serde_json::Value {
        let cells = names.iter().zip(self.cells(names.len()));
        let properties: Map<_, _> =
            cells.filter_map(|(name, cell)| Some((name.clone(), json!(cell?)))).collect();
        let polygons: Vec<Vec<Ring>> = self.polygons.iter().map(|rings| wound(rings)).collect();
        let geometry = match &polygons[..] {
            [] => json!(null),
            [only] => json!({ "type": "Polygon", "coordinates": only }),
            several => json!({ "type": "MultiPolygon", "coordinates": several }),
        };
        json!({ "type": "Feature", "id": self.id, "geometry": geometry, "properties": properties })
    }
}

/// A polygon's rings as RFC 7946 wants them: the outer one anticlockwise, and the holes clockwise.
fn wound(rings: &[Ring]) -> Vec<Ring> {
    let turned = |(place, ring): (usize, &Ring)| {
        let area: f64 =
            ring.windows(2).map(|edge| (edge[0][0] - edge[1][0]) * (edge[0][1] + edge[1][1])).sum();
        if (area > 0.0) == (place == 0) {
            ring.clone()
        } else {
            ring.iter().rev().copied().collect()
        }
    };
    rings.iter().enumerate().map(turned).collect()
}
