//! Which of a view's rows to list, with which columns and in which order.

use crate::grid::{Bounds, LonLat};

#[derive(Clone, Debug)]
pub struct ListRequest {
    pub bounds: Bounds,
    /// The numbers of the attributes to read, each once.
    pub columns: Vec<usize>,
    pub order: Order,
    pub offset: u64,
    pub limit: Option<u64>,
}

#[derive(Clone, Debug)]
pub enum Order {
    /// The table's own order, starting at the row that has this number in it.
    Table {
        from: u64,
    },
    /// Rows that tie keep the table's order, and missing values come last.
    Sorted(Vec<SortKey>),
    Nearest(LonLat),
}

#[derive(Clone, Copy, Debug)]
pub struct SortKey {
    pub column: usize,
    pub descends: bool,
}
