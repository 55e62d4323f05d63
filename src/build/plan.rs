//! Makes a map's plan (scales, point sizes and shapes) by running each layer's code over the partitions.

use super::earlier::EarlierBuild;
use super::records::Records;
use crate::grid::Zoom;
use crate::layers::points::Sizes;
use crate::layers::shapes::{self, Context, District, EarlierShapes};
use crate::layers::{
    AnyReduction, Driver, Fit, FullestTile, Plan, Schema, Smoothing, SourceError, accumulate_table,
    points,
};
use crate::store::{Fault, Manifest, Writer};
use crate::summary::Bag;
use crate::table::{Partitions, Reach, Table};
use crate::work::Halt;

/// Runs reductions as steps of a build.
struct StepDriver<'a>(&'a Partitions);

impl Driver for StepDriver<'_> {
    fn run(&self, reductions: &[&dyn AnyReduction]) -> Result<Vec<Vec<u8>>, SourceError> {
        let name = format!("{} and {} more", reductions[0].key(), reductions.len() - 1);
        let accumulate = |table: &Table| -> Vec<Bag<Vec<u8>>> {
            let partials = accumulate_table(table, reductions).into_iter();
            partials.map(|partial| vec![partial].into()).collect()
        };
        let finish = |partials: Vec<Bag<Vec<u8>>>| {
            let each = reductions.iter().zip(partials);
            each.map(|(reduction, all)| reduction.finish_bytes(all.into_any_order())).collect()
        };
        Ok(self.0.reduce(&name, accumulate, finish).map_err(Fault::Halt)?)
    }
}

/// For each zoom from 0 to `top`, the number of points in its fullest tile.
pub fn fullest_tiles(partitions: &Partitions, top: Zoom) -> Result<Vec<u64>, Fault> {
    Ok(<dyn Driver>::reduce_each(&StepDriver(partitions), Zoom::MIN.through(top).map(FullestTile))?)
}

/// Adds the scales and point sizes to the manifest's plan. `options` holds the recipe's options, by layer.
pub fn fit_scales(
    partitions: &Partitions,
    options: &Plan,
    manifest: &mut Manifest,
) -> Result<(), Fault> {
    let schema = Schema { plan: options, ..manifest.schema() };
    let zooms = Zoom::MIN..=manifest.max_zoom;
    let fit = Fit { rows: &StepDriver(partitions), zooms, smoothing: Smoothing::Usual };
    let mut plan = manifest.plan.clone();
    // Start every layer's fit before waiting for any, so that they share the rounds of a staged build.
    let layers = manifest.layers.iter().flat_map(|layer| layer.with_companions());
    let outcomes: Vec<_> = layers.map(|layer| layer.fit(schema, &fit, &mut plan)).collect();
    let sizes = if manifest.has(points::NAME) { sizes(partitions, schema) } else { Ok(None) };
    outcomes.into_iter().collect::<Result<(), _>>()?;
    if let Some(sizes) = sizes? {
        plan.set(Sizes::KEY, &sizes);
    }
    manifest.plan = plan;
    Ok(())
}

fn sizes(partitions: &Partitions, schema: Schema) -> Result<Option<Sizes>, Halt> {
    let priority = schema.column(schema.roles.priority.as_ref());
    let Some(range) = priority.and_then(|column| schema.columns[column].range) else {
        return Ok(None);
    };
    let sample = |table| Sizes::sample(table, partitions.points);
    partitions.reduce(Sizes::KEY, sample, |sample| Sizes::of_sample(sample, range))
}

/// Finds and writes every zoom's shapes, and adds them to `records`. `advance` gets counts of points done.
pub fn find_shapes(
    partitions: &Partitions,
    schema: Schema,
    earlier: Option<&EarlierBuild>,
    writer: &mut Writer,
    records: &mut Records,
    advance: &mut dyn FnMut(u64),
) -> Result<(), Fault> {
    let options = schema.plan.get(shapes::NAME).unwrap_or_default();
    let label = schema.column(schema.roles.label.as_ref());
    let context = Context::new(&partitions, partitions.any(), partitions.points, &options, label);
    let districts = District::all(&partitions, &schema.zooms().collect::<Vec<_>>())?;
    let context = context?;
    let found = partitions.run(
        shapes::NAME,
        (&districts, |district| Reach::Rows(district.rows.clone())),
        |(): &mut (), district, points| {
            let pages = earlier.map(|build| build.shape_pages(partitions.any(), district));
            let known = pages
                .as_ref()
                .zip(earlier)
                .map(|(pages, build)| EarlierShapes::new(pages, &build.difference));
            Ok((
                shapes::pages(&context, points, district, known.unwrap_or_default())?,
                district.count(),
            ))
        },
        |(pages, points)| {
            advance(points);
            writer.records(&pages)?;
            records.add(pages)?;
            Ok::<_, Fault>(points)
        },
    );
    // Send the records found so far, even if other districts are still waiting.
    records.send()?;
    found.map(drop)
}
