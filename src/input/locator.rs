//! Finds the columns of a table that hold the position, and reads it from a row.

use super::columns::{find_column, plain_name};
use super::number::{self, Notation};
use super::{Fault, Options, Reason};
use crate::grid::LonLat;
use crate::words;

/// The usual names, plainest first.
const LON_NAMES: [&str; 6] = ["longitude", "lon", "lng", "long", "decimallongitude", "x"];
const LAT_NAMES: [&str; 4] = ["latitude", "lat", "decimallatitude", "y"];

#[derive(Clone, Copy, Debug)]
pub struct Locator {
    pub lon: usize,
    pub lat: usize,
}

impl Locator {
    pub fn find(names: &[String], options: &Options) -> Result<Self, Fault> {
        let all = names.iter().map(String::as_str);
        let plain: Vec<String> = all.clone().map(plain_name).collect();
        let column = |flag, stated: &Option<String>, usual: &[&str]| match stated {
            Some(name) => find_column(all.clone(), flag, name),
            None => (usual.iter().find_map(|usual| plain.iter().position(|name| name == usual)))
                .ok_or_else(|| Fault::NoPosition(words::list(all.clone()))),
        };
        let lon = column("--lon", &options.lon, &LON_NAMES)?;
        Ok(Self { lon, lat: column("--lat", &options.lat, &LAT_NAMES)? })
    }

    /// Whether `column` is the position and so not an attribute.
    pub fn uses(self, column: usize) -> bool {
        column == self.lon || column == self.lat
    }

    /// The position in a row, and the notation that it is written in.
    pub fn read<'a>(self, cell: impl Fn(usize) -> &'a str) -> Result<(LonLat, Notation), Reason> {
        let ((lon, first), (lat, second)) = (degrees(cell(self.lon))?, degrees(cell(self.lat))?);
        Ok((LonLat { lon, lat }, if first == Notation::Comma { first } else { second }))
    }
}

fn degrees(text: &str) -> Result<(f64, Notation), Reason> {
    let finite = |text: &str| fast_float2::parse(text).ok().filter(|n: &f64| n.is_finite());
    if let Some(degrees) = finite(text) {
        return Ok((degrees, Notation::Point));
    }
    if text.is_empty() || number::is_missing(text) {
        return Err(Reason::MissingPosition);
    }
    let degrees = finite(&text.replacen(',', ".", 1)).ok_or(Reason::UnreadablePosition)?;
    Ok((degrees, Notation::Comma))
}
