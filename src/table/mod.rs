//! The sorted point table: every point once, in Morton order, so that a tile is a range.
//!
//! Readers fill [`Run`]s, which [`Runs`] collects and then merges into a [`Table`]. All of them
//! live in [`Array`]s, which move to disk when the memory budget runs out. The later stages see the
//! table as [`Partitions`].

mod array;
mod extent;
mod ids;
mod jobs;
mod kept;
mod labels;
mod merge;
mod messenger;
mod partitions;
mod points;
mod row;
mod row_keys;
mod run;
mod schema;
mod segment;
pub mod shuffle;
mod spread;
mod tables;
mod walk;

pub use array::{Array, Scratch, Spool};
pub use extent::Reach;
pub use ids::{IdEntry, IdIndex, MAX_SAFE_INTEGER};
pub use labels::{Labels, split_label};
pub use messenger::{Messenger, Recipient};
pub use partitions::Partitions;
pub use points::{Corners, MAX_POINTS, QuadCell, Table};
pub use row::{Row, Value, as_text};
pub use row_keys::{Fingerprint, RowKeys};
pub use run::{PART_STRIDE, PlacedRun, Run, Runs};
pub use schema::{Column, ColumnType, Roles};
pub use segment::{Layout, MergedTable, Segment, TableBuilder};
pub use tables::Tables;
pub use walk::{Neighbourhood, Patch, cells};
