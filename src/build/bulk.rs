//! What to do about tiles that are too heavy.

use crate::grid::Zoom;
use crate::layers::Kind;
use crate::store::{Manifest, ZoomSummary};
use crate::table::{Table, cells};
use crate::words::size;

/// Clients are slow to load and draw a tile past this, and some hosts refuse it.
const HEAVY_BYTES: u64 = 500_000;

/// One for the top zoom, which no budget limits, and one for the heaviest of the others.
pub fn warnings(table: &Table, manifest: &Manifest) -> Vec<String> {
    let Some((top, below)) = manifest.zooms.split_last().filter(|_| manifest.has(Kind::Points))
    else {
        return Vec::new();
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
    warning(top, &|| deeper_zoom(table, top)).into_iter().chain(thinned).collect()
}

fn deeper_zoom(table: &Table, top: &ZoomSummary) -> String {
    let likely_largest = |zoom: Zoom| {
        let fullest = cells(&table.keys, zoom.level()).map(|tile| tile.len() as u64).max()?;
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
