//! The part of a file that one task reads.
//!
//! Files are cut at byte offsets, without being read. A format that can be read in pieces moves each cut
//! to the start of a record, in a way that the pieces on both sides agree on. A file in any other format
//! is read whole by its first piece, and its other pieces are empty.

use std::ops::Range;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Piece {
    /// The file's index among the input's files.
    pub file: usize,
    pub bytes: Range<u64>,
    pub file_len: u64,
}

/// What has to be read again as one piece, because a cut turned out to be wrong.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Recut {
    /// This piece and the rest of the file, because the piece ends inside a record.
    Rest,
    /// The whole file, because its start suggested the wrong encoding, or two cuts crossed.
    Whole,
}

impl Piece {
    /// Divides files of these lengths into about equal shares of bytes, for at most `tasks` tasks.
    pub fn cut(lengths: &[u64], tasks: usize) -> Vec<Vec<Self>> {
        let each = lengths.iter().sum::<u64>().div_ceil(tasks as u64).max(1);
        let (mut hands, mut before) = (vec![Vec::new(); tasks], 0);
        for (file, &file_len) in lengths.iter().enumerate() {
            // A file that is not much longer than a share stays whole.
            let count = ((file_len + each / 2) / each).max(1);
            let start =
                |piece: u64| (u128::from(file_len) * u128::from(piece) / u128::from(count)) as u64;
            for bytes in (0..count).map(|piece| start(piece)..start(piece + 1)) {
                let task = (before + bytes.start.midpoint(bytes.end)) / each;
                hands[(task as usize).min(tasks - 1)].push(Self { file, bytes, file_len });
            }
            before += file_len;
        }
        hands.retain(|hand| !hand.is_empty());
        hands
    }

    pub fn is_first(&self) -> bool {
        self.bytes.start == 0
    }

    pub fn is_last(&self) -> bool {
        self.bytes.end == self.file_len
    }

    pub fn recut(&self, how: Recut) -> Self {
        let start = match how {
            Recut::Rest => self.bytes.start,
            Recut::Whole => 0,
        };
        Self { bytes: start..self.file_len, ..self.clone() }
    }
}
