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
mod table;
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

use crate::table::{ColumnType, Runs};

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

/// Reads every file to its end, keeping the points in `runs` if there is one. `advance` hears how
/// many more of the files' bytes have been read.
pub fn read(
    paths: &[PathBuf],
    options: &Options,
    runs: Option<&mut Runs>,
    advance: &mut dyn FnMut(u64),
) -> Result<Survey, Error> {
    let mut intake = intake::Intake::new(options, runs, advance);
    for path in paths {
        intake.read(path).map_err(|fault| Error::new(path, fault))?;
    }
    intake.finish().map_err(|fault| Error::of_all(paths, fault))
}

/// What messages call an input.
fn name_of(path: &Path) -> String {
    if path == STANDARD_INPUT { "standard input".to_owned() } else { path.display().to_string() }
}
