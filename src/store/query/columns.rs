//! The table by chunk and by column, as filters read it.

use super::point::Point;
use crate::grid::Rect;
use crate::layers::Wanted;
use crate::store::directory::Chunk;
use crate::store::format2::{self, Stored, Values};
use crate::store::mask::Mask;
use crate::store::{Fault, Store};

impl Store {
    /// In the table's order.
    pub fn chunks(&self) -> Vec<&Chunk> {
        self.directory.all().collect()
    }

    /// Those that may have points in any of `rects`, in order.
    pub fn chunks_reaching(&self, rects: &[Rect]) -> Vec<&Chunk> {
        self.directory.reaching(rects)
    }

    pub fn first_row(&self, chunk: &Chunk) -> u64 {
        u64::from(chunk.number) * self.manifest.chunk_rows as u64
    }

    pub fn rows_in(&self, chunk: &Chunk) -> usize {
        self.manifest
            .points
            .saturating_sub(self.first_row(chunk))
            .min(self.manifest.chunk_rows as u64) as usize
    }

    pub fn values(&self, chunk: &Chunk, column: Stored) -> Result<Values, Fault> {
        format2::values(&self.database, chunk.number, self.rows_in(chunk), column)
    }

    /// The name of each category code.
    pub fn categories(&self) -> Result<&[String], Fault> {
        self.content.categories(&self.database)
    }

    /// Some points of a chunk, with those of the stored columns that are `wanted`.
    pub fn points_at(
        &self,
        chunk: &Chunk,
        places: &Mask,
        wanted: &[usize],
    ) -> Result<Vec<Point>, Fault> {
        if places.is_empty() {
            return Ok(Vec::new());
        }
        let keys = self.columns(chunk.number, Wanted::default())?.keys;
        let mut rows =
            self.content.rows(&self.database, chunk.number, &|number| wanted.contains(&number))?;
        let point = |place: usize| {
            let (position, mut packed) = (keys.get(place)?.position(), Vec::with_capacity(32));
            Some(Point { id: rows.row(place, &mut packed)?, position, packed })
        };
        places
            .places()
            .map(point)
            .collect::<Option<_>>()
            .ok_or_else(|| Fault::damaged_chunk(chunk.number))
    }
}
