//! A request's row filter, and its encoding in a URL path.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;

use crate::filter::Conjunction;

/// Separates a map's name from its encoded filter in a path.
pub const MARK: char = '~';
/// Separates the texts of a conjunction before base64 encoding. UTF-8 never has this byte.
const SEPARATOR: u8 = 0xff;

/// The default has no text: it stands for a whole map that is read on the filter threads.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct RowFilter {
    pub filter: Conjunction,
    /// Selects the rows that scales are fitted to, if they differ from the filter's matches.
    pub fit: Option<Conjunction>,
}

impl RowFilter {
    /// The filter that matches every row.
    pub fn all() -> Self {
        Self { filter: Conjunction::new(["TRUE"]), fit: None }
    }

    /// A row filter, or `None` if `filter` and `fit` are both empty.
    pub fn new(filter: Conjunction, fit: Conjunction) -> Option<Self> {
        let fit = (!fit.is_empty()).then_some(fit);
        if filter.is_empty() {
            fit.is_some().then(|| Self { fit, ..Self::all() })
        } else {
            Some(Self { filter, fit })
        }
    }

    /// Joins two optional filters by AND. The second's `fit` takes precedence.
    pub fn both(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        match (first, second) {
            (Some(a), Some(b)) => {
                Some(Self { filter: a.filter.and(&b.filter), fit: b.fit.or(a.fit) })
            }
            (a, b) => a.or(b),
        }
    }

    /// The filter as a suffix to a map's name, in characters that no client or proxy rewrites.
    pub fn to_suffix(&self) -> String {
        let fit = self.fit.as_ref().map_or(String::new(), |fit| format!(".{}", encode(fit)));
        format!("{MARK}{}{fit}", encode(&self.filter))
    }

    /// Decodes a filter from the text that follows the [`MARK`].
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
