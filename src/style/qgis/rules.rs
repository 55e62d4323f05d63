//! Each map type as a list of rules, in drawing order.

use serde_json::json;

use super::filter::Filter;
use crate::advice::{Colour, MapType};
use crate::layers::shapes::{self, label_pixels};
use crate::layers::{ZoomSummary, areas, hexbins, points};
use crate::store::Manifest;
use crate::style::areas as shading;
use crate::style::{Options, counts, palette};
use crate::table::ColumnType;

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
        colour: Colour,
        halo: Colour,
        size: f64,
        weight: usize,
    },
}

/// The rules of a map type. A raster type has none.
pub fn of(manifest: &Manifest, options: Options) -> Vec<Rule> {
    match options.map_type {
        MapType::Scatter => scatter(manifest, options),
        MapType::Hexbin | MapType::Bubble => {
            manifest.zooms.iter().flat_map(|summary| by_count(manifest, summary, options)).collect()
        }
        MapType::Shapes => named_shapes(manifest, options),
        MapType::Areas => shaded_areas(manifest, options),
        MapType::Heatmap | MapType::Dots => Vec::new(),
    }
}

/// The name, filter and colour of each class of `field`: first "other", then the coloured categories from
/// the commonest down, so that rarer ones are drawn on top.
fn by_category(
    manifest: &Manifest,
    options: Options,
    field: &str,
    (is_text, separator): (bool, Option<&str>),
) -> Vec<(String, Vec<Filter>, Colour)> {
    let palette = palette::of(options.tone);
    let value = |name: &str| name.parse().ok().filter(|_| !is_text).unwrap_or_else(|| json!(name));
    // Two filters: one for a category's features, and one for all the others.
    let filters = |name: &str| match separator.filter(|_| is_text) {
        Some(separator) => Filter::first_part(field, name, separator),
        None => ["==", "!="].map(|operator| Filter::compare(field, operator, value(name))),
    };
    let coloured: Vec<_> = manifest.categories_with(palette.categories).collect();
    let mut classes = Vec::new();
    if coloured.is_empty() {
        classes.push(("all".to_owned(), Vec::new(), options.colour));
    } else if coloured.iter().map(|(category, _)| category.count).sum::<u64>() < manifest.points
        || manifest.plan.separator().is_some()
    {
        let others = coloured.iter().map(|(category, _)| filters(&category.name)[1].clone());
        classes.push(("other".to_owned(), others.collect(), palette.other));
    }
    classes.extend(coloured.iter().map(|(category, colour)| {
        (category.name.clone(), filters(&category.name)[..1].to_vec(), *colour)
    }));
    classes
}

fn scatter(manifest: &Manifest, options: Options) -> Vec<Rule> {
    let field = manifest.roles.category.as_deref().unwrap_or_default();
    let is_text = manifest
        .column(field)
        .is_none_or(|column| manifest.columns[column].kind == ColumnType::String);
    let radius = if manifest.points > 5000 { 2.0 } else { 3.5 };
    let rule = |(name, filter, colour)| {
        Rule::new(name, points::NAME, filter, Paint::Circle { colour, radius })
    };
    let classes = by_category(manifest, options, field, (is_text, manifest.plan.separator()));
    classes.into_iter().map(rule).collect()
}

