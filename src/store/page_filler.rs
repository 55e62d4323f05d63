//! Orders rows of blobs so that they fill SQLite's pages.
//!
//! SQLite starts a new page whenever the next row does not fit, and tiles in their own order leave an
//! eighth of each page empty. The sizes follow <https://sqlite.org/fileformat.html>, section 1.6.

use std::collections::BTreeMap;

const LEAF_HEADER: usize = 8;
/// About the bytes of a row's header and numbers. `CELL_OVERHEAD` is a cell's pointer, length and rowid.
const RECORD_OVERHEAD: usize = 12;
const CELL_OVERHEAD: usize = 8;

pub struct PageFiller {
    page_bytes: usize,
    /// The bytes left in the page that is being filled.
    free: usize,
}

impl PageFiller {
    pub fn new(page_bytes: usize) -> Self {
        Self { page_bytes, free: 0 }
    }

    /// Orders rows, given with their blob sizes, by best fit: each is the largest left that fits the page.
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

    /// The bytes that a row takes in its leaf page. Most of a large row goes to overflow pages.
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
