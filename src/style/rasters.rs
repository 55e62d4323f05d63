//! The heatmap and the dots. Their tiles come coloured, so a style adds only the legend.

use serde_json::{Value, json};

use super::layer::{Marks, SOURCE};
use super::legend::{Entry, Key, Legend};
use super::options::Options;
use super::ramp::Ramp;
use super::scatter;
use crate::advice::Colour;
use crate::grid::Zoom;
use crate::layers::{density, dots};
use crate::store::Manifest;
use crate::words;

fn layer(id: &str) -> Value {
    json!({ "id": id, "type": "raster", "source": SOURCE })
}

fn translucent(rgba: [u8; 4]) -> String {
    format!("#{:08x}", u32::from_be_bytes(rgba))
}

pub fn heatmap(manifest: &Manifest, ramp: Ramp) -> Marks {
    let palette = ramp.palette();
    let key = |(zoom, scale): (Zoom, density::Scale)| {
        let stop = |index: usize| {
            let label = index
                .is_multiple_of(85)
                .then(|| words::figure(scale.density(index as f64 / 255.0)));
            Entry::new(label.unwrap_or_default(), translucent(palette[index]))
        };
        Key { zoom, continuous: true, entries: (0..=255).step_by(17).map(stop).collect() }
    };
    let title = format!("{} per km²", manifest.roles.weight.as_deref().unwrap_or("Points"));
    let legend = Legend::by_zoom(title, manifest.density_scales().map(key).collect());
    Marks { layers: vec![layer(density::NAME)], legend }
}

pub fn dots(manifest: &Manifest, options: Options) -> Marks {
    let mut layer = layer(dots::NAME);
    // Dots at two zooms do not line up, so a cross-fade between them would only blur.
    layer["paint"] = json!({ "raster-fade-duration": 0 });

    let category = manifest.roles.category.as_ref().filter(|_| !options.is_by_count);
    let legend = if let Some(column) = category {
        Legend::list(column, manifest.min_zoom, scatter::categories(manifest, options.tone))
    } else {
        let scales = manifest.dots().map(|plan| plan.0).unwrap_or_default();
        let keys = manifest
            .schema()
            .zooms()
            .filter_map(|zoom| Some(dots_key(zoom, scales.get(zoom.index())?, options.ramp)));
        Legend::by_zoom("Points in a pixel", keys.collect())
    };
    Marks { layers: vec![layer], legend }
}

/// The dots' legend at one zoom: a count of 1, and every third step of the scale, counted from the top.
fn dots_key(zoom: Zoom, scale: &dots::Scale, ramp: Ramp) -> Key {
    let shades: Vec<Colour> = ramp.classes(dots::SHADES).collect();
    let steps = scale.steps.iter().rev().step_by(3).rev().map(|step| step.0);
    let entry = |count: u64| {
        let (Colour([r, g, b]), alpha) = (shades[scale.shade(count)], scale.opacity(count) * 255.0);
        Entry::new(words::grouped(count), translucent([r, g, b, alpha.round() as u8]))
    };
    Key { zoom, continuous: false, entries: std::iter::once(1).chain(steps).map(entry).collect() }
}
