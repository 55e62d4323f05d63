//! The scatter map: each visible point as a circle.

use serde_json::{Value, json};

use super::paint;
use crate::layers::points;
use crate::style::layer::{interpolate, layer, step};
use crate::style::resolve::{Resolved, ScatterSizes};

pub fn circles(map: &Resolved) -> Value {
    let colour = paint::colour(map, |colour| colour);
    let paint = json!({ "circle-color": colour, "circle-opacity": map.mark_opacity() });
    let mut circles = layer("circle", points::NAME, &paint);
    let ScatterSizes { radii, priority } = ScatterSizes::of(&map.manifest);
    let mut factor = None;
    if let Some((column, sizes)) = priority {
        let priority = json!(["number", ["get", column], sizes.0[0].0]);
        let stops = sizes.0.iter().map(|stop| (json!(stop.0), json!(stop.1)));
        factor = Some(interpolate(priority.clone(), stops));
        // Draw small circles on top. Each distinct sort key is drawn separately, so use only a few.
        let order =
            sizes.0[1..].iter().zip(1..).map(|(stop, place)| (json!(stop.0), json!(-place)));
        circles["layout"] = json!({ "circle-sort-key": step(priority, json!(0), order) });
        circles["paint"]["circle-stroke-color"] = json!(map.options.tone.ground().land);
        circles["paint"]["circle-stroke-width"] = json!(0.4);
    }
    let sized = |radius: f64| {
        paint::sized(
            map,
            factor.as_ref().map_or(json!(radius), |factor| json!(["*", radius, factor])),
        )
    };
    let by_zoom = radii.into_iter().map(|(zoom, radius)| (json!(zoom), sized(radius)));
    circles["paint"]["circle-radius"] = interpolate(json!(["zoom"]), by_zoom);
    circles
}
