//! Files on a disk or in S3. A path that starts with `s3://`, or with Hadoop's `s3a://`, is in S3.

mod disk;
mod remedy;
#[cfg(feature = "s3")]
mod s3;
#[cfg(not(feature = "s3"))]
#[path = "without_s3.rs"]
mod s3;

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub use self::disk::{Listed, sync};
pub use self::remedy::with_remedy;

/// The most bytes of memory that are set aside for a read before any has come.
const MOST_RESERVED: u64 = 256 << 20;
/// A stream from S3 is fetched in requests that grow from the first size to the second.
const REQUEST_BYTES: [u64; 2] = [512 << 10, 16 << 20];

/// The scheme of a path that is an address, such as `gs` for `gs://bucket/key`.
pub fn scheme(path: &Path) -> Option<&str> {
    let bytes = path.as_os_str().as_encoded_bytes();
    let is_letter = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let (name, rest) = bytes.split_at(bytes.iter().take_while(is_letter).count());
    // One letter is a drive of Windows. Hadoop writes some addresses with one slash, and Python's `Path` leaves one.
    let is_address = name.len() > 1 && rest.starts_with(b":/");
    str::from_utf8(name).ok().filter(|_| is_address)
}

pub fn is_remote(path: &Path) -> bool {
    scheme(path)
        .is_some_and(|scheme| ["s3", "s3a"].iter().any(|own| own.eq_ignore_ascii_case(scheme)))
}

/// Refuses an address where only a path on a disk will do. It would otherwise make a folder named after its scheme.
pub fn check_local(path: &Path) -> Result<(), String> {
    match scheme(path) {
        Some(scheme) => Err(format!(
            "an address that starts with {scheme}: cannot be used here. Give a path on a disk, and copy to or from it"
        )),
        None => Ok(()),
    }
}

/// Refuses an address outside S3, and one with a password or a signature in it, which messages would then repeat.
pub fn check_address(path: &Path) -> Result<(), String> {
    let Some(scheme) = scheme(path) else { return Ok(()) };
    if !is_remote(path) {
        return Err(format!(
            "Stipple does not read or write addresses that start with {scheme}:. Give a path on a disk, or an s3:// address"
        ));
    }
    let text = path.to_string_lossy().to_lowercase();
    let Some(rest) = text[scheme.len()..].strip_prefix("://") else {
        return Err(format!("an address in S3 has two slashes, as in {scheme}://bucket/key"));
    };
    let has_user = rest.split('/').next().is_some_and(|bucket| bucket.contains([':', '@']));
    if has_user || rest.contains("x-amz-") || rest.contains("signature=") {
        return Err("an s3:// address has credentials in it. Give them in AWS_ACCESS_KEY_ID and \
                    AWS_SECRET_ACCESS_KEY instead"
            .to_owned());
    }
    Ok(())
}

/// The size and version of one file.
pub fn about(path: &Path) -> io::Result<Listed> {
    if is_remote(path) { s3::about(path) } else { disk::about(path) }
}

/// The files in a folder and its subfolders. A missing folder counts as empty.
pub fn list(folder: &Path) -> io::Result<Vec<Listed>> {
    if is_remote(folder) { s3::list(folder) } else { disk::list(folder) }
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    if is_remote(path) { s3::read(path, None) } else { std::fs::read(path) }
}

/// Reads a range of a file's bytes. Returns fewer if the file ends inside the range.
pub fn read_range(path: &Path, range: Range<u64>) -> io::Result<Vec<u8>> {
    if is_remote(path) && !range.is_empty() {
        return s3::read(path, Some(range));
    }
    // The file may be far shorter than the range.
    let mut bytes = Vec::with_capacity((range.end - range.start).min(MOST_RESERVED) as usize);
    stream(path, range)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn stream(path: &Path, range: Range<u64>) -> io::Result<Box<dyn Read + Send>> {
    if is_remote(path) {
        let (fetched, request_bytes) = (Cursor::default(), REQUEST_BYTES[0]);
        let download = Download { path: path.to_owned(), left: range, fetched, request_bytes };
        return Ok(Box::new(download));
    }
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(range.start))?;
    Ok(Box::new(file.take(range.end - range.start)))
}

/// Writes a file atomically: a reader sees all of the new bytes, or none.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut upload = Upload::new(path)?;
    upload.write_all(bytes)?;
    upload.finish()
}

/// Removes a folder and all its contents.
pub fn remove_folder(folder: &Path) -> io::Result<()> {
    if is_remote(folder) { s3::remove_folder(folder) } else { disk::remove_folder(folder) }
}

/// A file being written, which appears at its path atomically when it is finished.
pub enum Upload {
    Disk(disk::Upload),
    S3(s3::Upload),
}

impl Upload {
    pub fn new(path: &Path) -> io::Result<Self> {
        if is_remote(path) {
            s3::Upload::new(path).map(Self::S3)
        } else {
            disk::Upload::new(path).map(Self::Disk)
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Disk(upload) => upload.finish(),
            Self::S3(upload) => upload.finish(),
        }
    }
}

impl Write for Upload {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Disk(upload) => upload.file.write(bytes),
            Self::S3(upload) => upload.write(bytes).map(|()| bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Download {
    path: PathBuf,
    left: Range<u64>,
    fetched: Cursor<Vec<u8>>,
    request_bytes: u64,
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.fetched.position() == self.fetched.get_ref().len() as u64 && !self.left.is_empty() {
            let end = self.left.end.min(self.left.start + self.request_bytes);
            self.fetched = Cursor::new(s3::read(&self.path, Some(self.left.start..end))?);
            self.left.start = end;
            self.request_bytes = REQUEST_BYTES[1].min(4 * self.request_bytes);
        }
        self.fetched.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_upload_appears_only_when_it_is_finished() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a/b");
        let mut upload = Upload::new(&path).unwrap();
        upload.write_all(b"abcdef").unwrap();
        assert!(list(folder.path()).unwrap().is_empty());
        upload.finish().unwrap();
        assert_eq!(list(folder.path()).unwrap(), [about(&path).unwrap()]);
        assert_eq!(read_range(&path, 4..9).unwrap(), b"ef");
    }

    #[test]
    fn an_address_with_credentials_is_refused_without_repeating_it() {
        for address in ["s3://key:hush@bucket/a.csv", "s3://bucket/a.csv?X-Amz-Signature=hush"] {
            assert!(!check_address(Path::new(address)).unwrap_err().contains("hush"));
        }
        assert!(check_address(Path::new("s3://bucket/a@b/part-?.csv")).is_ok());
    }
}
