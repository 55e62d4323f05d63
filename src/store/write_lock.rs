//! Makes the processes that replace one store take turns, so that none undoes another's change.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::draft::{follow_links, open_lock};

/// A lock on `.NAME.lock`, beside the store. The system frees it however the process ends.
pub struct WriteLock {
    file: File,
    path: PathBuf,
}

impl WriteLock {
    /// Waits for the turn to replace the store at `target`.
    pub fn take(target: &Path) -> io::Result<Self> {
        Self::at(Self::path_for(target)?)
    }

    /// As [`WriteLock::take`], but only if another process has the lock or had it when it was killed. A build
    /// that is killed thus leaves no lock behind.
    pub fn take_if_in_use(target: &Path) -> Option<Self> {
        Self::at(Self::path_for(target).ok().filter(|path| path.exists())?).ok()
    }

    fn path_for(target: &Path) -> io::Result<PathBuf> {
        let target = follow_links(target)?;
        let name = target.file_name().ok_or(io::ErrorKind::InvalidFilename)?;
        Ok(target.with_file_name(OsString::from_iter([".".as_ref(), name, ".lock".as_ref()])))
    }

    fn at(path: PathBuf) -> io::Result<Self> {
        loop {
            // Another user's lock file can only be read, which is enough on a local disk.
            let file = open_lock(&path).or_else(|cause| File::open(&path).map_err(|_| cause))?;
            file.lock()?;
            // The last holder removes the file, and a later process may have locked a new one.
            if is_at(&file, &path)? {
                return Ok(Self { file, path });
            }
        }
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let own = file.metadata()?;
    Ok(fs::metadata(path).is_ok_and(|there| (there.dev(), there.ino()) == (own.dev(), own.ino())))
}

/// Rust gives no way to tell two files apart on Windows, so each is marked as it is given up.
#[cfg(not(unix))]
fn is_at(file: &File, _: &Path) -> io::Result<bool> {
    Ok(file.metadata()?.len() == 0)
}

impl Drop for WriteLock {
    fn drop(&mut self) {
        if fs::remove_file(&self.path).is_ok() && cfg!(not(unix)) {
            _ = self.file.set_len(1);
        }
    }
}
