//! What can be wrong with input. Every message names the file, the place, the cause and a remedy.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use super::piece::Recut;
use super::place::{Place, name_of};
use super::skipped::Reason;
use crate::storage;
use crate::words::size;

#[derive(Debug, thiserror::Error)]
#[error("{files}{}{fault}", if matches!(fault, Fault::At(..)) { ", " } else { ": " })]
pub struct Error {
    files: String,
    fault: Fault,
}

impl Error {
    pub fn new(path: &Path, fault: Fault) -> Self {
        Self { files: name_of(path), fault }
    }

    /// A fault of the input as a whole.
    pub fn of_all(paths: &[PathBuf], fault: Fault) -> Self {
        let names: Vec<_> = paths.iter().map(|path| name_of(path)).collect();
        Self { files: names.join(", "), fault }
    }

    /// Whether the input was read, and simply has no rows.
    pub fn is_empty_input(&self) -> bool {
        matches!(self.fault, Fault::NoRows | Fault::Empty)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("{0}: {1}")]
    At(Place, Box<Fault>),
    /// A fault in a member of an archive, or in a file found in a folder.
    #[error("{member}{}{fault}", if matches!(**fault, Fault::At(..)) { ", " } else { ": " })]
    In { member: String, fault: Box<Fault> },
    #[error("cannot open it: {}", storage::with_remedy(.0, "Check the path"))]
    Open(io::Error),
    #[error("cannot read it to its end: {}", storage::with_remedy(.0, "If it is cut short or damaged, copy it again"))]
    Read(io::Error),
    #[error(
        "cannot unpack it into the temporary folder: {0}. Free some space there, or set TMPDIR"
    )]
    Temporary(io::Error),
    #[error(
        "the file ends inside this row, so it seems to be cut short. Copy it again or, if it is whole, end it with a line break"
    )]
    CutShort,
    #[error("cannot write scratch data beside the output: {0}. Free some disk space")]
    Spill(io::Error),
    #[error(
        "its map seems to need {how} {} of disk, and {} has {} free. Make room, give -o a place on another \
         disk, or build fewer --layers. --skip-disk-check tries regardless",
        size(*needed),
        folder.display(),
        size(*free)
    )]
    NoRoom { how: &'static str, needed: u64, folder: PathBuf, free: u64 },
    #[error("it is empty. Give a file with at least one point")]
    Empty,
    #[error("it is {what}. Unpack or convert it to one of these: {known}")]
    UnknownFormat { what: &'static str, known: String },
    #[error("this is not valid {format}: {cause}. Mend the file, or export it again")]
    Malformed { format: &'static str, cause: String },
    #[error(
        "the text is not valid {0}. Name its encoding with --encoding (such as windows-1252), \
         or save it as UTF-8"
    )]
    Encoding(&'static str),
    #[error("{what} is past the limit of {limit}. {remedy}")]
    Limit { what: &'static str, limit: String, remedy: &'static str },
    #[error("its first row is data. Add a row of column names above it, or use --no-header")]
    NoHeader,
    #[error(
        "its first row is data, it seems: {0}. Add a row of column names, or use --no-header and name \
         the position with --lon and --lat, as in --lon column_2"
    )]
    NoNames(String),
    #[error("no file of points is there. Check the path, or the pattern")]
    NoFiles,
    #[error("its columns are not those of the table before it")]
    OtherColumns,
    #[error("it has several positions, and they differ. Choose one with {0}")]
    SeveralPositions(String),
    #[error("--input-layer names `{name}`, but there is none of that name. There are {known}")]
    NoSuchLayer { name: String, known: String },
    #[error(
        "positions such as {0}, {1} are not degrees, and seem to be projected. Name their system with --crs, such as --crs EPSG:2154"
    )]
    Projected(f64, f64),
    #[error(
        "longitude and latitude seem to be swapped, since many latitudes are past 90°, such as {0}. Exchange the columns with --lon and --lat or, for a geometry, use --axis-order lat,lon"
    )]
    Swapped(f64),
    #[error("it names its system, {0}, only after its features. Give that with --crs")]
    LateCrs(String),
    #[error(
        "no column looks like a position. Name two with --lon and --lat, or one with --geometry; the columns are {0}"
    )]
    NoPosition(String),
    #[error("{flag} names `{name}`, but there is no such column. {hint}")]
    NoSuchColumn { flag: &'static str, name: String, hint: String },
    #[error("{flag} names `{name}`, but {problem}")]
    UnfitColumn { flag: &'static str, name: String, problem: String },
    #[error(
        "its coordinates are in {0}, which Stipple cannot convert. Name the system with --crs, or export it in EPSG:4326"
    )]
    Crs(String),
    #[error("{0}. Mend the row, or build without --strict to skip it")]
    Strict(Reason),
    #[error("the row has no `{0}`, which --key needs in every row. Give it one, or remove it")]
    NoKey(String),
    #[error(
        "`{name}` is `{cell}`, but in the map that column holds {holds}. Mend the row, or build the map again \
         with another type in [types]"
    )]
    Misfit { name: String, cell: String, holds: &'static str },
    #[error("no row has a usable position (there are no rows). Check the input")]
    NoRows,
    #[error(
        "no row has a usable position ({0}). Check the input, and --lon and --lat or --geometry"
    )]
    NoPoints(String),
    #[error(
        "no row has a polygon ({0}). --areas takes the outlines of neighbourhoods, postcodes or the like"
    )]
    NoPolygons(String),
    /// A ready-made message, such as a fault that another process reported.
    #[error("{0}")]
    Told(String),
    #[error("it cannot be read in pieces")]
    Uncut(Recut),
    #[error("it has changed since the build began. Start the build again")]
    Changed,
    #[error(transparent)]
    Halt(crate::work::Halt),
}

