//! Reads files of points into sorted runs, and works out what their columns hold.
//!
//! Each of the [`formats`] only cuts its file into blocks of [`record`]s. The [`intake`] finds the header
//! and the position ([`layout`]) in the first block, has workers turn each block into a [`batch`], and
//! merges the batches in file order. Only then are the types of the [`columns`] decided.

pub mod address;
mod area_lookup;
mod batch;
mod cell;
mod columns;
mod delimiter;
mod download;
mod error;
mod expected;
mod files;
mod formats;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod guard;
mod intake;
mod lakes;
mod layout;
mod limits;
mod members;
mod number;
mod options;
mod outlines;
mod piece;
mod place;
mod position;
mod postgres;
mod record;
mod share;
mod skipped;
mod source;
mod stated_type;
mod survey;
mod text;
mod totals;
mod watch;
mod web;
mod word_list;
mod writers;

use std::path::PathBuf;

pub use area_lookup::AreaLookup;
pub use columns::{Field, Roles, find_column, require_times};
pub use delimiter::Delimiter;
pub use error::{Error, Fault};
pub use expected::ExpectedColumn;
pub use files::{InputFile, is_glob};
pub use intake::{Intake, Sink};
pub use number::{Notation, is_missing};
pub use options::{Downloads, Options};
pub use piece::{Piece, Recut};
pub use place::{STANDARD_INPUT, name_of};
pub use position::{AxisOrder, Crs};
pub use share::Share;
pub use stated_type::StatedType;
pub use survey::Survey;
pub use text::Encoding;
pub use watch::{Version, Watch};

/// The files that some inputs stand for, with folders and globs expanded.
pub fn files(inputs: &[PathBuf]) -> Result<Vec<InputFile>, Error> {
    for input in inputs {
        address::check(input)
            .map_err(|problem| Error::new("the input".as_ref(), Fault::Told(problem)))?;
    }
    let each =
        inputs.iter().map(|input| files::expand(input).map_err(|fault| Error::new(input, fault)));
    Ok(each.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

/// Reads every file to its end. `inputs` are the paths as the user gave them, for error messages.
pub fn read(
    inputs: &[PathBuf],
    files: &[InputFile],
    options: &Options,
    sink: &mut Sink,
) -> Result<Survey, Error> {
    let mut intake = Intake::new(options, sink);
    for file in files {
        intake.read(file).map_err(|fault| Error::new(&file.path, fault))?;
    }
    intake.finish().map_err(|fault| Error::of_all(inputs, fault))
}
