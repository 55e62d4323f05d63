//! A part of a text file that knows its line numbers.

use crate::input::error::Fault;
use crate::input::place::Place;

/// Whole lines or records of a text file.
pub struct Lines {
    pub bytes: Vec<u8>,
    pub first_line: u64,
    /// The byte that ends a line in this file.
    pub newline: u8,
}

impl Lines {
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

    /// Blanks each character truncated at the end of a cell, and returns their offsets. Any other invalid
    /// UTF-8 is an encoding fault. `ends_cell` says whether a byte can follow a cell.
    pub fn mend(
        &mut self,
        ends_cell: impl Fn(u8) -> bool,
        encoding: &'static str,
    ) -> Result<Vec<usize>, Fault> {
        let (mut cuts, mut from) = (Vec::new(), 0);
        while let Err(error) = str::from_utf8(&self.bytes[from..]) {
            let start = from + error.valid_up_to();
            from = error.error_len().map_or(self.bytes.len(), |len| start + len);
            let rest = &self.bytes[from..];
            let is_at_end =
                rest.first().is_some_and(|&byte| ends_cell(byte)) || rest.starts_with(b"...");
            if !is_at_end || !(0xc2..=0xf4).contains(&self.bytes[start]) {
                return Err(Fault::Encoding(encoding).at(self.place(start)));
            }
            self.bytes[start..from].fill(b' ');
            cuts.push(start);
        }
        Ok(cuts)
    }
}
