//! Orders rows of blobs so that they fill SQLite's pages.
//!
//! SQLite starts a new page whenever the next row does not fit, and tiles in their own order leave an
//! eighth of each page empty. The sizes follow <https://sqlite.org/fileformat.html>, section 1.6.

use std::collections::BTreeMap;

const LEAF_HEADER: usize = 8;
/// About what a row takes for its header and its numbers, and then a cell's pointer, length and rowid.
const RECORD_OVERHEAD: usize = 12;
const CELL_OVERHEAD: usize = 8;

pub struct PageFiller {
    page_bytes: usize,
    /// In the page that is being filled.
    free: usize,
}

impl PageFiller {
    pub fn new(page_bytes: usize) -> Self {
        Self { page_bytes, free: 0 }
    }

    /// Each row comes with the size of its blob. Each in the result is the largest that fits the page, or else the largest of all, which starts a new one.
    pub fn order<T>(&mut self, rows: impl Iterator<Item = (T, usize)>) -> Vec<T> {
        let cells = rows.enumerate().map(|(i, (row, bytes))| ((self.cell_bytes(bytes), i), row));
        let mut left: BTreeMap<(usize, usize), T> = cells.collect();
        let mut ordered = Vec::with_capacity(left.len());
        while !left.is_empty() {
            match left.range(..(self.free + 1, 0)).next_back() {
                Some((&key, _)) => {
                    self.free -= key.0;
                    ordered.extend(left.remove(&key));
                }
                None => self.free = self.page_bytes - LEAF_HEADER,
            }
        }
        ordered
    }

    /// What a row takes in its leaf page. A large one has most of itself in full pages of its own.
    fn cell_bytes(&self, blob_bytes: usize) -> usize {
        let (page, record) = (self.page_bytes, blob_bytes + RECORD_OVERHEAD);
        let (least, most) = ((page - 12) * 32 / 255 - 23, page - 35);
        if record <= most {
            return record + CELL_OVERHEAD;
        }
        let rest = least + (record - least) % (page - 4);
        (if rest <= most { rest } else { least }) + CELL_OVERHEAD + 5
    }
}
