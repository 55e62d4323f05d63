//! The result of reading one piece of a file, in the form that a task passes on.

use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::columns::Repeat;
use super::error::Fault;
use super::piece::Recut;
use super::place::Place;
use super::survey::FileReport;

/// What reading one piece of the input found. Lines and rows are counted from the piece's start.
#[derive(Default, Serialize, Deserialize)]
pub struct Share {
    /// The merged statistics of the piece's blocks, without their runs.
    pub(super) usual: Batch,
    pub(super) past_180: Batch,
    /// The indices of the runs that hold rows past 180°, in the order that the sink received runs.
    pub runs_past_180: Vec<usize>,
    pub(super) reading: FileReport,
    pub(super) repeats: Vec<Repeat>,
    pub(super) lines: u64,
    /// Whether a table had been accepted before the reading ended or failed.
    pub(super) has_table: bool,
    pub(super) failure: Option<Failure>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Failure {
    Uncut(Recut),
    Fault { place: Option<Place>, message: String, is_not_points: bool },
}

impl Share {
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn recut(&self) -> Option<Recut> {
        match self.failure {
            Some(Failure::Uncut(how)) => Some(how),
            _ => None,
        }
    }

    /// Converts line numbers within the piece to line numbers within the whole file.
    pub(super) fn follow(&mut self, lines_before: u64) {
        let skipped = self.usual.skipped.places_mut().chain(self.past_180.skipped.places_mut());
        let failed = match &mut self.failure {
            Some(Failure::Fault { place, .. }) => place.as_mut(),
            _ => None,
        };
        let places = skipped.chain(self.usual.oddities.places_mut()).chain(failed);
        places.for_each(|place| place.follow(lines_before));
    }
}

impl Failure {
    /// Converts a fault for passing on. One that a retry may avoid, such as an I/O error, stays an `Err`.
    pub fn of(fault: Fault) -> Result<Self, Fault> {
        let is_not_points = fault.is_not_points();
        Ok(match fault {
            Fault::Open(_)
            | Fault::Read(_)
            | Fault::Temporary(_)
            | Fault::Spill(_)
            | Fault::Halt(_) => return Err(fault),
            Fault::Uncut(how) => Self::Uncut(how),
            Fault::At(place, fault) => {
                Self::Fault { place: Some(place), message: fault.to_string(), is_not_points }
            }
            other => Self::Fault { place: None, message: other.to_string(), is_not_points },
        })
    }

    pub fn is_not_points(&self) -> bool {
        matches!(self, Self::Fault { is_not_points: true, .. })
    }

    pub fn into_fault(self) -> Fault {
        match self {
            Self::Uncut(how) => Fault::Uncut(how),
            Self::Fault { place: Some(place), message, .. } => Fault::Told(message).at(place),
            Self::Fault { message, .. } => Fault::Told(message),
        }
    }
}
