//! Evaluates the expressions that our own styles are written in, which are a few of MapLibre's.

use std::borrow::Cow;

use serde_json::Value as Json;

use super::scene::Paint;
use crate::advice::Colour;
use crate::table::Value;
use crate::words;

/// The tag in which a basemap's mark has its type of geometry.
pub const GEOMETRY_TYPE: &str = "$type";

#[derive(Clone, Debug, PartialEq)]
enum Outcome<'a> {
    Null,
    Truth(bool),
    Number(f64),
    Text(Cow<'a, str>),
}

/// The zoom and the feature's properties, which an expression can read.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub zoom: f64,
    pub tags: &'a [(&'a str, Value<'a>)],
}

impl<'a> Context<'a> {
    pub fn number(self, expression: &'a Json) -> Option<f64> {
        if let Outcome::Number(number) = self.evaluate(expression) { Some(number) } else { None }
    }

    /// Evaluates an expression as text, which is empty for a missing value.
    pub fn text(self, expression: &'a Json) -> Cow<'a, str> {
        match self.evaluate(expression) {
            Outcome::Null | Outcome::Truth(_) => "".into(),
            Outcome::Number(number) => number.to_string().into(),
            Outcome::Text(text) => text,
        }
    }

    pub fn holds(self, expression: &'a Json) -> bool {
        self.evaluate(expression) == Outcome::Truth(true)
    }

    pub fn paint(self, expression: &'a Json) -> Option<Paint> {
        Paint::parse(&self.text(expression))
    }

    fn evaluate(self, expression: &'a Json) -> Outcome<'a> {
        let outcome = match expression {
            Json::Number(number) => number.as_f64().map(Outcome::Number),
            Json::Bool(truth) => Some(Outcome::Truth(*truth)),
            Json::String(text) => Some(Outcome::Text(text.into())),
            Json::Array(list) => {
                list.split_first().and_then(|(name, rest)| self.call(name.as_str()?, rest))
            }
            _ => None,
        };
        outcome.unwrap_or(Outcome::Null)
    }

    fn call(self, operator: &str, arguments: &'a [Json]) -> Option<Outcome<'a>> {
        let numbers = || arguments.iter().filter_map(move |argument| self.number(argument));
        let number = |number| Some(Outcome::Number(number));
        let text = |text: String| Some(Outcome::Text(text.into()));
        let truth = |truth| Some(Outcome::Truth(truth));
        let get = |key: &str| match self.tags.iter().find(|tag| tag.0 == key)?.1 {
            value @ (Value::Text(_) | Value::Boolean(_)) => Some(Outcome::Text(value.text())),
            value => number(value.number()?),
        };
        match (operator, arguments) {
            ("zoom", []) => number(self.zoom),
            ("get", [key]) => get(key.as_str()?),
            ("geometry-type", []) => get(GEOMETRY_TYPE),
            ("has", [key]) => truth(get(key.as_str()?).is_some()),
            ("==", [a, b]) => truth(self.evaluate(a) == self.evaluate(b)),
            ("<=", [a, b]) => truth(self.number(a)? <= self.number(b)?),
            ("all", _) => truth(arguments.iter().all(|each| self.holds(each))),
            ("*", _) => number(numbers().product()),
            ("+", _) => number(numbers().sum()),
            ("-", [only]) => number(-self.number(only)?),
            ("min", _) => number(numbers().reduce(f64::min)?),
            ("max", _) => number(numbers().reduce(f64::max)?),
            ("sqrt", [only]) => number(self.number(only)?.sqrt()),
            ("number", _) => number(numbers().next()?),
            ("coalesce", _) => {
                let mut outcomes = arguments.iter().map(|each| self.evaluate(each));
                outcomes.find(|outcome| *outcome != Outcome::Null)
            }
            ("to-string", [only]) => Some(Outcome::Text(self.text(only))),
            ("round", [only]) => number(self.number(only)?.round()),
            ("number-format", [value, format]) => {
                let scale = 10f64.powf(format["max-fraction-digits"].as_f64().unwrap_or(3.0));
                text(words::number((self.number(value)? * scale).round() / scale))
            }
            ("concat", _) => text(arguments.iter().map(|each| self.text(each)).collect()),
            // `index-of` and `slice` count bytes, not MapLibre's UTF-16 units. They only feed each other.
            ("index-of", [part, whole]) => number(self.text(whole).find(&*self.text(part))? as f64),
            ("slice", [whole, from, to]) => {
                let range = self.number(from)? as usize..self.number(to)? as usize;
                text(self.text(whole).get(range)?.to_owned())
            }
            ("case", [condition, yes, no]) => {
                Some(self.evaluate(if self.holds(condition) { yes } else { no }))
            }
            ("match", [input, cases @ .., other]) => {
                let input = self.text(input);
                let is_input = |label: &Json| *label == *input;
                let matches = |labels: &Json| {
                    labels
                        .as_array()
                        .map_or_else(|| is_input(labels), |all| all.iter().any(is_input))
                };
                let found = cases.chunks_exact(2).find(|case| matches(&case[0]));
                Some(self.evaluate(found.map_or(other, |case| &case[1])))
            }
            ("step", [input, first, stops @ ..]) => {
                let input = self.number(input)?;
                let passed =
                    stops.chunks_exact(2).take_while(|stop| stop[0].as_f64() <= Some(input));
                Some(self.evaluate(passed.last().map_or(first, |stop| &stop[1])))
            }
            ("interpolate", [_, input, stops @ ..]) => {
                self.interpolate(self.number(input)?, stops.as_chunks().0)
            }
            _ => {
                debug_assert!(false, "a style has `{operator}`, which pictures cannot read");
                None
            }
        }
    }

    fn interpolate(self, input: f64, stops: &'a [[Json; 2]]) -> Option<Outcome<'a>> {
        let next = stops.partition_point(|stop| stop[0].as_f64() <= Some(input));
        let ([from, low], [to, high]) = match (stops.get(next.wrapping_sub(1)), stops.get(next)) {
            (Some(before), Some(after)) => (before, after),
            (before, after) => return Some(self.evaluate(&before.or(after)?[1])),
        };
        let share = (input - from.as_f64()?) / (to.as_f64()? - from.as_f64()?);
        let between = |low: f64, high: f64| low + (high - low) * share;
        if let Some(low) = self.number(low) {
            return Some(Outcome::Number(between(low, self.number(high)?)));
        }
        let [low, high] =
            [self.paint(low)?, self.paint(high)?].map(|paint| paint.colour.0.map(f64::from));
        let colour = Colour([0, 1, 2].map(|i| between(low[i], high[i]).round() as u8));
        Some(Outcome::Text(colour.to_string().into()))
    }
}
