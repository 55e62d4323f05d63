//! Stipple turns a table of points into a map that can be read at every zoom, and serves it.
//!
//! This is the library behind the `stipple` command. It builds a store from a [`Recipe`], and reads
//! tiles and highlights from a [`Store`].
//!
//! ```
//! use stipple::{Recipe, Store};
//!
//! # let folder = tempfile::tempdir()?;
//! # let [table, map] = ["cafes.csv", "cafes.mbtiles"].map(|name| folder.path().join(name));
//! std::fs::write(&table, "lon,lat,name\n2.35,48.86,Comptoir\n2.33,48.85,Flore\n")?;
//! let report = Recipe::default().input(&table).output(&map).build()?;
//! assert_eq!(report.points(), 2);
//!
//! let store = Store::open(&map)?;
//! assert!(store.gzipped_vector_tile(9, 259, 176)?.is_some());
//! assert!(store.gzipped_vector_tile(9, 0, 0)?.is_none());
//! assert!(store.density_tile(9, 259, 176)?.is_some_and(|png| png.starts_with(b"\x89PNG")));
//!
//! let answer = store.highlight(r#"{"events": [{"type": "like", "id": 1}]}"#)?;
//! assert!(answer.contains("Flore"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `docs/architecture.md` follows one point through the modules, and says which may import which.
mod advice;
mod api;
mod build;
mod cli;
mod config;
mod encode;
mod export;
mod facets;
mod filter;
mod fonts;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod grid;
mod highlights;
mod input;
mod layers;
mod measure;
mod parallel;
mod paths;
mod picture;
mod polygons;
mod progress;
mod publish;
mod server;
mod storage;
mod store;
mod style;
mod summary;
mod table;
mod temporary;
#[cfg(test)]
mod testing;
mod thinning;
mod time;
mod varint;
mod view;
mod web;
mod words;
mod work;

pub use api::{Error, Recipe, Report, Store};
#[doc(hidden)]
pub use cli::main;
