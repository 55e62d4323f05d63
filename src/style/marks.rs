//! The style layers and legend of each map type, scaled to what each zoom holds.

use serde_json::{Value, json};

use super::layer::{Marks, SOURCE, layer, match_category};
use super::legend::{Entry, Key, Legend};
use super::{Options, Ramp, palette};
use crate::advice::{Colour, MapType};
use crate::grid::{UNITS_PER_PIXEL, Zoom};
use crate::layers::{ZoomSummary, density, hexbins, points};
use crate::store::Manifest;
use crate::words::{self, grouped};

/// Of dots, bubbles and hexagons.
pub const OPACITY: f64 = 0.9;
const LARGEST_BUBBLE: f64 = (hexbins::BUBBLE_RADIUS / UNITS_PER_PIXEL) as f64;
const SMALLEST_BUBBLE: f64 = 2.8;

pub fn draw(manifest: &Manifest, options: Options) -> Marks {
    match options.map_type {
        MapType::Scatter => scatter(manifest, options),
        MapType::Bubble => bubble(manifest, options),
        MapType::Hexbin => hexbin(manifest, options),
        MapType::Shapes => super::shapes::draw(manifest, options),
        MapType::Heatmap => heatmap(manifest, options.ramp),
    }
}

/// An expression that is `at(summary)` from each zoom to the next.
fn by_zoom(manifest: &Manifest, at: impl Fn(&ZoomSummary) -> Value) -> Value {
    step(
        json!(["zoom"]),
        at(&manifest.zooms[0]),
        manifest.zooms[1..].iter().map(|s| (json!(s.zoom), at(s))),
    )
}

fn step(input: Value, first: Value, stops: impl Iterator<Item = (Value, Value)>) -> Value {
    let stops: Vec<Value> = stops.flat_map(<[Value; 2]>::from).collect();
    if stops.is_empty() {
        first
    } else {
        [vec![json!("step"), input, first], stops].concat().into()
    }
}

/// A point's category as text: the first, if it has several.
fn first_category(column: &str, separator: Option<&str>) -> Value {
    let all = json!(["to-string", ["get", column]]);
    separator.map_or(all.clone(), |mark| {
        json!(["slice", all, 0, ["index-of", mark, ["concat", all, mark]]])
    })
}

fn scatter(manifest: &Manifest, options: Options) -> Marks {
    let palette = palette::of(options.tone);
    let coloured = manifest.categories.iter().zip(palette.categories);
    let mut entries: Vec<_> =
        coloured.map(|(category, colour)| Entry::new(&category.name, colour)).collect();
    let mut colour = json!(options.colour);
    if let Some(column) = manifest.roles.category.as_ref().filter(|_| !entries.is_empty()) {
        let cases = entries.iter().map(|entry| (&*entry.label, entry.colour.clone()));
        colour = match_category(
            first_category(column, manifest.plan.separator()),
            cases,
            json!(palette.other),
        );
        if manifest.categories.iter().take(entries.len()).map(|c| c.count).sum::<u64>()
            < manifest.points
        {
            entries.push(Entry::new("other", palette.other));
        }
    } else {
        entries.push(Entry::new("one point", options.colour));
    }

    // Dots are as large as the zoom's fullest tile has room for, and never shrink on zooming in.
    let mut radius = vec![json!("interpolate"), json!(["linear"]), json!(["zoom"])];
    let mut largest: f64 = 1.5;
    for summary in &manifest.zooms {
        largest = largest.max((120.0 / (summary.most_points_in_a_tile as f64).sqrt()).min(4.5));
        radius.extend([json!(summary.zoom), json!((largest * 10.0).round() / 10.0)]);
    }
    radius.extend([json!(manifest.max_zoom.get() + 3), json!(6)]);
    let paint =
        json!({ "circle-color": colour, "circle-radius": radius, "circle-opacity": OPACITY });
    let title = manifest.roles.category.clone().unwrap_or_else(|| "Points".to_owned());
    let zooms = vec![Key { zoom: manifest.min_zoom, continuous: false, entries }];
    Marks { layers: vec![layer("circle", points::NAME, &paint)], legend: Legend { title, zooms } }
}

