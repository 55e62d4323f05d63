//! One coordinate as people write it: `48.85`, `48,85`, `48.85° N`, `N 48 51.4`, `48°51'24"N`.

use crate::input::number::{self, Notation};
use crate::input::skipped::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Lon,
    Lat,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coordinate {
    pub value: f64,
    /// The coordinate's axis, if it has a compass letter.
    pub axis: Option<Axis>,
    pub notation: Notation,
}

impl Coordinate {
    pub fn plain(value: f64) -> Self {
        Self { value, axis: None, notation: Notation::Point }
    }
}

#[inline]
pub fn parse(text: &str) -> Result<Coordinate, Reason> {
    match finite(text) {
        Some(value) => Ok(Coordinate::plain(value)),
        None if text.is_empty() || number::is_missing(text) => Err(Reason::MissingPosition),
        None => elaborate(text).ok_or(Reason::UnreadablePosition),
    }
}

fn finite(text: &str) -> Option<f64> {
    fast_float2::parse(text).ok().filter(|n: &f64| n.is_finite())
}

fn elaborate(text: &str) -> Option<Coordinate> {
    // Japanese input methods give full-width digits, and SAP puts the minus last.
    let narrow = |c: char| {
        if ('！'..='～').contains(&c) { char::from((c as u32 - 0xfee0) as u8) } else { c }
    };
    let text: String = text.chars().map(narrow).collect();
    let text = &text.strip_suffix('-').map_or_else(|| text.clone(), |rest| format!("-{rest}"));
    let notation =
        if text.contains(',') && !text.contains('.') { Notation::Comma } else { Notation::Point };
    if notation == Notation::Comma
        && let Some(value) = finite(&text.replacen(',', ".", 1))
    {
        return Some(Coordinate { value, axis: None, notation });
    }
    // Spreadsheets keep a cell as text with a leading apostrophe, or as ="48.85".
    let text = text.trim_start_matches(['\'', '=']).trim_start_matches('"');
    let (compass, text) = take_compass(text);
    let unsigned = text.trim_start_matches(['-', '−', '–', '+']).trim_start();
    let is_negative = text.starts_with(['-', '−', '–']);
    let grouped = || {
        let mut readings = [Notation::Point, Notation::Comma]
            .into_iter()
            .filter_map(|n| number::parse(unsigned, n));
        readings.find(|written| written.unit.is_none())?.value.number()
    };
    let magnitude = sexagesimal(unsigned).or_else(grouped)?;
    let (axis, sign) = match (compass, is_negative) {
        (Some((_, 1.0)), true) => return None,
        (Some((axis, sign)), _) => (Some(axis), sign),
        (None, _) => (None, if is_negative { -1.0 } else { 1.0 }),
    };
    Some(Coordinate { value: magnitude * sign, axis, notation })
}

/// A compass word's axis and sign. `O` is refused: it is east in German but west in French and Spanish.
pub fn compass_point(word: &str) -> Option<(Axis, f64)> {
    match &*word.to_lowercase() {
        "n" | "north" | "nord" | "norte" => Some((Axis::Lat, 1.0)),
        "s" | "south" | "sud" | "süd" | "sur" | "sul" => Some((Axis::Lat, -1.0)),
        "e" | "east" | "est" | "este" | "ost" | "leste" => Some((Axis::Lon, 1.0)),
        "w" | "west" | "ouest" | "oeste" | "ovest" => Some((Axis::Lon, -1.0)),
        _ => None,
    }
}

fn take_compass(text: &str) -> (Option<(Axis, f64)>, &str) {
    let is_letter = |c: char| c.is_ascii_alphabetic();
    let (after, before) = (text.trim_start_matches(is_letter), text.trim_end_matches(is_letter));
    // In 48d51m24s the last letter is the seconds' mark.
    let ends_in_seconds = text.ends_with('s')
        && before.contains('m')
        && before.ends_with(|c: char| c.is_ascii_digit());
    match (&text[..text.len() - after.len()], &text[before.len()..]) {
        (word, _) if let Some(point) = compass_point(word) => (Some(point), after.trim()),
        (_, word) if !ends_in_seconds && let Some(point) = compass_point(word) => {
            (Some(point), before.trim())
        }
        (_, word) if word.len() == 2 && word.starts_with('s') => {
            compass_point(&word[1..]).map_or((None, text), |point| (Some(point), before))
        }
        _ => (None, text),
    }
}

/// Parses degrees with optional minutes and seconds. Only the last part may have a fraction.
fn sexagesimal(text: &str) -> Option<f64> {
    let text = text.replace("deg", "°").replace(',', ".");
    let is_mark = |c: char| c.is_whitespace() || "°º˚'′’‘´`\"″”“:dms".contains(c);
    let parts: Vec<&str> = text.split(is_mark).filter(|part| !part.is_empty()).collect();
    let last = parts.len().checked_sub(1).filter(|&last| last < 3)?;
    let part = |(i, part): (usize, &&str)| {
        let whole = part.split('.').next()?;
        let is_plain = part.bytes().all(|b| b.is_ascii_digit() || (b == b'.' && i == last));
        let number =
            finite(part).filter(|&n| is_plain && (i == 0 || (n < 60.0 && whole.len() <= 2)))?;
        Some(number / 60f64.powi(i as i32))
    };
    parts.iter().enumerate().map(part).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_writing_gives_the_same_angle() {
        for text in [
            "-33.5125",
            "-33,5125",
            "33.5125-",
            "－３３．５１２５",
            "−33.5125",
            "33.5125S",
            "33.5125° s",
            "S 33.5125",
            "33°30'45\"S",
            "33° 30′ 45″ South",
            "-33 30 45",
            "S33 30.75",
            "33:30:45 W",
            "33d30m45sS",
            "-33d30m45s",
            "33 deg 30' 45.00\" S",
            "'-33.5125",
            "33°30,75'S",
        ] {
            assert!((parse(text).unwrap().value + 33.5125).abs() < 1e-9, "{text}");
        }
        assert!(parse("-0°30'").unwrap().value < 0.0);
    }

    #[test]
    fn what_could_mean_two_things_is_unreadable() {
        for text in ["33°61'", "33.5 30", "-33.5 N", "7.5 O", "1.2.3", "N", "east", "1 2 3 4", "5%"]
        {
            assert_eq!(parse(text), Err(Reason::UnreadablePosition), "{text}");
        }
    }
}
