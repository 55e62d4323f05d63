//! Keeps a served file's content readable, even if the file is replaced or removed.
//!
//! An open file survives being renamed over, but not `cp`, which writes into it. So a small file is
//! read from a private copy, and a large one is watched for changes.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use xxhash_rust::xxh3::Xxh3Default;

use crate::paths::with_suffix;
use crate::store::{Fault, apply_log, log_of};
use crate::temporary::TemporaryFolder;

const COPY: &str = "map";

/// File metadata that tells one version of a file from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileStamp {
    len: u64,
    modified: Option<SystemTime>,
    /// The device and inode numbers. On Windows, where Rust gives neither, the creation time.
    identity: (u64, u64),
    /// The length and time of SQLite's write-ahead log, if the file has one.
    log: Option<(u64, Option<SystemTime>)>,
}

impl FileStamp {
    pub fn at(path: &Path) -> io::Result<Self> {
        Ok(Self::of(path, &fs::metadata(path)?))
    }

    pub fn of(path: &Path, metadata: &Metadata) -> Self {
        let log = log_of(path).and_then(|log| log.metadata().ok());
        Self { log: log.map(|log| (log.len(), log.modified().ok())), ..Self::without_log(metadata) }
    }

    fn without_log(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            (metadata.dev(), metadata.ino())
        };
        #[cfg(windows)]
        let identity = (0, std::os::windows::fs::MetadataExt::creation_time(metadata));
        Self { len: metadata.len(), modified: metadata.modified().ok(), identity, log: None }
    }

    pub fn bytes(self) -> u64 {
        self.len
    }

    /// Whether `self` is a different file from `other`, rather than the same file modified in place.
    pub fn replaces(self, other: Self) -> bool {
        self.identity != other.identity
    }
}

pub struct HeldFile {
    pub stamp: FileStamp,
    source: Source,
}

enum Source {
    /// The original file, read in place.
    Shared(File, PathBuf),
    /// A private copy. Its folder is kept only on Windows, which cannot remove a file that SQLite has open.
    Private { _folder: Option<TemporaryFolder> },
}

impl HeldFile {
    /// Calls `read` on the file or a copy. `read` must open all it will need: a copy is then unlinked.
    pub fn open<T>(
        path: &Path,
        copy_limit: u64,
        read: impl FnOnce(&Path) -> Result<T, Fault>,
    ) -> Result<(Self, T), Fault> {
        let mut file = File::open(path).map_err(Fault::Open)?;
        let stamp = FileStamp::of(path, &file.metadata().map_err(Fault::Open)?);
        let mut copy = || {
            let folder = TemporaryFolder::new()?;
            let copy = folder.path().join(COPY);
            io::copy(&mut file, &mut File::create(&copy)?)?;
            if let Some(log) = log_of(path) {
                io::copy(&mut File::open(log)?, &mut File::create(with_suffix(&copy, "-wal"))?)?;
                apply_log(&copy).map_err(io::Error::other)?;
            }
            io::Result::Ok(folder)
        };
        let (opened, source) = match (stamp.len <= copy_limit).then(&mut copy) {
            // An unlinked copy lasts only while it is open, so it is cleaned up however the process ends.
            Some(Ok(folder)) => (
                read(&folder.path().join(COPY))?,
                Source::Private { _folder: cfg!(windows).then_some(folder) },
            ),
            _ => (read(path)?, Source::Shared(file, path.to_owned())),
        };
        check_unchanged(path, stamp)?;
        Ok((Self { stamp, source }, opened))
    }

    pub fn is_private(&self) -> bool {
        matches!(self.source, Source::Private { .. })
    }

    pub fn is_intact(&self) -> bool {
        match &self.source {
            // A write-ahead log created after the file was opened is never read, so it is ignored.
            Source::Shared(file, _) if self.stamp.log.is_none() => {
                file.metadata().is_ok_and(|now| FileStamp::without_log(&now) == self.stamp)
            }
            Source::Shared(_, path) => check_unchanged(path, self.stamp).is_ok(),
            Source::Private { .. } => true,
        }
    }
}

fn check_unchanged(path: &Path, stamp: FileStamp) -> Result<(), Fault> {
    if FileStamp::at(path).ok() == Some(stamp) {
        return Ok(());
    }
    Err(Fault::Damaged("it changed while it was being opened".to_owned()))
}

/// A hash of the content that a file had at `stamp`, which is the same on every replica.
pub fn fingerprint(path: &Path, stamp: FileStamp) -> Result<String, Fault> {
    let files = std::iter::once(path.to_owned()).chain(log_of(path));
    let hashes = files.map(|file| hash(&file)).collect::<io::Result<_>>().map_err(Fault::Open)?;
    check_unchanged(path, stamp).map(|()| hashes)
}

/// A hash of all of a file up to 256 MiB, and of evenly spaced samples of a larger one.
fn hash(path: &Path) -> io::Result<String> {
    const SAMPLES: u64 = 256;
    const WHOLE_UP_TO: u64 = 256 << 20;
    let mut file = File::open(path)?;
    let len = file.metadata()?.len();
    let step = len.div_ceil(SAMPLES);
    let sample_bytes = if len <= WHOLE_UP_TO { step } else { 64 << 10 };
    let (mut hasher, mut bytes) = (Xxh3Default::new(), Vec::new());
    for sample in 0..SAMPLES {
        bytes.clear();
        file.seek(SeekFrom::Start(sample * step))?;
        file.by_ref().take(sample_bytes).read_to_end(&mut bytes)?;
        hasher.update(&bytes);
    }
    Ok(format!("{len} {:x}", hasher.digest()))
}
