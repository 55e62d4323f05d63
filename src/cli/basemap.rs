//! The `--basemap` flag that several commands share.

use std::path::Path;

use crate::store::{self, Tileset};
use crate::style::Streets;

/// Opens the tileset, and checks that it can be drawn as streets.
pub fn open(path: Option<&Path>) -> Result<Option<Tileset>, String> {
    let Some(path) = path else { return Ok(None) };
    let tileset =
        Tileset::open(path, "").map_err(|fault| store::Error::new(path, fault).to_string())?;
    Streets::of(&tileset).map_err(|why| format!("{}: {why}", path.display()))?;
    Ok(Some(tileset))
}

pub fn streets(opened: Option<&Tileset>) -> Option<Streets<'_>> {
    Streets::of(opened?).ok()
}
