//! Expressions for the colour, the opacity and the size of marks.

use serde_json::{Value, json};

use crate::advice::Colour;
use crate::layers::Figure;
use crate::style::layer::{match_category, number, step};
use crate::style::resolve::{Categories, Resolved, Scale, UNSURE_OPACITY};

type Tint<'a> = &'a dyn Fn(Colour) -> Colour;

/// An expression for a mark's colour, passed through `tint`.
pub fn colour(map: &Resolved, tint: impl Fn(Colour) -> Colour) -> Value {
    by_zoom(map, |scale| of_scale(scale, &map.colouring.field, &tint))
}

/// As [`colour`], but `tint` is given the mark as it looks on the land, after any fading.
pub fn colour_as_seen(map: &Resolved, tint: impl Fn(Colour) -> Colour) -> Value {
    let land = map.options.tone.ground().land;
    by_zoom(map, |scale| {
        by_sureness(map, |opacity| {
            of_scale(scale, &map.colouring.field, &|colour| tint(land.mix(colour, opacity)))
        })
    })
}

pub fn opacity(map: &Resolved) -> Value {
    by_sureness(map, |opacity| json!(opacity))
}

/// An expression for a size, multiplied by the look's `mark_size`.
pub fn sized(map: &Resolved, size: impl Into<Value>) -> Value {
    let factor = map.options.mark_size;
    if (factor - 1.0).abs() < 1e-9 { size.into() } else { json!(["*", factor, size.into()]) }
}

/// An expression whose value at each zoom is `at` of that zoom's scale.
fn by_zoom(map: &Resolved, at: impl Fn(&Scale) -> Value) -> Value {
    let scales = &map.colouring.scales;
    let later = scales[1..].iter().map(|(zoom, scale)| (json!(zoom), at(scale)));
    step(json!(["zoom"]), at(&scales[0].1), later)
}

/// An expression whose value is `at` of the mark's opacity, which is lower if it rests on very few points.
fn by_sureness(map: &Resolved, at: impl Fn(f64) -> Value) -> Value {
    let sure = at(map.mark_opacity());
    if map.colouring.unsure.is_none() {
        return sure;
    }
    let support = json!(["number", ["get", Figure::SUPPORT], Figure::FEW]);
    json!(["step", support, at(map.mark_opacity() * UNSURE_OPACITY), Figure::FEW, sure])
}

fn of_scale(scale: &Scale, field: &str, tint: Tint) -> Value {
    match scale {
        Scale::Plain(colour) => json!(tint(*colour)),
        Scale::Categories(Categories { named, rest, separator, .. }) => {
            let cases = named.iter().map(|(name, colour)| (&**name, tint(*colour).to_string()));
            match_category(first_category(field, separator.as_deref()), cases, json!(tint(*rest)))
        }
        Scale::Classes(classes) => {
            let stops = classes.list[1..]
                .iter()
                .map(|class| (number(class.from), json!(tint(class.colour))));
            let known = step(json!(["get", field]), json!(tint(classes.list[0].colour)), stops);
            match classes.missing {
                Some(missing) => json!(["case", ["has", field], known, tint(missing)]),
                None => known,
            }
        }
        Scale::Gradient(_) | Scale::OfRaster(_) => Value::Null,
    }
}

/// An expression for a mark's category as text: the first category, if it has several.
fn first_category(field: &str, separator: Option<&str>) -> Value {
    let all = json!(["to-string", ["get", field]]);
    separator.map_or(all.clone(), |mark| {
        json!(["slice", all, 0, ["index-of", mark, ["concat", all, mark]]])
    })
}
