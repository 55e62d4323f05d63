//! The ways in which other programs compress their tiles.

use std::io::Read;

use crate::encode::gzip;
use crate::store::Fault;

/// A tile that unpacks to more than this is taken to be damaged.
pub const LARGEST_TILE: u64 = 128 << 20;

pub fn without_rare_compression(stored: Vec<u8>) -> Result<Vec<u8>, Fault> {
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

/// Decompresses a tile so that the tileset's format can be detected from it. Empty if it is damaged.
pub fn sample(stored: Vec<u8>) -> Vec<u8> {
    let tile = without_rare_compression(stored).unwrap_or_default();
    if tile.starts_with(gzip::MAGIC) {
        unpack(flate2::read::MultiGzDecoder::new(&tile[..])).unwrap_or_default()
    } else {
        tile
    }
}

pub fn unpack(decoder: impl Read) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    match decoder.take(LARGEST_TILE).read_to_end(&mut bytes) {
        Ok(len) if (len as u64) < LARGEST_TILE => Ok(bytes),
        _ => Err(Fault::damaged("a tile")),
    }
}
