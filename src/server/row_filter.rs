//! The filter of a request, and its form in a path.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;

use crate::filter::Conjunction;

/// Stands between a map's name and its filter.
pub const MARK: char = '~';
/// Stands between the texts of a conjunction before they are encoded. UTF-8 never has this byte.
const SEPARATOR: u8 = 0xff;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RowFilter {
    pub filter: Conjunction,
    /// The rows that scales are fitted to, if not those of the filter.
    pub fit: Option<Conjunction>,
}

impl RowFilter {
    /// Every row.
    pub fn all() -> Self {
        Self { filter: Conjunction::new(["TRUE"]), fit: None }
    }

    /// `None` if both are empty.
    pub fn new(filter: Conjunction, fit: Conjunction) -> Option<Self> {
        let fit = (!fit.is_empty()).then_some(fit);
        if filter.is_empty() {
            fit.is_some().then(|| Self { fit, ..Self::all() })
        } else {
            Some(Self { filter, fit })
        }
    }

    /// The rows that match both.
    pub fn both(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        match (first, second) {
            (Some(a), Some(b)) => {
                Some(Self { filter: a.filter.and(&b.filter), fit: b.fit.or(a.fit) })
            }
            (a, b) => a.or(b),
        }
    }

    /// The filter as it follows a map's name, in characters that no client or proxy rewrites.
    pub fn to_suffix(&self) -> String {
        let fit = self.fit.as_ref().map_or(String::new(), |fit| format!(".{}", encode(fit)));
        format!("{MARK}{}{fit}", encode(&self.filter))
    }

    /// From what follows the [`MARK`].
    pub fn decode(suffix: &str) -> Option<Self> {
        let (filter, fit) = suffix.split_once('.').unwrap_or((suffix, ""));
        Self::new(decode(filter)?, decode(fit)?)
    }

    pub fn bytes(&self) -> usize {
        self.filter.bytes() + self.fit.as_ref().map_or(0, Conjunction::bytes)
    }
}

fn encode(filter: &Conjunction) -> String {
    BASE64.encode(filter.texts().map(str::as_bytes).collect::<Vec<_>>().join(&SEPARATOR))
}

fn decode(encoded: &str) -> Option<Conjunction> {
    let bytes = BASE64.decode(encoded).ok()?;
    let texts = bytes.split(|&byte| byte == SEPARATOR).map(|text| str::from_utf8(text).ok());
    texts.collect::<Option<Vec<_>>>().map(Conjunction::new)
}