impl From<io::Error> for Fault {
    /// Unwraps a `Fault` that a stream carried inside the `io::Error`, if there is one.
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Read)
    }
}

impl Fault {
    pub(super) fn too_compressed() -> Self {
        let limit = format!("{} times its size", super::limits::UNPACKING_RATIO);
        let remedy = "If it is real data, unpack it first";
        Self::Limit { what: "what it unpacks to", limit, remedy }
    }

    pub(super) fn too_repetitive() -> Self {
        let limit = format!("{} times the file's size", super::limits::UNPACKING_RATIO);
        let remedy = "Remove the column that repeats a long text";
        Self::Limit { what: "the text of its cells", limit, remedy }
    }

    /// Whether the fault means only that a table has no points, or has other columns than the table before.
    /// The file's other tables may then still be read.
    pub(super) fn is_refusal(&self) -> bool {
        matches!(
            self,
            Self::NoPosition(_)
                | Self::NoSuchColumn { .. }
                | Self::NoHeader
                | Self::NoNames(_)
                | Self::OtherColumns
                | Self::Empty
                | Self::NoRows
                | Self::NoPoints(_)
                | Self::NoPolygons(_)
        )
    }

    /// Whether this fault just skips a file that was found in a folder, rather than failing the build.
    pub(super) fn is_not_points(&self) -> bool {
        self.is_refusal() || matches!(self, Self::UnknownFormat { .. })
    }

    /// An unknown format. `formats::read` fills in the list of known formats later.
    pub(super) fn unknown(what: &'static str) -> Self {
        Self::UnknownFormat { what, known: String::new() }
    }

    /// The refusal of a layer that says it holds no polygons, where areas are wanted.
    pub(super) fn not_areas() -> Self {
        Self::NoPolygons("it holds points or lines".to_owned())
    }

    /// Adds a place to the fault, unless it already has one.
    pub fn at(self, place: Place) -> Self {
        if matches!(self, Self::At(..)) { self } else { Self::At(place, Box::new(self)) }
    }

    pub(super) fn malformed(format: &'static str, cause: impl fmt::Display) -> Self {
        // Another crate's message may quote the file, so limit its length and blank control characters.
        let blanked = |c: char| if c.is_control() { ' ' } else { c };
        let cause = cause.to_string().chars().take(300).map(blanked).collect();
        Self::Malformed { format, cause }
    }

    /// A fault in a binary file, where the parser has no cause to give that would help the user.
    pub(super) fn damaged(format: &'static str) -> Self {
        Self::malformed(format, "its bytes are damaged")
    }

    pub(super) fn too_long(what: &'static str, bytes: usize) -> Self {
        let remedy = "Look for an unclosed quote or bracket, or make it smaller";
        Self::Limit { what, limit: format!("{} MiB", bytes >> 20), remedy }
    }

    pub(super) fn too_deep() -> Self {
        let limit = format!("{} levels", super::limits::NESTING);
        Self::Limit { what: "the nesting", limit, remedy: "Flatten the data" }
    }

    pub(super) fn too_many_columns() -> Self {
        let (what, limit) = ("the number of columns", super::limits::COLUMNS.to_string());
        Self::Limit { what, limit, remedy: "Remove the columns that the map does not need" }
    }
}
