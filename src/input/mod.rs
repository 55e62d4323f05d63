//! Reads files of points into sorted runs, and works out what their columns hold.
//!
//! A format's reader cuts its file into blocks. Workers parse each block into a
//! [`Batch`](batch::Batch), and the [`Intake`](intake::Intake) adds the batches up in file order.

mod batch;
mod columns;
mod error;
mod formats;
mod geometry;
mod intake;
mod limits;
mod locator;
mod number;
mod skipped;
mod source;
mod survey;
mod text;

use std::path::PathBuf;

pub use columns::{Field, Roles, find_column};
pub use error::{Error, Fault, Place};
pub use formats::Delimiter;
pub use skipped::{Reason, Skipped};
pub use survey::Survey;
pub use text::Encoding;

use crate::table::Runs;

/// What the user has said about how to read the input. Whatever is unset is worked out.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub lon: Option<String>,
    pub lat: Option<String>,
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
