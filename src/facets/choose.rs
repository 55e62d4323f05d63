//! Decides which columns are facets. Ids, names and free text are not, and a time gives up to three.

use std::cmp::Reverse;

use foldhash::HashMap;
use rayon::prelude::*;

use super::{Facet, MISSING, MOST_FACETS, MOST_LEVELS, Range, SampledRow, Scale, ranges};
use crate::grid::Position;
use crate::table::{Column, Value};
use crate::time::{TimeFormat, TimePart};
use crate::words;

/// The sample is thinned until it has about this many cells.
const MOST_CELLS: usize = 2_000_000;
const LONGEST_NAME: usize = 120;
/// Text whose values are seen less often than this, on average, is free text.
const LEAST_REPEATS: f64 = 1.5;

const PLACE_WORDS: [&str; 22] = [
    "zip",
    "zipcode",
    "postal",
    "postcode",
    "plz",
    "neighbourhood",
    "neighborhood",
    "district",
    "borough",
    "ward",
    "city",
    "town",
    "county",
    "state",
    "province",
    "country",
    "region",
    "commune",
    "lon",
    "lat",
    "longitude",
    "latitude",
];
/// A facet is positional if its median level has under this share of the map's spatial variance.
const CONFINED: f64 = 0.05;
/// Replaces `CONFINED` for a column whose name has one of `PLACE_WORDS`.
const CONFINED_IF_NAMED: f64 = 0.5;

/// Chooses the facets. `category` is one however many values it has, and `unwanted` columns are not.
pub fn choose(
    sample: &[SampledRow],
    columns: &[Column],
    category: Option<usize>,
    unwanted: &[usize],
) -> Vec<Facet> {
    // A packed cell takes two bytes or more, which bounds the number of cells in a row.
    let cells: usize = sample.iter().map(|pick| columns.len().min(pick.row().0.len() / 2)).sum();
    let step = cells.div_ceil(MOST_CELLS).max(1);
    let mut cells: Vec<Vec<(Position, Value)>> = vec![Vec::new(); columns.len()];
    for pick in sample.iter().step_by(step) {
        let attributes = pick.row().filter(|&(column, _)| column < columns.len());
        attributes.for_each(|(column, value)| cells[column].push((pick.key.position(), value)));
    }
    let facet = |(column, cells): (usize, &Vec<(Position, Value)>)| {
        let words = words::of_name(&columns[column].name);
        let is_category = category == Some(column);
        let is_id = words.last().is_some_and(|word| ["id", "uuid", "url"].contains(&&**word));
        if cells.is_empty()
            || columns[column].rare
            || (!is_category && (is_id || unwanted.contains(&column)))
        {
            return None;
        }
        let scale = if columns[column].kind.is_numeric() && !is_category {
            let mut numbers: Vec<_> = cells.iter().filter_map(|cell| cell.1.number()).collect();
            numbers.sort_unstable_by(f64::total_cmp);
            Scale::Ranges(ranges::cut(&numbers))
        } else {
            Scale::Names(names(cells, is_category)?)
        };
        let facet = Facet { column, positional: false, scale, part: None };
        let named = words.iter().any(|word| PLACE_WORDS.contains(&&**word));
        let limit = if named { CONFINED_IF_NAMED } else { CONFINED };
        let positional = spread(&facet, cells).map_or(named, |share| share < limit);
        Some(Facet { positional, ..facet })
    };
    let mut facets: Vec<Facet> = cells.par_iter().enumerate().filter_map(facet).collect();
    for (number, column) in columns.iter().enumerate().filter(|(_, column)| !column.rare) {
        if let Some(format) = column.time_format().filter(|format| !format.is_years()) {
            facets.extend(parts(number, format, &cells[number]));
        }
    }
    facets.sort_by_key(|facet| {
        (category != Some(facet.column), facet.levels() == 1, Reverse(cells[facet.column].len()))
    });
    facets.truncate(MOST_FACETS);
    facets.sort_by_key(|facet| facet.column);
    facets
}

/// Facets for the month, the weekday and the hour of a time column, except any that is constant.
fn parts(column: usize, format: TimeFormat, cells: &[(Position, Value)]) -> Vec<Facet> {
    let times: Vec<f64> = cells.iter().filter_map(|(_, value)| value.instant(format)).collect();
    let facet = |part: TimePart| {
        let hour = |hour: u8| Range { min: hour.into(), max: hour.into(), bin: hour / 3 };
        let scale = match part {
            TimePart::Hour => Scale::Ranges((0..24).map(hour).collect()),
            _ => Scale::Names(part.names().iter().map(ToString::to_string).collect()),
        };
        let of = |instant: f64| part.of(instant, format.zone);
        let varies = times.iter().any(|&instant| of(instant) != of(times[0]));
        varies.then_some(Facet { column, positional: false, scale, part: Some((part, format)) })
    };
    TimePart::ALL.into_iter().filter_map(facet).collect()
}

/// A column's commonest values, sorted. `None` if they repeat too little to be categories.
fn names(cells: &[(Position, Value)], is_category: bool) -> Option<Vec<String>> {
    let mut counts: HashMap<_, usize> = HashMap::default();
    for (_, value) in cells {
        *counts.entry(value.text()).or_default() += 1;
    }
    let repeats = cells.len() as f64 / counts.len() as f64;
    let is_kind = |name: &str| name.len() <= LONGEST_NAME && (is_category || !is_date(name));
    let mut common: Vec<_> = counts.into_iter().filter(|(name, _)| is_kind(name)).collect();
    common.sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    common.truncate(MOST_LEVELS);
    let covered: usize = common.iter().map(|(_, count)| count).sum();
    let mut names: Vec<String> = common.into_iter().map(|(name, _)| name.into_owned()).collect();
    names.sort_unstable();
    let repeated = repeats >= LEAST_REPEATS && covered * 2 > cells.len();
    (!names.is_empty() && (is_category || repeated)).then_some(names)
}

fn is_date(text: &str) -> bool {
    matches!(text.as_bytes(), [b'1' | b'2', _, _, _, b'-' | b'/', b'0' | b'1', _, b'-' | b'/', ..])
}

/// The median level's spatial variance as a share of the map's. `None` if too few levels have points.
fn spread(facet: &Facet, cells: &[(Position, Value)]) -> Option<f64> {
    #[derive(Clone, Copy, Default)]
    struct Moments {
        count: f64,
        sum: [f64; 2],
        squares: f64,
    }
    let origin = cells[0].0;
    let (mut whole, mut levels) = (Moments::default(), [Moments::default(); 256]);
    for &(at, value) in cells {
        let [x, y] = [(at.x, origin.x), (at.y, origin.y)].map(|(a, b)| f64::from(a) - f64::from(b));
        for moments in [&mut whole, &mut levels[usize::from(facet.level(value))]] {
            moments.count += 1.0;
            moments.sum = [moments.sum[0] + x, moments.sum[1] + y];
            moments.squares += x * x + y * y;
        }
    }
    let variance =
        |m: &Moments| (m.squares - (m.sum[0].powi(2) + m.sum[1].powi(2)) / m.count) / m.count;
    let peopled = levels[..usize::from(MISSING)].iter().filter(|level| level.count >= 5.0);
    let mut shares: Vec<f64> = peopled.map(|level| variance(level) / variance(&whole)).collect();
    shares.sort_by(f64::total_cmp);
    (shares.len() >= 5).then(|| shares[shares.len() / 2])
}
