//! Gathers what a build has learnt into the store's manifest.

use super::{Choices, Settings};
use crate::advice::{Counts, Overrides, Verdict};
use crate::facets::Facet;
use crate::grid::{Bounds, Position, Zoom};
use crate::input::Survey;
use crate::layers::Plan;
use crate::store::{Category, Manifest, ZoomSummary};
use crate::table::{Labels, Table};

const LISTED_CATEGORIES: usize = 256;
const VIEW_SAMPLE: usize = 10_000;
/// The first view may leave out one point in this many on each side.
const OUTLIERS_ONE_IN: usize = 400;

pub struct Drawn {
    pub zooms: Vec<ZoomSummary>,
    pub density_drawn_to: Option<Zoom>,
    pub plan: Plan,
    pub facets: Vec<Facet>,
    pub advice: Verdict,
    pub overrides: Overrides,
}

pub fn manifest(
    settings: &Settings,
    survey: &Survey,
    choices: &Choices,
    table: &Table,
    drawn: Drawn,
) -> Manifest {
    Manifest {
        points: survey.counts.points,
        bounds: survey.counts.bounds,
        view: view(table, survey.counts.bounds),
        min_zoom: settings.min_zoom,
        max_zoom: settings.max_zoom,
        layers: settings.layers.clone(),
        columns: choices.columns.clone(),
        roles: choices.roles.clone(),
        categories: table.category.as_ref().map(categories).unwrap_or_default(),
        category_count: table.category.as_ref().map_or(0, |labels| labels.names.len() as u64 - 1),
        aggregates: choices.aggregates.iter().map(|aggregate| aggregate.name.clone()).collect(),
        density_drawn_to: drawn.density_drawn_to,
        zooms: drawn.zooms,
        plan: drawn.plan,
        facets: drawn.facets,
        advice: drawn.advice,
        overrides: drawn.overrides,
    }
}

fn categories(labels: &Labels) -> Vec<Category> {
    let category =
        |code| Category { name: labels.name(code).to_owned(), count: labels.counts[code as usize] };
    labels.by_frequency().into_iter().take(LISTED_CATEGORIES).map(category).collect()
}

/// What the model makes of the first view.
pub fn verdict(table: &Table, bounds: Bounds) -> Verdict {
    let mut counts = Counts::around(view(table, bounds));
    for key in table.keys.iter() {
        counts.add(key.position(), 1.0);
    }
    Verdict::of(&counts)
}

/// The bounds without the few stray points that would shrink the rest to a speck.
fn view(table: &Table, bounds: Bounds) -> Bounds {
    let sample =
        table.keys.iter().step_by(table.len().div_ceil(VIEW_SAMPLE)).map(|key| key.position());
    let (mut xs, mut ys): (Vec<u32>, Vec<u32>) = sample.map(|at| (at.x, at.y)).unzip();
    xs.sort_unstable();
    ys.sort_unstable();
    let corner = |i: usize| Position { x: xs[i], y: ys[i] }.lon_lat();
    let trimmed = xs.len() / OUTLIERS_ONE_IN;
    let (north_west, south_east) = (corner(trimmed), corner(xs.len() - 1 - trimmed));
    let lon = |lon: f64| lon.clamp(bounds.west, bounds.east);
    let lat = |lat: f64| lat.clamp(bounds.south, bounds.north);
    Bounds {
        west: lon(north_west.lon),
        south: lat(south_east.lat),
        east: lon(south_east.lon),
        north: lat(north_west.lat),
    }
}
