//! The kinds of tile that are served.

use crate::store::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TileFormat {
    /// Mapbox Vector Tiles.
    Vector,
    /// MapLibre Tiles.
    Mlt,
    Png,
    Jpeg,
    Webp,
    Avif,
}

impl TileFormat {
    pub fn is_vector(self) -> bool {
        matches!(self, Self::Vector | Self::Mlt)
    }

    /// The extensions that may end a tile's URL. The first is the usual one.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Vector => &["mvt", "pbf"],
            Self::Mlt => &["mlt"],
            Self::Png => &["png"],
            Self::Jpeg => &["jpg", "jpeg"],
            Self::Webp => &["webp"],
            Self::Avif => &["avif"],
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Vector => "application/vnd.mapbox-vector-tile",
            Self::Mlt => "application/vnd.maplibre-tile",
            Self::Png => "image/png",
            Self::Jpeg => "image/jpeg",
            Self::Webp => "image/webp",
            Self::Avif => "image/avif",
        }
    }

    /// Detects a picture's format from its first bytes. Some tilesets mix JPEG with PNG.
    pub fn of_picture(tile: &[u8]) -> Option<Self> {
        match tile {
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [0xff, 0xd8, 0xff, ..] => Some(Self::Jpeg),
            [b'R', b'I', b'F', b'F', ..] => Some(Self::Webp),
            [_, _, _, _, b'f', b't', b'y', b'p', ..] => Some(Self::Avif),
            _ => None,
        }
    }

    /// Detects an MBTiles file's format from its `format` row (an extension or a media type) and one of its
    /// tiles (empty if it has none). A picture's own bytes override the row.
    pub(super) fn of_mbtiles(stated: &str, tile: &[u8]) -> Result<Self, Fault> {
        const FIRST_BYTE_OF_MVT: u8 = 0x1a;
        let stated = stated.trim().to_lowercase();
        let is_stated = |format: &Self| {
            format.extensions().contains(&&*stated) || format.content_type() == stated
        };
        let named = [Self::Vector, Self::Png, Self::Jpeg, Self::Webp, Self::Avif]
            .into_iter()
            .find(is_stated);
        match (Self::of_picture(tile), tile) {
            (Some(picture), _) => Ok(picture),
            _ if stated == "mlt" || stated.contains("maplibre") => Ok(Self::Mlt),
            (_, []) => Ok(named.unwrap_or(Self::Vector)),
            (_, [FIRST_BYTE_OF_MVT, ..]) => Ok(Self::Vector),
            _ if stated.is_empty() || named == Some(Self::Vector) => Ok(Self::Vector),
            _ => Err(Fault::UnknownTiles),
        }
    }
}
