//! Checks page sizes before the `parquet` crate sees them, as it allocates whatever a header asks for.

use std::io::{self, BufReader, Read};
use std::sync::{Arc, Mutex, PoisonError};

use bytes::Bytes;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{ChunkReader, Length};

use super::reader::RandomReader;
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::source::Source;
use crate::varint;

/// A Parquet file whose reads are checked for implausible sizes. Clones share the file.
#[derive(Clone)]
pub struct CheckedFile {
    file: Arc<Mutex<RandomReader>>,
    len: u64,
    /// Where this clone reads next.
    at: u64,
}

impl CheckedFile {
    pub fn new(source: Source) -> Result<Self, Fault> {
        let (file, len) = RandomReader::new(source)?;
        Ok(Self { file: Arc::new(Mutex::new(file)), len, at: 0 })
    }
}

impl Read for CheckedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.read_at(self.at, buffer).inspect(|&len| self.at += len as u64)
    }
}

impl Length for CheckedFile {
    fn len(&self) -> u64 {
        self.len
    }
}

impl ChunkReader for CheckedFile {
    type T = BufReader<Self>;

    /// The crate calls this for the footer's length, and at the start of each page.
    fn get_read(&self, start: u64) -> Result<Self::T> {
        let mut reader = BufReader::with_capacity(1024, Self { at: start, ..self.clone() });
        // A header begins with its type, its size and its compressed size, as Thrift fields.
        let mut header = io::BufRead::fill_buf(&mut reader)?;
        let mut field = || {
            let tag = *header.split_off_first()?;
            if tag == 0x15 { varint::take(&mut header) } else { None }
        };
        if let (Some(_), Some(size), Some(packed)) = (field(), field(), field())
            && limits::is_bomb((packed / 2).min(self.len), size / 2)
        {
            return Err(ParquetError::General(Fault::too_compressed().to_string()));
        }
        Ok(reader)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        if start.saturating_add(length as u64) > self.len {
            return Err(ParquetError::EOF("it is cut short".to_owned()));
        }
        let mut bytes = vec![0; length];
        Self { at: start, ..self.clone() }.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

/// A page reader that refuses a dictionary with more values than its bytes could hold.
pub struct Pages(pub Box<dyn PageReader>);

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        match self.0.get_next_page()? {
            Some(Page::DictionaryPage { buf, num_values, .. })
                if num_values as usize > buf.len() + 2 =>
            {
                Err(ParquetError::General("a dictionary is longer than its page".to_owned()))
            }
            page => Ok(page),
        }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.skip_next_page()
    }
}
