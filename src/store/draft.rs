//! A file that takes its target's name only once it is whole and on disk.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::paths::folder_of;

const SUFFIX: &str = ".draft";

/// Removed on drop unless it is published.
pub struct Draft {
    file: NamedTempFile,
    target: PathBuf,
}

impl Draft {
    /// Also removes the drafts that killed builds of the same target have left.
    pub fn beside(target: &Path) -> io::Result<Self> {
        let name =
            target.file_name().filter(|_| !target.is_dir()).ok_or(io::ErrorKind::IsADirectory)?;
        let prefix = OsString::from_iter([".".as_ref(), name, ".".as_ref()]);
        let folder = folder_of(target);
        fs::create_dir_all(folder)?;
        for entry in fs::read_dir(folder)?.flatten() {
            let name = entry.file_name().into_encoded_bytes();
            // A build holds its draft's lock for as long as it lives.
            if name.starts_with(prefix.as_encoded_bytes())
                && name.ends_with(SUFFIX.as_bytes())
                && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok())
            {
                _ = fs::remove_file(entry.path());
            }
        }
        // Made by hand for ordinary permissions: a temporary file's own would shut out the server.
        let file = (tempfile::Builder::new().prefix(&prefix).suffix(SUFFIX))
            .make_in(folder, |path| File::create_new(path))?;
        if cfg!(unix) {
            // Elsewhere the lock would shut out SQLite too, and an open file cannot be removed.
            _ = file.as_file().try_lock();
        }
        Ok(Self { file, target: target.to_owned() })
    }

    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    /// Syncs, renames, and returns the size.
    pub fn publish(self) -> io::Result<u64> {
        self.file().sync_all()?;
        let bytes = self.file.persist(&self.target)?.metadata()?.len();
        // Not every system can sync a folder; the rename is atomic regardless.
        _ = File::open(folder_of(&self.target)).and_then(|folder| folder.sync_all());
        Ok(bytes)
    }
}
