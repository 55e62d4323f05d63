//! The part of the world that a map opens on.

use super::bounds::Bounds;
use super::key::Key;
use super::position::{LonLat, WORLD};

/// The first view is found from about this many points, evenly spaced in the table.
pub const SAMPLE: u64 = 10_000;
/// The first view may leave out one point in this many on each side.
const OUTLIERS_ONE_IN: usize = 400;
/// The first view crosses 180° if that shrinks it to less than this share of its width.
const ACROSS_WIDTH: f64 = 0.7;

/// The bounds without the few stray points that would shrink the rest to a speck. If the points are
/// much closer together across 180°, the east edge is greater than 180.
pub fn of_sample(sample: &[Key], bounds: Bounds) -> Bounds {
    if sample.is_empty() {
        return bounds;
    }
    let sample = sample.iter().map(|key| key.position());
    let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
        sample.map(|at| (f64::from(at.x) + 0.5, f64::from(at.y) + 0.5)).unzip();
    xs.sort_unstable_by(f64::total_cmp);
    ys.sort_unstable_by(f64::total_cmp);
    let (trimmed, count) = (xs.len() / OUTLIERS_ONE_IN, xs.len());
    // The view's west and east edges if the world is cut just west of `xs[first]`.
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

/// For points all around the world, finds a meridian with far fewer points near it than 180° has, if 180°
/// has many on both sides. Returns the index of the first of the sorted `xs` east of that meridian.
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

/// Widens the first view to include the areas, unless they reach far beyond the points.
pub fn with_areas(view: Bounds, areas: Bounds) -> Bounds {
    const MOST_GROWTH: f64 = 1.6;
    let both = view.union(areas);
    let sides = |Bounds { west, south, east, north }| [east - west, north - south];
    let is_near =
        sides(both).into_iter().zip(sides(view)).all(|(wider, own)| wider <= MOST_GROWTH * own);
    if is_near && view.east <= 180.0 { both } else { view }
}
