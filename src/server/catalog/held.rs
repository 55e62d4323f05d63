//! Keeps a file's content while it is served, whatever happens to its name.
//!
//! An open file survives being renamed over, but not `cp`, which writes into it. So a small file is
//! read from a private copy, and a large one is watched for changes.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::SystemTime;

use xxhash_rust::xxh3::Xxh3Default;

use crate::store::Fault;

/// Tells one version of a file from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
    inode: u64,
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(metadata);
        #[cfg(not(unix))]
        let inode = 0;
        Self { len: metadata.len(), modified: metadata.modified().ok(), inode }
    }

    /// Whether this is another file, and not the same one written to.
    pub fn replaces(self, other: Self) -> bool {
        self.inode != other.inode
    }
}

pub struct Held {
    pub stamp: Stamp,
    /// The file itself, unless a private copy is being read.
    shared: Option<File>,
}

impl Held {
    /// `read` must open all that it will ever need of the path that it is given.
    pub fn open<T>(
        path: &Path,
        copy_limit: u64,
        read: impl FnOnce(&Path) -> Result<T, Fault>,
    ) -> Result<(Self, T), Fault> {
        let mut file = File::open(path).map_err(Fault::Open)?;
        let stamp = Stamp::of(&file.metadata().map_err(Fault::Open)?);
        let mut copy = || {
            let mut copy = tempfile::NamedTempFile::new().ok()?;
            io::copy(&mut file, copy.as_file_mut()).ok().map(|_| copy)
        };
        // The copy's name goes when this function returns; its bytes stay for as long as it is open.
        let copy = (cfg!(unix) && stamp.len <= copy_limit).then(&mut copy).flatten();
        let opened = read(copy.as_ref().map_or(path, |copy| copy.path()))?;
        if fs::metadata(path).ok().map(|now| Stamp::of(&now)) != Some(stamp) {
            return Err(Fault::Damaged("it changed while it was being opened".to_owned()));
        }
        Ok((Self { stamp, shared: copy.is_none().then_some(file) }, opened))
    }

    pub fn is_private(&self) -> bool {
        self.shared.is_none()
    }

    pub fn is_intact(&self) -> bool {
        self.shared
            .as_ref()
            .is_none_or(|file| file.metadata().is_ok_and(|now| Stamp::of(&now) == self.stamp))
    }
}

/// A hash of a file's content that is the same on every replica: of all of it up to 256 MiB, and
/// of evenly spaced stretches of a larger one.
pub fn fingerprint(path: &Path) -> io::Result<String> {
    const STRETCHES: u64 = 256;
    const WHOLE_UP_TO: u64 = 256 << 20;
    let mut file = File::open(path)?;
    let len = file.metadata()?.len();
    let step = len.div_ceil(STRETCHES);
    let (mut hasher, mut bytes) = (Xxh3Default::new(), Vec::new());
    for stretch in 0..STRETCHES {
        bytes.clear();
        file.seek(SeekFrom::Start(stretch * step))?;
        file.by_ref()
            .take(if len <= WHOLE_UP_TO { step } else { 64 << 10 })
            .read_to_end(&mut bytes)?;
        hasher.update(&bytes);
    }
    Ok(format!("{len} {:x}", hasher.digest()))
}
