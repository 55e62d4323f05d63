//! The scales that give a mark its colour.

use super::legend::{Entry, Key};
use crate::advice::Colour;
use crate::grid::Zoom;
use crate::measure::Notation;
use crate::style::ramp::Ramp;

/// The legend's entries for each step between two stops of a gradient.
const SHADES_PER_STEP: usize = 4;

pub enum Scale {
    /// Every mark has this colour.
    Plain(Colour),
    Categories(Categories),
    Classes(Classes),
    Gradient(Gradient),
    /// The scale is a raster layer's own, and this is its legend.
    OfRaster(Key),
}

pub struct Categories {
    /// The categories that have a colour of their own, commonest first.
    pub named: Vec<(String, Colour)>,
    /// The colour of all other values, and of missing ones.
    pub rest: Colour,
    /// What the legend calls the rest. `None` if no mark is among them.
    pub rest_label: Option<&'static str>,
    /// The text between the categories of a mark that has several. The first one gives the colour.
    pub separator: Option<String>,
    /// Whether the marks hold the categories as texts, and not as numbers or booleans.
    pub is_text: bool,
}

pub struct Classes {
    /// The classes in rising order. There is at least one.
    pub list: Vec<Class>,
    /// The colour of marks with no value. `None` if every mark is sure to have one.
    pub missing: Option<Colour>,
    /// Whether any mark has no value.
    pub has_missing: bool,
}

pub struct Class {
    /// The class's least value. The first class also takes everything lower.
    pub from: f64,
    pub label: String,
    pub colour: Colour,
}

impl Classes {
    pub const MISSING: &str = "no value";

    /// The classes of a surface, which is clear where it has no value.
    pub fn never_missing(self) -> Self {
        Self { missing: None, has_missing: false, ..self }
    }

    pub fn colour_of(&self, value: f64) -> Colour {
        self.list[self.list[1..].partition_point(|class| class.from <= value)].colour
    }
}

/// A continuous scale, whose stops lie evenly along its ramp.
pub struct Gradient {
    /// At least two rising values.
    pub stops: Vec<f64>,
    pub ramp: Ramp,
    pub notation: Notation,
}

impl Gradient {
    /// Where a value lies on the ramp, from 0 to 1.
    #[inline]
    pub fn position(&self, value: f64) -> f64 {
        let steps = self.stops.len() - 1;
        let step = self.stops[1..steps].partition_point(|&stop| stop <= value);
        let along = (value - self.stops[step]) / (self.stops[step + 1] - self.stops[step]);
        ((step as f64 + along) / steps as f64).clamp(0.0, 1.0)
    }

    /// The colour at a position. A sequential ramp starts where it can be told from the basemap.
    pub fn colour(&self, position: f64) -> Colour {
        let first = if self.ramp.is_diverging() { 0.0 } else { 0.08 };
        self.ramp.colour(first + (1.0 - first) * position)
    }

    fn entries(&self) -> Vec<Entry> {
        let last = (self.stops.len() - 1) * SHADES_PER_STEP;
        let entry = |place: usize| {
            let stop =
                place.is_multiple_of(SHADES_PER_STEP).then(|| self.stops[place / SHADES_PER_STEP]);
            let label = stop.map(|stop| self.notation.exact(stop)).unwrap_or_default();
            Entry { from: stop, ..Entry::new(label, self.colour(place as f64 / last as f64)) }
        };
        (0..=last).map(entry).collect()
    }
}

impl Scale {
    pub fn key(&self, zoom: Zoom) -> Key {
        let entries = match self {
            Self::Plain(colour) => vec![Entry::new("one point", *colour)],
            Self::Categories(Categories { named, rest, rest_label, .. }) => {
                let own = named.iter().map(|(name, colour)| Entry::new(name, *colour));
                own.chain(rest_label.map(|label| Entry::new(label, *rest))).collect()
            }
            Self::Classes(Classes { list, missing, has_missing }) => {
                let entry = |(place, class): (usize, &Class)| Entry {
                    from: (place > 0).then_some(class.from),
                    ..Entry::new(&class.label, class.colour)
                };
                let own = list.iter().enumerate().filter(|(_, class)| !class.label.is_empty());
                let missing = missing.filter(|_| *has_missing);
                own.map(entry)
                    .chain(missing.map(|colour| Entry::new(Classes::MISSING, colour)))
                    .collect()
            }
            Self::Gradient(gradient) => {
                return Key { continuous: true, ..Key::list(zoom, gradient.entries()) };
            }
            Self::OfRaster(key) => return key.clone(),
        };
        Key::list(zoom, entries)
    }
}
