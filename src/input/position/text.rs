//! A geometry in a cell of text: WKT, hexadecimal WKB or GeoJSON.

use std::str::FromStr;

use super::collector::Collector;
use super::location::Location;
use super::wkb::LocationWithSrid;
use super::{curved_wkt, geojson, wkb};
use crate::grid::LonLat;
use crate::input::limits;
use crate::input::skipped::Reason;

const WKT_WORDS: [&str; 5] = ["POINT", "MULTI", "LINESTRING", "POLYGON", "GEOMETRYCOLLECTION"];

/// Parses a geometry and its SRID. `None` if the text is not meant as a geometry.
pub fn geometry(text: &str) -> Option<Result<LocationWithSrid, Reason>> {
    if text.starts_with('{') {
        return Some(geojson::locate(text).map(|location| (location, None)));
    }
    let (srid, rest) = match after(text, "SRID=").and_then(|rest| rest.split_once(';')) {
        Some((code, rest)) => (code.trim().parse().ok(), rest.trim_start()),
        None => (None, text),
    };
    if WKT_WORDS.iter().chain(&curved_wkt::WORDS).any(|word| after(rest, word).is_some()) {
        return Some(well_known(rest).map(|location| (location, srid)));
    }
    hexadecimal(text).map(|bytes| wkb::locate(&bytes))
}

fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

fn well_known(text: &str) -> Result<Location, Reason> {
    let point = || {
        let bracketed = after(text, "POINT")?.trim_start_matches([' ', 'Z', 'M']);
        let inside = bracketed.strip_prefix('(')?.strip_suffix(')')?;
        let mut numbers =
            inside.split_ascii_whitespace().map(|number| fast_float2::parse(number).ok());
        Some(LonLat { lon: numbers.next()??, lat: numbers.next()?? })
    };
    if let Some(at) = point() {
        return Ok(Location::Point(at));
    }
    let mut depths = text.bytes().scan(0isize, |depth, byte| {
        *depth += isize::from(byte == b'(') - isize::from(byte == b')');
        Some(*depth)
    });
    if depths.any(|depth| depth > limits::NESTING as isize) {
        return Err(Reason::UnreadablePosition);
    }
    if curved_wkt::WORDS.iter().any(|word| after(text, word).is_some()) {
        let mut collector = Collector::default();
        return match curved_wkt::read(text, "", &mut collector) {
            Some("") => collector.into_location(),
            _ if text.ends_with("EMPTY") => Err(Reason::MissingPosition),
            _ => Err(Reason::UnreadablePosition),
        };
    }
    let parsed = wkt::Wkt::<f64>::from_str(text).ok().and_then(|wkt| wkt.try_into().ok());
    Location::of(parsed.ok_or(Reason::UnreadablePosition)?)
}

fn hexadecimal(text: &str) -> Option<Vec<u8>> {
    let digits =
        text.strip_prefix("\\x").or_else(|| text.strip_prefix("0x")).unwrap_or(text).as_bytes();
    if digits.len() < 18 || !matches!(digits, [b'0', b'0' | b'1', ..]) {
        return None;
    }
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(&pair[0])? * 16 + digit(pair.get(1)?)?) as u8);
    digits.chunks(2).map(byte).collect()
}
