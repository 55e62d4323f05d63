//! Reads one date, with or without a time of day and a zone. A range counts from its start.

use super::date::{self, Date, Dates};
use super::names::{self, Abbreviation};
use super::token::Token::{self, Digits, Mark, Word};
use super::zone::Zone;
use super::{MICROS, clock, token};

const LONGEST: usize = 96;
/// What stands between the ends of a range, besides ISO's slash.
const RANGE_MARKS: [&str; 7] = [" - ", " to ", " / ", "–", "--", "..", "~"];

/// A time as it is written, before the order of its numbers, its century and its zone are settled.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    pub dates: Dates,
    /// Microseconds since midnight.
    pub clock: Option<i64>,
    pub zone: WrittenZone,
    /// Whether this is the start of a range.
    pub has_end: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WrittenZone {
    None,
    Exact(Zone),
    Abbreviated(Abbreviation),
}

impl Written {
    /// The instant of this time on `date`. `zone` is the map's, and two digits count from `first_year`.
    pub fn instant(&self, date: Date, first_year: i32, zone: Zone) -> Option<f64> {
        let midnight = date.within(first_year)?.and_hms_opt(0, 0, 0)?.and_utc();
        let micros = midnight.timestamp_micros() + self.clock.unwrap_or(0);
        let local = (micros / MICROS) as f64;
        let offset = match self.zone {
            WrittenZone::None => zone.offset_of_local(local),
            WrittenZone::Exact(own) => own.offset_of_local(local),
            WrittenZone::Abbreviated((name, minutes)) => {
                zone.offset_called(name, local).unwrap_or(minutes * 60)
            }
        };
        Some((micros - i64::from(offset) * MICROS) as f64 / MICROS as f64)
    }
}

/// A quick test that rules out most texts that are neither a date nor a time of day.
#[inline]
pub fn may_be_time(text: &str) -> bool {
    let bytes = text.as_bytes();
    if bytes.len() > LONGEST {
        return false;
    }
    // A word this near the start, and before any time of day, can only be a month or a day.
    let stop = bytes.iter().take(7).position(|byte| *byte == b':' || byte.is_ascii_alphabetic());
    let word = stop.and_then(|start| bytes[start..].first_chunk::<3>());
    word.is_none_or(|&word| {
        !word.iter().all(u8::is_ascii_alphabetic) || names::may_start_word(word)
    }) && bytes.iter().any(u8::is_ascii_digit)
}

pub fn written(text: &str) -> Option<Written> {
    if !may_be_time(text) {
        return None;
    }
    // The slash is tried first, or `2016-06/07`, which is June to July, would be the 7th of June.
    if let [_, _, _, _, b'-', ..] = text.as_bytes()
        && let Some((start, end)) = text.split_once('/')
        && !end.starts_with(|c: char| c.is_ascii_alphabetic() && c != 'P')
        && let Some(start) = single(start)
    {
        return Some(Written { has_end: true, ..start });
    }
    single(text).or_else(|| start_of_range(text))
}

/// A time of day with no date, in seconds since midnight. Any zone is ignored, since it needs a date.
pub fn clock_alone(text: &str) -> Option<f64> {
    let mut buffer = token::buffer();
    let mut tokens = token::split(text, &mut buffer)?;
    // `2h` is a duration.
    let numbers = tokens.iter().filter(|token| matches!(token, Digits(_))).count();
    let has_minutes = numbers > 1 || tokens.last().is_some_and(|last| *last != Word("h"));
    (clock::start(tokens)? == 0 && has_minutes).then_some(())?;
    let micros = clock::take(&mut tokens)?;
    take_zone(&mut tokens);
    matches!(tokens, [] | [Word("Uhr" | "h")]).then_some(micros as f64 / MICROS as f64)
}

fn start_of_range(text: &str) -> Option<Written> {
    if let Some((first, last)) = text.split_once(['/', '-', '–'])
        && let [first, last] = [first, last].map(str::trim)
        && date::is_recent(first)
        && date::is_recent(last)
        && first < last
    {
        let dates = date::start_of_year(first)?;
        return Some(Written { dates, clock: None, zone: WrittenZone::None, has_end: true });
    }
    let (start, end) = RANGE_MARKS.into_iter().find_map(|mark| text.split_once(mark))?;
    single(end.trim()).and(Some(Written { has_end: true, ..single(start.trim())? }))
}

