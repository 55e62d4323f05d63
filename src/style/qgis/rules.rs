//! Each map type as a list of rules, in drawing order.

use super::filter::{Filter, column};
use super::swatches::{self, Swatch};
use crate::advice::{Colour, MapType};
use crate::grid::Zoom;
use crate::layers::shapes::{self, label_pixels};
use crate::layers::{Figure, areas, hexbins, points};
use crate::style::by::By;
use crate::style::layer::number;
use crate::style::resolve::{Bubbles, Resolved, Scale, ScatterSizes, area_unit};

/// The number of bubble sizes, evenly spaced in radius.
const BUBBLE_SIZES: u64 = 12;

pub struct Rule {
    pub name: String,
    pub layer: &'static str,
    /// The conditions that a feature must all meet.
    pub filter: Vec<Filter>,
    /// The rule's first and last zoom, each `None` if there is no limit.
    pub zooms: (Option<u8>, Option<u8>),
    pub paint: Paint,
}

impl Rule {
    /// A rule that applies at every zoom.
    fn new(name: String, layer: &'static str, filter: Vec<Filter>, paint: Paint) -> Self {
        Self { name, layer, filter, zooms: (None, None), paint }
    }
}

/// How a rule draws its features. Sizes are in pixels.
pub enum Paint {
    Circle {
        colour: Colour,
        opacity: f64,
        radius: f64,
    },
    Fill {
        colour: Colour,
        opacity: f64,
        outline: Colour,
    },
    /// `weight` is an index into [`crate::fonts::WEIGHTS`].
    Label {
        field: String,
        /// A QGIS expression for a second line, which only a layer definition can hold.
        second_line: Option<String>,
        colour: Colour,
        halo: Colour,
        size: f64,
        weight: usize,
    },
}

/// The rules of a map. A raster type has none.
pub fn of(map: &Resolved) -> Vec<Rule> {
    match map.options.map_type {
        MapType::Scatter => scatter(map),
        MapType::Hexbin => hexagons(map),
        MapType::Bubble => {
            Bubbles::each_zoom(&map.manifest).flat_map(|own| bubbles(map, own)).collect()
        }
        MapType::Shapes => named_shapes(map),
        MapType::Areas => shaded_areas(map),
        MapType::Heatmap | MapType::Dots => Vec::new(),
    }
}

/// The limits of a rule for the zooms from `first` to `last`. There is none at either end of the map's zooms.
fn zooms(map: &Resolved, first: Zoom, last: Zoom) -> (Option<u8>, Option<u8>) {
    let manifest = &map.manifest;
    (
        (first > manifest.min_zoom).then(|| first.get()),
        (last < manifest.max_zoom).then(|| last.get()),
    )
}

/// A rule for the marks of a swatch that also pass `filter`.
fn circles(
    map: &Resolved,
    layer: &'static str,
    swatch: &Swatch,
    filter: &[Filter],
    radius: f64,
) -> Rule {
    let radius = (radius * map.options.mark_size * 10.0).round() / 10.0;
    let paint = Paint::Circle { colour: swatch.colour, opacity: swatch.opacity, radius };
    Rule::new(swatch.name.clone(), layer, [&swatch.filter, filter].concat(), paint)
}

/// The filter for a field's values from `from` up to `until`, where each is given.
fn between(field: &str, from: Option<f64>, until: Option<f64>) -> Vec<Filter> {
    let ends = [(">=", from), ("<", until)].into_iter();
    ends.filter_map(|(operator, end)| Some(Filter::compare(field, operator, number(end?))))
        .collect()
}

fn scatter(map: &Resolved) -> Vec<Rule> {
    let ScatterSizes { mut radii, priority } = ScatterSizes::of(&map.manifest);
    radii.retain(|&(zoom, _)| zoom <= map.manifest.max_zoom.get());
    // Each stop of the priority stands for the values nearest to it. Large circles come first, and lie under.
    let factors: Vec<(Vec<Filter>, f64)> =
        priority.map_or(vec![(Vec::new(), 1.0)], |(field, sizes)| {
            let halfway = |place: usize| {
                Some(sizes.0.get(place.checked_sub(1)?)?.0.midpoint(sizes.0.get(place)?.0))
            };
            let step = |place: usize| {
                let own = between(&field, halfway(place), halfway(place + 1));
                let or_missing =
                    Filter::Any(vec![Filter::All(own.clone()), Filter::Missing(field.clone())]);
                (if place == 0 { vec![or_missing] } else { own }, sizes.0[place].1)
            };
            (0..sizes.0.len()).rev().map(step).collect()
        });
    let swatches = swatches::of(map, map.colouring.at(Zoom::MIN));
    let mut rules = Vec::new();
    for run in radii.chunk_by(|a, b| a.1.total_cmp(&b.1).is_eq()) {
        let zooms = zooms(map, Zoom::clamped(run[0].0), Zoom::clamped(run[run.len() - 1].0));
        for (filter, factor) in &factors {
            let rule = |swatch| Rule {
                zooms,
                ..circles(map, points::NAME, swatch, filter, run[0].1 * factor)
            };
            rules.extend(swatches.iter().map(rule));
        }
    }
    rules
}

fn fill(layer: &'static str, swatch: Swatch, outline: Colour) -> Rule {
    let Swatch { name, filter, colour, opacity } = swatch;
    Rule::new(name, layer, filter, Paint::Fill { colour, opacity, outline })
}

