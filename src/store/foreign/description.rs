//! A tileset's metadata, with the gaps filled in from its tiles.

use serde_json::{Map, Value};

use super::format::TileFormat;
use crate::grid::{Bounds, LonLat};
use crate::store::About;

#[derive(Clone, Debug)]
pub struct Description {
    pub about: About,
    pub format: TileFormat,
    pub zooms: (u8, u8),
    pub bounds: Bounds,
    pub centre: (LonLat, f64),
    pub vector_layers: Vec<Value>,
    /// The side of a raster's tiles, in pixels.
    pub tile_size: u32,
    /// The metadata that tells clients how to decode the tiles. TileJSON and styles pass it on.
    pub decoding: Map<String, Value>,
}

/// Picks out the name, description and attribution. The name is empty if the metadata has none.
pub fn about(text: impl Fn(&str) -> Option<String>) -> About {
    let name = text("name").unwrap_or_default();
    About { name, description: text("description"), attribution: text("attribution") }
}

/// The width in a picture's header, or else 256.
pub fn tile_size(tile: &[u8]) -> u32 {
    imagesize::blob_size(tile).map_or(256, |size| size.width as u32)
}

/// Picks out `encoding` and a custom elevation encoding's factors. MapLibre detects MLT by `encoding` too.
pub fn decoding(
    format: TileFormat,
    metadata: impl Fn(&str) -> Option<Value>,
) -> Map<String, Value> {
    let keys = ["encoding", "redFactor", "greenFactor", "blueFactor", "baseShift"];
    let mut found: Map<_, _> =
        keys.into_iter().filter_map(|key| Some((key.to_owned(), metadata(key)?))).collect();
    if format == TileFormat::Mlt {
        found.insert("encoding".to_owned(), "mlt".into());
    }
    found
}

/// Converts an attribution, which is HTML by custom, to plain text. Links and formatting tags are stripped,
/// and entities are decoded. Any other tag stays as it is written.
pub fn as_text(html: &str) -> String {
    const MARKUP: [&str; 11] =
        ["a", "b", "br", "div", "em", "i", "p", "small", "span", "strong", "sup"];
    let mut parts = html.split('<');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let name = part.trim_start_matches('/').split(|c: char| !c.is_ascii_alphanumeric()).next();
        let name = name.unwrap_or_default().to_ascii_lowercase();
        match part.split_once('>').filter(|_| MARKUP.contains(&&*name)) {
            Some((_, words)) => text.extend([if name == "br" { " " } else { "" }, words]),
            None => text.extend(["<", part]),
        }
    }
    html_escape::decode_html_entities(&text).replace('\u{a0}', " ")
}

/// The middle of some bounds, and the zoom at which they about fill a window.
pub fn middle(bounds: Bounds, (least, most): (u8, u8)) -> (LonLat, f64) {
    let Bounds { west, south, east, north } = bounds;
    let zoom = (360.0 / (east - west).max(1.5 * (north - south))).log2().floor();
    (
        LonLat { lon: f64::midpoint(west, east), lat: f64::midpoint(south, north) },
        zoom.min(most.into()).max(least.into()),
    )
}
