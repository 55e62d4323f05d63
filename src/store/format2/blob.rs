//! Checksums and compression. Tiles that are drawn from a blob may be cached for a year, so no
//! damage to one may pass unseen.

use std::cell::RefCell;

use xxhash_rust::xxh3::xxh3_64;
use zstd::bulk::{Compressor, Decompressor};

const LEVEL: i32 = 3;
/// The largest decompressed size that is accepted. No sound frame comes near it.
const MOST_BYTES: u64 = 256 << 20;

thread_local! {
    /// Contexts are reused, since making one costs as much as using it on a page.
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::new(Compressor::new(LEVEL).unwrap_or_default());
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    (xxh3_64(bytes) as u32).to_le_bytes()
}

/// Appends a checksum.
pub fn seal(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(checksum(&bytes));
    bytes
}

/// Verifies and strips the checksum. `None` if it is wrong.
pub fn unseal(mut bytes: Vec<u8>) -> Option<Vec<u8>> {
    let (content, stated) = bytes.split_last_chunk()?;
    let len = (checksum(content) == *stated).then_some(content.len())?;
    bytes.truncate(len);
    Some(bytes)
}

/// Compresses `bytes` into one Zstandard frame.
pub fn compress(bytes: &[u8]) -> Vec<u8> {
    let frame = COMPRESSOR.with_borrow_mut(|compressor| compressor.compress(bytes));
    frame.unwrap_or_else(|error| unreachable!("zstd's bound leaves room for any input: {error}"))
}

/// The size that a frame states for its content, unless that is past any real one.
pub fn decompressed_len(frame: &[u8]) -> Option<usize> {
    let stated = zstd::zstd_safe::get_frame_content_size(frame).ok()??;
    (stated <= MOST_BYTES).then_some(stated as usize)
}

pub fn decompress(frame: &[u8]) -> Option<Vec<u8>> {
    let len = decompressed_len(frame)?;
    DECOMPRESSOR.with_borrow_mut(|decompressor| decompressor.decompress(frame, len).ok())
}
