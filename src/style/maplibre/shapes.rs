//! The typographic map: translucent shapes, a label in each, and members' names along their edges.

use serde_json::{Value, json};

use super::paint;
use crate::fonts;
use crate::layers::shapes::{self, NAME_PIXELS, label_pixels};
use crate::style::layer::{layer, match_category, step};
use crate::style::resolve::Resolved;

/// Members' names appear about this many zooms deeper than the initial view.
const NAMES_FROM: f64 = 3.5;

pub fn layers(map: &Resolved) -> [Value; 5] {
    let (manifest, ground) = (&map.manifest, map.options.tone.ground());
    let category = json!(["to-string", ["get", "category"]]);
    let plain = paint::colour(map, |colour| colour);
    let ink = paint::colour(map, |colour| colour.mix(ground.text, 0.6));

    // Past the top zoom the shapes grow on screen, so their labels can grow too.
    let top = manifest.max_zoom.get();
    let growing = |size: Value| {
        let size = paint::sized(map, size);
        json!(["interpolate", ["linear"], ["zoom"], top, size, top + 2, ["*", 1.55, size]])
    };
    let font = |name: &str| json!(["literal", [name]]);
    let heavier = (2..).zip(&fonts::WEIGHTS[1..]);
    let weights = heavier.map(|(weight, (name, _))| (json!(weight), font(name)));

    // `fast_food` reads better as `fast food`. A shape with no category shows its count.
    let shown = manifest.categories.iter().filter(|category| !category.is_withheld);
    let coded = shown.filter(|category| category.name.contains('_'));
    let spelt = coded.map(|category| (&*category.name, category.name.replace('_', " ")));
    let as_it_is =
        json!(["coalesce", ["get", "category"], ["number-format", ["get", "point_count"], {}]]);
    let tag = match_category(category, spelt, as_it_is);

    let fill = layer(
        "fill",
        shapes::NAME,
        &json!({ "fill-color": plain, "fill-opacity": map.opacity(0.2) }),
    );
    let stroke = json!({ "line-color": plain, "line-opacity": map.opacity(0.5), "line-width": 1 });
    let mut edge = layer("line", shapes::NAME, &stroke);
    edge["id"] = json!("shape_edges");
    let lettering = |halo: f64| json!({ "text-color": ink, "text-halo-color": ground.land, "text-halo-width": halo, "text-opacity": map.opacity(1.0) });
    // Clients fit a name to its line at its largest size, so its size cannot vary within a layer.
    let names = |id: &str, zooms: [f64; 2], size: f64| {
        let mut names = layer("symbol", shapes::NAME_LAYER, &lettering(1.6));
        [names["id"], names["minzoom"], names["maxzoom"]] =
            [json!(id), json!(zooms[0]), json!(zooms[1])];
        names["layout"] = json!({
            "symbol-placement": "line-center",
            "text-field": ["get", "name"],
            "text-font": [fonts::WEIGHTS[3].0],
            "text-size": size,
            "text-max-angle": 80,
            "text-padding": 0,
        });
        names
    };
    let first = (manifest.camera().1 + NAMES_FROM).floor().min(top.into());
    let past_top = f64::from(top) + 1.0;
    let small_names = names(shapes::NAME_LAYER, [first, past_top], NAME_PIXELS);
    let large_names = names("shape_names_close_up", [past_top, 24.0], NAME_PIXELS * 1.45);
    let mut labels = layer("symbol", shapes::LABEL_LAYER, &lettering(0.7));
    labels["layout"] = json!({
        "text-field": tag,
        "text-font": step(json!(["get", "weight"]), font(fonts::WEIGHTS[0].0), weights),
        "text-size": growing(json!(["+", label_pixels(0.0), ["*", label_pixels(1.0) - label_pixels(0.0), ["get", "relevance"]]])),
        "text-max-width": 30,
        "symbol-sort-key": ["-", ["get", "relevance"]],
    });

    [fill, edge, small_names, large_names, labels]
}
