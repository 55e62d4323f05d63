//! GeoJSON and plain JSON: a collection, an array, or objects one after another.

mod blocks;
mod members;
mod records;
mod wrapper;

use std::ops::Range;

use self::blocks::{Blocks, Objects};
use self::members::Members;
use self::records::Records;
use super::{Account, Format};
use crate::input::batch::Batch;
use crate::input::intake::{Intake, OWN_ID};
use crate::input::position::{Crs, geojson};
use crate::input::text::{Detected, Text};
use crate::input::{Fault, Place, Reason, limits};
use crate::words::excerpt;

pub(super) const FORMAT: Format<Text> = Format { name: "GeoJSON, JSON", recognises, read };

/// What GeoJSON text sequences (RFC 8142) put before each feature.
const RECORD_SEPARATOR: u8 = 0x1e;

fn recognises(head: &[u8]) -> bool {
    let mut marks = head.iter().filter(|&&b| !b.is_ascii_whitespace() && b != RECORD_SEPARATOR);
    matches!(
        (marks.next(), marks.next()),
        (Some(b'{'), _) | (Some(b'['), None | Some(b'{' | b']' | b'['))
    )
}

fn read(text: Text, intake: &mut Intake) -> Result<Account, Fault> {
    let (options, encoding) = (intake.options, &text.encoding);
    let path = wrapper::path(text.source.head(), options)
        .unwrap_or_else(|| vec![b"\"features\"".to_vec()]);
    let keys: Vec<_> =
        path.iter().map(|key| String::from_utf8_lossy(key).trim_matches('"').to_owned()).collect();
    let mut blocks = Blocks::new(text.source.into_stream(), path, limits::BLOCK_BYTES);
    let first = blocks.next()?.ok_or_else(|| Fault::NoPoints("there are no rows".to_owned()))?;
    let crs = |blocks: &Blocks| blocks.crs.as_ref().map(Crs::from_json);

    let is_geojson = first
        .objects(encoding)?
        .next()
        .transpose()?
        .is_some_and(|(_, object)| is_feature(&object) || is_geometry(&object));
    let records = (options.names_columns() || !is_geojson)
        .then(|| Records::new(first.objects(encoding)?.map(|object| Ok(object?.1)), options));
    // With several inputs, the columns that were named may be another file's.
    let records = records
        .filter(|found| !is_geojson || !matches!(found, Err(Fault::NoSuchColumn { .. })))
        .transpose()?;
    match &records {
        Some(records) => records.table.declare(intake, None)?,
        None => intake.declare(crs(&blocks))?,
    }

    let (declared, mut first) = (blocks.crs.clone(), Some(first));
    let next = || first.take().map_or_else(|| blocks.next(), |block| Ok(Some(block)));
    intake.consume(next, |objects, batch| {
        objects.objects(encoding)?.try_for_each(|object| {
            let (span, object) = object?;
            let place = || objects.block.place(span.start);
            match &records {
                Some(records) => records.add(&object, place, batch),
                None => add_feature(&object, &objects.block.bytes[span.clone()], place, batch),
            }
        })
    })?;
    if let Some(late) = crs(&blocks)
        .filter(|_| blocks.crs != declared && options.crs.is_none() && records.is_none())
        .transpose()?
        && !late.is_wgs_84()
    {
        return Err(Fault::LateCrs(late.name));
    }

    let mut account = match records {
        Some(records) => records.table.account(format!("JSON ({})", encoding.name()), 0),
        None => Account::of_features(format!("GeoJSON ({})", encoding.name()), intake),
    };
    if keys != ["features"] {
        account.notes.push(format!(
            "the list `{}` was read; --input-layer chooses another",
            excerpt(&keys.join("."))
        ));
    }
    Ok(account)
}

impl Objects {
    /// Each with where it is in the block.
    fn objects(
        &self,
        encoding: &Detected,
    ) -> Result<impl Iterator<Item = Result<(&Range<usize>, Members<'_>), Fault>>, Fault> {
        let text = self.block.as_str(encoding)?;
        Ok(self.spans.iter().map(move |span| {
            let object = serde_json::from_str(&text[span.clone()]).map_err(|error| {
                let line = self.block.line(span.start) + error.line().saturating_sub(1) as u64;
                syntax(&error).at(Place::Line(line))
            })?;
            Ok((span, object))
        }))
    }
}

fn is_feature(object: &Members) -> bool {
    object.text("type").is_some_and(|kind| kind.eq_ignore_ascii_case("Feature"))
        || (object.get("geometry").is_some() && object.get("properties").is_some())
}

fn is_geometry(object: &Members) -> bool {
    let kinds = ["Point", "LineString", "Polygon", "GeometryCollection"];
    object.text("type").is_some_and(|kind| kinds.contains(&kind.trim_start_matches("Multi")))
        && object.get("coordinates").or(object.get("geometries")).is_some()
}

fn add_feature(
    feature: &Members,
    json: &[u8],
    place: impl Fn() -> Place,
    batch: &mut Batch,
) -> Result<(), Fault> {
    let location = match feature.get("geometry") {
        Some(geometry) => geojson::locate(geometry.get()),
        None if is_geometry(feature) => geojson::locate(&String::from_utf8_lossy(json)),
        None if is_feature(feature) => Err(Reason::MissingPosition),
        None => return Err(malformed("this object is not a feature").at(place())),
    };
    batch.row(location, place, |batch| {
        feature.get("id").map_or(Ok(()), |id| members::add(OWN_ID, id, batch))?;
        let properties = feature.get("properties").map(members::properties).transpose()?;
        properties.iter().flatten().try_for_each(|(name, value)| members::add(name, value, batch))
    })
}

/// A parser's complaint without its position, which counts from the record, not the file.
fn syntax(error: &serde_json::Error) -> Fault {
    let message = error.to_string();
    malformed(message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause))
}

fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed("JSON", cause)
}
