//! Stipple turns a table of points into a map that can be read at every zoom, and serves it.
//!
//! `docs/architecture.md` follows one point through the modules. Imports point one way, down this
//! list: `cli`, `server`, `build`, `export`, `interest`, `style`, `store`, `advice`, `facets`,
//! `layers`, `fonts`, `encode`, `input`, `table`, `grid`.

mod advice;
mod build;
mod cli;
mod config;
mod encode;
mod export;
mod facets;
mod fonts;
mod grid;
mod input;
mod interest;
mod layers;
mod parallel;
mod server;
mod store;
mod style;
mod table;
#[cfg(test)]
mod testing;
mod varint;
mod words;

#[doc(hidden)]
pub use cli::main;
