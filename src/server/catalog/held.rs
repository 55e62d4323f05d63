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
use crate::temporary::TemporaryFolder;

const COPY: &str = "map";

/// Tells one version of a file from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
    /// The device and the inode. On Windows, where Rust gives neither, the time of creation.
    identity: (u64, u64),
}

impl Stamp {
    pub fn at(path: &Path) -> io::Result<Self> {
        Ok(Self::of(&fs::metadata(path)?))
    }

    pub fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            (metadata.dev(), metadata.ino())
        };
        #[cfg(windows)]
        let identity = (0, std::os::windows::fs::MetadataExt::creation_time(metadata));
        Self { len: metadata.len(), modified: metadata.modified().ok(), identity }
    }

    pub fn bytes(self) -> u64 {
        self.len
    }

    /// Whether this is another file, and not the same one written to.
    pub fn replaces(self, other: Self) -> bool {
        self.identity != other.identity
    }
}

pub struct Held {
    pub stamp: Stamp,
    source: Source,
}

enum Source {
    /// The file itself.
    Shared(File),
    /// Windows cannot remove a file that SQLite has open, so there the copy's folder is kept.
    Private { _folder: Option<TemporaryFolder> },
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
            let folder = TemporaryFolder::new()?;
            io::copy(&mut file, &mut File::create(folder.path().join(COPY))?).map(|_| folder)
        };
        let (opened, source) = match (stamp.len <= copy_limit).then(&mut copy) {
            // With no name, the copy lasts for as long as it is open, however the process ends.
            Some(Ok(folder)) => (
                read(&folder.path().join(COPY))?,
                Source::Private { _folder: cfg!(windows).then_some(folder) },
            ),
            _ => (read(path)?, Source::Shared(file)),
        };
        check_unchanged(path, stamp)?;
        Ok((Self { stamp, source }, opened))
    }

    pub fn is_private(&self) -> bool {
        matches!(self.source, Source::Private { .. })
    }

    pub fn is_intact(&self) -> bool {
        match &self.source {
            Source::Shared(file) => file.metadata().is_ok_and(|now| Stamp::of(&now) == self.stamp),
            Source::Private { .. } => true,
        }
    }
}

fn check_unchanged(path: &Path, stamp: Stamp) -> Result<(), Fault> {
    if Stamp::at(path).ok() == Some(stamp) {
        return Ok(());
    }
    Err(Fault::Damaged("it changed while it was being opened".to_owned()))
}

/// A hash of the content that a file had at `stamp`, which is the same on every replica.
pub fn fingerprint(path: &Path, stamp: Stamp) -> Result<String, Fault> {
    let hash = hash(path).map_err(Fault::Open)?;
    check_unchanged(path, stamp).map(|()| hash)
}

/// Of all of a file up to 256 MiB, and of evenly spaced samples of a larger one.
fn hash(path: &Path) -> io::Result<String> {
    const SAMPLES: u64 = 256;
    const WHOLE_UP_TO: u64 = 256 << 20;
    let mut file = File::open(path)?;
    let len = file.metadata()?.len();
    let step = len.div_ceil(SAMPLES);
    let (mut hasher, mut bytes) = (Xxh3Default::new(), Vec::new());
    for sample in 0..SAMPLES {
        bytes.clear();
        file.seek(SeekFrom::Start(sample * step))?;
        file.by_ref()
            .take(if len <= WHOLE_UP_TO { step } else { 64 << 10 })
            .read_to_end(&mut bytes)?;
        hasher.update(&bytes);
    }
    Ok(format!("{len} {:x}", hasher.digest()))
}
