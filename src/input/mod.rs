//! Reads files of points into sorted runs, and works out what their columns hold.
//!
//! A format's reader cuts its file into blocks. Workers parse each block into a
//! [`Batch`](batch::Batch), and the [`Intake`](intake::Intake) adds the batches up in file order.

mod batch;
mod columns;
mod error;
mod features;
mod formats;
mod guard;
mod intake;
mod limits;
mod number;
mod position;
mod skipped;
mod source;
mod survey;
mod tabular;
mod text;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use columns::{Field, Roles, find_column};
pub use error::{Error, Fault, Place};
pub use formats::Delimiter;
pub use number::Notation;
pub use position::{AxisOrder, Crs};
pub use skipped::{Reason, Skipped};
pub use source::STANDARD_INPUT;
pub use survey::Survey;
pub use text::Encoding;

use crate::table::{ColumnType, PlacedRun};

/// What the user has said about how to read the input. Whatever is unset is worked out.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub lon: Option<String>,
    pub lat: Option<String>,
    pub geometry: Option<String>,
    pub crs: Option<Crs>,
    /// Of a geometry's coordinates, or of a pair in one cell.
    pub axis_order: Option<AxisOrder>,
    /// A sheet, a layer, or a file in an archive.
    pub layer: Option<String>,
    /// For numbers such as `1,234`, which fit both.
    pub decimal: Option<Notation>,
    pub types: BTreeMap<String, ColumnType>,
    pub encoding: Option<Encoding>,
    pub delimiter: Option<Delimiter>,
    /// Fail on the first row that would be skipped.
    pub strict: bool,
}

impl Options {
    /// Whether the position is said to be in columns, and not in a feature's own geometry.
    fn names_columns(&self) -> bool {
        self.lon.is_some()
            || self.lat.is_some()
            || self.geometry.as_ref().is_some_and(|name| name != "geometry")
    }
}

/// How far the reading has come with one more block.
pub struct Progress {
    /// Of the files, since the last block.
    pub bytes: u64,
    /// The points that there will be at the end of the current file, if it goes on as it has so far.
    pub expected_points: u64,
}

/// Takes the run of each block in turn, and may call the reading off.
pub type Sink<'a> = dyn FnMut(PlacedRun, Progress) -> Result<(), Fault> + 'a;

/// Reads every file to its end.
pub fn read(paths: &[PathBuf], options: &Options, sink: &mut Sink) -> Result<Survey, Error> {
    let mut intake = intake::Intake::new(options, sink);
    for path in paths {
        intake.read(path).map_err(|fault| Error::new(path, fault))?;
    }
    intake.finish().map_err(|fault| Error::of_all(paths, fault))
}

/// What messages call an input.
fn name_of(path: &Path) -> String {
    if path == STANDARD_INPUT { "standard input".to_owned() } else { path.display().to_string() }
}
