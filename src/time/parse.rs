//! Reads one date, with or without a time of day and a zone.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::token::Token::{self, Digits, Mark, Word};
use super::token::{self, MOST_TOKENS};

const LONGEST: usize = 96;
const SECOND: i64 = 1_000_000;

/// Month names in English, German, French, Spanish, Italian, Dutch and Portuguese.
/// Any unambiguous prefix of three letters or more matches.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];

/// Words that are ignored in a date, since they add nothing to its numbers.
const FILLERS: [&str; 32] = [
    "t",
    "at",
    "of",
    "de",
    "um",
    "uhr",
    "à",
    "st",
    "nd",
    "rd",
    "th",
    "er",
    "年",
    "月",
    "日",
    "mon",
    "tue",
    "tues",
    "wed",
    "thu",
    "thur",
    "thurs",
    "fri",
    "sat",
    "sun",
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// Time zone abbreviations and their hours ahead of UTC. The American ones follow RFC 5322.
const ZONES: [(&str, i64); 21] = [
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("ut", 0),
    ("wet", 0),
    ("west", 1),
    ("bst", 1),
    ("cet", 1),
    ("cest", 2),
    ("eet", 2),
    ("eest", 3),
    ("jst", 9),
    ("aest", 10),
    ("est", -5),
    ("edt", -4),
    ("cst", -6),
    ("cdt", -5),
    ("mst", -7),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
];

/// Which comes first in a date such as `03/04/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
}

/// Parses a time. One with no zone is in UTC, and a date alone means midnight at its start.
pub fn parse(text: &str, order: DateOrder) -> Option<f64> {
    readings(text)?[order as usize]
}

/// The time that `text` means under each [`DateOrder`].
pub(super) fn readings(text: &str) -> Option<[Option<f64>; 2]> {
    if text.len() > LONGEST {
        return None;
    }
    // JavaScript and Java name the zone after its offset.
    let (text, name) = text.split_at(text.find(['(', '[']).unwrap_or(text.len()));
    let mut tokens = [Mark(' '); MOST_TOKENS];
    let tokens = token::split(text, &mut tokens)?;
    let (before, mut after) = tokens.split_at(clock_start(tokens).unwrap_or(tokens.len()));
    let (mut micros, mut has_zone) = (0, false);
    if !after.is_empty() {
        // Refuse a date with an offset but no time, or the offset would be read as the time.
        if matches!(before.last(), Some(Mark('+' | '-'))) {
            return None;
        }
        micros = clock(&mut after)?;
        let unread = after.len();
        micros -= zone(&mut after)? * SECOND;
        has_zone = after.len() < unread;
    }
    if !name.is_empty() && !has_zone {
        return None;
    }
    let time = |(year, month, day)| {
        let midnight = NaiveDate::from_ymd_opt(year as i32, month, day)?.and_hms_opt(0, 0, 0)?;
        Some((midnight.and_utc().timestamp_micros() + micros) as f64 / SECOND as f64)
    };
    let [day_first, month_first] = date(before, after, before.len() < tokens.len())?;
    let first = time(day_first);
    Some([first, if month_first == day_first { first } else { time(month_first) }])
}

fn clock_start(tokens: &[Token]) -> Option<usize> {
    (0..tokens.len()).find(|&i| match &tokens[i..] {
        [Digits(hour), Mark(':'), Digits(_), ..] => hour.len() <= 2,
        [Digits(hour), rest @ ..] if hour.len() <= 2 => half_of_day(&mut &rest[..]).is_some(),
        [Digits(all), ..] => matches!(all.len(), 4 | 6) && tokens[..i].last() == Some(&Word("T")),
        _ => false,
    })
}

/// Takes a time of day off the front of `tokens`, in microseconds.
fn clock(tokens: &mut &[Token]) -> Option<i64> {
    let (parts, len) = match **tokens {
        [Digits(h), Mark(':'), Digits(m), Mark(':'), Digits(s), ..] => ([h, m, s], 5),
        [Digits(h), Mark(':'), Digits(m), ..] => ([h, m, "00"], 3),
        [Digits(all), ..] if all.len() > 2 => {
            ([&all[..2], &all[2..4], all.get(4..6).unwrap_or("00")], 1)
        }
        [Digits(h), ..] => ([h, "00", "00"], 1),
        _ => return None,
    };
    *tokens = &tokens[len..];
    let mut fraction = 0;
    if let [Mark('.' | ','), Digits(digits), ref rest @ ..] = **tokens
        && len != 3
    {
        let digits = digits.bytes().chain([b'0'; 6]).take(6);
        (fraction, *tokens) = (digits.fold(0, |n, digit| n * 10 + i64::from(digit - b'0')), rest);
    }
    let [mut hour, minute, second] = [number(parts[0])?, number(parts[1])?, number(parts[2])?];
    if let Some(start) = half_of_day(tokens) {
        hour = (hour <= 12).then_some(hour % 12 + start)?;
    }
    let seconds = i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second);
    (minute < 60 && second <= 60 && seconds <= 86_400).then_some(seconds * SECOND + fraction)
}

