//! Coordinate pairs: `48.85, 2.35`, `(48,85; 2,35)`, `48°51'N 2°21'E`, `[2.35, 48.85]`, `c(2.35, 48.85)`.

use std::fmt;
use std::str::FromStr;

use super::degrees::{self, Axis, Coordinate};
use crate::grid::LonLat;
use crate::input::number;
use crate::input::skipped::Reason;
use crate::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AxisOrder {
    LatLon,
    LonLat,
}

impl FromStr for AxisOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match &*words::plain(text) {
            "latlon" | "latlng" | "yx" => Ok(Self::LatLon),
            "lonlat" | "lnglat" | "xy" => Ok(Self::LonLat),
            _ => Err("give lat,lon or lon,lat"),
        }
    }
}

impl fmt::Display for AxisOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::LatLon { "lat,lon" } else { "lon,lat" })
    }
}

pub fn locate(text: &str, order: AxisOrder) -> Result<LonLat, Reason> {
    if text.is_empty() || number::is_missing(text) {
        return Err(Reason::MissingPosition);
    }
    place(split(text).ok_or(Reason::UnreadablePosition)?, order)
}

/// Assigns two coordinates to longitude and latitude. Compass letters overrule `order`.
pub fn place([first, second]: [Coordinate; 2], order: AxisOrder) -> Result<LonLat, Reason> {
    let lat_first = match (first.axis, second.axis) {
        (None, None) => order == AxisOrder::LatLon,
        (a, b) if a == b => return Err(Reason::UnreadablePosition),
        (a, b) => a == Some(Axis::Lat) || b == Some(Axis::Lon),
    };
    let (lon, lat) = if lat_first { (second, first) } else { (first, second) };
    Ok(LonLat { lon: lon.value, lat: lat.value })
}

/// The address that some data portals put before a bracketed pair of coordinates.
pub fn address(text: &str) -> Option<&str> {
    let before = text.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?.0.trim();
    (before.len() > 1).then_some(before)
}

/// The height in a triple separated by commas or spaces, as KML and GPS receivers write it.
pub fn height(text: &str) -> Option<f64> {
    let inside = text.trim_start_matches(['c', '(', '[']).trim_end_matches([')', ']']);
    let parts: Vec<&str> =
        inside.split([',', ' ']).filter(|part| !part.is_empty()).take(4).collect();
    let [x, y, height] = parts[..] else { return None };
    let is_decimal = |part: &str| part.contains('.') && part.parse::<f64>().is_ok();
    height.parse().ok().filter(|_| is_decimal(x) && is_decimal(y))
}

pub fn split(text: &str) -> Option<[Coordinate; 2]> {
    let bracketed = text.strip_suffix([')', ']']).and_then(|text| text.rsplit(['(', '[']).next());
    let text = bracketed.unwrap_or(text).trim_start_matches("geo:").trim();
    let both = |a: &str, b: &str| {
        let parse = |part: &str| degrees::parse(part.trim().trim_start_matches('"')).ok();
        Some([parse(a)?, parse(b)?])
    };
    for separator in [";", ", ", ",", "/", "|"] {
        let mut parts = text.split(separator);
        if let (Some(a), Some(b)) = (parts.next(), parts.next())
            && (parts.next().is_none()
                || (parts.next().is_none() && a.contains('.') && b.contains('.')))
            && let Some(pair) = both(a, b)
        {
            return Some(pair);
        }
    }
    let mut words: Vec<&str> = text.split_whitespace().take(11).collect();
    words.pop_if(|_| height(text).is_some());
    let (a, b) = words.split_at(words.len() / 2);
    both(&a.join(" "), &b.join(" ")).filter(|_| a.len() == b.len())
}
