//! What to do about top-zoom tiles that are too heavy. No budget limits them, as they hold every point.

use crate::grid::Zoom;
use crate::store::ZoomSummary;
use crate::table::{Table, cells};
use crate::words::size;

/// Clients are slow to load and draw a tile past this, and some hosts refuse it.
const HEAVY_BYTES: u64 = 500_000;

pub fn warning(table: &Table, top: &ZoomSummary) -> Option<String> {
    let largest = Some(top.largest_tile_bytes).filter(|&bytes| bytes > HEAVY_BYTES)?;
    let likely_largest = |zoom: Zoom| {
        let fullest = cells(&table.keys, zoom.level()).map(|tile| tile.len()).max()?;
        Some((zoom, (largest * fullest as u64).checked_div(top.most_points_in_a_tile)?))
    };
    let mut deeper = top.zoom.through(Zoom::MAX).skip(1).filter_map(likely_largest);
    let remedy = match deeper.find(|&(_, bytes)| bytes <= HEAVY_BYTES) {
        Some((zoom, bytes)) => format!(
            "--max-zoom {zoom} would bring them to about {}, or --include can keep fewer columns",
            size(bytes)
        ),
        None => "No deeper zoom would part their points. Keep fewer columns with --include, or \
                 leave `points` out of --layers"
            .to_owned(),
    };
    Some(format!(
        "tiles at zoom {}, which holds every point, reach {}, and past {} kB they are slow to load. {remedy}",
        top.zoom,
        size(largest),
        HEAVY_BYTES / 1000
    ))
}