fn hexagons(map: &Resolved) -> Vec<Rule> {
    let (scales, outline) = (&map.colouring.scales, map.options.tone.ground().land);
    let mut rules = Vec::new();
    for (place, (first, scale)) in scales.iter().enumerate() {
        let last = scales.get(place + 1).map_or(Zoom::MAX, |next| Zoom::clamped(next.0.get() - 1));
        let zooms = zooms(map, if place == 0 { Zoom::MIN } else { *first }, last);
        let suffix = if scales.len() > 1 { format!(" at zoom {first}") } else { String::new() };
        rules.extend(swatches::of(map, scale).into_iter().map(|swatch| Rule {
            name: swatch.name.clone() + &suffix,
            zooms,
            ..fill(hexbins::NAME, swatch, outline)
        }));
    }
    rules
}

fn bubbles(map: &Resolved, sizes: Bubbles) -> Vec<Rule> {
    let scale = map.colouring.at(sizes.zoom);
    let swatches = swatches::of(map, scale);
    // Where the count gives the colour too, each class starts a size, and each size has one colour.
    let by_count = match scale {
        Scale::Classes(classes) if map.options.by == By::Points => Some(classes),
        _ => None,
    };
    let even =
        (1..BUBBLE_SIZES).map(|size| (sizes.fullest * size * size / BUBBLE_SIZES.pow(2)).max(1));
    let of_classes =
        by_count.iter().flat_map(|classes| &classes.list).map(|class| class.from as u64);
    let mut starts: Vec<u64> = even.chain(of_classes).chain([1, 2]).collect();
    starts.sort_unstable();
    starts.dedup();
    let mut rules = Vec::new();
    for (place, &least) in starts.iter().enumerate() {
        let next = starts.get(place + 1).copied();
        let filter =
            between("point_count", (place > 0).then_some(least as f64), next.map(|n| n as f64));
        let last = next.map_or(sizes.fullest.max(least), |next| next - 1);
        let radius = sizes.radius(f64::midpoint(least as f64, last as f64));
        let class =
            by_count.map(|all| all.list[1..].partition_point(|class| class.from <= least as f64));
        let own = class.map_or(&swatches[..], |class| &swatches[class..=class]);
        rules.extend(own.iter().map(|swatch| Rule {
            name: format!("{} at zoom {}", swatch.name, sizes.zoom),
            zooms: zooms(map, sizes.zoom, sizes.zoom),
            ..circles(map, hexbins::BUBBLE_LAYER, swatch, &filter, radius)
        }));
    }
    rules
}

fn shaded_areas(map: &Resolved) -> Vec<Rule> {
    let ground = map.options.tone.ground();
    let swatches = swatches::of(map, map.colouring.at(Zoom::MIN));
    let label = map.manifest.areas().and_then(|plan| plan.label);
    let (name, value) = match map.options.by {
        By::Points => {
            let density = format!("\"density\" * {}", area_unit(&map.manifest).0);
            (label, format!("round({density}, if({density} < 10, 2, if({density} < 100, 1, 0)))"))
        }
        By::Category => (label, column("top_category")),
        By::Variable(_) => {
            (label.map(|name| Figure::unlike(&name).into_owned()), column(Figure::LABEL))
        }
    };
    let paint = Paint::Label {
        second_line: name.is_some().then_some(value),
        field: name.unwrap_or_else(|| map.colouring.field.clone()),
        colour: ground.text,
        halo: ground.land,
        size: 11.0 * map.options.mark_size,
        weight: 3,
    };
    let mut labels = Rule::new("names".to_owned(), areas::LABEL_LAYER, Vec::new(), paint);
    labels.zooms = (Some(map.first_labelled() as u8), None);
    let outlined = |swatch: Swatch| {
        let is_faint = ground.land.mix(swatch.colour, swatch.opacity).contrast(ground.land) < 1.25;
        fill(areas::NAME, swatch, if is_faint { ground.border } else { ground.land })
    };
    swatches.into_iter().map(outlined).chain([labels]).collect()
}

fn named_shapes(map: &Resolved) -> Vec<Rule> {
    let ground = map.options.tone.ground();
    let field = if map.manifest.categories.is_empty() { "point_count" } else { "category" };
    let (mut fills, mut labels) = (Vec::new(), Vec::new());
    for swatch in swatches::of(map, map.colouring.at(Zoom::MIN)) {
        for lightest in [1, 3, 5, 7] {
            let weights = between("weight", Some(lightest as f64), Some(lightest as f64 + 2.0));
            let paint = Paint::Label {
                field: field.to_owned(),
                second_line: None,
                colour: swatch.colour.mix(ground.text, 0.4),
                halo: ground.land,
                size: (label_pixels(lightest as f64 / 8.0) * map.options.mark_size).round(),
                weight: lightest,
            };
            let name = format!("{}, from weight {lightest}", swatch.name);
            labels.push(Rule::new(
                name,
                shapes::LABEL_LAYER,
                [&swatch.filter[..], &weights].concat(),
                paint,
            ));
        }
        let outline = swatch.colour;
        fills.push(fill(shapes::NAME, Swatch { opacity: map.opacity(0.3), ..swatch }, outline));
    }
    fills.into_iter().chain(labels).collect()
}
