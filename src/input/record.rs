//! The interface between the formats and the rest of the reader.
//!
//! A format yields [`Table`]s, each as [`Block`]s of [`Record`]s, and says only what its file says.
//! The [`Consumer`] decides the header, the position and the types, in the same way for all.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::cell::{Cell, OwnedCell};
use super::error::Fault;
use super::place::Place;
use super::position::{Crs, Location};
use super::skipped::Reason;
use crate::table::ColumnType;

/// A placeholder name for a feature's id outside its properties, used until all column names are known.
pub const OWN_ID: &str = "\0id";

#[derive(Default)]
pub struct Table {
    pub names: Names,
    /// Whether records have a geometry apart from their cells.
    pub has_geometry: bool,
    /// The geometry column, or the x and y columns, if the file says which they are.
    pub position: Vec<String>,
    /// Whether spaces at the ends of a text are part of it, as in a database. In a file they are padding.
    pub keeps_spaces: bool,
    /// The coordinate system that the file declares.
    pub crs: Option<Result<Crs, Fault>>,
}

/// Where the names of a table's positional columns come from.
pub enum Names {
    Given(Vec<String>),
    /// The header is among the first records, perhaps under titles. `cells_can_shift` is true in text, where
    /// an extra delimiter shifts later cells, and false in a sheet, where extra cells are only notes.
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
        Self { names: Names::Given(names), has_geometry: true, crs, ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DeclaredType {
    /// Milliseconds since 1970.
    Milliseconds,
    /// The type of a database's column.
    Exactly(ColumnType),
}

/// What an input says that one of its columns holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Declared {
    pub name: String,
    pub kind: DeclaredType,
}

/// A cell identified by name rather than position, such as a member of a JSON object.
pub type Named<'a> = (Cow<'a, str>, OwnedCell<'a>);

pub struct Record<'a> {
    /// Finds the record's place in the file. Called only for messages, as counting lines can be slow.
    pub place: &'a dyn Fn() -> Place,
    /// The number of positional cells. `cell` returns each by its index.
    pub len: usize,
    pub cell: &'a dyn Fn(usize) -> Cell<'a>,
    pub named: &'a [Named<'a>],
    /// The row's own geometry or, in a table of any kind, the format's reason to skip the row.
    pub location: Option<Result<Location, Reason>>,
    /// Whether the record may be the last of its table.
    pub is_last: bool,
}

impl<'a> Record<'a> {
    /// An empty record at `place`.
    pub fn at(place: &'a dyn Fn() -> Place) -> Self {
        Self { place, len: 0, cell: &|_| Cell::Empty, named: &[], location: None, is_last: false }
    }
}

/// A flaw in the input that the reader works around and warns about.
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
    /// Begins a table with its first block. A file's first table with a position is accepted, as are later
    /// ones with the same columns. Others get a fault for which [`Fault::is_refusal`] is true.
    fn begin(&mut self, table: Table, first: &dyn Block) -> Result<(), Fault>;

    /// Takes one more block, on this thread.
    fn take(&mut self, block: &dyn Block) -> Result<(), Fault>;

    /// The type-erased form of `take_all`.
    fn take_boxed(&mut self, next: &mut NextBlock) -> Result<(), Fault>;

    /// Reports the number of lines in the piece of text that was read.
    fn end_piece(&mut self, lines: u64);

    /// Sets cells to add to every later record, unless its table has a column of the same name.
    fn set_constants(&mut self, constants: Vec<(String, String)>);

    /// Says what a column holds, whatever its cells look like.
    fn declare(&mut self, name: String, kind: DeclaredType);

    /// Gives the version of the rows that were read, where a source can tell it only as it reads them.
    fn set_version(&mut self, version: String);

    /// Tells the user of a choice made in reading.
    fn note(&mut self, sentence: String);

    /// Warns that something was left out, or may not have been read as the user meant.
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
