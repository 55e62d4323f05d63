//! Rewrites a store of format 1 in the newest format. Its tiles stay as they are, to the byte.

use std::path::Path;

use super::read;
use crate::grid::Zoom;
use crate::layers::{Fit, Page, Smoothing};
use crate::progress::Stages;
use crate::store::database::Database;
use crate::store::error::Fault;
use crate::store::file::{StoreFile, WrittenStore};
use crate::store::manifest::Manifest;
use crate::store::metadata::StoreIdentity;
use crate::store::write::Writer;
use crate::table::{
    Column, ColumnType, IdIndex, Layout, Partitions, PlacedRun, Run, Runs, Scratch, Value,
};
use crate::{input, thinning, time};

/// Past this many bytes, the table moves from memory to scratch files.
const TABLE_BYTES: usize = 512 << 20;
/// Points are sorted in runs of about this many bytes. Records are written `PAGES` pages at a time.
const RUN_BYTES: usize = 4 << 20;
const PAGES: usize = 256;

/// Writes the converted store at `target`, which may be the file that `database` reads. On failure,
/// `target` is left unchanged.
pub fn convert(
    database: Database,
    identity: &StoreIdentity,
    target: &Path,
    stages: &mut Stages,
) -> Result<WrittenStore, Fault> {
    let mut file = StoreFile::create(target, false)?;
    // Damage would otherwise be sealed under a new build id, where `verify` could not see it.
    stages.run("check", None, |_| database.check_content(&read::TABLES, &identity.build))?;
    let mut manifest = identity.manifest.clone();
    let scratch = Scratch::new(TABLE_BYTES, file.folder());
    let mut writer = Writer::new(&mut file);
    let (partitions, ids) =
        stages.run("read", None, |_| table(&database, &mut manifest, &scratch))?;
    manifest.chunk_rows = partitions.chunk_rows;
    let mut plan = manifest.plan.clone();
    let zooms = Zoom::MIN..=manifest.max_zoom;
    let fit = Fit { rows: partitions.any(), zooms, smoothing: Smoothing::Usual };
    for companion in manifest.layers.iter().flat_map(|layer| layer.with_companions().skip(1)) {
        companion.fit(manifest.schema(), &fit, &mut plan)?;
    }
    manifest.plan = plan;
    stages.run("points", Some(manifest.points), |advance| {
        writer.table(&partitions, &ids, &manifest.stored_columns(), advance)
    })?;
    stages.run("tiles", None, |_| writer.copy_from(&database))?;

    let mut pages = Vec::new();
    read::each_record(&database, |zoom, record| {
        if pages.len() == PAGES {
            writer.records(&std::mem::take(&mut pages))?;
        }
        Page::append(&mut pages, zoom, record);
        Ok(())
    })?;
    writer.records(&pages)?;

    // Windows cannot replace a file that is open.
    drop(database);
    stages.run("sync", None, |_| file.publish(&identity.about, identity.origin.as_ref(), &manifest))
}

/// Reads the store's points and their minimum zooms, and ranks them by the roles whose columns were stored.
fn table(
    database: &Database,
    manifest: &mut Manifest,
    scratch: &Scratch,
) -> Result<(Partitions, IdIndex), Fault> {
    // The weight, id and minimum zoom are not attributes, so they go through the sort as extra columns.
    let [weight, id, min_zoom] = [0, 1, 2].map(|i| manifest.columns.len() + i);
    if let Some(name) = manifest.roles.weight.clone().filter(|name| manifest.column(name).is_none())
    {
        manifest.extra_columns.push(Column::new(name, ColumnType::Float));
    }
    let (schema, roles) = (manifest.schema(), &manifest.roles);
    let layout = Layout {
        attributes: (0..manifest.columns.len() + manifest.extra_columns.len()).collect(),
        id: Some(id),
        priority: schema.column(roles.priority.as_ref()),
        measures: vec![min_zoom],
        category: schema.column(roles.category.as_ref()),
        separator: manifest.plan.separator().map(str::to_owned),
        region: schema.column(roles.region.as_ref()),
        ..Layout::default()
    };

    let (mut runs, mut run, mut number) = (Runs::new(scratch), Run::default(), 0);
    let mut flush = |mut run: Run| {
        run.sort();
        runs.push(PlacedRun { run, rows_before: 0, columns: (0..=min_zoom).collect() })
            .map_err(Fault::write)
    };
    let mut times = vec![time::Evidence::default(); manifest.columns.len()];
    read::each_point(database, |point| {
        for (column, value) in point.row.clone() {
            if let (Some(evidence), Value::Text(text)) = (times.get_mut(column), value)
                && !input::is_missing(text)
            {
                evidence.observe_text(text);
            }
        }
        let mut packed = point.row.0.to_vec();
        point.weight.inspect(|&value| Value::Float(value).pack(weight, &mut packed));
        Value::Integer(point.id as i64).pack(id, &mut packed);
        Value::Integer(point.min_zoom.get().into()).pack(min_zoom, &mut packed);
        number += 1;
        run.push(number, std::iter::once(point.key), &packed);
        if run.rows().len() < RUN_BYTES { Ok(()) } else { flush(std::mem::take(&mut run)) }
    })?;
    flush(run)?;
    if number != manifest.points || number == 0 {
        return Err(Fault::damaged("the table"));
    }

    for (column, evidence) in manifest.columns.iter_mut().zip(times) {
        if let Some(times) = evidence.decide(time::Reading::default()).times {
            column.times = Some(times);
            manifest.roles.time.get_or_insert_with(|| column.name.clone());
        }
    }
    let (mut table, ids) =
        runs.merge(&layout, |_, cell, _| Some(cell), |_| ()).map_err(Fault::write)?;
    table.ranks = thinning::rank(&table, scratch).map_err(Fault::write)?.0;
    table.min_zooms = scratch.zeroed(table.len()).map_err(Fault::write)?;
    for (zoom, &stored) in table.min_zooms.iter_mut().zip(&table.measures[0][..]) {
        *zoom = stored as u8;
    }
    Ok((Partitions::whole(table), ids))
}
