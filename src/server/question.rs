//! The filter of a request, and its form in a path.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;

/// Stands between a map's name and its question.
pub const MARK: char = '~';

/// In CQL2 text that has not been checked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    pub filter: Arc<str>,
    /// The rows that scales are fitted to, if not those of the filter.
    pub fit: Option<Arc<str>>,
}

impl Question {
    /// Every row.
    pub fn all() -> Self {
        Self { filter: "TRUE".into(), fit: None }
    }

    /// `None` if both are blank.
    pub fn new(filter: Option<&str>, fit: Option<&str>) -> Option<Self> {
        let [filter, fit] =
            [filter, fit].map(|text| text.filter(|text| !text.trim().is_empty()).map(Arc::from));
        (filter.is_some() || fit.is_some())
            .then(|| Self { filter: filter.unwrap_or(Self::all().filter), fit })
    }

    /// The rows that match both.
    pub fn both(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        match (first, second) {
            (Some(a), Some(b)) => Some(Self {
                filter: format!("({}) AND ({})", a.filter, b.filter).into(),
                fit: b.fit.or(a.fit),
            }),
            (a, b) => a.or(b),
        }
    }

    /// As it follows a map's name, in characters that no client or proxy rewrites.
    pub fn to_suffix(&self) -> String {
        let fit =
            self.fit.as_ref().map_or(String::new(), |fit| format!(".{}", BASE64.encode(&**fit)));
        format!("{MARK}{}{fit}", BASE64.encode(&*self.filter))
    }

    /// From what follows the [`MARK`].
    pub fn decode(suffix: &str) -> Option<Self> {
        let (filter, fit) = suffix.split_once('.').unwrap_or((suffix, ""));
        let [filter, fit] =
            [filter, fit].map(|part| String::from_utf8(BASE64.decode(part).ok()?).ok());
        Self::new(Some(&filter?), Some(&fit?))
    }

    pub fn bytes(&self) -> usize {
        self.filter.len() + self.fit.as_ref().map_or(0, |fit| fit.len())
    }
}
