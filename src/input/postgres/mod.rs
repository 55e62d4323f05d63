//! Reads a table or a query from Postgres, in one read-only snapshot.

mod connection;
mod copy;
mod error;
mod selection;
mod settings;
mod tls;
mod types;

use std::path::Path;

use self::connection::Snapshot;
use self::copy::Blocks;
use self::selection::Selection;
use super::error::Fault;
use super::options::Options;
use super::record::{Consumer, DeclaredType, Names, Table};
use crate::words;

/// Gives `consumer` the rows, and describes their source for the report.
pub fn read(url: &Path, options: &Options, consumer: &mut dyn Consumer) -> Result<String, Fault> {
    let snapshot = Snapshot::open(url)?;
    let selection = Selection::new(&snapshot, options)?;
    if options.downloads.is_some() {
        consumer.set_version(selection.checksum(&snapshot)?);
    }
    let columns = &selection.columns;
    let find = |name: &String| selection.geometries().find(|&own| columns[own].name == *name);
    // A geometry that the user names is one of the cells, where the reader will look for it.
    let geometry = selection.geometries().next().filter(|_| !options.names_columns());
    let positions = geometry.or_else(|| find(options.geometry.as_ref()?));
    let srid = positions.map(|column| selection.srid(&snapshot, column)).transpose()?.flatten();
    let crs = positions.zip(srid).map(|(column, srid)| selection.crs(&snapshot, column, srid));

    let attributes = (0..columns.len()).filter(|&column| Some(column) != geometry);
    let names = attributes.map(|column| columns[column].name.clone()).collect();
    for column in columns {
        if let Some(kind) = column.encoding.column_type() {
            consumer.declare(column.name.clone(), DeclaredType::Exactly(kind));
        }
    }
    if let Some(column) = geometry.filter(|_| selection.geometries().count() > 1) {
        let name = words::excerpt(&columns[column].name);
        consumer.note(format!("positions are from `{name}`; --geometry names another column"));
    }
    let table = Table {
        names: Names::Given(names),
        has_geometry: geometry.is_some(),
        keeps_spaces: true,
        crs,
        ..Table::default()
    };

    let stream = snapshot.ask(snapshot.client.copy_out(&selection.copy_statement()))?;
    let mut blocks = Blocks::new(stream, columns, geometry.map(|column| (column, srid)));
    consumer.begin(table, &snapshot.wait(blocks.next())?.ok_or(Fault::NoRows)?)?;
    consumer.take_all(|| snapshot.wait(blocks.next()))?;
    Ok(selection.description)
}

/// A text that changes when the rows do. The server works it out, so no row is sent.
pub fn version(url: &Path, options: &Options) -> Result<String, Fault> {
    let snapshot = Snapshot::open(url)?;
    Selection::new(&snapshot, options)?.checksum(&snapshot)
}
