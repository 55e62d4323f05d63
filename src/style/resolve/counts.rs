//! The scales of each map type's usual picture of how many points there are. The manifest has their figures.

use super::legend::{Entry, Key, translucent};
use super::scale::{Class, Classes};
use crate::advice::{Colour, MapType};
use crate::grid::Zoom;
use crate::layers::{ZoomSummary, density, dots};
use crate::store::Manifest;
use crate::style::options::Options;
use crate::style::ramp::Ramp;
use crate::words::{figure, grouped};

/// Under the density of any area that has a point, and large enough for QGIS to tell from zero.
const LEAST_DENSITY: f64 = 1e-10;

/// The classes of hexagons' or bubbles' counts at one zoom. A bubble's size already shows its count, so only
/// the lowest classes of hexagons fade into the basemap.
pub fn of_hexagons(summary: &ZoomSummary, options: &Options) -> Classes {
    let count = summary.hexagon_breaks.len() + 1;
    let colours: Vec<_> = if options.map_type == MapType::Bubble {
        options.ramp.classes(count).collect()
    } else {
        options.ramp.receding_classes(count).collect()
    };
    let fullest = summary.most_points_in_a_hexagon;
    let starts = std::iter::once(1).chain(summary.hexagon_breaks.iter().copied());
    let ends = summary.hexagon_breaks.iter().map(|next| next - 1).chain([fullest]);
    let class = |((least, most), colour): ((u64, u64), Colour)| {
        let label = match () {
            () if summary.is_estimate && most == fullest => format!("{} or more", grouped(least)),
            () if most > least => format!("{}–{}", grouped(least), grouped(most)),
            () => grouped(least),
        };
        Class { from: least as f64, label, colour }
    };
    Classes {
        list: starts.zip(ends).zip(colours).map(class).collect(),
        missing: None,
        has_missing: false,
    }
}

/// The classes of the areas' densities. The first class is the empty areas.
pub fn of_areas(manifest: &Manifest, options: &Options) -> Classes {
    let (square_km, _) = area_unit(manifest);
    let figure = |density: f64| figure(density * square_km);
    let breaks = manifest.areas().map(|plan| plan.breaks).unwrap_or_default();
    let starts = std::iter::once(LEAST_DENSITY).chain(breaks.iter().copied());
    let class = |(place, (from, colour)): (usize, (f64, Colour))| {
        let label = match (place, breaks.get(place)) {
            (0, None) => "some".to_owned(),
            (0, Some(&next)) => format!("under {}", figure(next)),
            (_, Some(&next)) => format!("{} to {}", figure(from), figure(next)),
            (_, None) => format!("{} or more", figure(from)),
        };
        Class { from, label, colour }
    };
    let ground = options.tone.ground();
    let empty = Class {
        from: 0.0,
        label: "no points".to_owned(),
        colour: ground.land.mix(ground.border, 0.45),
    };
    let filled = starts.zip(options.ramp.receding_classes(breaks.len() + 1)).enumerate().map(class);
    Classes {
        list: std::iter::once(empty).chain(filled).collect(),
        missing: None,
        has_missing: false,
    }
}

/// The unit of area that the areas' densities are written for, in km², and its name.
pub fn area_unit(manifest: &Manifest) -> (f64, &'static str) {
    unit_for(&manifest.areas().map(|plan| plan.breaks).unwrap_or_default())
}

/// Countries need a larger unit than districts.
fn unit_for(breaks: &[f64]) -> (f64, &'static str) {
    match breaks.last() {
        Some(..1e-4) => (1e6, "million km²"),
        Some(..0.1) => (1e3, "1,000 km²"),
        _ => (1.0, "km²"),
    }
}

pub fn of_heatmap(zoom: Zoom, scale: density::Scale, ramp: Ramp) -> Key {
    let palette = ramp.palette();
    let stop = |index: usize| {
        let label = index.is_multiple_of(85).then(|| figure(scale.density(index as f64 / 255.0)));
        Entry::new(label.unwrap_or_default(), translucent(palette[index]))
    };
    Key { continuous: true, ..Key::list(zoom, (0..=255).step_by(17).map(stop).collect()) }
}

/// The dots' legend at one zoom: a count of 1, and every third step of the scale, counted from the top.
pub fn of_dots(zoom: Zoom, scale: &dots::Scale, ramp: Ramp) -> Key {
    let shades: Vec<Colour> = ramp.classes(dots::SHADES).collect();
    let steps = scale.steps.iter().rev().step_by(3).rev().map(|step| step.0);
    let entry = |count: u64| {
        let (Colour([r, g, b]), alpha) = (shades[scale.shade(count)], scale.opacity(count) * 255.0);
        Entry::new(grouped(count), translucent([r, g, b, alpha.round() as u8]))
    };
    Key::list(zoom, std::iter::once(1).chain(steps).map(entry).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn sparse_areas_are_counted_in_a_larger_unit() {
        let units = [&[][..], &[0.002, 0.9], &[0.05], &[1.3e-6, 3.8e-5]]
            .map(|breaks| super::unit_for(breaks).1);
        assert_eq!(units, ["km²", "km²", "1,000 km²", "million km²"]);
    }
}
