//! The output formats, chosen by the output path's extension.

use std::path::Path;

use crate::paths::has_extension;
use crate::store::Overwrite;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Pmtiles,
    Mbtiles,
    Folder,
}

impl Container {
    pub fn of(output: &Path) -> Self {
        match () {
            () if has_extension(output, &["pmtiles"]) => Self::Pmtiles,
            () if has_extension(output, &["mbtiles"]) => Self::Mbtiles,
            () => Self::Folder,
        }
    }

    pub fn overwrite(self, force: bool) -> Overwrite {
        match self {
            Self::Pmtiles => Overwrite::Pmtiles.or_any_file(force),
            Self::Mbtiles => Overwrite::PlainMbtiles.or_any_file(force),
            Self::Folder => Overwrite::EmptyFolder,
        }
    }
}
