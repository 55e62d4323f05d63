//! The seam between formats and the rest of the reader.
//!
//! A format yields [`Table`]s, each as [`Block`]s of [`Record`]s, and says only what its file says.
//! The [`Consumer`] decides the header, the position and the types, in the same way for all.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::cell::{Cell, Datum};
use super::error::Fault;
use super::place::Place;
use super::position::{Crs, Location};
use super::skipped::Reason;

/// What a format calls the id that a feature has beside its properties, until all names are known.
pub const OWN_ID: &str = "\0id";

#[derive(Default)]
pub struct Table {
    pub names: Names,
    /// Whether records have a geometry apart from their cells.
    pub has_geometry: bool,
    /// The column of geometries, or those of x and y, if the file says which they are.
    pub position: Vec<String>,
    /// The system that the file names.
    pub crs: Option<Result<Crs, Fault>>,
}

/// Where the names of the cells that go by place are.
pub enum Names {
    Given(Vec<String>),
    /// Among the first records, perhaps under titles. In text, a delimiter too many shifts the cells
    /// after it; in a sheet, what is beside the table is only a note.
    InRecords {
        cells_can_shift: bool,
    },
}

impl Default for Names {
    fn default() -> Self {
        Self::Given(Vec::new())
    }
}

impl Table {
    pub fn of_features(names: Vec<String>, crs: Option<Result<Crs, Fault>>) -> Self {
        Self { names: Names::Given(names), has_geometry: true, position: Vec::new(), crs }
    }
}

/// A cell that goes by its name, as a key of an object does.
pub type Named<'a> = (Cow<'a, str>, Datum<'a>);

pub struct Record<'a> {
    /// Called only for a message, since finding a line's number can be slow.
    pub place: &'a dyn Fn() -> Place,
    /// The number of cells that go by place, and each of them.
    pub len: usize,
    pub cell: &'a dyn Fn(usize) -> Cell<'a>,
    pub named: &'a [Named<'a>],
    /// The row's own geometry; or, in any table, why the format knows that it gives no point.
    pub location: Option<Result<Location, Reason>>,
    /// Whether it may be the last of its table.
    pub is_last: bool,
}

impl<'a> Record<'a> {
    /// With nothing in it.
    pub fn at(place: &'a dyn Fn() -> Place) -> Self {
        Self { place, len: 0, cell: &|_| Cell::Empty, named: &[], location: None, is_last: false }
    }
}

/// Something that was read as well as it could be, and is warned of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Oddity {
    CutCharacter,
    StrayQuote,
    RepeatedKey,
    BesideTable,
}

pub trait Visitor {
    fn record(&mut self, record: Record) -> Result<(), Fault>;
    fn oddity(&mut self, oddity: Oddity, place: &dyn Fn() -> Place);
}

/// Some records that one thread can parse without any others. It may be parsed more than once.
pub trait Block: Send {
    fn visit(&self, visitor: &mut dyn Visitor) -> Result<(), Fault>;
}

pub type NextBlock<'a> = dyn FnMut() -> Result<Option<Box<dyn Block + 'a>>, Fault> + Send + 'a;

pub trait Consumer {
    /// Begins a table with its first block. The first table of a file that has a position is taken,
    /// and after it those with the same columns. Others get a fault that [`Fault::is_refusal`].
    fn begin(&mut self, table: Table, first: &dyn Block) -> Result<(), Fault>;

    /// Takes one more block, on this thread.
    fn take(&mut self, block: &dyn Block) -> Result<(), Fault>;

    /// What `take_all` comes to, for any kind of block.
    fn take_boxed(&mut self, next: &mut NextBlock) -> Result<(), Fault>;

    /// The number of lines in the piece of text that was read.
    fn end_piece(&mut self, lines: u64);

    /// Cells that every record from now on has, unless it has such a column of its own.
    fn set_constants(&mut self, constants: Vec<(String, String)>);

    /// A choice that the user should hear of.
    fn note(&mut self, sentence: String);

    /// Something that was left out, or may have been read otherwise than the user meant.
    fn warn(&mut self, sentence: String);
}

impl dyn Consumer + '_ {
    /// Takes blocks until `next` has none, on all cores.
    pub fn take_all<B: Block>(
        &mut self,
        mut next: impl FnMut() -> Result<Option<B>, Fault> + Send,
    ) -> Result<(), Fault> {
        self.take_boxed(&mut || Ok(next()?.map(|block| Box::new(block) as Box<dyn Block>)))
    }
}
