//! Runs the stages of a build in order.

use std::io;
use std::path::PathBuf;

use super::columns::Choices;
use super::disk::Disk;
use super::error::Error;
use super::rasters::Rasters;
use super::recipe::Recipe;
use super::report::{self, Findings, Report};
use super::settings::Settings;
use super::tiles::VectorTiles;
use super::{describe, lean, scan, sort, tile_size};
use crate::grid::Zoom;
use crate::input::{self, Survey};
use crate::layers::{
    CountedAreas, Page, PlanError, Planning, RecordIndex, RecordSpool, Schema, areas, density,
};
use crate::progress::{Event, Stages};
use crate::store::{self, Fault, Lean, Manifest, Writer};
use crate::table::{IdIndex, Partitions, Scratch, Splitting, Table};
use crate::{facets, thinning};

/// Builds a store. Whatever goes wrong, a store already at the output stays as it was.
pub fn build(recipe: &Recipe, listener: &(dyn Fn(Event) + Sync)) -> Result<Report, Error> {
    build_split(recipe, Splitting::default(), listener)
}

/// The store is the same however the build is split.
pub fn build_split(
    recipe: &Recipe,
    splitting: Splitting,
    listener: &(dyn Fn(Event) + Sync),
) -> Result<Report, Error> {
    let settings = &Settings::of(recipe)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.threads).build()?;
    pool.install(|| {
        let writer = Writer::create(&settings.output, recipe.force == Some(true))
            .map_err(|fault| store::Error::new(&settings.output, fault))?;
        let folder = writer.folder().to_owned();
        let (scratch, disk) =
            (Scratch::new(settings.table_bytes, &folder), Disk::new(&folder, recipe, settings));
        Build { recipe, settings, stages: Stages::new(listener), writer, folder, scratch, disk }
            .run(splitting)
    })
}

struct Build<'a> {
    recipe: &'a Recipe,
    settings: &'a Settings,
    stages: Stages<'a>,
    writer: Writer,
    /// Of the store and the scratch files.
    folder: PathBuf,
    scratch: Scratch,
    disk: Disk<'a>,
}

