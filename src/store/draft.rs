//! A file or folder that takes its target's name only once it is whole and on disk.
//!
//! It is written inside a hidden folder beside the target, `.NAME.RANDOM.draft`. A lock on a second
//! file in there tells a live draft from one that a killed process left. The content itself cannot
//! carry that lock: on macOS, BSD, NFS and Windows it would shut out SQLite.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{Fault, Overwrite};
use crate::paths::folder_of;
use crate::storage;
use crate::temporary::{RANDOM_CHARACTERS, TemporaryFolder};

const SUFFIX: &str = ".draft";
const IN_USE_PATIENCE: Duration = Duration::from_secs(10);
const LOCK: &str = "lock";
/// The most symbolic links that are followed, as on Linux.
const MOST_LINKS: usize = 40;

/// An output that is being written. It is removed on drop unless it has been published.
pub struct Draft {
    /// Closed before the folder is removed, since NFS keeps an open file in its folder.
    _lock: File,
    folder: TemporaryFolder,
    /// The path to publish to, with symbolic links resolved.
    target: PathBuf,
    overwrite: Overwrite,
}

impl Draft {
    /// Fails if what is at `target` may not be replaced. Removes the drafts that killed processes
    /// have left for the same target.
    pub fn beside(target: &Path, overwrite: Overwrite) -> Result<Self, Fault> {
        overwrite.check(target)?;
        let start = || {
            let target = follow_links(target)?;
            let name = target.file_name().ok_or(io::ErrorKind::InvalidFilename)?;
            let prefix = OsString::from_iter([".".as_ref(), name, ".".as_ref()]);
            fs::create_dir_all(folder_of(&target))?;
            remove_abandoned(folder_of(&target), &prefix);
            let (lock, folder) = locked_folder(folder_of(&target), &prefix)?;
            io::Result::Ok(Self { _lock: lock, folder, target, overwrite })
        };
        start().map_err(Fault::write)
    }

    /// Where to create the content.
    pub fn path(&self) -> PathBuf {
        self.folder.path().join("content")
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    /// The folder that the content will end up in.
    pub fn destination(&self) -> &Path {
        folder_of(&self.target)
    }

    /// Moves the content, which must be closed, to the target. Returns its size in bytes.
    pub fn publish(self) -> Result<u64, Fault> {
        self.publish_holding(|_| ())
    }

    /// As [`Draft::publish`]. `lock` is given the target just before the move, and what it returns is held until after.
    pub fn publish_holding<L>(self, lock: impl FnOnce(&Path) -> L) -> Result<u64, Fault> {
        // Another file may have appeared at the target while the content was being written.
        self.overwrite.check(&self.target)?;
        let content = self.path();
        let about = fs::metadata(&content).map_err(Fault::write)?;
        if about.is_file() {
            let file = File::options().write(true).open(&content);
            file.and_then(|file| storage::sync(&file)).map_err(Fault::write)?;
        }
        let _held = lock(&self.target);
        if let Ok(old) = fs::metadata(&self.target) {
            copy_access(&old, &content).map_err(Fault::write)?;
            if old.is_dir() {
                fs::remove_dir(&self.target).map_err(Fault::write)?;
            }
        }
        replace(&content, &self.target)?;
        // Not every system can sync a folder; the rename is atomic regardless.
        _ = File::open(self.destination()).and_then(|folder| folder.sync_all());
        Ok(about.len())
    }
}

/// Renames `new` over `old`. Windows refuses while anything has `old` open, which a server that is copying it or a
/// virus scanner does for a moment.
fn replace(new: &Path, old: &Path) -> Result<(), Fault> {
    let deadline = Instant::now() + IN_USE_PATIENCE;
    loop {
        match fs::rename(new, old) {
            // Windows' codes for access denied and for a sharing violation.
            Err(cause) if cfg!(windows) && matches!(cause.raw_os_error(), Some(5 | 32)) => {
                if Instant::now() > deadline {
                    return Err(Fault::InUse);
                }
                std::thread::sleep(IN_USE_PATIENCE / 200);
            }
            renamed => return renamed.map_err(Fault::write),
        }
    }
}

/// Where a chain of symbolic links ends, whether or not anything is there yet.
pub(super) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    // Collecting the components drops a trailing slash, which would hide a link.
    let mut path: PathBuf = path.components().collect();
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = folder_of(&path).join(next).components().collect();
    }
    Err(io::Error::other("it is a loop of symbolic links"))
}

fn locked_folder(parent: &Path, prefix: &OsStr) -> io::Result<(File, TemporaryFolder)> {
    loop {
        let folder = TemporaryFolder::within(parent, prefix, SUFFIX)?;
        let path = folder.path().join(LOCK);
        // Until it is locked, another process may take the folder for abandoned and remove it.
        let lock = match open_lock(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => continue,
            opened => opened?,
        };
        // On a file system with no locks the draft goes on without one, and nobody removes it.
        if !matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) && path.exists() {
            return Ok((lock, folder));
        }
    }
}

/// Opens the lock file for writing, without which NFS grants no exclusive lock.
pub(super) fn open_lock(path: &Path) -> io::Result<File> {
    File::options().write(true).create(true).truncate(false).open(path)
}

fn remove_abandoned(parent: &Path, prefix: &OsStr) {
    let is_draft = |entry: &fs::DirEntry| {
        let name = entry.file_name().into_encoded_bytes();
        let rest = name.strip_prefix(prefix.as_encoded_bytes());
        rest.and_then(|rest| rest.strip_suffix(SUFFIX.as_bytes()))
            .is_some_and(|random| random.len() == RANDOM_CHARACTERS)
    };
    let claim = |path: &Path| open_lock(path).ok().filter(|lock| lock.try_lock().is_ok());
    for entry in fs::read_dir(parent).into_iter().flatten().flatten().filter(is_draft) {
        let (path, Ok(kind)) = (entry.path(), entry.file_type()) else { continue };
        if kind.is_dir()
            && let Some(lock) = claim(&path.join(LOCK))
        {
            _ = fs::remove_dir_all(&path);
            // NFS and some Windows file systems can remove the folder only once the lock file is closed.
            drop(lock);
            _ = fs::remove_dir_all(&path);
        } else if kind.is_file() && claim(&path).is_some() {
            // The drafts of older releases are plain files, which carry their own lock.
            _ = fs::remove_file(&path);
        }
    }
}

/// Gives `path` the mode of what it replaces and, as far as this user may, its owner and group.
fn copy_access(old: &fs::Metadata, path: &Path) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, chown};
        _ = chown(path, Some(old.uid()), Some(old.gid()))
            .or_else(|_| chown(path, None, Some(old.gid())));
    }
    // File systems with one fixed mode refuse to set any, even the same.
    if fs::metadata(path)?.permissions() == old.permissions() {
        return Ok(());
    }
    fs::set_permissions(path, old.permissions())
}
