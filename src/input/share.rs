//! What one piece of a file came to, as a task passes it on.

use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::columns::Repeat;
use super::error::Fault;
use super::piece::Recut;
use super::place::Place;
use super::survey::Reading;

/// What reading one piece of the input found. Lines and rows are counted from the piece's start.
#[derive(Default, Serialize, Deserialize)]
pub struct Share {
    /// All its blocks together, without their runs.
    pub(super) usual: Batch,
    pub(super) past_180: Batch,
    /// Which of its runs, counted from 0 as the sink got them, have the rows past 180°.
    pub runs_past_180: Vec<usize>,
    pub(super) reading: Reading,
    pub(super) repeats: Vec<Repeat>,
    pub(super) lines: u64,
    /// Whether its table had begun.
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

    /// Counts its lines from the file's start.
    pub(super) fn follow(&mut self, lines_before: u64) {
        let skipped = self.usual.skipped.places_mut().chain(self.past_180.skipped.places_mut());
        let failed = match &mut self.failure {
            Some(Failure::Fault { place, .. }) => place.as_mut(),
            _ => None,
        };
        skipped
            .chain(self.usual.oddities.places_mut())
            .chain(failed)
            .for_each(|place| place.follow(lines_before));
    }
}

impl Failure {
    /// A fault that another try may not meet is given back.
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
