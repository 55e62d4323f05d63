//! Shared by recipes and other TOML files: loading with clear errors, and values written as in flags.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer};

use crate::words;

const LARGEST_FILE: u64 = 1 << 20;

#[derive(Debug, thiserror::Error)]
#[error("{}{}: {problem}", path.display(), line.map_or(String::new(), |n| format!(", line {n}")))]
pub struct Error {
    path: PathBuf,
    line: Option<usize>,
    problem: String,
}

pub fn load<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    parse(path, &text(path)?)
}

pub fn text(path: &Path) -> Result<String, Error> {
    read(path).map_err(|problem| Error { path: path.to_owned(), line: None, problem })
}

/// Parses TOML text. `path` is used only to name the text in errors.
pub fn parse<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, Error> {
    toml::from_str(text).map_err(|cause| {
        let line = cause
            .span()
            .map(|span| text.bytes().take(span.start).filter(|&b| b == b'\n').count() + 1);
        Error { path: path.to_owned(), line, problem: explain(cause.message()) }
    })
}

/// The text of a file in UTF-8, or in the UTF-16 that Windows tools write.
fn read(path: &Path) -> Result<String, String> {
    use std::io::Read;
    let mut bytes = Vec::new();
    (std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)))
    .map_err(|cause| format!("cannot read it: {cause}. Check the path"))?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err("it is past the limit of 1 MiB for settings. Is it the right file?".to_owned());
    }
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(text.into_owned()),
        _ => Err("the text is not valid UTF-8. Save it as UTF-8".to_owned()),
    }
}

/// Rewrites serde's "unknown field" message, which lists every known key and alias, to suggest a near one.
fn explain(message: &str) -> String {
    let mut names = message.split('`').skip(1).step_by(2);
    if message.starts_with("unknown field")
        && let Some(unknown) = names.next()
    {
        let keys = names.filter(|name| !name.contains('-'));
        let hint = match words::nearest(unknown, keys.clone()) {
            Some(near) => format!("Did you mean `{near}`?"),
            None => format!("The keys here are {}", keys.collect::<Vec<_>>().join(", ")),
        };
        return format!("unknown key `{}`. {hint}", words::excerpt(unknown));
    }
    message.trim_end().to_owned()
}

/// For `deserialize_with`: a string that is parsed as its flag's value is.
pub fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    from: D,
) -> Result<Option<T>, D::Error> {
    String::deserialize(from)?.parse().map(Some).map_err(D::Error::custom)
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a list of strings")]
enum Strings {
    One(String),
    Many(Vec<String>),
}

/// For `deserialize_with`: a list of strings, or one string with commas as in a flag.
pub fn list<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    from: D,
) -> Result<Option<Vec<T>>, D::Error> {
    list_unless(from, |_| false)
}

/// As [`list`], but a string that `is_whole` is not split.
pub fn list_unless<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    from: D,
    is_whole: fn(&str) -> bool,
) -> Result<Option<Vec<T>>, D::Error> {
    match Strings::deserialize(from)? {
        Strings::One(text) if is_whole(&text) => parse_all(std::iter::once(&*text)),
        Strings::One(text) => parse_all(text.split(',').map(str::trim)),
        Strings::Many(items) => parse_all(items.iter().map(String::as_str)),
    }
}

/// For `deserialize_with`: a list of strings, or one string, which is not split.
pub fn one_or_many<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    from: D,
) -> Result<Option<Vec<T>>, D::Error> {
    list_unless(from, |_| true)
}

fn parse_all<'a, T: FromStr<Err: Display>, E: serde::de::Error>(
    items: impl Iterator<Item = &'a str>,
) -> Result<Option<Vec<T>>, E> {
    items.map(|item| item.parse().map_err(E::custom)).collect::<Result<_, _>>().map(Some)
}

/// A number of bytes, written `512M` or `2G`. The units are powers of 1,024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ByteSize(pub u64);

impl FromStr for ByteSize {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "give a size such as 512M or 2G";
        let text = text.to_ascii_lowercase();
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let unit = unit.trim().trim_end_matches('b').trim_end_matches('i');
        let power =
            ["", "k", "m", "g", "t"].iter().position(|&known| known == unit).ok_or(EXPECTED)?;
        let number = number.trim().parse().ok().filter(|&n: &f64| n >= 0.0).ok_or(EXPECTED)?;
        Ok(Self((number * 1024f64.powi(power as i32)) as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_in_their_usual_spellings() {
        for text in ["1536M", "1.5G", "1.5 GB", "1.5GiB", "1610612736"] {
            assert_eq!(text.parse(), Ok(ByteSize(3 << 29)), "{text}");
        }
        assert!(
            ["", "G", "-1G", "2X", "lots"].iter().all(|text| text.parse::<ByteSize>().is_err())
        );
    }
}
