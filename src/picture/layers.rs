//! Draws the fill, line, circle and symbol layers of a style.

use serde_json::Value as Json;

use super::camera::Camera;
use super::expression::{Context, GEOMETRY_TYPE};
use super::features::Mark;
use super::labels::{Label, Lettering};
use super::scene::{Item, Paint, extent};
use crate::fonts;
use crate::table::Value;

/// One layer of a style, at one zoom.
#[derive(Clone, Copy)]
pub struct Layer<'a> {
    pub json: &'a Json,
    pub camera: Camera,
}

impl<'a> Layer<'a> {
    pub fn kind(self) -> &'a str {
        self.json["type"].as_str().unwrap_or_default()
    }

    pub fn source_layer(self) -> Option<&'a str> {
        self.json["source-layer"].as_str()
    }

    pub fn source(self) -> &'a str {
        self.json["source"].as_str().unwrap_or_default()
    }

    pub fn is_visible(self) -> bool {
        let [least, most] = ["minzoom", "maxzoom"].map(|key| self.json[key].as_f64());
        least.is_none_or(|least| self.camera.detail >= least)
            && most.is_none_or(|most| self.camera.detail < most)
    }

    /// The layer's properties for one mark.
    pub fn of(self, mark: &'a Mark) -> Properties<'a> {
        let context = Context { zoom: self.camera.detail, tags: &mark.tags };
        Properties { json: self.json, context }
    }

    /// Draws a fill, line or circle layer. Symbol layers are drawn by `draw_labels`.
    pub fn draw(self, marks: &[Mark], items: &mut Vec<Item>) {
        for mark in self.in_order(marks, "circle-sort-key") {
            let own = self.of(mark);
            let polygon = |fill, stroke| {
                let is_shown = self.camera.shows(extent(mark.rings.iter().flatten()));
                is_shown.then(|| Item::Polygon { rings: mark.rings.clone(), fill, stroke })
            };
            let stroke = || {
                let paint = own.paint("line-color", "line-opacity");
                paint.map(|paint| paint.stroke(own.number("line-width").unwrap_or(1.0)))
            };
            if mark.tags.contains(&(GEOMETRY_TYPE, Value::Text("LineString"))) {
                let shown = mark.rings.iter().filter(|line| self.camera.shows(extent(*line)));
                items.extend(shown.filter_map(|line| {
                    Some(Item::Line { points: line.clone(), stroke: stroke()? })
                }));
                continue;
            }
            items.extend(match self.kind() {
                // MapLibre's outline is one pixel wide and antialiased, so it looks a little thinner.
                "fill" => polygon(
                    own.paint("fill-color", "fill-opacity"),
                    own.paint("fill-outline-color", "fill-opacity").map(|paint| paint.stroke(0.8)),
                ),
                "line" => polygon(None, stroke()),
                "circle" => self.circle(mark),
                _ => None,
            });
        }
    }

    fn circle(self, mark: &Mark) -> Option<Item> {
        let (own, at) = (self.of(mark), mark.rings[0][0]);
        let rim = own.number("circle-stroke-width").unwrap_or(0.0);
        // MapLibre fades the last pixel of a circle's radius, and draws the stroke outside that radius.
        let radius = own.number("circle-radius")? * (self.camera.zoom - self.camera.detail).exp2();
        let radius = (radius - 0.5).max(radius / 2.0) + rim / 2.0;
        let rim_paint = own.paint("circle-stroke-color", "circle-stroke-opacity");
        let stroke = rim_paint.map(|paint| paint.stroke(rim));
        let fill = own.paint("circle-color", "circle-opacity")?;
        let is_shown = self.camera.shows([-radius, radius].map(|by| at.map(|n| n + by)));
        is_shown.then_some(Item::Circle { at, radius, fill, stroke })
    }

    pub fn draw_labels(self, marks: &[Mark], lettering: &mut Lettering, items: &mut Vec<Item>) {
        for mark in self.in_order(marks, "symbol-sort-key") {
            let (own, at) = (self.of(mark), mark.rings[0][0]);
            if self.camera.shows([at; 2])
                && let Some(label) = own.label(&own.text(), at)
            {
                items.extend(lettering.set(&label));
            }
        }
    }

    fn in_order<'m>(self, marks: &'m [Mark<'m>], key: &str) -> Vec<&'m Mark<'m>> {
        let passes = |mark: &&Mark| {
            self.json.get("filter").is_none_or(|filter| self.of(mark).context.holds(filter))
        };
        let mut keyed: Vec<_> = marks
            .iter()
            .filter(passes)
            .map(|mark| (self.of(mark).number(key).unwrap_or(0.0), mark))
            .collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        keyed.into_iter().map(|(_, mark)| mark).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Properties<'a> {
    json: &'a Json,
    context: Context<'a>,
}

impl<'a> Properties<'a> {
    /// A property's expression, from the layer's `paint` or else its `layout`.
    fn get(self, name: &str) -> &'a Json {
        self.json["paint"].get(name).unwrap_or_else(|| &self.json["layout"][name])
    }

    pub fn number(self, name: &str) -> Option<f64> {
        self.context.number(self.get(name))
    }

    pub fn paint(self, colour: &str, opacity: &str) -> Option<Paint> {
        Some(self.context.paint(self.get(colour))?.faded(self.number(opacity).unwrap_or(1.0)))
    }

    pub fn text(self) -> std::borrow::Cow<'a, str> {
        self.context.text(self.get("text-field"))
    }

    /// A label in the layer's text style, with MapLibre's defaults for its width and padding.
    pub fn label(self, text: &str, at: [f64; 2]) -> Option<Label<'_>> {
        let font = fonts::WEIGHTS.iter().find(|(name, _)| self.get("text-font")[0] == *name);
        let halo =
            self.paint("text-halo-color", "text-opacity").zip(self.number("text-halo-width"));
        Some(Label {
            text,
            at,
            size: self.number("text-size")?,
            weight: font.map_or(400.0, |font| font.1),
            most_ems: self.number("text-max-width").unwrap_or(10.0),
            padding: self.number("text-padding").unwrap_or(2.0),
            fill: self.paint("text-color", "text-opacity")?,
            halo: halo.map(|(paint, width)| paint.stroke(2.0 * width)),
        })
    }
}
