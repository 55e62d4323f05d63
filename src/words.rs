//! Numbers, sizes, names and lists as people read and write them.

use std::fmt::Write;

/// Groups digits in thousands: `1234567` gives `1,234,567`.
pub fn grouped(n: u64) -> String {
    match n / 1000 {
        0 => n.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), n % 1000),
    }
}

/// A number with its noun, singular or plural: `1 row`, `2,000 rows`.
pub fn count(n: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(n), if n == 1 { "" } else { "s" })
}

/// A size in decimal units: `950 B`, `12.3 kB`, `1.5 GB`.
pub fn size(bytes: u64) -> String {
    let unit = [(1e9, "GB"), (1e6, "MB"), (1e3, "kB")].into_iter().find(|u| bytes as f64 >= u.0);
    unit.map_or(format!("{bytes} B"), |(scale, name)| format!("{:.1} {name}", bytes as f64 / scale))
}

/// Replaces `text` with at most three digits and a suffix, to fit in a bubble: `999`, `1.2k`, `34k`.
pub fn abbreviate(n: u64, text: &mut String) {
    text.clear();
    let (scale, suffix) = match n {
        0..10 => return text.push(char::from(b'0' + n as u8)),
        10..1000 => {
            _ = write!(text, "{n}");
            return;
        }
        1000..999_500 => (1e3, 'k'),
        999_500..999_500_000 => (1e6, 'M'),
        _ => (1e9, 'B'),
    };
    let scaled = n as f64 / scale;
    let precision = if scaled < 9.95 { 10.0 } else { 1.0 };
    _ = write!(text, "{}{suffix}", (scaled * precision).round() / precision);
}

/// Rounds `value` to `digits` significant digits.
pub fn significant(value: f64, digits: i32) -> f64 {
    if !value.is_normal() {
        return value;
    }
    // Negative powers of ten are not exact, so small values are multiplied and large ones divided.
    let decimals = digits - 1 - libm::log10(value.abs()).floor() as i32;
    let scale = libm::exp10(decimals.abs().into());
    if decimals > 0 { (value * scale).round() / scale } else { (value / scale).round() * scale }
}

/// Formats `value` to two significant digits: `0.0031`, `47`, `12,000`.
pub fn figure(value: f64) -> String {
    let rounded = significant(value, 2);
    if rounded < 1000.0 { rounded.to_string() } else { grouped(rounded as u64) }
}

/// Formats a number in full, with its thousands grouped: `-1,234.5`. A vast or a tiny one has an exponent.
pub fn number(value: f64) -> String {
    if value != 0.0 && !(1e-7..1e15).contains(&value.abs()) {
        return format!("{value:e}");
    }
    let text = value.abs().to_string();
    let fraction = text.find('.').map_or("", |point| &text[point..]);
    format!("{}{}{fraction}", if value < 0.0 { "-" } else { "" }, grouped(value.abs() as u64))
}

/// Words that a title leaves in lower case.
const MINOR_WORDS: &str =
    "a an and at by for in of on per the to de del der des du et la le les und van von y";

/// A file's name as a title: `crimes_in_chicago` gives `Crimes in Chicago`. Any other text stays as it is.
pub fn title(name: &str) -> String {
    if !name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c)) {
        return name.to_owned();
    }
    let letters: Vec<char> = name.chars().collect();
    let spaced = letters.iter().enumerate().map(|(place, &letter)| {
        let is_digit = |place: usize| letters.get(place).is_some_and(char::is_ascii_digit);
        let is_in_date = is_digit(place.wrapping_sub(1)) && is_digit(place + 1);
        if letter == '_' || (letter == '-' && !is_in_date) { ' ' } else { letter }
    });
    let spaced: String = spaced.collect();
    let capitalised = |(place, word): (usize, &str)| {
        let is_minor = place > 0 && MINOR_WORDS.split(' ').any(|minor| minor == word);
        // A word such as `iPhone` is already as its author wants it.
        if is_minor || word.chars().any(char::is_uppercase) {
            return word.to_owned();
        }
        let mut rest = word.chars();
        rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).collect()
    };
    let words: Vec<String> = spaced.split_whitespace().enumerate().map(capitalised).collect();
    if words.is_empty() { name.to_owned() } else { words.join(" ") }
}

