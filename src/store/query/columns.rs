//! Reads the table by chunk and by column.

use std::sync::Arc;

use crate::grid::Rect;
use crate::store::directory::Chunk;
use crate::store::format2::{self, Attribute, Rows, StoredColumn, Values};
use crate::store::mask::Mask;
use crate::store::{Fault, Store};

impl Store {
    /// Every chunk, in key order.
    pub fn chunks(&self) -> Vec<&Chunk> {
        self.directory.all().collect()
    }

    /// The chunks that may have points in any of `rects`, in order.
    pub fn chunks_reaching(&self, rects: &[Rect]) -> Vec<&Chunk> {
        self.directory.reaching(rects)
    }

    /// The chunk that has the row with this number, and all the later ones.
    pub fn chunks_from(&self, row: u64) -> impl Iterator<Item = &Chunk> {
        let first = usize::try_from(row / self.manifest.chunk_rows as u64).unwrap_or(usize::MAX);
        self.directory.0.iter().skip(first)
    }

    pub fn first_row(&self, chunk: &Chunk) -> u64 {
        u64::from(chunk.number) * self.manifest.chunk_rows as u64
    }

    pub fn rows_in(&self, chunk: &Chunk) -> usize {
        let rows_left = self.manifest.points.saturating_sub(self.first_row(chunk));
        rows_left.min(self.manifest.chunk_rows as u64) as usize
    }

    pub fn chunk(&self, number: u32) -> Result<&Chunk, Fault> {
        self.directory.0.get(number as usize).ok_or_else(|| Fault::damaged_chunk(number))
    }

    /// Every row of a chunk.
    pub fn all_rows(&self, chunk: &Chunk) -> &Mask {
        &self.all_rows[usize::from(self.rows_in(chunk) < self.manifest.chunk_rows)]
    }

    pub fn values(&self, chunk: &Chunk, column: StoredColumn) -> Result<Values, Fault> {
        format2::values(&self.database, chunk.number, self.rows_in(chunk), column)
    }

    /// The stored column that has this number, to be read a row at a time.
    pub fn attribute(&self, chunk: &Chunk, number: usize) -> Result<Attribute, Fault> {
        format2::attribute(&self.database, chunk.number, number).map(Arc::new)
    }

    /// A chunk's rows, with the stored columns whose numbers are `wanted`. `attribute` reads one of those.
    pub fn rows(
        &self,
        chunk: &Chunk,
        wanted: &[usize],
        attribute: impl Fn(usize) -> Result<Attribute, Fault>,
    ) -> Result<Rows, Fault> {
        Rows::read(&self.database, chunk.number, wanted, attribute)
    }

    /// The name of each category code.
    pub fn categories(&self) -> Result<&[String], Fault> {
        match self.categories.get() {
            Some(names) => Ok(names),
            None => format2::categories(&self.database)
                .map(|names| &self.categories.get_or_init(|| names)[..]),
        }
    }
}
