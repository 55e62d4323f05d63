//! Records as CSV or as GeoJSON. Nothing can fail in writing them to memory.

use std::borrow::Cow;

use serde_json::{Map, json};

use super::records::{Record, Ring};
use crate::table::{Row, Value};

#[derive(Clone, Copy)]
pub enum Format {
    /// Unless it `keeps_formulas`, a text that a spreadsheet would run gets a leading apostrophe.
    Csv {
        keeps_formulas: bool,
    },
    GeoJson,
}

impl Format {
    pub(super) fn opening(self, names: &[String]) -> Vec<u8> {
        let Self::Csv { keeps_formulas } = self else {
            return br#"{"type":"FeatureCollection","features":["#.into();
        };
        let mut text = Vec::new();
        csv_line(names.iter().map(|name| Some(Value::Text(name))), keeps_formulas, &mut text);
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
        let mut cells = vec![None; names.len()];
        Row(&record.row).for_each(|(column, value)| cells[column] = Some(value));
        if let Self::Csv { keeps_formulas } = self {
            return csv_line(cells.into_iter(), keeps_formulas, text);
        }
        let filled =
            names.iter().zip(cells).filter_map(|(name, cell)| Some((name.clone(), json!(cell?))));
        let polygons: Vec<Vec<Ring>> = record.polygons.iter().map(|rings| wound(rings)).collect();
        let geometry = match &polygons[..] {
            [] => json!(null),
            [only] => json!({ "type": "Polygon", "coordinates": only }),
            several => json!({ "type": "MultiPolygon", "coordinates": several }),
        };
        let properties: Map<_, _> = filled.collect();
        text.extend((!is_first).then_some(b','));
        let feature = json!({ "type": "Feature", "id": record.id, "geometry": geometry, "properties": properties });
        _ = serde_json::to_writer(text, &feature);
    }
}

/// Writes one line as RFC 4180 has it.
fn csv_line<'a>(
    cells: impl Iterator<Item = Option<Value<'a>>>,
    keeps_formulas: bool,
    text: &mut Vec<u8>,
) {
    let written = |cell: Option<Value<'a>>| match cell {
        Some(Value::Text(text)) if !keeps_formulas && is_formula(text) => format!("'{text}").into(),
        Some(value) => value.text(),
        None => Cow::Borrowed(""),
    };
    let mut builder = csv::WriterBuilder::new();
    let mut writer =
        builder.terminator(csv::Terminator::CRLF).buffer_capacity(256).from_writer(text);
    _ = writer.write_record(cells.map(written).map(Cow::into_owned));
}

/// Whether a spreadsheet would run a text. A signed number, such as a label of `+12%`, is only a number to it.
fn is_formula(text: &str) -> bool {
    let is_number = text.chars().skip(1).all(|c| c.is_ascii_digit() || ".,%$€£".contains(c));
    text.starts_with(['=', '@', '\t', '\r']) || (text.starts_with(['+', '-']) && !is_number)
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