fn by_count(manifest: &Manifest, summary: &ZoomSummary, options: Options) -> Vec<Rule> {
    let (classes, most) = (counts::classes(summary, options), summary.most_points_in_a_hexagon);
    let mut starts: Vec<u64> = classes.iter().map(|(least, _)| *least).collect();
    if options.map_type == MapType::Bubble {
        starts.extend(
            (1..BUBBLE_SIZES).map(|size| (most * size * size / BUBBLE_SIZES.pow(2)).max(1)),
        );
        starts.sort_unstable();
        starts.dedup();
    }
    let zoom = |limit| Some(summary.zoom).filter(|&zoom| zoom != limit).map(u8::from);
    let rule = |(i, &least): (usize, &u64)| {
        let next = starts.get(i + 1).copied();
        let colour = classes[classes.partition_point(|class| class.0 <= least) - 1].1;
        let last = next.map_or(most, |next| next - 1);
        let (layer, paint) = if options.map_type == MapType::Bubble {
            let radius =
                counts::bubble_radius(manifest, summary, f64::midpoint(least as f64, last as f64));
            let radius = (radius * 10.0).round() / 10.0;
            (hexbins::BUBBLE_LAYER, Paint::Circle { colour, radius })
        } else {
            let outline = options.tone.ground().land;
            (hexbins::NAME, Paint::Fill { colour, opacity: 1.0, outline })
        };
        let filter = std::iter::once(Filter::compare("point_count", ">=", least))
            .chain(next.map(|next| Filter::compare("point_count", "<", next)));
        let name = format!("{least} to {last} at zoom {}", summary.zoom);
        let zooms = (zoom(manifest.min_zoom), zoom(manifest.max_zoom));
        Rule { name, layer, filter: filter.collect(), zooms, paint }
    };
    starts.iter().enumerate().map(rule).collect()
}

fn shaded_areas(manifest: &Manifest, options: Options) -> Vec<Rule> {
    let (classes, ground) = (shading::classes(manifest, options, 1.0), options.tone.ground());
    let fill = |(i, (least, name, colour)): (usize, &(f64, String, Colour))| {
        // The lowest classes test the count, as QGIS would read the smallest positive density as zero.
        let filter = match i {
            0 => vec![Filter::compare("point_count", "<", 1)],
            1 => vec![Filter::compare("point_count", ">=", 1)],
            _ => vec![Filter::compare("density", ">=", *least)],
        };
        let next = classes.get(i + 1).filter(|_| i > 0);
        let below = next.map(|next| Filter::compare("density", "<", next.0));
        let outline = if i == 0 { ground.border } else { ground.land };
        let paint = Paint::Fill { colour: *colour, opacity: 1.0, outline };
        Rule::new(name.clone(), areas::NAME, filter.into_iter().chain(below).collect(), paint)
    };
    let field =
        manifest.areas().and_then(|plan| plan.label).unwrap_or_else(|| "point_count".to_owned());
    let paint =
        Paint::Label { field, colour: ground.text, halo: ground.land, size: 11.0, weight: 3 };
    let mut labels = Rule::new("names".to_owned(), areas::LABEL_LAYER, Vec::new(), paint);
    labels.zooms = (Some(shading::first_labelled(manifest) as u8), None);
    classes.iter().enumerate().map(fill).chain([labels]).collect()
}

fn named_shapes(manifest: &Manifest, options: Options) -> Vec<Rule> {
    let colours = options.tone.ground();
    let classes = by_category(manifest, options, "category", (true, None));
    let field = if manifest.categories.is_empty() { "point_count" } else { "category" };
    let (mut fills, mut labels) = (Vec::new(), Vec::new());
    for (name, filter, colour) in classes {
        for lightest in [1, 3, 5, 7] {
            let weights = [
                Filter::compare("weight", ">=", lightest),
                Filter::compare("weight", "<", lightest + 2),
            ];
            let paint = Paint::Label {
                field: field.to_owned(),
                colour: colour.mix(colours.text, 0.4),
                halo: colours.land,
                size: label_pixels(lightest as f64 / 8.0).round(),
                weight: lightest,
            };
            let name = format!("{name}, from weight {lightest}");
            let filter = [&filter[..], &weights].concat();
            labels.push(Rule::new(name, shapes::LABEL_LAYER, filter, paint));
        }
        let paint = Paint::Fill { colour, opacity: 0.3, outline: colour };
        fills.push(Rule::new(name, shapes::NAME, filter, paint));
    }
    fills.into_iter().chain(labels).collect()
}
