//! Military Grid Reference System codes, such as `33UXP0444`, outside the polar caps.

use std::sync::OnceLock;

use super::symbols::{place, within_square};
use crate::grid::LonLat;
use crate::input::position::crs::Crs;

/// The bands of 8° of latitude, from 80° south.
const BANDS: &[u8] = b"CDEFGHJKLMNPQRSTUVWX";
/// Each zone has eight of these for its columns of squares, and the first twenty for its rows.
const LETTERS: &[u8] = b"ABCDEFGHJKLMNPQRSTUVWXYZ";
const SQUARE_METRES: f64 = 100_000.0;
/// The rows' letters repeat after this many metres.
const CYCLE_METRES: f64 = 20.0 * SQUARE_METRES;

pub fn middle(code: &[u8]) -> Option<LonLat> {
    let (zone, rest) = code.split_at(code.iter().position(u8::is_ascii_alphabetic)?);
    let zone = str::from_utf8(zone).ok()?.parse().ok().filter(|zone| (1..=60u32).contains(zone))?;
    let [band, column, row, ref digits @ ..] = *rest else { return None };
    let ([east, north], width) = within_square(digits).filter(|_| !digits.is_empty())?;

    let column = place(column, &LETTERS[(zone as usize - 1) % 3 * 8..][..8])? + 1;
    let row = (place(row, &LETTERS[..20])? + if zone % 2 == 0 { 15 } else { 0 }) % 20;
    let band_middle = f64::from(place(band, BANDS)?) * 8.0 - 76.0;
    let is_south = band_middle < 0.0;
    // The band says which cycle of rows is meant.
    let rough_northing = band_middle * 111_000.0 + if is_south { 1e7 } else { 0.0 };
    let in_cycle = f64::from(row) * SQUARE_METRES + north + width / 2.0;
    let northing = in_cycle + ((rough_northing - in_cycle) / CYCLE_METRES).round() * CYCLE_METRES;
    let easting = f64::from(column) * SQUARE_METRES + east + width / 2.0;
    let middle = utm(zone, is_south)?.to_degrees(LonLat { lon: easting, lat: northing });
    // A square can reach past its band's edge, and the last band is 12° tall.
    let most = if band == b'X' { 8.1 } else { 4.1 };
    (-4.1..=most).contains(&(middle.lat - band_middle)).then_some(middle)
}

fn utm(zone: u32, is_south: bool) -> Option<&'static Crs> {
    static SYSTEMS: [[OnceLock<Option<Crs>>; 2]; 60] =
        [const { [const { OnceLock::new() }; 2] }; 60];
    let code = zone + if is_south { 32_700 } else { 32_600 };
    SYSTEMS[zone as usize - 1][usize::from(is_south)].get_or_init(|| Crs::epsg(code).ok()).as_ref()
}
