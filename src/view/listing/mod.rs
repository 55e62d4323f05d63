//! A view's rows in some order, read a few at a time and in bounded memory.

mod cursor;
mod nearest;
mod request;
mod sorted;

pub use cursor::{ListedRow, Listing};
pub use request::{ListRequest, Order, SortKey};
pub use sorted::MOST_SORTED;
