//! Bytes that one process saves for others to read.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::plain;

/// A stored payload has a checksum for each block of this size, so that a part can be verified by itself.
pub(super) const CHECKED_BYTES: u64 = 4 << 20;

#[derive(Clone, Serialize, Deserialize)]
pub enum Payload {
    /// Bytes held in a round's state or a task's output, which has a checksum of its own.
    Inline(#[serde(with = "plain::raw")] Vec<u8>),
    /// A range of bytes in the data file numbered `file`.
    Stored { file: u64, bytes: Range<u64>, checksums: Vec<u64> },
}

impl Payload {
    pub fn len(&self) -> u64 {
        match self {
            Self::Inline(bytes) => bytes.len() as u64,
            Self::Stored { bytes, .. } => bytes.end.saturating_sub(bytes.start),
        }
    }

    /// Whether the payload's parts agree, as they do unless a file was forged along with its checksum.
    pub(super) fn is_consistent(&self) -> bool {
        let Self::Stored { bytes, checksums, .. } = self else { return true };
        (bytes.start..=u64::MAX >> 1).contains(&bytes.end)
            && checksums.len() as u64 == self.len().div_ceil(CHECKED_BYTES)
    }
}
