//! A block of JSON records: features, plain objects, or arrays of cells.

use std::ops::Range;

use serde_json::Value;
use serde_json::value::RawValue;

use super::members::{Members, datum, malformed, syntax};
use super::scanner::quote_non_numbers;
use crate::input::cell::{Cell, Datum};
use crate::input::error::Fault;
use crate::input::options::Options;
use crate::input::place::Place;
use crate::input::position::{Crs, geojson};
use crate::input::record::{Block, Named, Names, OWN_ID, Oddity, Record, Table, Visitor};
use crate::input::skipped::Reason;
use crate::input::text::Lines;

/// What the records of one list are.
#[derive(Clone, Default, PartialEq)]
pub enum RecordKind {
    /// With the `spatialReference` in the first one's own geometry, or null.
    Features(Value),
    #[default]
    Objects,
    /// The elements of an answer from Overpass, whose ways and relations have a centre.
    Elements,
    Arrays,
}

pub struct Objects {
    lines: Lines,
    /// Where each record is.
    spans: Vec<Range<usize>>,
    cuts: Vec<usize>,
    pub kind: RecordKind,
    /// Whether the text was made from a document in another shape, so that its lines mean nothing.
    is_made: bool,
}

impl Objects {
    pub fn new(
        mut lines: Lines,
        spans: Vec<Range<usize>>,
        encoding: &'static str,
    ) -> Result<Self, Fault> {
        quote_non_numbers(&mut lines.bytes);
        let cuts = lines.mend(|byte| byte == b'"', encoding)?;
        Ok(Self { lines, spans, cuts, kind: RecordKind::default(), is_made: false })
    }

    /// `before` is the number of records that precede these.
    pub fn made(records: &[String], before: usize) -> Self {
        let (mut text, mut spans) = (String::new(), Vec::new());
        for record in records {
            spans.push(text.len()..text.len() + record.len());
            text += record;
        }
        let lines =
            Lines { bytes: text.into_bytes(), first_line: before as u64 + 1, newline: b'\n' };
        Self { lines, spans, cuts: Vec::new(), kind: RecordKind::default(), is_made: true }
    }

    pub fn of_kind(self, kind: &RecordKind) -> Self {
        Self { kind: kind.clone(), ..self }
    }

    pub fn is_list(&self) -> bool {
        self.spans.len() > 1
    }

    /// The text of its first record.
    pub fn first(&self) -> &str {
        self.spans
            .first()
            .and_then(|span| str::from_utf8(&self.lines.bytes[span.clone()]).ok())
            .unwrap_or_default()
    }

    /// Settles its kind from its first records. `None` if they are collections, and not records.
    pub fn table(&mut self, crs: Option<&Value>, options: &Options) -> Option<Table> {
        let texts = self.spans.iter().take(20).map(|span| &self.lines.bytes[span.clone()]);
        if texts.clone().next()?.starts_with(b"[") {
            self.kind = RecordKind::Arrays;
            return Some(Table {
                names: Names::InRecords { cells_can_shift: true },
                ..Table::default()
            });
        }
        let first: Vec<Members> =
            texts.filter_map(|text| serde_json::from_slice(text).ok()).collect();
        if first.first().is_some_and(|object| object.features().is_some()) {
            return None;
        }
        let is_feature = |object: &&Members| object.is_feature() || object.is_geometry();
        let is_feature_or_bare =
            |object: &Members| is_feature(&object) || object.get("attributes").is_some();
        let Some(feature) = first.iter().find(is_feature).filter(|_| is_feature_or_bare(&first[0]))
        else {
            let is_element = |object: &Members| {
                object
                    .text("type")
                    .is_some_and(|kind| ["node", "way", "relation"].contains(&&*kind))
            };
            let are_elements = first.iter().any(is_element) && !options.names_columns();
            self.kind = if are_elements { RecordKind::Elements } else { RecordKind::Objects };
            return Some(Table::default());
        };
        let own = feature.get("geometry").map_or(Value::Null, spatial_reference);
        let member = feature.get("crs").and_then(|crs| serde_json::from_str(crs.get()).ok());
        let crs =
            Some(&own).filter(|own| !own.is_null()).or(member.as_ref()).or(crs).map(Crs::from_json);
        self.kind = RecordKind::Features(own);
        Some(Table::of_features(Vec::new(), crs))
    }

