//! Bytes that one process keeps for others.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::plain;

#[derive(Clone, Serialize, Deserialize)]
pub enum Parcel {
    Inline(#[serde(with = "plain::raw")] Vec<u8>),
    /// In the data file of this number.
    Stored {
        file: u64,
        bytes: Range<u64>,
    },
}

impl Parcel {
    pub fn len(&self) -> u64 {
        match self {
            Self::Inline(bytes) => bytes.len() as u64,
            Self::Stored { bytes, .. } => bytes.end - bytes.start,
        }
    }

    /// As much of `range` as it has.
    pub fn part(&self, range: Range<u64>) -> Self {
        let [start, end] = [range.start, range.end].map(|at| at.min(self.len()));
        match self {
            Self::Inline(bytes) => Self::Inline(bytes[start as usize..end as usize].to_vec()),
            Self::Stored { file, bytes } => {
                Self::Stored { file: *file, bytes: bytes.start + start..bytes.start + end }
            }
        }
    }
}
