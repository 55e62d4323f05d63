//! The recipe, the settings and the columns that would give a store again, as its manifest tells them.

use std::num::NonZeroU32;
use std::path::Path;

use crate::build::areas::AreaFile;
use crate::build::columns::ColumnChoices;
use crate::build::error::Error;
use crate::build::recipe::{Density, Method, Recipe};
use crate::build::rules::Rules;
use crate::build::settings::Settings;
use crate::layers::hexbins::{self, Aggregate};
use crate::layers::shapes;
use crate::store::{Fault, Manifest, Store};
use crate::table::Layout;
use crate::thinning::Thinning;

/// The recipe of a store, for the stages after the sort. `running` has the options that do not change a store.
pub fn recipe(manifest: &Manifest, rules: &Rules, running: &Recipe) -> Recipe {
    let hexagons = hexbins::Plan::of(manifest.schema());
    let usual = Density::default();
    let (method, tile_points, keep_rate) = match manifest.thinning().map(|fitted| fitted.method()) {
        Some(Thinning::Budget { tile_points }) => {
            (Method::Budget, NonZeroU32::new(tile_points), None)
        }
        Some(Thinning::Rate { keep_rate }) => (Method::Rate, None, Some(keep_rate)),
        Some(Thinning::None) | None => (Method::None, None, None),
    };
    Recipe {
        input: running.output.clone().map(|store| vec![store]),
        layers: Some(manifest.layers.clone()),
        lean: Some(manifest.lean.is_some()),
        min_zoom: Some(manifest.min_zoom),
        max_zoom: Some(manifest.max_zoom),
        thinning: Some(method),
        tile_points,
        keep_rate,
        hexagon: hexagons.is_chosen.then_some(hexagons.width),
        advice: manifest.overrides.clone(),
        density: Density {
            bandwidth: manifest.density().map_or(usual.bandwidth, |plan| plan.bandwidth),
            precompute_tiles: rules.precompute_tiles.unwrap_or(usual.precompute_tiles),
        },
        shapes: manifest.plan.get(shapes::NAME).unwrap_or_default(),
        threads: running.threads,
        memory: running.memory,
        skip_disk_check: running.skip_disk_check,
        ..Recipe::default()
    }
}

pub fn settings(store: &Store, recipe: &Recipe, output: &Path) -> Result<Settings, Error> {
    let mut settings = Settings::with_output(recipe, output.to_owned(), String::new())?;
    settings.about = store.about.clone();
    settings.is_of_store = true;
    Ok(settings)
}

/// The store's columns, roles and areas. The layout's input columns are the stored ones.
pub fn choices(store: &Store) -> Result<ColumnChoices, Fault> {
    let manifest = &store.manifest;
    let roles = &manifest.roles;
    let column = |role: &Option<String>| manifest.stored_column(role.as_ref()?);
    let measures = Aggregate::named(&manifest.aggregates).unwrap_or_default().1;
    let measures = measures.into_iter().map(|name| {
        // Format 1 kept only the aggregates of a column that was no attribute.
        manifest.stored_column(name).ok_or_else(|| {
            Fault::PastLimit(format!(
                "it lacks `{name}`, which its aggregates need. Build it again"
            ))
        })
    });
    let layout = Layout {
        attributes: (0..manifest.stored_columns().len()).collect(),
        id: None,
        key: column(&roles.key),
        priority: column(&roles.priority),
        weight: column(&roles.weight),
        measures: measures.collect::<Result<_, _>>()?,
        category: column(&roles.category),
        separator: manifest.plan.separator().map(str::to_owned),
        region: column(&roles.region),
        cluster: column(&roles.cluster),
    };
    Ok(ColumnChoices {
        layout,
        columns: manifest.columns.clone(),
        extra_columns: manifest.extra_columns.clone(),
        roles: roles.clone(),
        guessed: Vec::new(),
        aggregates: manifest.aggregates.clone(),
        notes: Vec::new(),
        warnings: Vec::new(),
        areas: AreaFile::of_store(store)?,
    })
}
