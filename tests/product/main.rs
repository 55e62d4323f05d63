//! Stipple as its users meet it: the real binary, real files and real sockets. Tiles are read back
//! with geozero's decoder, which shares nothing with our encoder.

#![allow(
    clippy::unwrap_used,
    clippy::float_cmp,
    reason = "a test may panic, and may expect exact values"
)]

mod accounting;
mod advice;
mod area_files;
mod areas;
mod bounds;
mod bubbles;
mod building;
mod caching;
mod columnar;
mod columns;
mod damaged;
mod dots;
mod excluding;
mod exporting;
mod filtering;
mod filtering_refused;
mod following;
mod fonts;
mod formats;
mod guarantees;
mod guesses;
mod hexagons;
mod highlights;
mod highlights_reasons;
mod highlights_refused;
mod inspecting;
#[cfg(unix)]
mod interrupting;
mod keys;
mod lakes;
mod layering;
mod layouts;
mod leaks;
mod lean;
mod library;
mod looks;
mod manual;
mod ogc;
mod old_stores;
mod operating;
mod overwriting;
mod pictures;
mod portability;
mod positions;
mod private;
mod private_walls;
mod publishing;
mod real_data;
mod recipes;
mod reloading;
mod roles;
mod row_order;
mod rows;
mod serving;
mod serving_damaged;
mod serving_density;
mod serving_inputs;
#[cfg(target_os = "linux")]
mod serving_limits;
mod serving_points;
mod serving_tilesets;
mod shapes;
mod sizes;
mod staging;
mod stats;
mod store_damage;
mod support;
mod text;
mod times;
mod updating;
mod updating_refused;
mod urls;

/// Decoding a million points' tiles is mostly allocation.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
