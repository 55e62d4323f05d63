//! Runs the stages of a build in order, from the sorted table on.
//!
//! On one machine each step gives its result at once. In a staged build a step may be waiting, so
//! those that do not need each other are all tried before any is awaited.

use super::columns::ColumnChoices;
use super::disk::DiskCheck;
use super::earlier::EarlierBuild;
use super::error::{Error, awaited, settled};
use super::rasters::Rasters;
use super::recipe::Recipe;
use super::records::Records;
use super::report::Findings;
use super::rules::Rules;
use super::settings::Settings;
use super::tiles::VectorTiles;
use super::{describe, lean, plan, ranges, thin, tile_size};
use crate::grid::Zoom;
use crate::input::{self, Survey};
use crate::layers::{CountedAreas, areas, density, shapes};
use crate::progress::Stages;
use crate::store::{Fault, Lean, Manifest, Origin, Writer};
use crate::table::{IdIndex, Partitions, Scratch, Table};
use crate::work::Json;
use crate::{facets, thinning};

pub struct Build<'a, 'b> {
    pub recipe: &'a Recipe,
    pub settings: &'a Settings,
    pub stages: &'a mut Stages<'b>,
    pub writer: Writer<'a>,
    pub scratch: &'a Scratch,
    pub disk: DiskCheck<'a>,
}

/// The sorted table, and what was learnt while reading the input.
pub struct Input {
    pub partitions: Partitions,
    pub ids: IdIndex,
    pub survey: Survey,
    pub choices: ColumnChoices,
    pub earlier: Option<EarlierBuild>,
}

/// A build whose rows have all been written.
pub struct FinishedBuild {
    pub findings: Findings,
    pub manifest: Manifest,
    pub origin: Origin,
    /// The bytes that a lean store would leave out.
    pub spared: u64,
    pub estimated_bytes: u64,
    pub spilled_bytes: u64,
    pub threads: usize,
}

impl Build<'_, '_> {
    pub fn run(
        mut self,
        Input { mut partitions, ids, survey, mut choices, earlier }: Input,
    ) -> Result<FinishedBuild, Error> {
        let Self { recipe, settings, scratch, .. } = self;
        let zooms = (settings.min_zoom, settings.max_zoom);
        let in_store = |fault| Error::in_store(&settings.output, fault);

        let view = settled(
            self.stages
                .run("advice", None, |_| describe::first_view(&partitions, survey.counts.bounds)),
        )?;
        let fullest =
            settled(plan::fullest_tiles(&partitions, settings.max_zoom).map_err(in_store))?;
        let occupied = settled(partitions.summarise("occupied", Table::cell_counts))?;
        let narrowed = settled(
            survey.is_recounted.then(|| ranges::narrow(&mut choices, &partitions)).transpose(),
        )?;
        let thinned = self.stages.run("thin", None, |_| {
            thin::thin(&mut partitions, settings.thinning, zooms.0, zooms.1, scratch)
        })?;
        let (partitions, occupied) = (&partitions, awaited(occupied)?);
        awaited(narrowed)?;
        let mut manifest =
            describe::manifest(recipe, settings, &survey, &choices, partitions, awaited(view)?);
        manifest.plan.set(thinning::FittedThinning::KEY, &thinned);
        tile_size::check(recipe, settings, &awaited(fullest)?, partitions.bytes_per_row)?;

        let estimate = settled(
            self.stages.run("disk", None, |_| self.disk.check_store(partitions, &occupied)),
        )?;
        let records = self.plan(partitions, earlier.as_ref(), &mut manifest)?;
        let estimated_bytes = awaited(estimate)?;
        let areas = choices.areas.take().filter(|_| settings.has(areas::NAME)).map(|file| {
            self.stages
                .run(areas::NAME, None, |_| file.count(partitions, &mut manifest, &mut self.writer))
        });
        let areas = areas.transpose().map_err(in_store)?;
        describe::add_look(&recipe.look, &mut manifest)?;

        let whole_to = lean::whole_to(zooms, partitions.points, &occupied);
        let vectors = self.vector_tiles(partitions, (records, areas), whole_to, &mut manifest);
        let vectors = settled(vectors.map_err(in_store))?;
        let rasters = settled(self.rasters(partitions, &mut manifest).map_err(in_store))?;
        let table = self.stages.run("points", Some(partitions.points), |advance| {
            self.writer.table(partitions, &ids, &manifest.stored_columns(), advance)
        });
        let table = settled(table.map_err(in_store))?;
        self.facets(partitions, &mut manifest).map_err(in_store)?;
        let spared = awaited(table).and(awaited(vectors))? + awaited(rasters)?;

        let rules = Some(Rules::of_build(recipe, &survey, &choices)?.to_json());
        let origin = Origin { rules, ..settings.origin.clone() };
        let mut findings = Findings::new(survey, &choices);
        findings.add_outcome(partitions, &ids, &manifest).map_err(in_store)?;
        manifest.roles.id.clone_from(&findings.roles.id);
        let spilled_bytes = scratch.spilled();
        let threads = rayon::current_num_threads();
        Ok(FinishedBuild {
            findings,
            manifest,
            origin,
            spared,
            estimated_bytes,
            spilled_bytes,
            threads,
        })
    }

