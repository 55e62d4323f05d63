//! The two forms of a publication, and how large each may be.

use crate::export::Error;
use crate::paths::has_extension;
use crate::words;

use super::request::Request;

/// The most that one file may take, which is what mail services commonly allow.
const MOST_FILE_BYTES: u64 = 25_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Folder,
    File,
    /// One file that gives up whatever would make it large.
    Abridged,
}

impl Form {
    pub fn of(request: &Request) -> Self {
        match has_extension(request.output, &["html", "htm"]) {
            false => Self::Folder,
            true if request.is_abridged => Self::Abridged,
            true => Self::File,
        }
    }

    /// The size that one archive aims to stay under, where there is a choice.
    pub fn aim(self) -> u64 {
        match self {
            Self::Folder => 100_000_000,
            Self::File => 2_000_000,
            Self::Abridged => 1_000_000,
        }
    }

    /// Refuses one file whose parts come to `bytes`, if that is too much once they are in base64.
    pub fn check(self, bytes: u64) -> Result<(), Error> {
        let encoded = bytes / 3 * 4;
        if self == Self::Folder || encoded <= MOST_FILE_BYTES {
            return Ok(());
        }
        let [own, most] = [encoded, MOST_FILE_BYTES].map(words::size);
        Err(Error::Refused(format!(
            "as one file this map would take about {own}, and the most is {most}. Publish it as a folder, by giving a \
             name with no .html, or make it smaller with --filter, --columns or --max-zoom"
        )))
    }
}
