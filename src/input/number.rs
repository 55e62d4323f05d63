//! Numbers as people write them: `1,075.00`, `1.234,5`, `$80`, `80 €`, `100%`, `($300.00)`.

use serde::{Deserialize, Serialize};

use crate::table::{MAX_SAFE_INTEGER, Value};

const CURRENCIES: &str = "$€£¥₹₩₽₺₪₫₱฿₴₦";

/// Which mark comes before the decimals. The other one may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Notation {
    Point,
    Comma,
}

impl Notation {
    fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParsedNumber {
    /// An integer or a float.
    pub value: Value<'static>,
    /// A currency sign or `%`.
    pub unit: Option<char>,
    /// Whether the number could equally be a code, as `12E3`, `(12)` and `007.5` could.
    pub is_ambiguous: bool,
}

/// Reads a cell of a column that is known to hold booleans.
pub fn yes_or_no(cell: Value) -> Option<Value<'static>> {
    match &*cell.text().to_lowercase() {
        "true" | "t" | "yes" | "y" | "1" => Some(Value::Boolean(true)),
        "false" | "f" | "no" | "n" | "0" => Some(Value::Boolean(false)),
        _ => None,
    }
}

/// Parses bare digits, which read the same in every notation. Leading zeros make a code, not a number.
#[inline]
pub fn plain_integer(text: &str) -> Option<i64> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if !matches!(digits, [b'0'] | [b'1'..=b'9', ..]) || digits.len() > 15 {
        return None;
    }
    let add = |n: i64, digit: &u8| digit.is_ascii_digit().then(|| n * 10 + i64::from(digit - b'0'));
    let magnitude = digits.iter().try_fold(0, add)?;
    Some(if digits.len() < text.len() { -magnitude } else { magnitude })
}

/// Reads `text` as a number, unless that would lose something: an integer's leading zero, the plus of a
/// telephone number, or digits past 2⁵³.
pub fn parse(text: &str, notation: Notation) -> Option<ParsedNumber> {
    // Accountants put a negative amount in brackets.
    let Some(amount) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) else {
        return signed(text, notation);
    };
    let read = signed(&format!("-{}", amount.trim()), notation)?;
    let is_bare = amount.bytes().all(|byte| byte.is_ascii_digit());
    Some(ParsedNumber { is_ambiguous: is_bare || read.is_ambiguous, ..read })
}

fn signed(text: &str, notation: Notation) -> Option<ParsedNumber> {
    let (early_sign, text) = take_sign(text);
    let (prefix, text) = match text.chars().next().filter(|c| !c.is_ascii_digit()) {
        Some(c) if CURRENCIES.contains(c) => (Some(c), text[c.len_utf8()..].trim_start()),
        _ => (None, text),
    };
    let (sign, text) = if early_sign.is_some() { (early_sign, text) } else { take_sign(text) };
    let (unit, text) = match text.chars().next_back().filter(|c| !c.is_ascii_digit()) {
        Some(c) if prefix.is_none() && (c == '%' || CURRENCIES.contains(c)) => {
            (Some(c), text[..text.len() - c.len_utf8()].trim_end())
        }
        _ => (prefix, text),
    };
    // With a fraction, leading zeros may be fixed-width padding. With a sign too, as in `+0049.0`, they are.
    let zeros = text.bytes().take_while(|&byte| byte == b'0').count();
    let is_padded = zeros > 0 && text.find(notation.mark()).is_some_and(|whole| whole > 1);
    let is_numeral = |c: char| c.is_ascii_digit() || c == notation.mark();
    let unpadded = &text[zeros..];
    let text = if is_padded && unpadded.starts_with(is_numeral) { unpadded } else { text };
    let value = match (sign, magnitude(text, notation)?) {
        (Some('+'), Value::Integer(1_000_000..)) | (_, Value::Text(_) | Value::Boolean(_)) => {
            return None;
        }
        (None | Some('+'), value) => value,
        (_, Value::Integer(n)) => Value::Integer(-n),
        (_, Value::Float(n)) => Value::Float(-n),
    };
    let is_ambiguous = sign.is_none()
        && matches!(value, Value::Float(_))
        && (is_padded || text.bytes().all(|byte| byte.is_ascii_alphanumeric()));
    Some(ParsedNumber { value, unit, is_ambiguous })
}

/// Whether `text` is a marker that tables write for "no value" in a column of numbers.
pub fn is_missing(text: &str) -> bool {
    const MARKS: [&str; 10] = ["NA", "N/A", "#N/A", "NaN", "null", "None", "<NA>", "\\N", "-", "–"];
    text.len() <= 4 && MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(text))
}

