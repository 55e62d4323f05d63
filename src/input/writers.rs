//! Whether another program has a file open for writing, as far as the system tells.

use std::path::PathBuf;

/// Looks through the open files of the processes that this user may see.
#[cfg(target_os = "linux")]
pub fn is_any_open(paths: &[PathBuf]) -> bool {
    use std::os::unix::fs::PermissionsExt;
    let paths: std::collections::HashSet<_> =
        paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let entries = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten();
    let mut descriptors = entries("/proc".into()).flat_map(|own| entries(own.path().join("fd")));
    descriptors.any(|descriptor| {
        // The mode of a descriptor's link says how its file was opened.
        let is_writable = |about: std::fs::Metadata| about.permissions().mode() & 0o200 != 0;
        descriptor.path().read_link().is_ok_and(|target| paths.contains(&target))
            && descriptor.metadata().is_ok_and(is_writable)
    })
}

/// Tries to open each file without sharing it with writers.
#[cfg(windows)]
pub fn is_any_open(paths: &[PathBuf]) -> bool {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READ_AND_DELETE: u32 = 1 | 4;
    const SHARING_VIOLATION: i32 = 32;
    paths.iter().any(|path| {
        let opened =
            std::fs::File::options().read(true).share_mode(SHARE_READ_AND_DELETE).open(path);
        opened.is_err_and(|cause| cause.raw_os_error() == Some(SHARING_VIOLATION))
    })
}

#[cfg(not(any(target_os = "linux", windows)))]
pub fn is_any_open(_: &[PathBuf]) -> bool {
    false
}