fn single(text: &str) -> Option<Written> {
    let (text, name) = split_zone_name(text);
    let mut buffer = token::buffer();
    let tokens = token::split(text, &mut buffer)?;
    let (before, mut after) = tokens.split_at(clock::start(tokens).unwrap_or(tokens.len()));
    let (mut micros, mut zone) = (None, WrittenZone::None);
    if !after.is_empty() {
        // In `2024-03-05-05:00`, what looks like the time is an offset.
        if matches!((before.last(), after), (Some(Mark('+' | '-')), [_, Mark(':'), ..])) {
            return None;
        }
        micros = Some(clock::take(&mut after)?);
        zone = take_zone(&mut after);
    }
    // After an offset, as JavaScript and Java write it, the zone's name adds nothing.
    if !name.is_empty() && zone == WrittenZone::None {
        zone = WrittenZone::Exact(Zone::named(name)?);
    }
    let dates = date::read(before, after, micros.is_some())?;
    Some(Written { dates, clock: micros, zone, has_end: false })
}

/// Splits off a last word that looks like an IANA name, or a name in brackets.
fn split_zone_name(text: &str) -> (&str, &str) {
    let is_name = |name: &str| name.starts_with(|c: char| c.is_ascii_alphabetic());
    let bracketed = text.strip_suffix([')', ']']).and_then(|rest| rest.split_once(['(', '[']));
    let spaced = || {
        let (_, last) = text.rsplit_once(' ')?;
        let is_place = last.split_once('/').is_some_and(|(_, place)| is_name(place));
        is_place.then(|| text.split_at(text.len() - last.len()))
    };
    bracketed.or_else(spaced).filter(|(_, name)| is_name(name)).unwrap_or((text, ""))
}

