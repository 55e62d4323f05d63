//! GeoPackage: SQLite, with a table for each layer.

use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::buffer::Buffer;
use super::format::{Context, Format};
use super::layers::{self, Outcome};
use crate::input::cell::Cell;
use crate::input::error::Fault;
use crate::input::place::Place;
use crate::input::position::{Crs, Location, wkb};
use crate::input::record::Table;
use crate::input::skipped::Reason;
use crate::input::source::Source;

pub(super) const FORMAT: Format<Source> =
    Format { name: "GeoPackage", recognises: |head| head.starts_with(b"SQLite format 3\0"), read };

/// Lists the layers: first those of polygons if `?1` is true, and otherwise those of points. Views are left out, since a view's query could run for ever.
const LAYERS: &str = "
    SELECT g.table_name, g.column_name, s.organization, s.organization_coordsys_id, s.definition
    FROM gpkg_geometry_columns g
    JOIN sqlite_master m ON m.name = g.table_name COLLATE NOCASE AND m.type = 'table'
    LEFT JOIN gpkg_spatial_ref_sys s USING (srs_id)
    ORDER BY CASE
        WHEN g.geometry_type_name LIKE '%POLYGON' OR g.geometry_type_name LIKE '%SURFACE' THEN NOT ?1
        WHEN g.geometry_type_name LIKE '%POINT' THEN 2 * ?1
        WHEN g.geometry_type_name LIKE 'GEOM%' THEN 1
        ELSE 1 + ?1
    END, g.rowid";

const VIEWS: &str = "
    SELECT g.table_name FROM gpkg_geometry_columns g
    JOIN sqlite_master m ON m.name = g.table_name COLLATE NOCASE AND m.type = 'view'";

struct Layer {
    table: String,
    column: String,
    crs: Option<Result<Crs, Fault>>,
}

fn read(source: Source, context: &mut Context) -> Result<String, Fault> {
    let file = source.into_file()?;
    let connection = open(&file.path).map_err(malformed)?;
    let mut all = layers_in(&connection, context.options.wants_polygons).map_err(malformed)?;
    let names: Vec<String> = all.iter().map(|layer| layer.table.clone()).collect();
    if names.is_empty() {
        return Err(Fault::unknown("an SQLite file with no GeoPackage layer"));
    }
    let taken = layers::named(&names, context)?.unwrap_or(0);
    let layer = all.swap_remove(taken);

    let query = format!("SELECT * FROM \"{}\"", layer.table.replace('"', "\"\""));
    let mut select = connection.prepare(&query).map_err(malformed)?;
    let geometry = select.column_index(&layer.column).map_err(malformed)?;
    let kinds = "SELECT upper(type) = 'BOOLEAN', name FROM pragma_table_xinfo(?)";
    let declared = |row: &rusqlite::Row| Ok((row.get::<_, bool>(0)?, row.get::<_, String>(1)?));
    let columns: Vec<_> = (connection
        .prepare(kinds)
        .and_then(|mut kinds| kinds.query_map([&layer.table], declared)?.collect()))
    .map_err(malformed)?;
    let attributes: Vec<usize> =
        (0..columns.len().min(select.column_count())).filter(|&i| i != geometry).collect();

    let header = attributes.iter().map(|&i| columns[i].1.clone()).collect();
    let mut buffer = Buffer::new(Table::of_features(header, layer.crs));
    let (mut rows, mut number) = (select.query([]).map_err(malformed)?, 0);
    while let Some(row) = rows.next().map_err(malformed)? {
        number += 1;
        let place = Place::Feature(number);
        for &i in &attributes {
            buffer.push(match row.get_ref(i).map_err(malformed)? {
                ValueRef::Integer(n) if columns[i].0 => Cell::Boolean(n != 0),
                ValueRef::Integer(n) => Cell::Integer(n),
                ValueRef::Real(n) => Cell::Float(n),
                ValueRef::Text(text) => Cell::of_utf_8(text)
                    .ok_or_else(|| malformed("its text is not UTF-8").at(place))?,
                ValueRef::Blob(_) => Cell::Bytes(&[]),
                ValueRef::Null => Cell::Empty,
            });
        }
        buffer.end(place, Some(locate(row.get_ref(geometry).map_err(malformed)?)), context)?;
    }
    buffer.flush(context)?;
    Outcome::of_one(names, taken).report("layer", context);
    let views: Vec<String> = connection
        .prepare(VIEWS)
        .and_then(|mut views| views.query_map([], |row| row.get(0))?.collect())
        .map_err(malformed)?;
    if !views.is_empty() {
        let views = crate::words::list(views.iter().map(String::as_str));
        let sentence = format!("views are not read: {views}. Export one as a layer to map it");
        context.consumer.warn(sentence);
    }
    Ok(FORMAT.name.to_owned())
}

fn open(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    Ok(connection)
}

fn layers_in(connection: &Connection, wants_polygons: bool) -> rusqlite::Result<Vec<Layer>> {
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
    connection.prepare(LAYERS)?.query_map([wants_polygons], layer)?.collect()
}

fn locate(value: ValueRef) -> Result<Location, Reason> {
    match value {
        ValueRef::Null => Err(Reason::MissingPosition),
        ValueRef::Blob(bytes) => Ok(wkb::locate(bytes)?.0),
        _ => Err(Reason::UnreadablePosition),
    }
}

fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed(FORMAT.name, cause)
}