/// The least count and the colour of each class of hexagon.
pub fn classes(summary: &ZoomSummary, ramp: Ramp) -> Vec<(u64, Colour)> {
    let least = std::iter::once(1).chain(summary.hexagon_breaks.iter().copied());
    least.zip(ramp.classes(summary.hexagon_breaks.len() + 1)).collect()
}

fn colour_by_count(manifest: &Manifest, ramp: Ramp) -> Value {
    by_zoom(manifest, |summary| {
        let classes = classes(summary, ramp);
        let stops = classes[1..].iter().map(|(least, colour)| (json!(least), json!(colour)));
        step(json!(["get", "point_count"]), json!(classes[0].1), stops)
    })
}

fn count_legend(
    manifest: &Manifest,
    ramp: Ramp,
    title: &str,
    radius: impl Fn(&ZoomSummary, u64) -> Option<f64>,
) -> Legend {
    let key = |summary: &ZoomSummary| {
        let ends = summary
            .hexagon_breaks
            .iter()
            .map(|next| next - 1)
            .chain([summary.most_points_in_a_hexagon]);
        let entries =
            classes(summary, ramp).into_iter().zip(ends).map(|((least, colour), most)| {
                let label = if most > least {
                    format!("{}–{}", grouped(least), grouped(most))
                } else {
                    grouped(least)
                };
                Entry {
                    label,
                    colour: colour.into(),
                    radius: radius(summary, u64::midpoint(least, most)),
                }
            });
        Key { zoom: summary.zoom, continuous: false, entries: entries.collect() }
    };
    Legend { title: title.to_owned(), zooms: manifest.zooms.iter().map(key).collect() }
}

fn hexbin(manifest: &Manifest, Options { tone, ramp, .. }: Options) -> Marks {
    let paint = json!({
        "fill-color": colour_by_count(manifest, ramp),
        "fill-opacity": OPACITY,
        "fill-outline-color": tone.ground().land,
    });
    let legend = count_legend(manifest, ramp, "Points in a hexagon", |_, _| None);
    Marks { layers: vec![layer("fill", hexbins::NAME, &paint)], legend }
}

/// The radius that a bubble of one point would have.
fn unit(summary: &ZoomSummary) -> f64 {
    LARGEST_BUBBLE / (summary.most_points_in_a_hexagon.max(9) as f64).sqrt()
}

pub fn bubble_radius(summary: &ZoomSummary, count: f64) -> f64 {
    (unit(summary) * count.sqrt()).max(SMALLEST_BUBBLE)
}

/// A bubble's area is in proportion to its count.
fn bubble(manifest: &Manifest, Options { tone, ramp, .. }: Options) -> Marks {
    let radius = |summary: &ZoomSummary| {
        json!(["max", SMALLEST_BUBBLE, ["*", unit(summary), ["sqrt", ["get", "point_count"]]]])
    };
    let paint = json!({
        "circle-radius": by_zoom(manifest, radius),
        "circle-color": colour_by_count(manifest, ramp),
        "circle-opacity": OPACITY,
        "circle-stroke-color": tone.ground().land,
        "circle-stroke-width": 0.6,
    });
    let legend = count_legend(manifest, ramp, "Points in a bubble", |summary, count| {
        Some(bubble_radius(summary, count as f64))
    });
    Marks { layers: vec![layer("circle", hexbins::BUBBLE_LAYER, &paint)], legend }
}

fn heatmap(manifest: &Manifest, ramp: Ramp) -> Marks {
    let palette = ramp.palette();
    let key = |(zoom, scale): (Zoom, density::Scale)| {
        let stop = |index: usize| {
            let label = if index.is_multiple_of(85) {
                words::figure(scale.density(index as f64 / 255.0))
            } else {
                String::new()
            };
            Entry::new(label, format!("#{:08x}", u32::from_be_bytes(palette[index])))
        };
        Key { zoom, continuous: true, entries: (0..=255).step_by(17).map(stop).collect() }
    };
    let title = format!("{} per km²", manifest.roles.weight.as_deref().unwrap_or("Points"));
    Marks {
        layers: vec![json!({ "id": "density", "type": "raster", "source": SOURCE })],
        legend: Legend { title, zooms: manifest.density_scales().map(key).collect() },
    }
}
