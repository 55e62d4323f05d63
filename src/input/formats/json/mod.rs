//! GeoJSON: a feature collection, or a sequence of features one after another.

mod blocks;
mod geometry;
mod members;

use serde_json::value::RawValue;

use self::blocks::{Blocks, Records};
use self::members::Members;
use super::{Account, Format};
use crate::input::batch::Batch;
use crate::input::intake::{Intake, OWN_ID};
use crate::input::text::Text;
use crate::input::{Fault, Place, Reason, limits};

pub(super) const FORMAT: Format<Text> = Format { name: "GeoJSON", recognises, read };

/// What GeoJSON text sequences (RFC 8142) put before each feature.
const RECORD_SEPARATOR: u8 = 0x1e;

fn recognises(head: &[u8]) -> bool {
    let mut marks = head.iter().filter(|&&b| !b.is_ascii_whitespace() && b != RECORD_SEPARATOR);
    matches!((marks.next(), marks.next()), (Some(b'{'), _) | (Some(b'['), Some(b'{' | b']' | b'[')))
}

fn read(text: Text, intake: &mut Intake) -> Result<Account, Fault> {
    let mut blocks = Blocks::new(text.source.into_stream(), limits::BLOCK_BYTES);
    intake.consume(|| blocks.next(), |records, batch| parse(&records, text.encoding, batch))?;
    Ok(Account {
        format: format!("GeoJSON ({})", text.encoding),
        position: vec!["geometry".to_owned()],
    })
}

fn parse(records: &Records, encoding: &'static str, batch: &mut Batch) -> Result<(), Fault> {
    let text = records.block.as_str(encoding)?;
    for span in &records.spans {
        let place = || records.block.place(span.start);
        let feature: Members = serde_json::from_str(&text[span.clone()]).map_err(|error| {
            let line = records.block.line(span.start) + error.line().saturating_sub(1) as u64;
            syntax(&error).at(Place::Line(line))
        })?;
        let location = match (feature.get("geometry"), feature.text("type").as_deref()) {
            (Some(geometry), _) => geometry::locate(geometry.get()),
            (None, Some("Feature")) => Err(Reason::MissingPosition),
            (None, Some(_)) => geometry::locate(&text[span.clone()]),
            (None, None) => return Err(malformed("this object is not a feature").at(place())),
        };
        batch.row(location, place, |batch| {
            feature.get("id").map_or(Ok(()), |id| members::add(OWN_ID, id, 0, batch))?;
            feature.get("properties").map_or(Ok(()), |all| members::add_all(all, batch))
        })?;
    }
    Ok(())
}

/// Refuses a legacy `crs` member that names anything but longitude and latitude in WGS 84.
fn check_crs(crs: &RawValue) -> Result<(), Fault> {
    let crs: serde_json::Value = serde_json::from_str(crs.get()).map_err(|error| syntax(&error))?;
    match crs["properties"]["name"].as_str() {
        Some(name) if !name.ends_with("CRS84") && !name.ends_with(":4326") => {
            Err(Fault::Crs(crate::words::excerpt(name)))
        }
        _ => Ok(()),
    }
}

/// A parser's complaint without its position, which counts from the record, not the file.
fn syntax(error: &serde_json::Error) -> Fault {
    let message = error.to_string();
    malformed(message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause))
}

fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed("JSON", cause)
}
