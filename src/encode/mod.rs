//! The byte formats that clients read: vector tiles, PNG and gzip.

pub mod gzip;
pub mod mvt;
pub mod png;
