//! Rewrites a store of an earlier format in the newest. Its tiles stay as they are, to the byte.

use std::path::Path;

use super::error::Error;
use super::recipe::Recipe;
use super::settings;
use crate::grid::Zoom;
use crate::layers::{Fit, Page, Smoothing};
use crate::progress::{Event, Stages};
use crate::store::{self, FORMAT, Fault, Manifest, Store, StoreFile, Writer};
use crate::table::{
    Column, ColumnType, IdIndex, Layout, Partitions, PlacedRun, Run, Runs, Scratch, Value,
};
use crate::time::{self, Finding};
use crate::{input, thinning};

/// Points are sorted in runs of about this many bytes, and records written so many pages at a time.
const RUN_BYTES: usize = 4 << 20;
const PAGES: usize = 256;

pub struct Upgraded {
    pub from_format: u32,
    pub build: String,
    pub bytes: u64,
}

/// `None` if the store is in the newest format already. Whatever goes wrong, it stays as it was.
pub fn upgrade(path: &Path, listener: &(dyn Fn(Event) + Sync)) -> Result<Option<Upgraded>, Error> {
    let store = Store::open(path)?;
    if store.format == FORMAT {
        return Ok(None);
    }
    Ok(Some(
        rewrite(store, path, &mut Stages::new(listener))
            .map_err(|fault| store::Error::new(path, fault))?,
    ))
}

fn rewrite(store: Store, path: &Path, stages: &mut Stages) -> Result<Upgraded, Fault> {
    let mut file = StoreFile::create(path, false)?;
    // Damage would otherwise be sealed under a new build id, where `verify` could not see it.
    stages.run("check", None, |_| store.check_content())?;
    let mut manifest = store.manifest.clone();
    let scratch = Scratch::new(settings::table_bytes(&Recipe::default()), file.folder());
    let mut writer = Writer::new(&mut file);
    let (partitions, ids) = stages.run("read", None, |_| table(&store, &mut manifest, &scratch))?;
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
    stages.run("tiles", None, |_| writer.copy_from(&store))?;

    let mut pages = Vec::new();
    store.each_record(|zoom, record| {
        if pages.len() == PAGES {
            writer.records(&std::mem::take(&mut pages))?;
        }
        Page::append(&mut pages, zoom, record);
        Ok(())
    })?;
    writer.records(&pages)?;

    // Windows replaces no file that is open.
    let (from_format, about, origin) = (store.format, store.about.clone(), store.origin.clone());
    drop(store);
    let written = stages.run("sync", None, |_| file.publish(&about, origin.as_ref(), &manifest))?;
    Ok(Upgraded { from_format, build: written.build, bytes: written.bytes })
}

/// The store's points with their minimum zooms, ranked by those of its roles that it has columns for.
fn table(
    store: &Store,
    manifest: &mut Manifest,
    scratch: &Scratch,
) -> Result<(Partitions, IdIndex), Fault> {
    // What is not an attribute goes through the sort as three more columns.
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
    store.each_point(|point, columns, place| {
        for (column, value) in point.row() {
            if let (Some(evidence), Value::Text(text)) = (times.get_mut(column), value)
                && !input::is_missing(text)
            {
                evidence.observe(text);
            }
        }
        let mut packed = point.row().0.to_vec();
        let its_weight = columns.weights.map(|all| all[place]).filter(|weight| !weight.is_nan());
        its_weight.inspect(|&value| Value::Float(value).pack(weight, &mut packed));
        Value::Integer(point.id as i64).pack(id, &mut packed);
        Value::Integer(columns.min_zooms[place].into()).pack(min_zoom, &mut packed);
        number += 1;
        run.push(number, std::iter::once(columns.keys[place]), &packed);
        if run.rows().len() < RUN_BYTES { Ok(()) } else { flush(std::mem::take(&mut run)) }
    })?;
    flush(run)?;
    if number != manifest.points || number == 0 {
        return Err(Fault::damaged("the table"));
    }

    for (column, evidence) in manifest.columns.iter_mut().zip(times) {
        if let Finding::Times(times) = evidence.decide(None) {
            column.times = Some(times);
            manifest.roles.time.get_or_insert_with(|| column.name.clone());
        }
    }
    let (mut table, ids) =
        runs.merge(&layout, |_, cell, _| Some(cell), |_| ()).map_err(Fault::write)?;
    thinning::rank(&mut table, scratch).map_err(Fault::write)?;
    table.min_zooms = scratch.zeroed(table.len()).map_err(Fault::write)?;
    for (zoom, &stored) in table.min_zooms.iter_mut().zip(&table.measures[0][..]) {
        *zoom = stored as u8;
    }
    Ok((Partitions::whole(table), ids))
}
