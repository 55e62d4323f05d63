//! Learns what a reader cares about, and suggests where to look next. Nothing here knows of HTTP.
//!
//! A [`Highlighter`] takes a [`Request`] through these steps:
//!
//! 1. `reader::learn` adds the request's evidence to the reader's profile. Pointer moves become
//!    dense regions (`pointer`) and a feedback vector, and all else becomes training examples.
//! 2. `reader::scorer` fits the `models` to that profile, and scores the `sample` of the map.
//! 3. `selection` picks the highlights and the tour, and `rules` describes them, for the `answer`.

mod answer;
mod error;
mod highlighter;
mod models;
mod pointer;
mod polygon;
mod reader;
mod request;
mod rounding;
mod rules;
mod sample;
mod selection;

pub use error::Error;
pub use highlighter::{Highlighter, Index};
pub use request::{LARGEST_BODY, Request};
