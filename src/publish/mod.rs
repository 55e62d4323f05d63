//! A finished page that needs no Stipple: a folder for any static host, or one HTML file.

mod basemap;
mod code;
mod description;
mod details;
mod form;
mod job;
mod looks;
mod marks;
mod output;
mod page;
mod pyramid;
mod records;
mod request;
mod typed_map;
mod warnings;

pub use job::publish;
pub use request::{Published, Request};
