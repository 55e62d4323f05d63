//! Temporary folders. A global list of them lets an interrupted process remove them.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs, io};

/// The number of random characters in a folder's name.
pub const RANDOM_CHARACTERS: usize = 6;

static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A folder that only its owner can read. It is removed on drop, with its contents.
pub struct TemporaryFolder(PathBuf);

impl TemporaryFolder {
    /// Makes a folder inside the system's temporary folder.
    pub fn new() -> io::Result<Self> {
        Self::within(&env::temp_dir(), "stipple-".as_ref(), "")
    }

    pub fn within(parent: &Path, prefix: &OsStr, suffix: &str) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(prefix).rand_bytes(RANDOM_CHARACTERS).suffix(suffix);
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let mut live = live();
        let path = builder.tempdir_in(parent)?.keep();
        live.push(path.clone());
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
        live().retain(|path| *path != self.0);
    }
}

/// Removes every temporary folder, then calls `exit`. Until that returns, a thread that makes or
/// drops a folder waits, and so cannot report the loss of its files as an error.
pub fn remove_all_and(exit: impl FnOnce()) {
    const ATTEMPTS: usize = 20;
    let live = live();
    for path in live.iter() {
        // Another thread may still be adding files.
        _ = (0..ATTEMPTS).any(|_| fs::remove_dir_all(path).is_ok());
    }
    exit();
}

fn live() -> MutexGuard<'static, Vec<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}
