//! Several filters that must all hold.

use std::fmt;
use std::sync::Arc;

use super::condition::Condition;
use super::error::Error;
use super::parser::Parser;
use crate::table::Column;

/// CQL2 texts that have not been checked. Each is parsed separately, so that none can escape the `AND` by
/// closing another's brackets. With no text, every row matches.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Conjunction(Arc<[String]>);

impl Conjunction {
    /// Blank texts are left out.
    pub fn new<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        Self(texts.into_iter().filter(|text| !text.trim().is_empty()).map(str::to_owned).collect())
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The length of all the texts together.
    pub fn bytes(&self) -> usize {
        self.texts().map(str::len).sum()
    }

    /// The filter for the rows that match both `self` and `other`.
    pub fn and(&self, other: &Self) -> Self {
        Self::new(self.texts().chain(other.texts()))
    }

    /// The limits on a filter's length and terms hold for all the texts together.
    pub fn parse(&self, columns: &[&Column]) -> Result<Condition, Error> {
        let mut parser = Parser::new(columns);
        let conditions = self.texts().map(|text| parser.parse(text));
        Ok(Condition::all(conditions.collect::<Result<_, _>>()?))
    }
}

/// For messages only: the joined text is not meant to be parsed.
impl fmt::Display for Conjunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            [] => Ok(()),
            [only] => f.write_str(only),
            several => write!(f, "({})", several.join(") AND (")),
        }
    }
}
