//! Refuses tiles that are too large to draw, and warns of those that are slow to load.

use super::error::Error;
use super::plan;
use super::recipe::Recipe;
use super::settings::Settings;
use crate::grid::Zoom;
use crate::input;
use crate::layers::{ZoomSummary, points};
use crate::store::{Fault, Manifest};
use crate::table::Partitions;
use crate::words::{grouped, size};

/// Clients are slow to load and draw a tile larger than this, and some hosts refuse it.
const HEAVY_BYTES: u64 = 500_000;

/// The memory that drawing a tile takes for each of its points, and for each byte of their rows.
const MEMORY_PER_POINT: u64 = 150;
const MEMORY_PER_ROW_BYTE: u64 = 6;
/// Drawing a tile may take as much memory as `--memory`, or this many bytes if that is more.
const LEAST_TILE_MEMORY: u64 = 1 << 30;
/// The memory that drawing a tile may take if there is no `--memory`.
const USUAL_TILE_MEMORY: u64 = 8 << 30;

/// Fails if a tile needs too much memory to draw. `fullest` counts the points in each zoom's fullest tile.
pub fn check(
    recipe: &Recipe,
    settings: &Settings,
    fullest: &[u64],
    bytes_per_row: u64,
) -> Result<(), Error> {
    let limit = recipe.memory.map_or(USUAL_TILE_MEMORY, |size| size.0.max(LEAST_TILE_MEMORY));
    let top = settings.max_zoom;
    for zoom in settings.min_zoom.through(top).rev().filter(|_| settings.has(points::NAME)) {
        let shown =
            (fullest[zoom.index()] as f64 * settings.thinning.share(top.get() - zoom.get())) as u64;
        let needed = shown * (MEMORY_PER_POINT + MEMORY_PER_ROW_BYTE * bytes_per_row);
        if needed > limit {
            let remedy = if zoom == top {
                "Part them with a deeper --max-zoom"
            } else {
                "Use --thinning budget"
            };
            return Err(Error::Recipe(format!(
                "{}: one tile at zoom {zoom} would hold {} points, and take about {} of memory to draw. \
                 {remedy}, leave `points` out of --layers, or raise --memory to that much",
                input::name_of(&recipe.inputs()[0]),
                grouped(shown),
                size(needed)
            )));
        }
    }
    Ok(())
}

/// Warns of heavy tiles: once for the top zoom, which no budget limits, and once for the heaviest other zoom.
pub fn warnings(partitions: &Partitions, manifest: &Manifest) -> Result<Vec<String>, Fault> {
    let Some((top, below)) = manifest.zooms.split_last().filter(|_| manifest.has(points::NAME))
    else {
        return Ok(Vec::new());
    };
    let fullest = if top.largest_tile_bytes > HEAVY_BYTES {
        plan::fullest_tiles(partitions, Zoom::MAX)?
    } else {
        Vec::new()
    };
    let warning = |summary: &ZoomSummary, remedy: &dyn Fn() -> String| {
        let (zoom, bytes) = (summary.zoom, summary.largest_tile_bytes);
        (bytes > HEAVY_BYTES).then(|| {
            let (bytes, limit) = (size(bytes), HEAVY_BYTES / 1000);
            format!(
                "tiles at zoom {zoom} reach {bytes}, and past {limit} kB they are slow to load. {}",
                remedy()
            )
        })
    };
    let heaviest = below.iter().max_by_key(|summary| summary.largest_tile_bytes);
    let thinned = heaviest.and_then(|summary| warning(summary, &|| smaller_budget(summary)));
    Ok(warning(top, &|| deeper_zoom(&fullest, top)).into_iter().chain(thinned).collect())
}

fn deeper_zoom(fullest: &[u64], top: &ZoomSummary) -> String {
    let likely_largest = |zoom: Zoom| {
        let fullest = fullest[zoom.index()];
        Some((zoom, (top.largest_tile_bytes * fullest).checked_div(top.most_points_in_a_tile)?))
    };
    let mut deeper = top.zoom.through(Zoom::MAX).skip(1).filter_map(likely_largest);
    match deeper.find(|&(_, bytes)| bytes <= HEAVY_BYTES) {
        Some((zoom, bytes)) => format!(
            "The top zoom holds every point: --max-zoom {zoom} would bring it to about {}, or --include can keep fewer columns",
            size(bytes)
        ),
        None => "No deeper zoom would part their points. Keep fewer columns with --include, or \
                 leave `points` out of --layers"
            .to_owned(),
    }
}

fn smaller_budget(summary: &ZoomSummary) -> String {
    let points = (summary.most_points_in_a_tile * HEAVY_BYTES / summary.largest_tile_bytes).max(1);
    let round = points - points % 10u64.pow(points.ilog10());
    format!("Thin to a budget of --tile-points {round}, or keep fewer columns with --include")
}
