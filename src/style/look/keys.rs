//! The keys of a look. Queries, flags, recipes and OpenAPI all take them from this list.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::values::{Breaks, NamedColours};
use crate::advice::{Colour, MapType, Tone};
use crate::filter;
use crate::grid::Bounds;
use crate::layers::Smoothing;
use crate::layers::hexbins::Width;
use crate::measure::Change;
use crate::style::ramp::Ramp;

const MARK_SIZES: RangeInclusive<f64> = 0.1..=8.0;
const OPACITIES: RangeInclusive<f64> = 0.05..=2.0;
/// The most characters in a title, a subtitle or a legend's heading.
const MOST_CHARACTERS: usize = 200;

pub struct Key {
    pub name: &'static str,
    /// What `--help` calls the value.
    pub placeholder: &'static str,
    pub help: &'static str,
    /// Checks as much of a value as can be checked with no map.
    pub check: fn(&str) -> Result<(), String>,
}

const fn key(
    name: &'static str,
    placeholder: &'static str,
    check: fn(&str) -> Result<(), String>,
    help: &'static str,
) -> Key {
    Key { name, placeholder, help, check }
}

#[rustfmt::skip]
pub const KEYS: [Key; 20] = [
    key("type", "TYPE", parses::<MapType>, "scatter, dots, bubble, hexbin, heatmap, areas or shapes"),
    key("by", "WHAT", is_not_vast, "What colours the marks: count, density, category, none, a column, or a \
         measure: mean:COL, median:COL, sum:COL, min:COL, max:COL or share:FILTER"),
    key("per", "COL", is_not_vast, "For areas: an attribute of theirs to divide by, such as a population"),
    key("versus", "CQL2", is_not_vast, "A second filter. The map shows the change from its rows to the matches"),
    key("change", "KIND", parses::<Change>, "The kind of that change: difference or ratio"),
    key("breaks", "HOW", parses::<Breaks>, "The classes: quantile, equal, log, or numbers such as 10,20,50. A share or a rate is unscaled: 0.02 for 2%"),
    key("tone", "TONE", parses::<Tone>, "The basemap: light, dark or streets"),
    key("colour", "RRGGBB", parses::<Colour>, "The colour of marks with no category, and of their ramp"),
    key("colours", "NAME:RRGGBB,..", parses::<NamedColours>, "Colours for categories, as in cafe:ff8800,bar:0055aa"),
    key("ramp", "RAMP", parses::<Ramp>, "The colours of numbers, such as viridis, or rdbu_r for a change"),
    key("mark_size", "N", |text| within(text, &MARK_SIZES), "A multiple of the marks' usual size"),
    key("opacity", "N", |text| within(text, &OPACITIES), "A multiple of the marks' usual opacity"),
    key("hexagon", "PX", parses::<Width>, "The width of hexagons: 8, 16, 32 or 64 pixels"),
    key("expand", "BOOL", parses::<bool>, "Whether bubbles have expansion_zoom, the first zoom at which their points part"),
    key("bandwidth", "STEP", parses::<Smoothing>, "The heatmap's: finer, usual or coarser"),
    key("outlines", "BOOL", parses::<bool>, "Whether the areas' outlines go with another type of map"),
    key("title", "TEXT", is_short, "In place of the map's name. An empty one is none"),
    key("subtitle", "TEXT", is_short, "In place of the map's description and the filter in words"),
    key("legend", "TEXT", is_short, "The legend's heading"),
    key("bbox", "W,S,E,N", parses::<Bounds>, "The first view, in degrees"),
];

pub const KEY_NAMES: [&str; KEYS.len()] = {
    let mut names = [""; KEYS.len()];
    let mut place = 0;
    while place < KEYS.len() {
        names[place] = KEYS[place].name;
        place += 1;
    }
    names
};

impl Key {
    /// The key that has this name, which may be spelt as in American English or as its flag is.
    pub fn called(name: &str) -> Option<&'static Self> {
        let name = name.replace("color", "colour").replace('-', "_");
        KEYS.iter().find(|key| key.name == name)
    }
}

fn parses<T: FromStr<Err: Display>>(text: &str) -> Result<(), String> {
    text.parse::<T>().map(drop).map_err(|why| why.to_string())
}

fn within(text: &str, range: &RangeInclusive<f64>) -> Result<(), String> {
    let is_within = text.parse().is_ok_and(|number| range.contains(&number));
    let problem = || format!("give a number from {} to {}", range.start(), range.end());
    is_within.then_some(()).ok_or_else(problem)
}

fn is_short(text: &str) -> Result<(), String> {
    let problem = || format!("it can have at most {MOST_CHARACTERS} characters");
    text.chars().nth(MOST_CHARACTERS).is_none().then_some(()).ok_or_else(problem)
}

fn is_not_vast(text: &str) -> Result<(), String> {
    let problem = || format!("it can have at most {} bytes", filter::MOST_BYTES);
    (text.len() <= filter::MOST_BYTES).then_some(()).ok_or_else(problem)
}
