//! Whole-buffer gzip, by libdeflate.

use libdeflater::{CompressionError, CompressionLvl, Compressor, Decompressor};

pub const MAGIC: &[u8] = &[0x1f, 0x8b];

/// Deflate cannot shrink data by more than this factor, so a greater stated size means damage.
const BEST_RATIO: usize = 1032;

type Compress = fn(&mut Compressor, &[u8], &mut [u8]) -> Result<usize, CompressionError>;

/// A reusable compressor at the fastest level; `benches/kernels.rs` shows what slower ones buy.
pub struct Deflater {
    compressor: Compressor,
    buffer: Vec<u8>,
}

impl Default for Deflater {
    fn default() -> Self {
        Self::new(1)
    }
}

impl Deflater {
    /// `level` runs from 1 to 12.
    pub fn new(level: i32) -> Self {
        let level = CompressionLvl::new(level).unwrap_or_default();
        Self { compressor: Compressor::new(level), buffer: Vec::new() }
    }

    pub fn gzip(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.run(bytes, Compressor::gzip_compress)
    }

    pub fn zlib(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.run(bytes, Compressor::zlib_compress)
    }

    fn run(&mut self, bytes: &[u8], compress: Compress) -> Vec<u8> {
        let bound = self.compressor.gzip_compress_bound(bytes.len());
        self.buffer.resize(self.buffer.len().max(bound), 0);
        match compress(&mut self.compressor, bytes, &mut self.buffer) {
            Ok(len) => self.buffer[..len].to_vec(),
            Err(_) => unreachable!("libdeflate's bound leaves room for any input"),
        }
    }
}

/// The content of one gzip member, or `None` if it is damaged.
pub fn inflate(gzipped: &[u8]) -> Option<Vec<u8>> {
    let stated = u32::from_le_bytes(*gzipped.last_chunk()?) as usize;
    let mut bytes = vec![0; stated.min(gzipped.len() * BEST_RATIO)];
    Decompressor::new().gzip_decompress(gzipped, &mut bytes).ok()?;
    Some(bytes)
}
