//! Facets: the attributes that a reader's interest is learnt on, each coded in one byte.
//!
//! A value is coded as a *level*: one of up to 250 names, or a narrow range of numbers. Levels are
//! grouped into *bins*, the few ranges that the classifier and the feedback vector count in.

mod choose;
mod facet;
mod ranges;
mod sample;

pub use choose::choose;
pub use facet::{Facet, MISSING, MOST_FACETS, MOST_LEVELS, Range, Scale};
pub use sample::{SampledRow, sample};