/// Takes AM or PM off the front of `tokens`, as the hour at which it starts.
fn half_of_day(tokens: &mut &[Token]) -> Option<u32> {
    let (letter, rest) = match **tokens {
        [Word(first), Mark('.'), Word("m" | "M"), Mark('.'), ref rest @ ..] => (first, rest),
        [Word(word), ref rest @ ..] => (word.strip_suffix(['m', 'M'])?, rest),
        _ => return None,
    };
    let start = match letter {
        "a" | "A" => 0,
        "p" | "P" => 12,
        _ => return None,
    };
    *tokens = rest;
    Some(start)
}

/// Takes any zone off the front of `tokens`, as seconds ahead of UTC.
fn zone(tokens: &mut &[Token]) -> Option<i64> {
    let mut ahead = None;
    let name = |tokens: &mut &[Token]| {
        let [Word(word), ref rest @ ..] = **tokens else { return None };
        let (_, hours) = ZONES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word))?;
        *tokens = rest;
        Some(hours * 3600)
    };
    let named = name(tokens);
    if let [Mark(sign @ ('+' | '-' | '−')), Digits(digits), ref rest @ ..] = **tokens {
        let ((hours, minutes), rest) = match *rest {
            [Mark(':'), Digits(minutes), ref rest @ ..] => ((digits, minutes), rest),
            _ if digits.len() == 4 => (digits.split_at(2), rest),
            _ => ((digits, "0"), rest),
        };
        let hours = number(hours).filter(|&n| n < 24)?;
        let minutes = number(minutes).filter(|&n| n < 60)?;
        let seconds = i64::from(hours * 3600 + minutes * 60);
        (ahead, *tokens) = (Some(if sign == '+' { seconds } else { -seconds }), rest);
        // Go writes the zone's name after the offset too, so skip it.
        name(tokens);
    }
    Some(ahead.or(named).unwrap_or(0))
}

#[derive(Clone, Copy)]
enum DateToken<'a> {
    Number(&'a str),
    Month(u32),
}

/// The year, month and day in each [`DateOrder`], from what stands before and after the time.
fn date(before: &[Token], after: &[Token], has_time: bool) -> Option<[(u32, u32, u32); 2]> {
    use DateToken::{Month, Number};
    let (mut parts, mut count, mut mark) = ([Month(0); 3], 0, None);
    for &token in before.iter().chain(after) {
        let part = match token {
            Digits(digits) => Number(digits),
            Word(word) if FILLERS.iter().any(|filler| filler.eq_ignore_ascii_case(word)) => {
                continue;
            }
            Word(word) => Month(month(word)?),
            Mark(found @ ('-' | '/' | '.' | ',' | ':')) => {
                mark = mark.or((count > 0).then_some(found));
                continue;
            }
            Mark(_) => return None,
        };
        *parts.get_mut(count)? = part;
        count += 1;
    }
    let small = |digits: &str| number(digits).filter(|_| digits.len() <= 2);
    let one = match parts[..count] {
        [Number(y), Number(m), Number(d)] if y.len() == 4 => (year(y)?, small(m)?, small(d)?),
        [Number(y), Month(m), Number(d)] if y.len() == 4 => (year(y)?, m, small(d)?),
        [Number(d), Month(m), Number(y)] | [Month(m), Number(d), Number(y)] => {
            (year(y)?, m, small(d)?)
        }
        [Month(m), Number(y)] if y.len() == 4 => (year(y)?, m, 1),
        [Number(y), Number(m)] if (y.len(), m.len(), mark) == (4, 2, Some('-')) => {
            (year(y)?, small(m)?, 1)
        }
        [Number(all)] if all.len() == 8 && has_time => {
            (year(&all[..4])?, small(&all[4..6])?, small(&all[6..])?)
        }
        [Number(a), Number(b), Number(y)] => {
            // `1.2.10` is a version, and in `24-03-05` the year may be at either end.
            let is_padded = a.len() == 2 && b.len() == 2;
            if y.len() == 2 && mark != Some('/') && !(mark == Some('.') && is_padded) {
                return None;
            }
            let (a, b, year) = (small(a)?, small(b)?, year(y)?);
            return Some([(year, b, a), (year, a, b)]);
        }
        _ => return None,
    };
    Some([one; 2])
}

/// Parses a year. Two digits stand for 1969 to 2068, as in POSIX.
fn year(digits: &str) -> Option<u32> {
    match (digits.len(), number(digits)?) {
        (2, short @ 69..) => Some(1900 + short),
        (2, short) => Some(2000 + short),
        (4, whole) => Some(whole),
        _ => None,
    }
}

fn month(word: &str) -> Option<u32> {
    let word = word.to_lowercase();
    let has = |names: &&str| names.split(' ').any(|name| name.starts_with(&word));
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| has(names));
    months.next().filter(|_| word.chars().count() >= 3 && months.next().is_none()).map(|(n, _)| n)
}

fn number(digits: &str) -> Option<u32> {
    digits.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::iso;

    fn read(text: &str) -> [Option<String>; 2] {
        [DateOrder::Dmy, DateOrder::Mdy].map(|order| parse(text, order).map(iso))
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
        ] {
            assert_eq!(read(text)[0].as_deref(), Some(expected), "{text}");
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
            "24-03-05",
            "10:30",
            "2023-02-29",
            "2024-03-05 25:00",
            "192.168.1.1",
            "2024-03-05 13:00 PM",
            "2024-03-05 10:00 IST",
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
