//! What stands in for S3 in a build without the `s3` feature: every use is refused.

use std::io;
use std::ops::Range;
use std::path::Path;

use super::disk::Listed;
use super::remedy::Remedied;

fn refuse<T>() -> io::Result<T> {
    let remedy = "Use the one in a release's archive or wheel, or compile it with `--features s3`";
    Err(io::Error::other(Remedied { cause: "this stipple was compiled without S3".into(), remedy }))
}

pub fn about(_: &Path) -> io::Result<Listed> {
    refuse()
}

pub fn list(_: &Path) -> io::Result<Vec<Listed>> {
    refuse()
}

pub fn read(_: &Path, _: Option<Range<u64>>) -> io::Result<Vec<u8>> {
    refuse()
}

pub fn remove_folder(_: &Path) -> io::Result<()> {
    refuse()
}

pub enum Upload {}

impl Upload {
    pub fn new(_: &Path) -> io::Result<Self> {
        refuse()
    }

    pub fn write(&mut self, _: &[u8]) -> io::Result<()> {
        match *self {}
    }

    pub fn finish(self) -> io::Result<()> {
        match self {}
    }
}
