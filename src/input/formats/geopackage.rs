//! GeoPackage: SQLite, with a table for each layer.

use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::{Account, Format, layers};
use crate::input::columns::Header;
use crate::input::features::Features;
use crate::input::intake::Intake;
use crate::input::position::{Crs, Location, wkb};
use crate::input::source::Source;
use crate::input::{Fault, Place, Reason};
use crate::table::Value;

pub(super) const FORMAT: Format<Source> =
    Format { name: "GeoPackage", recognises: |head| head.starts_with(b"SQLite format 3\0"), read };

/// Layers of points come first. A view is left out, since its query could run for ever.
const LAYERS: &str = "
    SELECT g.table_name, g.column_name, s.organization, s.organization_coordsys_id, s.definition
    FROM gpkg_geometry_columns g
    JOIN sqlite_master m ON m.name = g.table_name COLLATE NOCASE AND m.type = 'table'
    LEFT JOIN gpkg_spatial_ref_sys s USING (srs_id)
    ORDER BY upper(g.geometry_type_name) NOT LIKE '%POINT', g.rowid";

struct Layer {
    table: String,
    column: String,
    crs: Option<Result<Crs, Fault>>,
}

fn read(source: Source, intake: &mut Intake) -> Result<Account, Fault> {
    let file = source.into_file()?;
    let connection = open(&file.path).map_err(malformed)?;
    let mut all = layers_in(&connection).map_err(malformed)?;
    let names: Vec<String> = all.iter().map(|layer| layer.table.clone()).collect();
    if names.is_empty() {
        return Err(super::unknown("an SQLite file with no GeoPackage layer"));
    }
    let taken = layers::named(&names, intake.options)?.unwrap_or(0);
    let layer = all.swap_remove(taken);
    intake.declare(layer.crs)?;

    let mut select = connection
        .prepare(&format!("SELECT * FROM \"{}\"", layer.table.replace('"', "\"\"")))
        .map_err(malformed)?;
    let geometry = select.column_index(&layer.column).map_err(malformed)?;
    let kinds = "SELECT upper(type) = 'BOOLEAN', name FROM pragma_table_xinfo(?)";
    let declared = |row: &rusqlite::Row| Ok((row.get::<_, bool>(0)?, row.get::<_, String>(1)?));
    let columns: Vec<_> = (connection
        .prepare(kinds)
        .and_then(|mut kinds| kinds.query_map([&layer.table], declared)?.collect()))
    .map_err(malformed)?;
    let attributes: Vec<usize> =
        (0..columns.len().min(select.column_count())).filter(|&i| i != geometry).collect();

    let mut features =
        Features::new(intake, Header::new(attributes.iter().map(|&i| &*columns[i].1)));
    let (mut rows, mut number) = (select.query([]).map_err(malformed)?, 0);
    while let Some(row) = rows.next().map_err(malformed)? {
        number += 1;
        let place = Place::Feature(number);
        for (column, &i) in attributes.iter().enumerate() {
            let value = match row.get_ref(i).map_err(malformed)? {
                ValueRef::Integer(n) if columns[i].0 => Value::Boolean(n != 0),
                ValueRef::Integer(n) => Value::Integer(n),
                ValueRef::Real(n) => Value::Float(n),
                ValueRef::Text(text) => {
                    Value::Text(str::from_utf8(text).map_err(|cause| malformed(cause).at(place))?)
                }
                ValueRef::Null | ValueRef::Blob(_) => continue,
            };
            features.cell(column, value);
        }
        features.end(place, locate(row.get_ref(geometry).map_err(malformed)?))?;
    }
    features.flush()?;
    let mut account = Account::of_features(FORMAT.name, intake);
    account.notes.extend(layers::note("layer", &names, taken));
    Ok(account)
}

fn open(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    Ok(connection)
}

fn layers_in(connection: &Connection) -> rusqlite::Result<Vec<Layer>> {
    if !connection.table_exists(None, "gpkg_geometry_columns")? {
        return Ok(Vec::new());
    }
    let layer = |row: &rusqlite::Row| {
        let text = |i| row.get::<_, Option<String>>(i).map(Option::unwrap_or_default);
        let (authority, code, wkt) =
            (text(2)?, row.get::<_, Option<i64>>(3)?.unwrap_or(0), text(4)?);
        let by_code = Crs::parse(&format!("{authority}:{code}"));
        let is_defined = by_code.is_ok() || (wkt.contains('[') && !wkt.contains("Undefined"));
        let crs = is_defined.then(|| by_code.or_else(|_| Crs::parse(&wkt)));
        Ok(Layer { table: row.get(0)?, column: row.get(1)?, crs })
    };
    connection.prepare(LAYERS)?.query_map([], layer)?.collect()
}

/// A geometry is a header, perhaps an envelope, and WKB.
fn locate(value: ValueRef) -> Result<Location, Reason> {
    const HEADER_BYTES: usize = 8;
    const ENVELOPE_BYTES: [usize; 5] = [0, 32, 48, 48, 64];
    match value {
        ValueRef::Null => Err(Reason::MissingPosition),
        ValueRef::Blob(bytes @ [b'G', b'P', _, flags, ..]) => {
            let envelope = ENVELOPE_BYTES.get(usize::from(flags >> 1 & 7));
            let body = envelope.and_then(|envelope| bytes.get(HEADER_BYTES + envelope..));
            Ok(wkb::locate(body.ok_or(Reason::UnreadablePosition)?)?.0)
        }
        _ => Err(Reason::UnreadablePosition),
    }
}

fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed(FORMAT.name, cause)
}
