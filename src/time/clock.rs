//! Reads a time of day: `14:30:00.25`, `2:30 PM`, `T1430`, `14h30`, `14.30`, `14時30分`, `오후 2:30`.

use super::MICROS;
use super::names;
use super::token::Token::{self, Digits, Mark, Word};

/// The index of the token at which a time of day starts.
pub fn start(tokens: &[Token]) -> Option<usize> {
    // EXIF has colons between the parts of its date too.
    let first = match tokens {
        [Digits(year), Mark(':'), Digits(_), Mark(':'), Digits(_), ..] if year.len() == 4 => 5,
        _ => 0,
    };
    (first..tokens.len()).find(|&i| match tokens[i..] {
        [Word(word), Digits(_), ..] => half_before(word).is_some(),
        [Digits(hour), Mark(':'), Digits(_), ..] => hour.len() <= 2,
        [Digits(hour), Mark('.'), Digits(minute), ..] => {
            hour.len() <= 2 && minute.len() == 2 && is_whole_date(&tokens[..i])
        }
        [Digits(hour), ref rest @ ..] if hour.len() <= 2 => {
            matches!(rest, [Word(unit), ..] if is_unit(unit, 0))
                || half_after(&mut &*rest).is_some()
        }
        [Digits(all), ..] => matches!(all.len(), 4 | 6) && tokens[..i].last() == Some(&Word("T")),
        _ => false,
    })
}

fn is_whole_date(tokens: &[Token]) -> bool {
    let numbers = tokens.iter().filter(|token| matches!(token, Digits(_))).count();
    let is_month = |token: &Token| matches!(token, Word(word) if names::month(word).is_some());
    numbers == 3 || (numbers == 2 && tokens.iter().any(is_month))
}

/// Whether `word` is a unit of the hour (0), the minute (1) or the second (2).
fn is_unit(word: &str, part: usize) -> bool {
    let units = [
        ["h", "H", "時", "时", "点", "시"].as_slice(),
        &["m", "min", "mn", "分", "분"],
        &["s", "秒", "초"],
    ];
    units[part].contains(&word)
}

/// Takes a time of day off the front of `tokens`, in microseconds.
pub fn take(tokens: &mut &[Token]) -> Option<i64> {
    let mut half = None;
    if let [Word(word), ref rest @ ..] = **tokens {
        half = Some(half_before(word)?);
        *tokens = rest;
    }
    let (parts, has_seconds) = take_parts(tokens)?;
    let mut fraction = 0;
    if let [Mark('.' | ','), Digits(digits), ref rest @ ..] = **tokens
        && has_seconds
    {
        let digits = digits.bytes().chain([b'0'; 6]).take(6);
        fraction = digits.fold(0, |n, digit| n * 10 + i64::from(digit - b'0'));
        *tokens = rest;
    }
    let [hour, minute, second] = parts.map(|digits| digits.parse::<u8>().ok().map(i64::from));
    let (mut hour, minute, second) = (hour?, minute?, second?);
    if let Some(start) = half.or_else(|| half_after(tokens)) {
        hour = (hour <= 12).then_some(hour % 12 + start)?;
    }
    let seconds = hour * 3600 + minute * 60 + second;
    (minute < 60 && second <= 60 && seconds <= 86_400).then_some(seconds * MICROS + fraction)
}

/// Takes the digits of the hour, the minute and the second, and says whether the last were written.
fn take_parts<'a>(tokens: &mut &[Token<'a>]) -> Option<([&'a str; 3], bool)> {
    let (parts, len) = match **tokens {
        [Digits(h), Mark(mark @ (':' | '.')), Digits(m), Mark(again), Digits(s), ..]
            if mark == again =>
        {
            ([h, m, s], 5)
        }
        [Digits(h), Mark(':' | '.'), Digits(m), ..] => ([h, m, ""], 3),
        [Digits(all), ..] if all.len() > 2 => ([&all[..2], all.get(2..4)?, &all[4..]], 1),
        [Digits(_), Word(unit), ..] if is_unit(unit, 0) => return Some(take_with_units(tokens)),
        [Digits(h), ..] => ([h, "0", ""], 1),
        _ => return None,
    };
    *tokens = &tokens[len..];
    let [h, m, s] = parts;
    Some(([h, m, if s.is_empty() { "0" } else { s }], !s.is_empty()))
}

/// Takes parts that are each followed by their unit, though the last need not be.
fn take_with_units<'a>(tokens: &mut &[Token<'a>]) -> ([&'a str; 3], bool) {
    let mut parts = ["0"; 3];
    for (part, digits) in parts.iter_mut().enumerate() {
        match **tokens {
            [Digits(own), Word(unit), ref rest @ ..] if is_unit(unit, part) => {
                *digits = own;
                *tokens = rest;
            }
            [Digits(own), ref rest @ ..] if own.len() == 2 => {
                *digits = own;
                *tokens = rest;
                break;
            }
            _ => break,
        }
    }
    (parts, false)
}

/// The hour at which a half of the day starts, for the words that come before the time.
fn half_before(word: &str) -> Option<i64> {
    match word {
        "午前" | "上午" | "오전" => Some(0),
        "午後" | "下午" | "오후" => Some(12),
        _ => None,
    }
}

/// Takes AM or PM off the front of `tokens`, as the hour at which it starts.
fn half_after(tokens: &mut &[Token]) -> Option<i64> {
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
