//! A scale as a list of filters, each with the one colour and opacity of the marks that pass it.

use serde_json::json;

use super::filter::Filter;
use crate::advice::Colour;
use crate::layers::Figure;
use crate::style::layer::number;
use crate::style::resolve::{Categories, Classes, Resolved, Scale, UNSURE_OPACITY};

#[derive(Clone)]
pub struct Swatch {
    /// The legend's label.
    pub name: String,
    /// The conditions that a mark must all meet.
    pub filter: Vec<Filter>,
    pub colour: Colour,
    pub opacity: f64,
}

/// The swatches of one of a map's scales, in drawing order.
pub fn of(map: &Resolved, scale: &Scale) -> Vec<Swatch> {
    let field = &map.colouring.field;
    let opacity = map.mark_opacity();
    let swatch = |(name, filter, colour): (&str, _, _)| Swatch {
        name: name.to_owned(),
        filter,
        colour,
        opacity,
    };
    match scale {
        Scale::Plain(colour) => vec![swatch(("all", Vec::new(), *colour))],
        Scale::Categories(categories) => {
            of_categories(categories, field).into_iter().map(swatch).collect()
        }
        Scale::Classes(classes) => {
            let missing = classes.missing.filter(|_| classes.has_missing);
            let missing = missing
                .map(|colour| (Classes::MISSING, vec![Filter::Missing(field.clone())], colour));
            let known =
                of_classes(classes, field).map(swatch).flat_map(|own| by_sureness(map, own));
            missing.map(swatch).into_iter().chain(known).collect()
        }
        Scale::Gradient(_) | Scale::OfRaster(_) => Vec::new(),
    }
}

/// First the rest, then the coloured categories from the commonest down, so that rarer ones are drawn on top.
fn of_categories<'a>(
    categories: &'a Categories,
    field: &str,
) -> Vec<(&'a str, Vec<Filter>, Colour)> {
    let Categories { named, rest, rest_label, separator, is_text } = categories;
    let value = |name: &str| name.parse().ok().filter(|_| !is_text).unwrap_or_else(|| json!(name));
    // Two filters: one for a category's marks, and one for all the others.
    let filters = |name: &str| match separator.as_ref().filter(|_| *is_text) {
        Some(separator) => Filter::first_part(field, name, separator),
        None => ["==", "!="].map(|operator| Filter::compare(field, operator, value(name))),
    };
    let others = named.iter().map(|(name, _)| filters(name)[1].clone()).collect();
    let rest =
        rest_label.or(separator.as_ref().map(|_| "other")).map(|label| (label, others, *rest));
    let own = named.iter().map(|(name, colour)| (&**name, filters(name)[..1].to_vec(), *colour));
    rest.into_iter().chain(own).collect()
}

fn of_classes<'a>(
    classes: &'a Classes,
    field: &'a str,
) -> impl Iterator<Item = (&'a str, Vec<Filter>, Colour)> {
    classes.list.iter().enumerate().map(move |(place, class)| {
        let below =
            classes.list.get(place + 1).map(|next| Filter::compare(field, "<", number(next.from)));
        let from = (place > 0).then(|| Filter::compare(field, ">=", number(class.from)));
        let mut filter: Vec<_> = from.into_iter().chain(below).collect();
        if filter.is_empty() && classes.missing.is_some() {
            filter.push(Filter::Present(field.to_owned()));
        }
        (&*class.label, filter, class.colour)
    })
}

/// A swatch, or its two halves if marks that rest on very few points are faded.
fn by_sureness(map: &Resolved, swatch: Swatch) -> Vec<Swatch> {
    if map.colouring.unsure.is_none() {
        return vec![swatch];
    }
    let [mut sure, mut unsure] = [swatch.clone(), swatch];
    sure.filter.push(Filter::compare(Figure::SUPPORT, ">=", Figure::FEW));
    unsure.filter.push(Filter::compare(Figure::SUPPORT, "<", Figure::FEW));
    unsure.name += ", of few points";
    unsure.opacity *= UNSURE_OPACITY;
    vec![sure, unsure]
}