/// Whether `text` is the result of a failed calculation, such as `#DIV/0!` or `inf`.
#[inline]
pub fn is_error(text: &str) -> bool {
    const ERRORS: &str = "inf infinity ∞ #div/0! #value! #ref! #name? #num! #null! #spill! #calc! #error! \
                          #nv #wert! #zahl! #bezug! #valeur! #nombre! #¡div/0! #¡valor! 1.#inf 1.#ind 1.#qnan";
    let text = text.trim_start_matches(['-', '+']);
    (3..=9).contains(&text.len())
        && matches!(text.as_bytes(), [b'#' | b'i' | b'I' | 0xe2, ..] | [b'1', b'.', b'#', ..])
        && ERRORS.split(' ').any(|error| error.eq_ignore_ascii_case(text))
}

/// Widens a float by way of its shortest decimal, so that 0.1 does not become 0.10000000149.
pub fn widen(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}

fn take_sign(text: &str) -> (Option<char>, &str) {
    match text.strip_prefix(['-', '+', '−']) {
        Some(rest) => (text.chars().next(), rest),
        None => (None, text),
    }
}

fn magnitude(text: &str, notation: Notation) -> Option<Value<'static>> {
    let (decimal, thousands) = if notation == Notation::Point { (b'.', ',') } else { (b',', '.') };
    let ends_whole = |byte: u8| byte == decimal || byte == b'e' || byte == b'E';
    let (whole, fraction) = text.split_at(text.bytes().position(ends_whole).unwrap_or(text.len()));
    if whole.len() > 1 && whole.starts_with('0') {
        return None;
    }
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let mut plain = std::borrow::Cow::Borrowed(text);
    if !digits(whole) {
        let separator = whole.chars().find(|c| !c.is_ascii_digit())?;
        let mut groups = whole.split(separator);
        let well_grouped = (separator == thousands || " \u{a0}\u{202f}'’".contains(separator))
            && groups.next().is_some_and(|first| (1..=3).contains(&first.len()))
            && groups.all(|group| group.len() == 3 && digits(group));
        plain = (well_grouped.then(|| whole.replace(separator, ""))? + fraction).into();
    }
    if fraction.is_empty() {
        return plain.parse().ok().filter(|&n| n <= MAX_SAFE_INTEGER as i64).map(Value::Integer);
    }
    if notation == Notation::Comma {
        plain = plain.replacen(',', ".", 1).into();
    }
    fast_float2::parse(plain.as_bytes()).ok().filter(|n: &f64| n.is_finite()).map(Value::Float)
}

#[cfg(test)]
mod tests {
    use super::Notation::{Comma, Point};
    use super::*;
    use crate::table::Value::{Float, Integer};

    #[test]
    fn numbers_are_read_as_written() {
        for (text, notation, value, unit) in [
            ("$1,075.00", Point, Float(1075.0), Some('$')),
            ("-$5", Point, Integer(-5), Some('$')),
            ("$-5", Point, Integer(-5), Some('$')),
            ("100%", Point, Integer(100), Some('%')),
            ("80 €", Comma, Integer(80), Some('€')),
            ("1.234,5", Comma, Float(1234.5), None),
            ("1\u{202f}234\u{202f}567", Comma, Integer(1_234_567), None),
            ("−12,5", Comma, Float(-12.5), None),
            (".5", Point, Float(0.5), None),
            ("1.5E-3", Point, Float(0.0015), None),
            ("($1,300.50)", Point, Float(-1300.5), Some('$')),
            ("+0049.0", Point, Float(49.0), None),
            ("-000,5", Comma, Float(-0.5), None),
            ("9007199254740992", Point, Integer(1 << 53), None),
        ] {
            let expected = ParsedNumber { value, unit, is_ambiguous: false };
            assert_eq!(parse(text, notation), Some(expected), "{text}");
        }
    }

    #[test]
    fn what_only_looks_like_a_number_stays_text() {
        let texts = ["02134", "+4930123456", "9007199254740993", "1,23", "1,2345", "12,345,6"];
        let more = [
            "1.2.3",
            "+0100",
            "(-5)",
            "$",
            "%",
            "-",
            "e5",
            ".",
            "1e999",
            "inf",
            "$5%",
            "--5",
            "2020-01-02",
        ];
        for text in texts.into_iter().chain(more) {
            assert_eq!(parse(text, Point), None, "{text}");
            assert_eq!(plain_integer(text), None, "{text}");
        }
    }
}
