//! A stretch of a text file that knows its line numbers.

use super::Detected;
use crate::input::{Fault, Place};

/// Whole lines or records of a text file.
pub struct Block {
    pub bytes: Vec<u8>,
    pub first_line: u64,
    /// The byte that ends a line in this file.
    pub newline: u8,
}

impl Block {
    /// The line that the byte at `offset` is on.
    pub fn place(&self, offset: usize) -> Place {
        Place::Line(self.line(offset))
    }

    pub fn line(&self, offset: usize) -> u64 {
        self.first_line + memchr::memchr_iter(self.newline, &self.bytes[..offset]).count() as u64
    }

    /// Takes the first `len` bytes off as a block of their own.
    pub fn split_to(&mut self, len: usize) -> Self {
        let (bytes, first_line) = (self.bytes[len..].to_vec(), self.line(len));
        let mut front = std::mem::replace(self, Self { bytes, first_line, newline: self.newline });
        front.bytes.truncate(len);
        front
    }

    pub fn as_str(&self, encoding: &Detected) -> Result<&str, Fault> {
        str::from_utf8(&self.bytes)
            .map_err(|error| Fault::Encoding(encoding.name()).at(self.place(error.valid_up_to())))
    }
}
