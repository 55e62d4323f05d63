//! Filters in OGC CQL2 text: its classes Basic and Advanced Comparison, with `CASEI`, `ACCENTI` and tests of
//! position.
//!
//! Text is parsed straight into a [`Condition`] on a table's columns. It is never pasted into SQL.

mod clauses;
mod comparison;
mod condition;
mod conjunction;
mod cursor;
mod error;
mod folding;
mod in_words;
mod lexer;
mod parser;
mod pattern;
mod ranges;
mod region;
mod sieve;
mod spatial;
#[cfg(test)]
mod tests;

pub use clauses::{by_day, clauses};
pub use condition::{Condition, Test, TextTest};
pub use conjunction::Conjunction;
pub use error::{find_column, find_columns};
pub use in_words::{in_words, text_in_words};
pub use parser::{MOST_BYTES, parse};
pub use region::Region;
