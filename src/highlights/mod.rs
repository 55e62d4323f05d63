//! Learns what a reader cares about, and suggests where to look next. Nothing here knows of HTTP.
//!
//! A [`Request`] goes through these steps, which `docs/highlights.md` explains:
//!
//! 1. `learn` adds its evidence to the `profile`: moves by way of `trail` and `regions` to the
//!    `feedback` vector, and everything else to the `examples`.
//! 2. `taste` scores the `pool` of points with that vector, the `classifier` and the `hypotheses`.
//! 3. `spread` picks the highlights, `mining` the rules and `tour` the areas, for the `answer`.

mod answer;
mod highlighter;
mod models;
mod pointer;
mod polygon;
mod reader;
mod request;
mod rules;
mod sample;
mod selection;

use std::fmt::Display;

pub use highlighter::{Guide, Index};
pub use request::{LARGEST_BODY, Request};

use crate::store::Fault;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("`{field}` is not valid: {why}")]
    Invalid { field: String, why: String },
    #[error(transparent)]
    Store(#[from] Fault),
}

fn invalid(field: &str, why: impl Display) -> Error {
    Error::Invalid { field: field.to_owned(), why: why.to_string() }
}

/// To four decimals, for an answer.
fn rounded(number: f64) -> f64 {
    (number * 1e4).round() / 1e4
}
