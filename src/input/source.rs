//! An input as a stream of bytes whose start can be looked at, with its compression undone.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::error::Fault;
use super::piece::Piece;
use super::place::{STANDARD_INPUT, name_of};
use super::{address, limits, web};
use crate::paths::without_compression;
use crate::storage::{self, Listed};
use crate::temporary::TemporaryFolder;

/// How much of a stream is looked at to tell its format and dialect.
const HEAD_BYTES: u64 = 256 << 10;

/// The most memory that xz may use for its dictionary. Its strongest setting needs 64 MiB.
const XZ_MEMORY_KB: u32 = 256 << 10;

pub type Stream = Box<dyn Read + Send>;

pub struct Source {
    head: Vec<u8>,
    rest: Stream,
    /// The input's path, used to find the files that belong beside it.
    pub origin: PathBuf,
    /// Whether the input was compressed.
    pub was_packed: bool,
    /// Whether `origin` is an ordinary file with exactly this source's bytes.
    is_on_disk: bool,
    pub gauge: ReadProgress,
    /// The part of `origin` to read, or `None` for all of it. The stream holds the whole file either way.
    pub piece: Option<Piece>,
}

/// How much of a file has been read. Clones share the count.
#[derive(Clone, Default)]
pub struct ReadProgress {
    read: Arc<AtomicU64>,
    /// The file's size in bytes, or 0 for a pipe.
    len: u64,
}

impl ReadProgress {
    pub fn of(len: u64) -> Self {
        Self { read: Arc::default(), len }
    }

    pub fn read(&self) -> u64 {
        self.read.load(Relaxed)
    }

    /// The file's size, or as much of a pipe as has been read.
    pub fn size(&self) -> u64 {
        self.len.max(self.read())
    }

    /// The fraction of the file that has been read: always above 0, and 1 if the size is unknown.
    pub fn share(&self) -> f64 {
        self.read().max(1) as f64 / self.size().max(1) as f64
    }
}

/// A source as a file, for formats that are not read in sequence.
pub struct OnDisk {
    pub path: PathBuf,
    _copy: Option<TemporaryFolder>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        Self::open_listed(path, None)
    }

    /// `listed` is what S3 has already said of the object, which saves asking again.
    pub fn open_listed(path: &Path, listed: Option<&Listed>) -> Result<Self, Fault> {
        let (inner, len): (Stream, _) = if path == STANDARD_INPUT {
            (Box::new(io::stdin()), None)
        } else if address::is_web(path) {
            let fetched = web::get(path, &web::Validators::default())?.required()?;
            (fetched.body, fetched.len)
        } else if storage::is_remote(path) {
            let asked = || storage::about(path).map(|object| object.len);
            let len = listed.map_or_else(asked, |object| Ok(object.len)).map_err(Fault::Open)?;
            (storage::stream(path, 0..len).map_err(Fault::Open)?, Some(len))
        } else {
            let file = File::open(path).map_err(Fault::Open)?;
            let about = file.metadata().map_err(Fault::Open)?;
            if about.is_dir() {
                return Err(Fault::Open(io::ErrorKind::IsADirectory.into()));
            }
            (Box::new(file), about.is_file().then_some(about.len()))
        };
        let is_on_disk = len.is_some() && storage::scheme(path).is_none();
        let path = &if address::is_web(path) { name_of(path).into() } else { path.to_owned() };
        let gauge = ReadProgress::of(len.unwrap_or(0));
        let source = Self::new(Box::new(CountingReader { inner, total: Arc::clone(&gauge.read) }))?;
        if let Some(decoder) = decoder_for(&source.head) {
            let inner = decoder(source.into_stream())?;
            let unpacked = Unpacked { inner, packed: Arc::clone(&gauge.read), total: 0 };
            let source = Self::new(Box::new(unpacked))?;
            let origin = without_compression(path);
            return Ok(Self { origin, was_packed: true, gauge, ..source });
        }
        Ok(Self { origin: path.to_owned(), is_on_disk, gauge, ..source })
    }

    pub fn new(mut rest: Stream) -> io::Result<Self> {
        let mut head = Vec::new();
        rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self {
            head,
            rest,
            origin: PathBuf::new(),
            was_packed: false,
            is_on_disk: false,
            gauge: ReadProgress::default(),
            piece: None,
        })
    }

    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// Whether `origin` is an object in S3 with exactly this source's bytes.
    pub fn is_remote(&self) -> bool {
        !self.was_packed && storage::is_remote(&self.origin)
    }

    /// Whether the stream may continue past its head.
    pub fn is_long(&self) -> bool {
        self.head.len() as u64 == HEAD_BYTES
    }

    /// The whole stream, head included.
    pub fn into_stream(self) -> Stream {
        Box::new(Cursor::new(self.head).chain(self.rest))
    }

    /// The file itself, or else a copy in the temporary folder.
    pub fn into_file(self) -> Result<OnDisk, Fault> {
        if self.is_on_disk {
            // The format's reader opens the file itself, bypassing the gauge, so count it all as read.
            self.gauge.read.fetch_max(self.gauge.len, Relaxed);
            return Ok(OnDisk { path: self.origin, _copy: None });
        }
        let folder = TemporaryFolder::new().map_err(Fault::Temporary)?;
        let path = folder.path().join("input");
        copy_out(&mut self.into_stream(), &mut File::create(&path).map_err(Fault::Temporary)?)?;
        Ok(OnDisk { path, _copy: Some(folder) })
    }
}

