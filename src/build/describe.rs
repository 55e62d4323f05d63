//! Gathers what a build has learnt into the store's manifest.

use super::columns::Choices;
use super::recipe::Recipe;
use super::settings::Settings;
use crate::advice::{Counts, Verdict};
use crate::grid::{Bounds, Key, LonLat, WORLD};
use crate::input::Survey;
use crate::layers::{Plan, hexbins, shapes};
use crate::store::{Category, Manifest};
use crate::summary::Bag;
use crate::table::{Labels, Partitions, Table};
use crate::work::Halt;

const LISTED_CATEGORIES: usize = 256;
const VIEW_SAMPLE: u64 = 10_000;
/// The first view may leave out one point in this many on each side.
const OUTLIERS_ONE_IN: usize = 400;
/// The first view lies across 180° if it is then at most this share of its usual width.
const ACROSS_WIDTH: f64 = 0.7;

/// All that is known before anything is drawn. The later stages fill in the rest.
pub fn manifest(
    recipe: &Recipe,
    settings: &Settings,
    survey: &Survey,
    choices: &Choices,
    partitions: &Partitions,
    (view, advice): (Bounds, Verdict),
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
        plan,
        advice,
        whole_sample: false,
        lean: None,
        density_drawn_to: None,
        zooms: Vec::new(),
        facets: Vec::new(),
    }
}

fn categories(labels: &Labels) -> Vec<Category> {
    let named = labels.names.iter().zip(&labels.counts).skip(1).take(LISTED_CATEGORIES);
    named.map(|(name, &count)| Category { name: name.clone(), count }).collect()
}

/// The first view, and what the model makes of it.
pub fn first_view(partitions: &Partitions, bounds: Bounds) -> Result<(Bounds, Verdict), Halt> {
    let points = partitions.points;
    let sample = |table: &Table| {
        table
            .every(points.div_ceil(VIEW_SAMPLE), 0..points)
            .map(|index| table.keys[index])
            .collect()
    };
    let view = partitions.reduce("view", sample, |sample| view(sample, bounds))?;
    let count = |table: &Table| {
        let mut counts = Counts::around(view);
        table.keys.iter().for_each(|key| counts.add(key.position(), 1.0));
        counts
    };
    Ok((view, partitions.reduce("advice", count, |counts| Verdict::of(&counts))?))
}

/// The bounds without the few stray points that would shrink the rest to a speck. If the points are
/// much closer together across 180°, the east edge is past that.
fn view(sample: Bag<Key>, bounds: Bounds) -> Bounds {
    let sample = sample.sorted_by_key(|&key| key).into_iter().map(Key::position);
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
    let is_narrower = across[1] - across[0] < (plain[1] - plain[0]) * ACROSS_WIDTH;
    let across = if is_narrower { Some(across) } else { quieter_cut(&xs).map(edges) };
    let (is_across, [left, right]) = (across.is_some(), across.unwrap_or(plain));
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

/// For points all around the world, whose `xs` rise: the first of them east of a meridian that has
/// far fewer points near it than 180° has, on either side.
fn quieter_cut(xs: &[f64]) -> Option<usize> {
    const NEAR: f64 = WORLD / 12.0;
    const MERIDIANS: u32 = 72;
    let before = |x: f64| xs.partition_point(|&other| other < x);
    let (west, east) = (xs.len() - before(WORLD - NEAR), before(NEAR));
    let meridians = (1..MERIDIANS).map(|i| f64::from(i) * WORLD / f64::from(MERIDIANS));
    let inland = meridians.filter(|x| (NEAR..WORLD - NEAR).contains(x));
    let (near, first) = inland.map(|x| (before(x + NEAR) - before(x - NEAR), before(x))).min()?;
    (west.min(east) * 200 > xs.len() && near * 5 < west + east).then_some(first)
}
