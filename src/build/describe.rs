//! Gathers what a build has learnt into the store's manifest.

use super::columns::ColumnChoices;
use super::error::Error;
use super::recipe::Recipe;
use super::settings::Settings;
use crate::advice::{CountGrid, Recommendation};
use crate::grid::{Bounds, Key, first_view};
use crate::input::Survey;
use crate::layers::{Plan, hexbins, shapes};
use crate::store::{Category, Manifest};
use crate::style::{Choices, Client, Look, Options, Refusal};
use crate::summary::Bag;
use crate::table::{Labels, Partitions, Table};
use crate::work::Halt;

const LISTED_CATEGORIES: usize = 256;

/// The manifest as far as it is known before anything is drawn. The later stages fill in the rest.
pub fn manifest(
    recipe: &Recipe,
    settings: &Settings,
    survey: &Survey,
    choices: &ColumnChoices,
    partitions: &Partitions,
    (view, advice): (Bounds, Recommendation),
) -> Manifest {
    let (labels, mut plan) = (partitions.any().category.as_ref(), Plan::default());
    plan.set(shapes::NAME, &recipe.shapes);
    let width = recipe.hexagon.unwrap_or_default();
    plan.set(hexbins::NAME, &hexbins::Plan { width, is_chosen: recipe.hexagon.is_some() });
    Manifest {
        points: survey.counts.points,
        bounds: survey.counts.bounds,
        view,
        min_zoom: settings.min_zoom,
        max_zoom: settings.max_zoom,
        layers: settings.layers.clone(),
        columns: choices.columns.clone(),
        extra_columns: choices.extra_columns.clone(),
        chunk_rows: partitions.chunk_rows,
        roles: choices.roles.clone(),
        categories: labels.map(categories).unwrap_or_default(),
        category_count: labels.map_or(0, |labels| labels.names.len() as u64 - 1),
        aggregates: choices.aggregates.clone(),
        overrides: recipe.advice.clone(),
        look: std::collections::BTreeMap::new(),
        plan,
        advice,
        whole_sample: false,
        lean: None,
        density_drawn_to: None,
        zooms: Vec::new(),
        facets: Vec::new(),
    }
}

/// Checks the recipe's look against the map, and makes it the default. The manifest must have its areas.
pub fn add_look(look: &Look, manifest: &mut Manifest) -> Result<(), Error> {
    if look.is_empty() {
        return Ok(());
    }
    let refused = |key, why| Error::Recipe(format!("`look.{key}` is not valid: {why}"));
    // Data changes, so a colour for a category that is absent today is no mistake.
    let stored = Manifest { category_count: u64::MAX, ..manifest.clone() };
    let options = Options::new(look, &stored, Client::Stored)
        .map_err(|Refusal { key, why, .. }| refused(key, why))?;
    if look.has("type") && !manifest.has(options.map_type.needs()) {
        let why = format!(
            "it needs the {} layer. Add that to the layers",
            options.map_type.is_built_with()
        );
        return Err(refused("type", why));
    }
    look.store_in(manifest);
    if options.map_type != Choices::of(manifest).best().0 {
        manifest.overrides.map_type = Some(options.map_type);
    }
    Ok(())
}

fn categories(labels: &Labels) -> Vec<Category> {
    let named = labels.names.iter().zip(&labels.counts).skip(1).take(LISTED_CATEGORIES);
    named
        .map(|(name, &count)| Category {
            name: name.clone(),
            count,
            palette_index: None,
            is_withheld: false,
        })
        .collect()
}

/// The bounds that the map opens at, and the advice model's verdict on the points there.
pub fn first_view(
    partitions: &Partitions,
    bounds: Bounds,
) -> Result<(Bounds, Recommendation), Halt> {
    let points = partitions.points;
    let sample = |table: &Table| {
        let indices = table.every(points.div_ceil(first_view::SAMPLE), 0..points);
        indices.map(|index| table.keys[index]).collect()
    };
    let view = partitions.reduce("view", sample, |sample: Bag<Key>| {
        first_view::of_sample(&sample.sorted_by_key(|&key| key), bounds)
    })?;
    let count = |table: &Table| {
        let mut counts = CountGrid::around(view);
        table.keys.iter().for_each(|key| counts.add(key.position(), 1.0));
        counts
    };
    Ok((view, partitions.reduce("advice", count, |counts| Recommendation::of(&counts))?))
}
