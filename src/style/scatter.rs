//! The scatter map: each visible point as a circle, coloured by its category.

use serde_json::{Value, json};

use super::layer::{Marks, OPACITY, interpolate, layer, match_category, step};
use super::legend::{Entry, Key, Legend};
use super::options::Options;
use super::palette;
use crate::advice::Tone;
use crate::grid::Zoom;
use crate::layers::points;
use crate::store::Manifest;
use crate::words;

pub fn draw(manifest: &Manifest, options: Options) -> Marks {
    let (mut entries, mut colour) = (categories(manifest, options.tone), json!(options.colour));
    if let Some(column) = manifest.roles.category.as_ref().filter(|_| !entries.is_empty()) {
        let palette = palette::of(options.tone);
        let named = manifest.categories_with(palette.categories);
        let cases = named.map(|(category, colour)| (&*category.name, colour.to_string()));
        let input = first_category(column, manifest.plan.separator());
        colour = match_category(input, cases, json!(palette.other));
    } else {
        entries.push(Entry::new("one point", options.colour));
    }

    let title = manifest.roles.category.as_deref().unwrap_or("Points");
    let mut legend = Legend::list(title, manifest.min_zoom, entries);
    let paint = json!({ "circle-color": colour, "circle-opacity": OPACITY });
    let (mut circles, mut factor) = (layer("circle", points::NAME, &paint), None);
    if let Some((column, sizes)) = sizes(manifest) {
        let priority = json!(["number", ["get", column], sizes.0[0].0]);
        let stops = sizes.0.iter().map(|stop| (json!(stop.0), json!(stop.1)));
        factor = Some(interpolate(priority.clone(), stops));
        // Draw small circles on top. Each distinct sort key is drawn separately, so use only a few.
        let order =
            sizes.0[1..].iter().zip(1..).map(|(stop, place)| (json!(stop.0), json!(-place)));
        circles["layout"] = json!({ "circle-sort-key": step(priority, json!(0), order) });
        circles["paint"]["circle-stroke-color"] = json!(options.tone.ground().land);
        circles["paint"]["circle-stroke-width"] = json!(0.4);
        legend.sizes = Some(Box::new(size_legend(manifest, column, &sizes, options.tone)));
    }
    let sized =
        |radius| factor.as_ref().map_or(json!(radius), |factor| json!(["*", radius, factor]));
    let by_zoom = radii(manifest).map(|(zoom, radius)| (json!(zoom), sized(radius)));
    circles["paint"]["circle-radius"] = interpolate(json!(["zoom"]), by_zoom);
    Marks { layers: vec![circles], legend }
}

/// The column that sizes the points, if they have a priority that varies.
pub fn sizes(manifest: &Manifest) -> Option<(&str, points::Sizes)> {
    manifest.roles.priority.as_deref().zip(manifest.plan.get(points::Sizes::KEY))
}

fn size_legend(manifest: &Manifest, column: &str, sizes: &points::Sizes, tone: Tone) -> Legend {
    let mut priorities: Vec<f64> =
        sizes.0.iter().map(|stop| words::significant(stop.0, 2)).collect();
    priorities.dedup();
    // With many stops, skip the lowest: it is often an outlier, and is drawn much like the next.
    let priorities = &priorities[usize::from(priorities.len() > 3)..];
    let key = |(zoom, radius): (u8, f64)| {
        let entry = |&priority: &f64| Entry {
            radius: Some(words::significant(radius * sizes.factor(priority), 2)),
            ..Entry::new(words::figure(priority), palette::of(tone).other)
        };
        let entries = priorities.iter().map(entry).collect();
        Key { zoom: Zoom::clamped(zoom), continuous: false, entries }
    };
    Legend::by_zoom(column, radii(manifest).map(key).collect())
}

/// Each zoom, with the circle radius in pixels that its fullest tile has room for. The radius never shrinks
/// on zooming in.
pub fn radii(manifest: &Manifest) -> impl Iterator<Item = (u8, f64)> {
    let sizes = sizes(manifest).map(|(_, sizes)| sizes);
    let least: f64 = if sizes.is_some() { 2.5 } else { 1.5 };
    let stored = manifest.zooms.iter().scan(least, move |largest, summary| {
        *largest = largest.max((120.0 / (summary.most_points_in_a_tile as f64).sqrt()).min(4.5));
        let share = (summary.points as f64 / manifest.points as f64).min(1.0);
        let radius = *largest / sizes.as_ref().map_or(1.0, |sizes| sizes.swelling(share));
        Some((Zoom::get(summary.zoom), (radius * 10.0).round() / 10.0))
    });
    stored.chain([(manifest.max_zoom.get() + 3, 6.0)])
}

/// The legend's entries: the categories that have a colour of their own, and then any others as one.
pub fn categories(manifest: &Manifest, tone: Tone) -> Vec<Entry> {
    let palette = palette::of(tone);
    let coloured = || manifest.categories_with(palette.categories);
    let mut entries: Vec<_> =
        coloured().map(|(category, colour)| Entry::new(&category.name, colour)).collect();
    let named: u64 = coloured().map(|(category, _)| category.count).sum();
    if !manifest.categories.is_empty() && named < manifest.points {
        entries.push(Entry::new("other", palette.other));
    }
    entries
}

/// An expression for a point's category as text: the first category, if it has several.
fn first_category(column: &str, separator: Option<&str>) -> Value {
    let all = json!(["to-string", ["get", column]]);
    separator.map_or(all.clone(), |mark| {
        json!(["slice", all, 0, ["index-of", mark, ["concat", all, mark]]])
    })
}
