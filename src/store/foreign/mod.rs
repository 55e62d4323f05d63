//! Other people's tilesets: any MBTiles or PMTiles file, vector or raster.

mod format;
mod mbtiles;
mod pmtiles;

use std::io::Read;
use std::path::Path;

pub use format::TileFormat;
use serde_json::{Map, Value};

use super::database::Database;
use super::{About, Fault};
use crate::encode::gzip;
use crate::grid::{Address, Bounds, LonLat};

/// A tile that unpacks to more than this is taken to be damaged.
const LARGEST_TILE: u64 = 128 << 20;

/// What a tileset says of itself, with the gaps filled in from its tiles.
#[derive(Clone, Debug)]
pub struct Description {
    pub about: About,
    pub format: TileFormat,
    pub zooms: (u8, u8),
    pub bounds: Bounds,
    pub centre: (LonLat, f64),
    pub vector_layers: Vec<Value>,
    /// Of a raster's tiles, in pixels.
    pub tile_size: u32,
    /// The keys that say how its tiles are decoded, which TileJSON and styles pass on.
    pub decoding: Map<String, Value>,
}

pub struct Tileset {
    pub description: Description,
    container: Container,
}

enum Container {
    Mbtiles(Database),
    Pmtiles(Box<pmtiles::Archive>),
}

impl Tileset {
    /// `name` is for one that has none.
    pub fn open(path: &Path, name: &str) -> Result<Self, Fault> {
        let (mut description, container) = if is_pmtiles(path) {
            let archive = pmtiles::Archive::open(path)?;
            (archive.describe()?, Container::Pmtiles(Box::new(archive)))
        } else {
            let database = Database::open(path)?;
            (mbtiles::describe(&database)?, Container::Mbtiles(database))
        };
        let about = &mut description.about;
        about.name = Some(std::mem::take(&mut about.name))
            .filter(|own| !own.is_empty())
            .unwrap_or_else(|| name.to_owned());
        about.attribution = about.attribution.as_deref().map(as_text);
        Ok(Self { description, container })
    }

    /// Reads all of an MBTiles file's structure. An archive's was checked when it was opened.
    pub fn check_structure(&self) -> Result<(), Fault> {
        let Container::Mbtiles(database) = &self.container else { return Ok(()) };
        Some(database.quick_check()?)
            .filter(|found| found != "ok")
            .map(Fault::Damaged)
            .map_or(Ok(()), Err)
    }

    /// As it is stored if that is plain or gzipped, and otherwise unpacked.
    pub fn tile(&self, at: Address) -> Result<Option<Vec<u8>>, Fault> {
        let stored = match &self.container {
            Container::Mbtiles(database) => database.tile(&super::tables::TILES, at)?,
            Container::Pmtiles(archive) => archive.tile(at)?,
        };
        stored.map(without_rare_compression).transpose()
    }
}

fn without_rare_compression(stored: Vec<u8>) -> Result<Vec<u8>, Fault> {
    match &stored[..] {
        zlib @ [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..] => {
            unpack(flate2::read::ZlibDecoder::new(zlib))
        }
        zstd @ [0x28, 0xb5, 0x2f, 0xfd, ..] => {
            unpack(zstd::Decoder::new(zstd).map_err(Fault::Open)?)
        }
        _ => Ok(stored),
    }
}

/// A tile to learn a tileset's format from, with no compression. Empty if it is damaged.
fn sample(stored: Vec<u8>) -> Vec<u8> {
    let tile = without_rare_compression(stored).unwrap_or_default();
    if tile.starts_with(gzip::MAGIC) {
        unpack(flate2::read::MultiGzDecoder::new(&tile[..])).unwrap_or_default()
    } else {
        tile
    }
}

pub fn is_pmtiles(path: &Path) -> bool {
    let mut magic = [0; 7];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == *b"PMTiles"
}

pub fn unpack(decoder: impl Read) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    let read = decoder.take(LARGEST_TILE).read_to_end(&mut bytes);
    read.ok()
        .filter(|&len| (len as u64) < LARGEST_TILE)
        .map(|_| bytes)
        .ok_or_else(|| Fault::damaged("a tile"))
}

/// The width that a picture's header gives, or else the usual one.
fn tile_size(tile: &[u8]) -> u32 {
    imagesize::blob_size(tile).map_or(256, |size| size.width as u32)
}

/// For elevation, `encoding` and the factors of a custom one. MapLibre reads MLT by that key too.
fn decoding(format: TileFormat, metadata: impl Fn(&str) -> Option<Value>) -> Map<String, Value> {
    let keys = ["encoding", "redFactor", "greenFactor", "blueFactor", "baseShift"];
    let mut found: Map<_, _> =
        keys.into_iter().filter_map(|key| Some((key.to_owned(), metadata(key)?))).collect();
    if format == TileFormat::Mlt {
        found.insert("encoding".to_owned(), "mlt".into());
    }
    found
}

/// Attributions are HTML by custom, and here are text: a link becomes its words, and an entity its
/// character. A tag that does more than mark up words stays as it is written.
fn as_text(html: &str) -> String {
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
fn middle(bounds: Bounds, (least, most): (u8, u8)) -> (LonLat, f64) {
    let Bounds { west, south, east, north } = bounds;
    let zoom = (360.0 / (east - west).max(1.5 * (north - south))).log2().floor();
    (
        LonLat { lon: f64::midpoint(west, east), lat: f64::midpoint(south, north) },
        zoom.min(most.into()).max(least.into()),
    )
}