/// Takes any zone off the front of `tokens`.
fn take_zone(tokens: &mut &[Token]) -> WrittenZone {
    let take_name = |tokens: &mut &[Token]| {
        let [Word(word), ref rest @ ..] = **tokens else { return None };
        names::zone(word).inspect(|_| *tokens = rest)
    };
    let named = take_name(tokens);
    match (Zone::take_offset(tokens), named) {
        (Some(offset), _) => {
            // Go writes the zone's name after the offset too.
            take_name(tokens);
            WrittenZone::Exact(offset)
        }
        (None, Some(("Z" | "UTC", _))) => WrittenZone::Exact(Zone::UTC),
        (None, Some(name)) => WrittenZone::Abbreviated(name),
        (None, None) => WrittenZone::None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::{DateOrder, TimeFormat, iso};

    fn read(text: &str) -> [Option<String>; 2] {
        let formats = [DateOrder::Dmy, DateOrder::Mdy].map(TimeFormat::text);
        formats.map(|format| format.literal(text).map(iso))
    }

    #[test]
    fn one_moment_is_the_same_however_it_is_spelt() {
        for text in [
            "2024-03-05T14:30:00Z",
            "2024-03-05 14:30",
            "2024/3/5 2:30 PM",
            "20240305T143000",
            "2024-03-05T15:30:00.000+01:00",
            "2024-03-05 09:30:00-05",
            "2024-03-05 20:00 +0530",
            "2024-03-05T15:30+01:00[Europe/Paris]",
            "2024-03-05 15:30:00 +0100 CET",
            "Tue, 05 Mar 2024 14:30:00 GMT",
            "Tue Mar 5 06:30:00 PST 2024",
            "05-MAR-24 14:30",
            "Tue Mar 05 2024 15:30:00 GMT+0100 (Central European Standard Time)",
            "March 5th, 2024 at 2:30 p.m.",
            "5. März 2024 14:30 Uhr",
            "5 de marzo de 2024 14:30",
            "05/Mar/2024:14:30:00 +0000",
            "2024年3月5日 14:30",
            "14:30, 5 mars 2024",
            "2024-03-05 08:30:00.000 America/Winnipeg",
            "2024-03-05T23:30[Asia/Tokyo]",
            "2024-03-06 01:30 AEDT",
            "2024:03:05 14:30:00",
            "2024:03:05 16:30:00+02:00",
            "05-MAR-24 02.30.00.000000000 PM",
            "05-MAR-24 09.30.00.000000 AM AMERICA/NEW_YORK",
            "2024-03-05-14.30.00.000000",
            "5 mars 2024 à 14h30",
            "2024-03-05 14 h 30 min 00 s",
            "5 Mar 2024 14.30",
            "2024年3月5日(火) 14時30分",
            "2024年3月5日午後2時30分00秒",
            "2024년 3월 5일 화요일 14시 30분",
            "2024. 3. 5. 오후 2:30:00",
            "2024-03-05T14:30Z/2024-03-09T00:00Z",
        ] {
            assert_eq!(read(text), [(); 2].map(|()| Some("2024-03-05T14:30:00Z".into())), "{text}");
        }
    }

    #[test]
    fn noon_midnight_fractions_and_old_dates_are_right() {
        for (text, expected) in [
            ("1 Jan 2024 12:00 AM", "2024-01-01T00:00:00Z"),
            ("1 Jan 2024 12 pm", "2024-01-01T12:00:00Z"),
            ("2023-12-31T24:00", "2024-01-01T00:00:00Z"),
            ("2020-02-26T20:58:51.057Z", "2020-02-26T20:58:51.057Z"),
            ("1969-12-31 23:59:59,123456789", "1969-12-31T23:59:59.123456Z"),
            ("1066-10", "1066-10-01T00:00:00Z"),
            ("31.12.69", "1969-12-31T00:00:00Z"),
            ("24년 3월 5일", "2024-03-05T00:00:00Z"),
        ] {
            assert_eq!(read(text)[0].as_deref(), Some(expected), "{text}");
        }
    }

    #[test]
    fn a_range_or_a_part_of_a_date_counts_from_its_start() {
        for text in [
            "07/2019",
            "2019年7月",
            "2019Q3",
            "Q3 2019",
            "2019-W27",
            "2019-07/09",
            "2019-07-01/15",
            "2019-07-01/P3D",
            "1 Jul 2019 - 9 Aug 2019",
            "2019-07-01 to 2019-07-04",
        ] {
            assert_eq!(read(text)[0].as_deref(), Some("2019-07-01T00:00:00Z"), "{text}");
        }
        assert_eq!(read("1998/2001")[0].as_deref(), Some("1998-01-01T00:00:00Z"));
    }

    #[test]
    fn a_time_of_day_can_stand_alone() {
        for text in ["21:45", "9:45 pm", "21:45:00Z", "21h45", "오후 9:45", "21:45 Uhr"] {
            assert_eq!(clock_alone(text), Some(21.75 * 3600.0), "{text}");
        }
        for text in ["25:00", "2h", "21", "21:45 on Monday", "2024-03-05 21:45", "10:00-12:99"] {
            assert_eq!(clock_alone(text), None, "{text}");
        }
    }

    #[test]
    fn day_and_month_are_read_in_both_orders() {
        let day = |text: &str| Some(format!("{text}T00:00:00Z"));
        assert_eq!(read("3/4/24"), [day("2024-04-03"), day("2024-03-04")]);
        assert_eq!(read("13.04.2024"), [day("2024-04-13"), None]);
        assert_eq!(read("04-13-2024"), [None, day("2024-04-13")]);
    }

    #[test]
    fn what_only_looks_like_a_date_is_none() {
        for text in [
            "",
            "1.2.10",
            "1/5000",
            "2019/20",
            "1000-1800",
            "10:30",
            "2023-02-29",
            "2024-03-05 25:00",
            "192.168.1.1",
            "2024-03-05 13:00 PM",
            "2024-03-05 10:00 Mars/Olympus",
            "2024-03-05+01:00",
            "12 May Street",
            "5 jui 2024",
            "20240305",
            "2024.03",
            "2024-03-05 (about)",
            "2024-03-05 10:99999999999",
        ] {
            assert_eq!(read(text), [None, None], "{text}");
        }
    }
}