pub fn is_compressed(head: &[u8]) -> bool {
    decoder_for(head).is_some()
}

/// The decompressor for this magic number. Each reads concatenated streams, as parallel compressors write.
fn decoder_for(head: &[u8]) -> Option<fn(Stream) -> io::Result<Stream>> {
    Some(match head {
        [0x1f, 0x8b, ..] => |input| Ok(Box::new(flate2::read::MultiGzDecoder::new(input))),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            |input| Ok(Box::new(zstd::Decoder::new(input)?))
        }
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => {
            |input| Ok(Box::new(bzip2::read::MultiBzDecoder::new(input)))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => |input| {
            let buffered = io::BufReader::new(input);
            Ok(Box::new(lzma_rust2::XzReader::new_mem_limit(buffered, true, XZ_MEMORY_KB)))
        },
        _ => return None,
    })
}

/// Copies to a temporary file, telling a fault of the input from one of the disk.
pub fn copy_out(from: &mut impl Read, to: &mut impl io::Write) -> Result<(), Fault> {
    let mut buffer = vec![0; 1 << 16];
    loop {
        match from.read(&mut buffer)? {
            0 => return Ok(()),
            len => to.write_all(&buffer[..len]).map_err(Fault::Temporary)?,
        }
    }
}

/// Appends up to `bytes` more of `stream` to `buffer`, and says whether there were any.
pub fn read_more(stream: &mut Stream, buffer: &mut Vec<u8>, bytes: usize) -> io::Result<bool> {
    buffer.reserve(bytes.min(limits::BLOCK_BYTES));
    Ok(stream.take(bytes as u64).read_to_end(buffer)? > 0)
}

struct CountingReader {
    inner: Stream,
    total: Arc<AtomicU64>,
}

impl Read for CountingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        self.total.fetch_add(read as u64, Relaxed);
        Ok(read)
    }
}

/// A decompressed stream that fails once it exceeds the limit on the compression ratio.
struct Unpacked {
    inner: Stream,
    packed: Arc<AtomicU64>,
    total: u64,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        self.total += read as u64;
        if limits::is_bomb(self.packed.load(Relaxed), self.total) {
            return Err(io::Error::other(Fault::too_compressed()));
        }
        Ok(read)
    }
}
