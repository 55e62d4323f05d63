//! An input as a stream of bytes whose start can be looked at, with gzip already undone.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use flate2::read::MultiGzDecoder;

use super::Fault;

/// How much of a stream is looked at to tell its format and dialect.
const HEAD_BYTES: u64 = 256 << 10;

pub type Stream = Box<dyn Read + Send>;

pub struct Source {
    head: Vec<u8>,
    rest: Stream,
}

impl Source {
    /// Opens a file, and adds to `bytes_read` as its bytes are consumed.
    pub fn open(path: &Path, bytes_read: Arc<AtomicU64>) -> Result<Self, Fault> {
        let file = File::open(path).map_err(Fault::Open)?;
        if file.metadata().is_ok_and(|metadata| metadata.is_dir()) {
            return Err(Fault::Open(io::ErrorKind::IsADirectory.into()));
        }
        let source = Self::new(Box::new(Counted { file, bytes_read }))?;
        if source.head.starts_with(&[0x1f, 0x8b]) {
            return Ok(Self::new(Box::new(MultiGzDecoder::new(source.into_stream())))?);
        }
        Ok(source)
    }

    pub fn new(mut rest: Stream) -> io::Result<Self> {
        let mut head = Vec::new();
        rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { head, rest })
    }

    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The whole stream, head included.
    pub fn into_stream(self) -> Stream {
        Box::new(Cursor::new(self.head).chain(self.rest))
    }
}

/// Appends up to `bytes` more of `stream` to `buffer`, and says whether there were any.
pub fn read_more(stream: &mut Stream, buffer: &mut Vec<u8>, bytes: usize) -> io::Result<bool> {
    buffer.reserve(bytes.min(super::limits::BLOCK_BYTES));
    Ok(stream.take(bytes as u64).read_to_end(buffer)? > 0)
}

struct Counted {
    file: File,
    bytes_read: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(buffer)?;
        self.bytes_read.fetch_add(read as u64, Relaxed);
        Ok(read)
    }
}
