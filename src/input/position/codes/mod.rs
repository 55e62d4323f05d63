//! Positions as the codes of cells in a grid. Each stands for its cell's middle.

mod british_grid;
mod mgrs;
mod plus_code;
mod symbols;

use std::fmt;

use crate::grid::LonLat;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellCode {
    H3,
    PlusCode,
    Mgrs,
    BritishGrid,
    Geohash,
}

/// No code is longer than this many bytes, with any spaces in it.
const LONGEST: usize = 24;

impl CellCode {
    /// Those that are hardest to mistake come first.
    pub const ALL: [Self; 5] =
        [Self::H3, Self::PlusCode, Self::Mgrs, Self::BritishGrid, Self::Geohash];

    /// The middle of a code's cell. `None` if the text is no such code.
    pub fn middle(self, text: &str) -> Option<LonLat> {
        if !(1..=LONGEST).contains(&text.len()) || !text.is_ascii() {
            return None;
        }
        let compact = || text.replace(' ', "").to_ascii_uppercase().into_bytes();
        match self {
            Self::H3 => h3(text),
            Self::PlusCode => plus_code::middle(&compact()),
            Self::Mgrs => mgrs::middle(&compact()),
            Self::BritishGrid => british_grid::middle(&compact()),
            Self::Geohash => {
                let (middle, ..) = geohash::decode(&text.to_ascii_lowercase()).ok()?;
                Some(LonLat { lon: middle.x, lat: middle.y })
            }
        }
    }
}

/// An H3 index is 15 hexadecimal digits, or the 18 decimal ones of the integer that databases keep.
fn h3(text: &str) -> Option<LonLat> {
    let digits = text.trim_start_matches("0x");
    let index = u64::from_str_radix(digits, if digits.len() == 18 { 10 } else { 16 }).ok()?;
    let middle = h3o::LatLng::from(h3o::CellIndex::try_from(index).ok()?);
    Some(LonLat { lon: middle.lng(), lat: middle.lat() })
}

impl fmt::Display for CellCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::H3 => "H3 cells",
            Self::PlusCode => "plus codes",
            Self::Mgrs => "MGRS references",
            Self::BritishGrid => "British grid references",
            Self::Geohash => "geohashes",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::CellCode::{BritishGrid, Geohash, H3, Mgrs, PlusCode};

    #[test]
    fn an_empty_text_is_no_code() {
        assert!(super::CellCode::ALL.iter().all(|code| code.middle("").is_none()));
    }

    /// The expected middles are those of the h3, pygeohash, openlocationcode, mgrs and pyproj packages.
    #[test]
    fn a_code_stands_for_its_cells_middle() {
        for (code, text, lon, lat) in [
            (H3, "88be0e3415fffff", 151.20172, -33.89937),
            (H3, "615833040725213183", 151.20172, -33.89937),
            (Geohash, "6GKZWG", -49.26819, -25.38116),
            (PlusCode, "6GCRPR6C+24", 36.82031, -1.28994),
            (PlusCode, "4RRH46J5+FP7", 151.20930, -33.86884),
            (PlusCode, "8FVC0000+", 8.50000, 47.50000),
            (Mgrs, "18SUJ239065", -77.02987, 38.89020),
            (Mgrs, "60HUE0019", 174.76240, -36.84937),
            (Mgrs, "33X WG 1369 8076", 15.59994, 78.20005),
            (Mgrs, "17MQV77", -78.52939, -0.22597),
            (Mgrs, "4Q FJ 1409 5574", -157.90001, 21.29998),
            (BritishGrid, "NN 166 712", -5.00393, 56.79656),
            (BritishGrid, "tq3080", -0.12097, 51.50837),
            (BritishGrid, "HU47Q", -1.14836, 60.42012),
            (BritishGrid, "SX94NE", -3.44109, 50.31850),
        ] {
            let middle = code.middle(text).unwrap();
            assert!((middle.lon - lon).hypot(middle.lat - lat) < 3e-5, "{text}: {middle:?}");
        }
    }

    #[test]
    fn what_is_no_code_has_no_middle() {
        for (code, text) in [
            (H3, "8f283473fffffff"),
            (H3, "12"),
            (Geohash, "u6sail"),
            (PlusCode, "9G8F+6X"),
            (PlusCode, "8FVC9G8F+6"),
            (PlusCode, "8FV00000+"),
            (Mgrs, "61UXP0444"),
            (Mgrs, "33UAP0444"),
            (Mgrs, "33UXP044"),
            (Mgrs, "33NXP0444"),
            (BritishGrid, "SI123456"),
            (BritishGrid, "AB123456"),
            (BritishGrid, "SK12345"),
        ] {
            assert_eq!(code.middle(text), None, "{text}");
        }
    }
}
