//! Files on a local or a shared disk.

use std::fs;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use tempfile::NamedTempFile;

use serde::{Deserialize, Serialize};

use crate::paths::folder_of;

/// Marks the name of a file that is still being written.
const UNFINISHED: &str = ".unfinished-";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Listed {
    pub path: PathBuf,
    pub len: u64,
    /// A token that changes whenever the file does: its modification time, or its S3 entity tag.
    pub version: String,
}

pub fn about(path: &Path) -> io::Result<Listed> {
    let about = fs::metadata(path)?;
    if !about.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let changed = about.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
    Ok(Listed { path: path.to_owned(), len: about.len(), version: changed.as_nanos().to_string() })
}

pub fn list(folder: &Path) -> io::Result<Vec<Listed>> {
    let entries = match folder.read_dir() {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut found = Vec::new();
    for entry in entries {
        let entry = entry?;
        if entry.file_name().as_encoded_bytes().starts_with(UNFINISHED.as_bytes()) {
            continue;
        }
        if entry.file_type()?.is_dir() {
            found.extend(list(&entry.path())?);
        } else {
            found.push(about(&entry.path())?);
        }
    }
    Ok(found)
}

pub fn remove_folder(folder: &Path) -> io::Result<()> {
    match fs::remove_dir_all(folder) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        removed => removed,
    }
}

/// Waits until a file's bytes are on its disk.
pub fn sync(file: &fs::File) -> io::Result<()> {
    // On macOS this asks for `F_FULLFSYNC`, which SMB, exFAT and WebDAV volumes refuse.
    let synced = file.sync_all();
    #[cfg(unix)]
    if synced.is_err() && cfg!(target_vendor = "apple") {
        return Ok(rustix::fs::fsync(file)?);
    }
    synced
}

pub struct Upload {
    pub file: BufWriter<NamedTempFile>,
    path: PathBuf,
}

impl Upload {
    pub fn new(path: &Path) -> io::Result<Self> {
        fs::create_dir_all(folder_of(path))?;
        let mut builder = tempfile::Builder::new();
        // Give all the access that the umask allows: a cluster's tasks and driver may run as different users.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder.prefix(UNFINISHED).tempfile_in(folder_of(path))?;
        Ok(Self { file: BufWriter::with_capacity(1 << 18, file), path: path.to_owned() })
    }

    pub fn finish(self) -> io::Result<()> {
        let file = self.file.into_inner()?;
        // Sync before the rename, or a crash could leave the final name on an incomplete file.
        sync(file.as_file())?;
        file.persist(&self.path)?;
        Ok(())
    }
}
