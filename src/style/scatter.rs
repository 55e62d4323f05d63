//! Each point that shows as a circle, coloured by its category.

use serde_json::{Value, json};

use super::layer::{Marks, OPACITY, layer, match_category};
use super::legend::{Entry, Legend};
use super::options::Options;
use super::palette;
use crate::advice::Tone;
use crate::grid::Zoom;
use crate::layers::points;
use crate::store::Manifest;

pub fn draw(manifest: &Manifest, options: Options) -> Marks {
    let (mut entries, mut colour) = (categories(manifest, options.tone), json!(options.colour));
    if let Some(column) = manifest.roles.category.as_ref().filter(|_| !entries.is_empty()) {
        let palette = palette::of(options.tone);
        let named = manifest.categories.iter().zip(palette.categories);
        let cases = named.map(|(category, colour)| (&*category.name, colour.to_string()));
        let input = first_category(column, manifest.plan.separator());
        colour = match_category(input, cases, json!(palette.other));
    } else {
        entries.push(Entry::new("one point", options.colour));
    }

    let mut radius = vec![json!("interpolate"), json!(["linear"]), json!(["zoom"])];
    radius.extend(radii(manifest).flat_map(|(zoom, radius)| [json!(zoom), json!(radius)]));
    let paint =
        json!({ "circle-color": colour, "circle-radius": radius, "circle-opacity": OPACITY });
    let title = manifest.roles.category.as_deref().unwrap_or("Points");
    Marks {
        layers: vec![layer("circle", points::NAME, &paint)],
        legend: Legend::list(title, manifest.min_zoom, entries),
    }
}

/// Zooms, each with the radius in pixels that its fullest tile has room for. It never shrinks on
/// zooming in.
pub fn radii(manifest: &Manifest) -> impl Iterator<Item = (u8, f64)> {
    let stored = manifest.zooms.iter().scan(1.5f64, |largest, summary| {
        *largest = largest.max((120.0 / (summary.most_points_in_a_tile as f64).sqrt()).min(4.5));
        Some((Zoom::get(summary.zoom), (*largest * 10.0).round() / 10.0))
    });
    stored.chain([(manifest.max_zoom.get() + 3, 6.0)])
}

/// Those that have a colour of their own, and then any others as one.
pub fn categories(manifest: &Manifest, tone: Tone) -> Vec<Entry> {
    let palette = palette::of(tone);
    let coloured = manifest.categories.iter().zip(palette.categories);
    let mut entries: Vec<_> =
        coloured.map(|(category, colour)| Entry::new(&category.name, colour)).collect();
    let named: u64 =
        manifest.categories.iter().take(entries.len()).map(|category| category.count).sum();
    if !entries.is_empty() && named < manifest.points {
        entries.push(Entry::new("other", palette.other));
    }
    entries
}

/// A point's category as text: the first, if it has several.
fn first_category(column: &str, separator: Option<&str>) -> Value {
    let all = json!(["to-string", ["get", column]]);
    separator.map_or(all.clone(), |mark| {
        json!(["slice", all, 0, ["index-of", mark, ["concat", all, mark]]])
    })
}