/// Escapes text for HTML or XML. Characters that XML forbids become spaces.
pub fn escape_markup(text: &str) -> String {
    escape_attribute(text).replace("&#10;", "\n").replace("&#9;", " ").replace("&#13;", " ")
}

/// [`escape_markup`] for the value of an XML attribute, in which a plain line break or tab would be
/// read as a space.
pub fn escape_attribute(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' | '\t' | '\n' | '\r' => _ = write!(escaped, "&#{};", u32::from(character)),
            _ if !is_printable(character) => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Whether `character` is neither a control character nor U+FFFE or U+FFFF, which XML forbids.
pub fn is_printable(character: char) -> bool {
    !character.is_control() && !matches!(character, '\u{fffe}' | '\u{ffff}')
}

/// The choice called `name`, or a message that lists the choices.
pub fn one_of<T: Copy>(
    name: &str,
    plural: &str,
    choices: impl IntoIterator<Item = T> + Clone,
    name_of: fn(T) -> &'static str,
) -> Result<T, String> {
    let chosen = choices
        .clone()
        .into_iter()
        .find(|&choice| name_of(choice).eq_ignore_ascii_case(name.trim()));
    chosen.ok_or_else(|| format!("the {plural} are {}", list(choices.into_iter().map(name_of))))
}

/// The start of a user's text, on one line and safe to print.
pub fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let shown = text.chars().take(MOST).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    shown.chain(text.chars().nth(MOST).map(|_| '…')).collect()
}

/// Lists names in backticks, with commas between them. A long list is cut short.
pub fn list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> = names.by_ref().take(30).map(|n| format!("`{}`", excerpt(n))).collect();
    shown.extend(names.next().map(|_| "…".to_owned()));
    shown.join(", ")
}

/// Keeps only letters and digits, in lower case, so that `Room Type` and `room_type` compare equal.
pub fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a column's name: `hostId` and `host_id` are both `host`, `id`.
pub fn of_name(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        spaced.extend((before.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.extend(letter.to_lowercase());
    }
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).map(Into::into).collect()
}

/// The one of `names` that `wrong` is most likely a misspelling or a part of, if any is near enough.
pub fn nearest<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wrong = plain(&excerpt(wrong));
    let distance = |name: &str| {
        let name = plain(&excerpt(name));
        let edits = strsim::osa_distance(&wrong, &name);
        let lengths = [&wrong, &name].map(|text| text.chars().count());
        let (shorter, longer) = (lengths[0].min(lengths[1]), lengths[0].max(lengths[1]));
        let is_part = shorter >= 3 && (name.contains(&wrong) || wrong.contains(&name));
        (edits * 3 <= longer || is_part).then_some(edits)
    };
    let near = names.into_iter().filter_map(|name| Some((distance(name)?, name)));
    near.min_by_key(|&(edits, _)| edits).map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn abbreviations_round_before_they_choose_a_suffix() {
        let counts = [999, 1000, 1250, 9949, 9950, 999_499, 999_500, 12_345_678, 2_000_000_000];
        let expected = ["999", "1k", "1.3k", "9.9k", "10k", "999k", "1M", "12M", "2B"];
        let mut text = String::new();
        for (count, expected) in counts.into_iter().zip(expected) {
            abbreviate(count, &mut text);
            assert_eq!(text, expected);
        }
    }

    #[test]
    fn only_a_near_name_is_suggested() {
        let names = ["cluster", "Room Type", "price_usd", "label"];
        let wrong = ["color", "roomtyp", "price", "lable", "x", "weight"];
        let expected = [None, Some("Room Type"), Some("price_usd"), Some("label"), None, None];
        assert_eq!(wrong.map(|name| nearest(name, names)), expected);
    }

    #[test]
    fn a_file_name_becomes_a_title_and_a_title_stays() {
        let names = ["crimes_in_chicago", "trips-2024-03", "iPhone_sales", "my own_title", "_"];
        let titles = ["Crimes in Chicago", "Trips 2024-03", "iPhone Sales", "my own_title", "_"];
        assert_eq!(names.map(title), titles);
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!([0, 999, 1_002_003].map(grouped), ["0", "999", "1,002,003"]);
    }
}