    /// Fits the layers' scales, and finds the shapes.
    fn plan(
        &mut self,
        partitions: &Partitions,
        earlier: Option<&EarlierBuild>,
        manifest: &mut Manifest,
    ) -> Result<Records, Error> {
        let in_store = |fault| Error::in_store(&self.settings.output, fault);
        let mut options = manifest.plan.clone();
        options.set(density::NAME, &density::Options { bandwidth: self.recipe.density.bandwidth });
        let fitted =
            self.stages.run("scales", None, |_| plan::fit_scales(partitions, &options, manifest));
        let fitted = settled(fitted.map_err(in_store))?;
        // Some of a store's rows can have no weight between them, and must still make a map.
        let is_unfit =
            |total: f64| !total.is_normal() && (total != 0.0 || !self.settings.is_of_store);
        if let Some(plan) = manifest.density().filter(|plan| is_unfit(plan.total_weight)) {
            let name = manifest.roles.weight.clone().unwrap_or_default();
            let total = plan.total_weight;
            let problem =
                format!("its values add up to {total}. Name a column with positive numbers");
            let fault = input::Fault::UnfitColumn { flag: "--weight", name, problem };
            return Err(input::Error::of_all(self.recipe.inputs(), fault).into());
        }

        let mut records = Records::new(partitions.messenger(), self.scratch);
        if manifest.has(shapes::NAME) {
            let schema = manifest.schema();
            let work = schema.points * schema.zooms().count() as u64;
            let found = self.stages.run(shapes::NAME, Some(work), |advance| {
                plan::find_shapes(
                    partitions,
                    schema,
                    earlier,
                    &mut self.writer,
                    &mut records,
                    advance,
                )
            });
            found.map_err(in_store)?;
        }
        awaited(fitted).map(|()| records)
    }

    /// Writes the vector tiles. Returns the bytes that `--lean` would have saved.
    fn vector_tiles(
        &mut self,
        partitions: &Partitions,
        (records, areas): (Records, Option<CountedAreas>),
        whole_to: Zoom,
        manifest: &mut Manifest,
    ) -> Result<u64, Fault> {
        let (is_lean, schema) = (self.settings.is_lean, manifest.schema());
        let tiles = VectorTiles {
            partitions,
            scratch: self.scratch,
            areas: areas.as_ref(),
            schema,
            layers: &manifest.layers,
            whole_to,
            is_lean,
        };
        let work = partitions.points * schema.zooms().count() as u64;
        let drawn = self
            .stages
            .run("tiles", Some(work), |advance| tiles.write(records, &mut self.writer, advance))?;
        let tallies = || schema.zooms().map(|zoom| (zoom, &drawn.tallies[zoom.index()]));
        let spans = tallies().filter_map(|(zoom, tally)| Some((zoom, tally.span?))).collect();
        manifest.zooms = tallies()
            .map(|(zoom, tally)| tally.summary(zoom, drawn.records[zoom.index()]))
            .collect();
        manifest.lean = is_lean.then_some(Lean { whole_to, spans });
        Ok(drawn.spared)
    }

    /// Writes the density tiles. Returns the bytes that `--lean` would have saved.
    fn rasters(&mut self, partitions: &Partitions, manifest: &mut Manifest) -> Result<u64, Fault> {
        let Some(plan) = manifest.density() else { return Ok(0) };
        let (zooms, is_lean) = ((manifest.min_zoom, manifest.max_zoom), self.settings.is_lean);
        let rasters = if is_lean {
            Rasters::slow(partitions, &plan, zooms)?
        } else {
            Rasters::whole_zooms(partitions, &plan, zooms, self.recipe.density.precompute_tiles)?
        };
        let bytes = self.stages.run("density", Some(rasters.len()), |advance| {
            rasters.write(&mut self.writer, advance)
        })?;
        manifest.density_drawn_to = rasters.whole_to;
        Ok(if is_lean { 0 } else { bytes })
    }

    /// Writes the sample, and adds its facets to the manifest.
    fn facets(&mut self, partitions: &Partitions, manifest: &mut Manifest) -> Result<(), Fault> {
        let choose = || {
            let (schema, sample) = (manifest.schema(), facets::sample("facets", partitions)?);
            let [key, id, label, category] =
                [&schema.roles.key, &schema.roles.id, &schema.roles.label, &schema.roles.category]
                    .map(|role| schema.column(role.as_ref()));
            let unwanted: Vec<usize> = [key, id, label].into_iter().flatten().collect();
            let facets = facets::choose(&sample, schema.columns, category, &unwanted);
            let is_whole =
                sample.len() as u64 == partitions.points && sample.iter().all(|pick| pick.typical);
            let written = if is_whole {
                self.writer.whole_sample(&sample)
            } else {
                self.writer.sample(&sample, &facets)
            };
            written.map(|()| (Json(facets), is_whole))
        };
        (Json(manifest.facets), manifest.whole_sample) =
            self.stages.run("facets", None, |_| partitions.once("facets", choose))?;
        Ok(())
    }
}
