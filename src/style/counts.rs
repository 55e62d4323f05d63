//! Hexagons and bubbles, scaled to the counts that each zoom holds.

use serde_json::{Value, json};

use super::layer::{Marks, OPACITY, layer, step};
use super::legend::{Entry, Key, Legend};
use super::options::Options;
use crate::advice::{Colour, MapType};
use crate::fonts;
use crate::layers::{ZoomSummary, hexbins};
use crate::store::Manifest;
use crate::words::grouped;

/// The smallest radius of a bubble, and of a bubble with its count written in it, in pixels.
const SMALLEST_BUBBLE: f64 = 2.8;
const SMALLEST_LABELLED: f64 = 9.5;

/// A MapLibre step expression whose value at each zoom is `at` of that zoom's summary.
fn by_zoom(manifest: &Manifest, at: impl Fn(&ZoomSummary) -> Value) -> Value {
    let later = manifest.zooms[1..].iter().map(|summary| (json!(summary.zoom), at(summary)));
    step(json!(["zoom"]), at(&manifest.zooms[0]), later)
}

/// The lowest count and the colour of each class. A bubble's size already shows its count, so only the
/// lowest classes of hexagons fade into the basemap.
pub fn classes(
    summary: &ZoomSummary,
    Options { map_type, ramp, .. }: Options,
) -> Vec<(u64, Colour)> {
    let count = summary.hexagon_breaks.len() + 1;
    let colours: Vec<_> = if map_type == MapType::Bubble {
        ramp.classes(count).collect()
    } else {
        ramp.receding_classes(count).collect()
    };
    std::iter::once(1).chain(summary.hexagon_breaks.iter().copied()).zip(colours).collect()
}

/// An expression for the colour of a feature's count class, passed through `tint`.
fn by_count(manifest: &Manifest, options: Options, tint: impl Fn(Colour) -> Colour) -> Value {
    by_zoom(manifest, |summary| {
        let classes = classes(summary, options);
        let stops = classes[1..].iter().map(|&(least, colour)| (json!(least), json!(tint(colour))));
        step(json!(["get", "point_count"]), json!(tint(classes[0].1)), stops)
    })
}

fn legend(manifest: &Manifest, options: Options, title: &str) -> Legend {
    let key = |summary: &ZoomSummary| {
        let fullest = summary.most_points_in_a_hexagon;
        let ends = summary.hexagon_breaks.iter().map(|next| next - 1).chain([fullest]);
        let entry = |((least, colour), most)| {
            let label = match () {
                () if summary.is_estimate && most == fullest => {
                    format!("{} or more", grouped(least))
                }
                () if most > least => format!("{}–{}", grouped(least), grouped(most)),
                () => grouped(least),
            };
            let radius = bubble_radius(manifest, summary, u64::midpoint(least, most) as f64);
            let radius = (options.map_type == MapType::Bubble).then_some(radius);
            Entry { label, colour: Colour::into(colour), radius }
        };
        let entries = classes(summary, options).into_iter().zip(ends).map(entry).collect();
        Key { zoom: summary.zoom, continuous: false, entries }
    };
    Legend::by_zoom(title, manifest.zooms.iter().map(key).collect())
}

pub fn hexagons(manifest: &Manifest, options: Options) -> Marks {
    let paint = json!({
        "fill-color": by_count(manifest, options, |colour| colour),
        "fill-opacity": OPACITY,
        "fill-outline-color": options.tone.ground().land,
    });
    Marks {
        layers: vec![layer("fill", hexbins::NAME, &paint)],
        legend: legend(manifest, options, "Points in a hexagon"),
    }
}

/// The smallest bubble radius. With the widest hexagons, every bubble of several points can hold its count.
fn smallest(manifest: &Manifest, has_several: bool) -> f64 {
    if has_several && largest(manifest) > 3.0 * SMALLEST_LABELLED {
        SMALLEST_LABELLED
    } else {
        SMALLEST_BUBBLE
    }
}

fn largest(manifest: &Manifest) -> f64 {
    f64::from(manifest.hexagon().pixels() / 2)
}

/// The radius that a bubble of one point would have.
fn unit(manifest: &Manifest, summary: &ZoomSummary) -> f64 {
    largest(manifest)
        / (summary.most_points_in_a_hexagon as f64).sqrt().max(largest(manifest) / 5.0)
}

pub fn bubble_radius(manifest: &Manifest, summary: &ZoomSummary, count: f64) -> f64 {
    (unit(manifest, summary) * count.sqrt())
        .clamp(smallest(manifest, count > 1.0), largest(manifest))
}

/// The bubble map. A bubble's area is proportional to its count, above a minimum size.
pub fn bubbles(manifest: &Manifest, options: Options) -> Marks {
    let radius = |summary: &ZoomSummary| {
        let count = json!(["get", "point_count"]);
        let least = json!(["step", count, smallest(manifest, false), 2, smallest(manifest, true)]);
        let scaled = json!(["*", unit(manifest, summary), ["sqrt", count]]);
        json!(["min", largest(manifest), ["max", least, scaled]])
    };
    let paint = json!({
        "circle-radius": by_zoom(manifest, radius),
        "circle-color": by_count(manifest, options, |colour| colour),
        "circle-opacity": OPACITY,
        "circle-stroke-color": options.tone.ground().land,
        "circle-stroke-width": 0.6,
    });
    let layers =
        vec![layer("circle", hexbins::BUBBLE_LAYER, &paint), bubble_counts(manifest, options)];
    Marks { layers, legend: legend(manifest, options, "Points in a bubble") }
}

/// The layer that writes the count in each bubble with room for it. The text is in the land's colour,
/// with which every class contrasts.
fn bubble_counts(manifest: &Manifest, options: Options) -> Value {
    let text = |summary: &ZoomSummary| {
        let have_room = smallest(manifest, true) >= SMALLEST_LABELLED;
        let least = if have_room {
            2.0
        } else {
            (SMALLEST_LABELLED / unit(manifest, summary)).powi(2).ceil()
        };
        json!(["step", ["get", "point_count"], "", least, ["get", "point_count_abbreviated"]])
    };
    let paint = json!({ "text-color": options.tone.ground().land });
    let mut counts = layer("symbol", hexbins::BUBBLE_LAYER, &paint);
    counts["id"] = json!("bubble_counts");
    counts["layout"] = json!({
        "text-field": by_zoom(manifest, text),
        "text-font": [fonts::WEIGHTS[6].0],
        "text-size": 9.5,
        "text-padding": 0,
        "symbol-sort-key": ["-", ["get", "point_count"]],
    });
    counts
}
