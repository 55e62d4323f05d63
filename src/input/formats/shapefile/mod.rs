//! Shapefiles: geometry in the `.shp`, and attributes, coordinate system and encoding in files beside it.

mod dbf;

use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use shapefile::{Shape, ShapeReader, ShapeType};

use self::dbf::{Dbf, malformed};
use super::buffer::Buffer;
use super::format::{Context, Format};
use crate::input::error::Fault;
use crate::input::guard;
use crate::input::place::Place;
use crate::input::position::{Crs, Location};
use crate::input::record::Table;
use crate::input::skipped::Reason;
use crate::input::source::Source;
use crate::paths::has_extension;

pub(super) const FORMAT: Format<Source> =
    Format { name: "Shapefile", recognises: |head| head.starts_with(&9994u32.to_be_bytes()), read };

pub const PARTS: [&str; 5] = ["shp", "shx", "dbf", "prj", "cpg"];
const LARGEST_TEXT: u64 = 64 << 10;

fn read(source: Source, context: &mut Context) -> Result<String, Fault> {
    let origin = source.origin.clone();
    if crate::storage::scheme(&origin).is_some() {
        let what =
            "a shapefile in S3 or behind a link, which has to be zipped with its other files";
        return Err(Fault::unknown(what));
    }
    if has_extension(&origin, &["shx"]) {
        return Err(malformed("this is its index, and the file to name is the .shp"));
    }
    let text = |extension| {
        let mut bytes = Vec::new();
        let file = File::open(beside(&origin, extension)?).ok()?;
        file.take(LARGEST_TEXT).read_to_end(&mut bytes).ok()?;
        Some(String::from_utf8_lossy(&bytes).into_owned()).filter(|text| !text.trim().is_empty())
    };
    let crs = text("prj").map(|wkt| Crs::parse(&wkt));
    let encoding = context.options.encoding.or_else(|| text("cpg")?.parse().ok());
    let mut table = beside(&origin, "dbf").map(|path| Dbf::open(&path, encoding)).transpose()?;

    let file = source.into_file()?;
    let open = |path: &Path| File::open(path).map(BufReader::new);
    let mut reader = guard::parse(FORMAT.name, || match beside(&origin, "shx") {
        Some(index) => ShapeReader::with_shx(open(&file.path)?, open(&index)?),
        None => ShapeReader::new(open(&file.path)?),
    })?;
    if fs::metadata(&file.path)?.len() < 2 * u64::from(reader.header().file_length.unsigned_abs()) {
        return Err(malformed("it is cut short"));
    }
    let kind = reader.header().shape_type;
    let has_polygons = matches!(
        kind,
        ShapeType::Polygon | ShapeType::PolygonM | ShapeType::PolygonZ | ShapeType::Multipatch
    );
    if context.options.wants_polygons && !has_polygons {
        return Err(Fault::not_areas());
    }
    let mut buffer =
        Buffer::new(Table::of_features(table.as_ref().map(Dbf::names).unwrap_or_default(), crs));
    let (mut shapes, mut count, mut deleted) = (reader.iter_shapes(), 0, 0);
    let mut next = || shapes.next().transpose().map(|shape| shape.map(locate));
    while let Some(location) =
        guard::parse(FORMAT.name, &mut next).map_err(|fault| fault.at(Place::Feature(count + 1)))?
    {
        count += 1;
        let place = Place::Feature(count);
        let row = table.as_mut().map(|table| table.next_row(|cell| buffer.push(cell)));
        if row.transpose().map_err(|fault| fault.at(place))? == Some(false) {
            deleted += 1;
        } else {
            buffer.end(place, Some(location), context)?;
        }
    }
    buffer.flush(context)?;

    let warning = match table {
        Some(table) if table.rows != count => {
            let cause = format!("it has {count} shapes, but its .dbf has {} rows", table.rows);
            return Err(malformed(cause));
        }
        Some(table) => table.warning,
        None => Some("there is no .dbf beside it, so the points have no attributes".to_owned()),
    };
    let deleted = (deleted > 0)
        .then(|| format!("{} marked as deleted, not read", crate::words::count(deleted, "row")));
    warning.into_iter().chain(deleted).for_each(|sentence| context.consumer.warn(sentence));
    Ok(FORMAT.name.to_owned())
}

fn beside(path: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.to_owned(), extension.to_uppercase()];
    spellings.into_iter().map(|e| path.with_extension(e)).find(|path| path.is_file())
}

fn locate(shape: Shape) -> Result<Location, Reason> {
    match shape {
        Shape::NullShape => Err(Reason::MissingPosition),
        shape => Location::of(shape.try_into().map_err(|_| Reason::UnreadablePosition)?),
    }
}