    fn visit_one(
        &self,
        json: &str,
        place: &dyn Fn() -> Place,
        visitor: &mut dyn Visitor,
    ) -> Result<(), Fault> {
        let unreadable = |error: serde_json::Error| match place() {
            Place::Line(line) => {
                syntax(&error).at(Place::Line(line + error.line().saturating_sub(1) as u64))
            }
            place => syntax(&error).at(place),
        };
        if json == "null" {
            return visitor.record(Record::at(place));
        }
        if self.kind == RecordKind::Arrays {
            let values: Vec<&RawValue> = serde_json::from_str(json).map_err(unreadable)?;
            let cells: Vec<Datum> = values
                .into_iter()
                .map(datum)
                .collect::<Result<_, _>>()
                .map_err(|fault| fault.at(place()))?;
            return visitor.record(Record {
                len: cells.len(),
                cell: &|column| cells[column].cell(),
                ..Record::at(place)
            });
        }
        let object: Members = serde_json::from_str(json).map_err(unreadable)?;
        let mut named = Vec::with_capacity(object.0.len());
        let RecordKind::Features(system) = &self.kind else {
            object.flatten_into(None, &mut named).map_err(|fault| fault.at(place()))?;
            if self.kind == RecordKind::Elements {
                add_centre(&mut named);
            }
            return visitor.record(Record { named: &named, ..Record::at(place) });
        };
        if let Some(features) = object.features() {
            return features
                .into_iter()
                .try_for_each(|feature| self.visit_one(feature.get(), place, visitor));
        }
        let is_other = |geometry| {
            !system.is_null() && ![&Value::Null, system].contains(&&spatial_reference(geometry))
        };
        let location = match object.get("geometry") {
            Some(geometry) if is_other(geometry) => Err(Reason::OtherSystem),
            Some(geometry) => geojson::locate(geometry.get()),
            None if object.is_geometry() => geojson::locate(json),
            None if object.is_feature() || object.get("attributes").is_some() => {
                Err(Reason::MissingPosition)
            }
            None => return Err(malformed("this object is not a feature").at(place())),
        };
        add_properties(&object, &mut named).map_err(|fault| fault.at(place()))?;
        visitor.record(Record { named: &named, location: Some(location), ..Record::at(place) })
    }
}

impl Block for Objects {
    fn visit(&self, visitor: &mut dyn Visitor) -> Result<(), Fault> {
        for &cut in &self.cuts {
            visitor.oddity(Oddity::CutCharacter, &|| self.lines.place(cut));
        }
        let text = str::from_utf8(&self.lines.bytes).map_err(malformed)?;
        self.spans.iter().zip(self.lines.first_line..).try_for_each(|(span, row)| {
            let place =
                || if self.is_made { Place::Row(row) } else { self.lines.place(span.start) };
            self.visit_one(text[span.clone()].trim_end(), &place, visitor)
        })
    }
}

fn spatial_reference(geometry: &RawValue) -> Value {
    let member = Members::of(geometry).and_then(|geometry| geometry.get("spatialReference"));
    member.and_then(|member| serde_json::from_str(member.get()).ok()).unwrap_or_default()
}

fn add_properties<'a>(feature: &Members<'a>, named: &mut Vec<Named<'a>>) -> Result<(), Fault> {
    if let Some(id) = feature.get("id") {
        named.push((OWN_ID.into(), datum(id)?));
    }
    match feature.get("properties").or_else(|| feature.get("attributes")) {
        // PHP writes an empty object as an array.
        Some(properties) if properties.get() != "[]" => Members::of(properties)
            .ok_or_else(|| malformed("`properties` is not an object"))?
            .flatten_into(None, named),
        _ => Ok(()),
    }
}

/// Gives a way or a relation the `lat` and `lon` that a node has, from its centre or its bounds.
fn add_centre(named: &mut Vec<Named>) {
    for [axis, centre, least, most] in [
        ["lat", "center.lat", "bounds.minlat", "bounds.maxlat"],
        ["lon", "center.lon", "bounds.minlon", "bounds.maxlon"],
    ] {
        let number = |key: &str| {
            named.iter().find(|(name, _)| name == key)?.1.cell().to_text().parse::<f64>().ok()
        };
        let middle = number(centre).or_else(|| Some(f64::midpoint(number(least)?, number(most)?)));
        if let Some(middle) = middle.filter(|_| number(axis).is_none()) {
            named.retain(|(name, _)| ![axis, centre, least, most].contains(&&**name));
            named.push((axis.into(), Datum::Cell(Cell::Float(middle))));
        }
    }
}
