//! Areas shaded by the density of their points, and their outlines alone.

use serde_json::{Value, json};

use super::layer::{Marks, OPACITY, layer, step};
use super::legend::{Entry, Legend};
use super::options::Options;
use crate::advice::{Colour, Tone};
use crate::fonts;
use crate::layers::areas;
use crate::store::Manifest;
use crate::words::figure;

/// The name of the style source for area outlines drawn with another map type.
pub const OUTLINE_SOURCE: &str = "stipple_areas";

/// The lowest density, the label and the colour of each class. The first class is the empty areas.
/// Labels give the number of points per `square_km` km².
pub fn classes(
    manifest: &Manifest,
    options: Options,
    square_km: f64,
) -> Vec<(f64, String, Colour)> {
    let figure = |density: f64| figure(density * square_km);
    let breaks = manifest.areas().map(|plan| plan.breaks).unwrap_or_default();
    let starts = std::iter::once(f64::MIN_POSITIVE).chain(breaks.iter().copied());
    let class = |(i, (least, colour)): (usize, (f64, Colour))| {
        let label = match (i, breaks.get(i)) {
            (0, None) => "some".to_owned(),
            (0, Some(&next)) => format!("under {}", figure(next)),
            (_, Some(&next)) => format!("{} to {}", figure(least), figure(next)),
            (_, None) => format!("{} or more", figure(least)),
        };
        (least, label, colour)
    };
    let ground = options.tone.ground();
    let filled = starts.zip(options.ramp.receding_classes(breaks.len() + 1)).enumerate().map(class);
    std::iter::once((0.0, "no points".to_owned(), ground.land.mix(ground.border, 0.45)))
        .chain(filled)
        .collect()
}

/// The legend's unit of area in km², and its name. Countries need a larger unit than districts.
fn unit(breaks: &[f64]) -> (f64, &'static str) {
    match breaks.last() {
        Some(..1e-4) => (1e6, "million km²"),
        Some(..0.1) => (1e3, "1,000 km²"),
        _ => (1.0, "km²"),
    }
}

pub fn draw(manifest: &Manifest, options: Options) -> Marks {
    let (square_km, unit) = unit(&manifest.areas().map(|plan| plan.breaks).unwrap_or_default());
    let (classes, ground) = (classes(manifest, options, square_km), options.tone.ground());
    let by_class = |tint: &dyn Fn(Colour) -> Colour| {
        let stops =
            classes[1..].iter().map(|&(least, _, colour)| (json!(least), json!(tint(colour))));
        step(json!(["get", "density"]), json!(tint(classes[0].2)), stops)
    };
    let colour = by_class(&|colour| colour);
    let fill =
        layer("fill", areas::NAME, &json!({ "fill-color": colour, "fill-opacity": OPACITY }));

    let width = if is_crowded(manifest) { 0.3 } else { 0.8 };
    let line = json!(["case", ["==", ["get", "point_count"], 0], ground.border, ground.land]);
    let mut edges = layer("line", areas::NAME, &json!({ "line-color": line, "line-width": width }));
    edges["id"] = json!("area_edges");

    // A label takes whichever colour contrasts more with its area's fill, and has that fill as its halo.
    let ink = |fill: Colour| {
        if fill.contrast(ground.text) > fill.contrast(ground.land) {
            ground.text
        } else {
            ground.land
        }
    };
    let halo = by_class(&|colour| ground.land.mix(colour, OPACITY));
    let paint =
        json!({ "text-color": by_class(&ink), "text-halo-color": halo, "text-halo-width": 1.2 });
    let mut labels = layer("symbol", areas::LABEL_LAYER, &paint);
    let count = json!(["number-format", ["get", "point_count"], { "locale": "en" }]);
    let text = match manifest.areas().and_then(|plan| plan.label) {
        Some(name) => json!(["concat", ["get", name], "\n", count]),
        None => count,
    };
    labels["minzoom"] = json!(first_labelled(manifest));
    labels["layout"] = json!({
        "text-field": text,
        "text-font": [fonts::WEIGHTS[4].0],
        "text-size": 10,
        "text-max-width": 8,
        "text-padding": 5,
        "symbol-sort-key": ["-", ["get", "point_count"]],
    });
    let entries = classes.into_iter().map(|(_, label, colour)| Entry::new(label, colour)).collect();
    Marks {
        layers: vec![fill, edges, labels],
        legend: Legend::list(format!("Points per {unit}"), manifest.min_zoom, entries),
    }
}

fn is_crowded(manifest: &Manifest) -> bool {
    first_labelled(manifest) > manifest.camera().1
}

/// The first zoom at which a window holds few enough areas to label them.
pub fn first_labelled(manifest: &Manifest) -> f64 {
    const NAMES_IN_A_WINDOW: f64 = 300.0;
    let count = manifest.areas().map_or(1.0, |plan| plan.count as f64);
    (manifest.camera().1 + (count / NAMES_IN_A_WINDOW).log2() / 2.0).floor().clamp(0.0, 22.0)
}

pub fn outlines(manifest: &Manifest, tone: Tone) -> Value {
    let ground = tone.ground();
    let (width, opacity) = if is_crowded(manifest) { (0.5, 0.18) } else { (0.8, 0.32) };
    json!({
        "id": "area_outlines", "type": "line", "source": OUTLINE_SOURCE, "source-layer": areas::NAME,
        "paint": { "line-color": ground.text.mix(ground.land, 0.2), "line-width": width, "line-opacity": opacity },
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn sparse_areas_are_counted_in_a_larger_unit() {
        let units = [&[][..], &[0.002, 0.9], &[0.05], &[1.3e-6, 3.8e-5]]
            .map(|breaks| super::unit(breaks).1);
        assert_eq!(units, ["km²", "km²", "1,000 km²", "million km²"]);
    }
}