impl Build<'_> {
    fn run(mut self, splitting: Splitting) -> Result<Report, Error> {
        let Self { recipe, settings, .. } = self;
        let (mut partitions, ids, survey, mut choices) = self.partition(splitting)?;
        let view = self
            .stages
            .run("advice", None, |_| describe::first_view(&partitions, survey.counts.bounds));
        let mut manifest =
            describe::manifest(recipe, settings, &survey, &choices, &partitions, view);

        let zooms = (settings.min_zoom, settings.max_zoom);
        let thin = |_: &mut dyn FnMut(u64)| {
            thinning::thin(&mut partitions, settings.thinning, zooms, &self.scratch)
        };
        let thinned =
            self.stages.run("thin", None, thin).map_err(|cause| self.in_scratch(cause))?;
        manifest.plan.set(thinning::Plan::KEY, &thinned);
        let partitions = &partitions;

        let fullest = partitions.fullest_tiles(settings.max_zoom);
        tile_size::check(recipe, settings, &fullest, partitions.bytes_per_row)?;
        let occupied = partitions.summarise(Table::cell_counts);
        let estimate =
            self.stages.run("disk", None, |_| self.disk.check_store(partitions, &occupied));
        let estimated_bytes = estimate.map_err(|fault| self.in_input(fault))?;

        let records = self.plan(partitions, &mut manifest)?;
        let areas = choices.areas.take().filter(|_| settings.has(areas::NAME)).map(|file| {
            self.stages
                .run(areas::NAME, None, |_| file.count(partitions, &mut manifest, &mut self.writer))
        });
        let areas = areas.transpose().map_err(|fault| self.in_store(fault))?;
        let whole_to = lean::whole_to(zooms, partitions.points, &occupied);
        let spared = self.render(partitions, (&records, areas.as_ref()), whole_to, &mut manifest);
        let spared = spared.map_err(|fault| self.in_store(fault))?;
        drop((records, areas));
        self.assemble(partitions, &ids, &mut manifest).map_err(|fault| self.in_store(fault))?;

        let Self { mut stages, writer, scratch, .. } = self;
        let written = stages
            .run("sync", None, |_| {
                writer.publish(&settings.about, Some(&settings.origin), &manifest)
            })
            .map_err(|fault| store::Error::new(&settings.output, fault))?;
        let mut findings = Findings::new(survey, &choices);
        findings.add_outcome(partitions, &ids, &manifest);
        findings.notes.extend(lean::saving(written.bytes, spared));
        let run = report::Run {
            output: settings.output.clone(),
            bytes: written.bytes,
            estimated_bytes,
            spilled_bytes: scratch.spilled(),
            threads: rayon::current_num_threads(),
            stages: stages.times,
        };
        Ok(Report { findings, build: written.build, manifest, run })
    }

    /// Scans the input, sorts it into one table, and cuts that.
    fn partition(
        &mut self,
        splitting: Splitting,
    ) -> Result<(Partitions, IdIndex, Survey, Choices), Error> {
        let (runs, mut survey, choices) =
            scan::scan(self.recipe, &mut self.stages, &self.scratch, |placed, expected| {
                self.disk.check_reading(&placed.run, expected).map(|()| splitting.send(placed))
            })?;
        let in_scratch = |cause| Error::Scratch { folder: self.folder.clone(), cause };
        let (partitions, ids) = self.stages.run("sort", Some(survey.counts.points), |advance| {
            let (table, ids) =
                sort::sort(runs, self.recipe, &mut survey, &choices.layout, advance, in_scratch)?;
            Ok::<_, Error>((
                Partitions::new(table, splitting, &self.scratch).map_err(in_scratch)?,
                ids,
            ))
        })?;
        Ok((partitions, ids, survey, choices))
    }

    /// Has each layer add to the plan, and keeps their records.
    fn plan(
        &mut self,
        partitions: &Partitions,
        manifest: &mut Manifest,
    ) -> Result<RecordIndex, Error> {
        let (mut options, mut plan) = (manifest.plan.clone(), manifest.plan.clone());
        options.set(density::NAME, &self.recipe.density.bandwidth);
        let mut records = RecordSpool::new(&self.scratch);
        let mut keep = |pages: Vec<Page>| {
            let spooled =
                pages.iter().try_for_each(|page| records.push(page)).map_err(Fault::write);
            spooled.and_then(|()| self.writer.records(&pages)).map_err(|fault| match fault {
                Fault::Write(cause) => PlanError::Write(cause),
                other => PlanError::Write(other.to_string()),
            })
        };
        let schema = Schema { plan: &options, ..manifest.schema() };
        let mut planning = Planning {
            partitions,
            schema,
            stages: &mut self.stages,
            plan: &mut plan,
            keep: &mut keep,
        };
        match manifest.layers.iter().try_for_each(|layer| layer.plan(&mut planning)) {
            Err(PlanError::Write(cause)) => return Err(self.in_store(Fault::Write(cause))),
            Err(PlanError::UnfitColumn { flag, name, problem }) => {
                return Err(self.in_input(input::Fault::UnfitColumn { flag, name, problem }));
            }
            Ok(()) => manifest.plan = plan,
        }
        records.finish().map_err(|cause| self.in_scratch(cause))
    }

    /// Draws and writes the tiles. Gives the bytes of those that a lean store would leave out.
    fn render(
        &mut self,
        partitions: &Partitions,
        (records, areas): (&RecordIndex, Option<&CountedAreas>),
        whole_to: Zoom,
        manifest: &mut Manifest,
    ) -> Result<u64, Fault> {
        let (is_lean, schema) = (self.settings.is_lean, manifest.schema());
        let tiles = VectorTiles {
            partitions,
            records,
            areas,
            schema,
            layers: &manifest.layers,
            whole_to,
            is_lean,
        };
        let work = partitions.points * schema.zooms().count() as u64;
        let (tallies, mut spared) = self
            .stages
            .run("tiles", Some(work), |advance| tiles.write(&mut self.writer, advance))?;
        let tallies = || schema.zooms().map(|zoom| (zoom, &tallies[zoom.index()]));
        let spans = tallies().filter_map(|(zoom, tally)| Some((zoom, tally.span?))).collect();
        manifest.zooms = tallies()
            .map(|(zoom, tally)| tally.summary(zoom, records.counts[zoom.index()]))
            .collect();
        manifest.lean = is_lean.then_some(Lean { whole_to, spans });

        if let Some(plan) = manifest.density() {
            let zooms = (manifest.min_zoom, manifest.max_zoom);
            let rasters = if is_lean {
                Rasters::slow(partitions, &plan, zooms)
            } else {
                Rasters::whole_zooms(partitions, &plan, zooms, self.recipe.density.precompute_tiles)
            };
            let bytes = self.stages.run("density", Some(rasters.len()), |advance| {
                rasters.write(&mut self.writer, advance)
            })?;
            spared += if is_lean { 0 } else { bytes };
            manifest.density_drawn_to = rasters.whole_to;
        }
        Ok(spared)
    }

    /// Writes the table and its sample, and adds the facets to the manifest.
    fn assemble(
        &mut self,
        partitions: &Partitions,
        ids: &IdIndex,
        manifest: &mut Manifest,
    ) -> Result<(), Fault> {
        self.stages.run("points", Some(partitions.points), |advance| {
            self.writer.table(partitions, ids, &manifest.stored_columns(), advance)
        })?;
        self.stages.run("facets", None, |_| {
            let (schema, sample) = (manifest.schema(), facets::sample(partitions));
            let [id, label, category] =
                [&schema.roles.id, &schema.roles.label, &schema.roles.category]
                    .map(|role| schema.column(role.as_ref()));
            let unwanted: Vec<usize> = id.into_iter().chain(label).collect();
            manifest.facets = facets::choose(&sample, schema.columns, category, &unwanted);
            manifest.whole_sample =
                sample.len() as u64 == partitions.points && sample.iter().all(|pick| pick.typical);
            if manifest.whole_sample {
                self.writer.whole_sample(&sample)
            } else {
                self.writer.sample(&sample, &manifest.facets)
            }
        })
    }

    fn in_store(&self, fault: Fault) -> Error {
        store::Error::new(&self.settings.output, fault).into()
    }

    fn in_input(&self, fault: input::Fault) -> Error {
        input::Error::of_all(self.recipe.inputs(), fault).into()
    }

    fn in_scratch(&self, cause: io::Error) -> Error {
        Error::Scratch { folder: self.folder.clone(), cause }
    }
}
