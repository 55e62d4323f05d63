//! Gathers what a build has learnt into the store's manifest.

use super::{Choices, Settings};
use crate::advice::{Counts, Overrides, Verdict};
use crate::facets::Facet;
use crate::grid::{Bounds, LonLat, WORLD, Zoom};
use crate::input::Survey;
use crate::layers::Plan;
use crate::store::{Category, Manifest, ZoomSummary};
use crate::table::{Labels, Table};

const LISTED_CATEGORIES: usize = 256;
const VIEW_SAMPLE: usize = 10_000;
/// The first view may leave out one point in this many on each side.
const OUTLIERS_ONE_IN: usize = 400;
/// The first view lies across 180° if it is then at most this share of its usual width.
const ACROSS_WIDTH: f64 = 0.7;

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

/// The bounds without the few stray points that would shrink the rest to a speck. If the points are
/// much closer together across 180°, the east edge is past that.
fn view(table: &Table, bounds: Bounds) -> Bounds {
    let sample =
        table.keys.iter().step_by(table.len().div_ceil(VIEW_SAMPLE)).map(|key| key.position());
    let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
        sample.map(|at| (f64::from(at.x) + 0.5, f64::from(at.y) + 0.5)).unzip();
    xs.sort_unstable_by(f64::total_cmp);
    ys.sort_unstable_by(f64::total_cmp);
    let (trimmed, count) = (xs.len() / OUTLIERS_ONE_IN, xs.len());
    // The edges if the world is cut open before the point numbered `first`.
    let edges = |first: usize| {
        [trimmed, count - 1 - trimmed]
            .map(|i| xs[(first + i) % count] + WORLD * ((first + i) / count) as f64)
    };
    let gap = |i: usize| xs[i] - xs[i - 1];
    let after_widest_gap = (1..count).max_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
    let (plain, across) = (edges(0), edges(after_widest_gap));
    let is_across = across[1] - across[0] < (plain[1] - plain[0]) * ACROSS_WIDTH;
    let [left, right] = if is_across { across } else { plain };
    let north_west = LonLat::from_world(left, ys[trimmed]);
    let south_east = LonLat::from_world(right, ys[count - 1 - trimmed]);
    let lon = |lon: f64| if is_across { lon } else { lon.clamp(bounds.west, bounds.east) };
    let lat = |lat: f64| lat.clamp(bounds.south, bounds.north);
    Bounds {
        west: lon(north_west.lon),
        south: lat(south_east.lat),
        east: lon(south_east.lon),
        north: lat(north_west.lat),
    }
}
