//! Where something is in the input, as messages name it.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::address;

/// The path that stands for standard input.
pub const STANDARD_INPUT: &str = "-";

/// A line, row or feature number, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Place {
    Line(u64),
    Row(u64),
    Feature(u64),
}

impl Place {
    pub fn parts(self) -> (&'static str, u64) {
        match self {
            Self::Line(n) => ("line", n),
            Self::Row(n) => ("row", n),
            Self::Feature(n) => ("feature", n),
        }
    }

    /// Converts a line number within a piece to one within the whole file.
    pub fn follow(&mut self, lines_before: u64) {
        if let Self::Line(line) = self {
            *line += lines_before;
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, number) = self.parts();
        write!(f, "{unit} {number}")
    }
}

/// An input as messages name it. Nothing else may show an input's path, which can have a password in it.
pub fn name_of(path: &Path) -> String {
    match path.display().to_string() {
        name if name == STANDARD_INPUT => "standard input".to_owned(),
        name if address::is_streamed(path) => address::without_secrets(&name),
        name => name,
    }
}
