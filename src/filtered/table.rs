//! A few matches as a table of their own, on which the builder's stages run as they would in a
//! build of those rows.

use std::sync::Arc;

use super::allowance::Allowance;
use super::matches::{MOST_HELD, Shapes};
use super::scan::Filtered;
use crate::layers::{Page, Planning, RecordSpool, Schema, shapes};
use crate::progress::Stages;
use crate::store::Fault;
use crate::summary::Bag;
use crate::table::{Layout, Partitions, PlacedRun, Run, Runs, Scratch, Table, Value};
use crate::thinning;
use crate::work::Halt;

/// The rows of all the tables that exist at one time: the largest, and small ones beside it.
static ROWS_IN_TABLES: Allowance = Allowance::new(MOST_HELD + MOST_HELD / 2);

/// The table is small enough never to spill.
fn in_memory() -> Scratch {
    Scratch::new(usize::MAX, &std::env::temp_dir())
}

impl Filtered<'_> {
    /// The matches with their ranks. There are from 1 to [`MOST_HELD`].
    pub(super) fn ranked_table(&self) -> Result<Arc<Table>, Fault> {
        self.matches.ranked.get(|| {
            let _share = ROWS_IN_TABLES.take(self.count()?, || self.check_wanted())?;
            let region = self.role(self.store.manifest.roles.region.as_ref());
            let mut table = self.table(Layout { region, ..self.layout() })?;
            let rank = || thinning::rank(&mut table, &in_memory());
            self.engine.pool.install(rank).map_err(Halt::Scratch)?;
            self.matches.add_bytes(48 * table.len());
            Ok(table)
        })
    }

    /// Found afresh, unless there are no matches or too many.
    pub(super) fn shapes(&self) -> Result<Arc<Option<Shapes>>, Fault> {
        let manifest = &self.store.manifest;
        self.matches.shapes.get(|| {
            let is_held = (1..=MOST_HELD).contains(&self.count()?);
            let layer = manifest.layers.iter().find(|layer| layer.name() == shapes::NAME);
            let Some(layer) = layer.filter(|_| is_held) else { return Ok(None) };
            let _share = ROWS_IN_TABLES.take(self.count()?, || self.check_wanted())?;
            let roles = &manifest.roles;
            let label = self.role(roles.label.as_ref());
            let layout = Layout {
                attributes: label.into_iter().collect(),
                cluster: self.role(roles.cluster.as_ref()),
                ..self.layout()
            };
            let partitions = &Partitions::whole(self.table(layout)?);
            // The label is the table's one attribute.
            let columns = label.map_or(&[][..], |label| &manifest.columns[label..=label]);
            let schema = Schema { columns, ..manifest.schema() };
            let mut pages = Vec::new();
            self.engine.pool.install(|| {
                let keep = &mut |more| {
                    pages.extend(more);
                    Ok(self.check_wanted()?)
                };
                let (stages, plan) = (&mut Stages::new(&|_| ()), &mut manifest.plan.clone());
                layer.plan(&mut Planning { partitions, schema, stages, plan, keep })
            })?;
            let mut spool = RecordSpool::new(&in_memory());
            pages
                .iter()
                .try_for_each(|page: &Page| spool.push(page, |_| true))
                .map_err(Halt::Scratch)?;
            // The index has a copy of the bytes, and an entry for each tile that a shape reaches.
            self.matches.add_bytes(3 * pages.iter().map(|page| page.bytes.len()).sum::<usize>());
            Ok(Some((self.engine.pool.install(|| spool.finish()).map_err(Halt::Scratch)?, pages)))
        })
    }

    pub(super) fn role(&self, column: Option<&String>) -> Option<usize> {
        self.store.manifest.stored_column(column?)
    }

    /// The roles that both thinning and shapes need.
    fn layout(&self) -> Layout {
        let manifest = &self.store.manifest;
        Layout {
            priority: self.role(manifest.roles.priority.as_ref()),
            category: self.role(manifest.roles.category.as_ref()),
            separator: manifest.plan.separator().map(str::to_owned),
            ..Layout::default()
        }
    }

    fn table(&self, layout: Layout) -> Result<Table, Fault> {
        let wanted = [layout.extra_columns(|_| true), layout.attributes.clone()].concat();
        // The id goes through the sort as one more column.
        let id = self.store.manifest.stored_columns().len();
        let runs = self.summarise(&self.store.chunks(), |chunks| {
            let (mut run, mut packed) = (Run::default(), Vec::new());
            for chunk in chunks {
                let Some(rows) = self.mask(chunk)? else { continue };
                for (place, point) in rows.places().zip(self.store.points_at(chunk, rows, &wanted)?)
                {
                    point.row().0.clone_into(&mut packed);
                    Value::Integer(point.id as i64).pack(id, &mut packed);
                    run.push(
                        self.store.first_row(chunk) + place as u64,
                        std::iter::once(point.position.key()),
                        &packed,
                    );
                }
            }
            Ok(Bag::from(vec![(chunks[0].number, run)]))
        })?;
        let sort = || {
            let scratch = in_memory();
            let mut all = Runs::new(&scratch);
            for (_, run) in runs.sorted_by_key(|run| run.0) {
                all.push(PlacedRun { run, rows_before: 0, columns: (0..=id).collect() })?;
            }
            let (table, _) =
                all.merge(&Layout { id: Some(id), ..layout }, |_, cell, _| Some(cell), |_| ())?;
            std::io::Result::Ok(table)
        };
        Ok(self.engine.pool.install(sort).map_err(Halt::Scratch)?)
    }
}
