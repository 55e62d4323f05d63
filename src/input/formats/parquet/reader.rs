//! Random access to a source, which Parquet needs.

use std::collections::hash_map::{Entry, HashMap};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use crate::input::error::Fault;
use crate::input::source::{OnDisk, Source};
use crate::storage;

/// Columns are read in turn, so each needs its own cached block of a remote object.
const BLOCK_BYTES: u64 = 1 << 20;
const CACHED_BLOCKS: usize = 192;

pub enum RandomReader {
    Disk { file: File, _kept: OnDisk },
    Remote { path: PathBuf, len: u64, blocks: HashMap<u64, Vec<u8>> },
}

impl RandomReader {
    /// Returns the reader and the source's length in bytes.
    pub fn new(source: Source) -> Result<(Self, u64), Fault> {
        if source.is_remote() {
            let len = source.gauge.size();
            return Ok((Self::Remote { path: source.origin, len, blocks: HashMap::new() }, len));
        }
        let on_disk = source.into_file()?;
        let file = File::open(&on_disk.path).map_err(Fault::Open)?;
        let len = file.metadata()?.len();
        Ok((Self::Disk { file, _kept: on_disk }, len))
    }

    pub fn read_at(&mut self, at: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Disk { file, .. } => {
                file.seek(SeekFrom::Start(at)).and_then(|_| file.read(buffer))
            }
            Self::Remote { len, .. } if at >= *len => Ok(0),
            Self::Remote { path, len, blocks } => {
                if blocks.len() == CACHED_BLOCKS {
                    blocks.clear();
                }
                let start = at - at % BLOCK_BYTES;
                let block = match blocks.entry(start) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(slot) => slot
                        .insert(storage::read_range(path, start..(start + BLOCK_BYTES).min(*len))?),
                };
                block.get((at - start) as usize..).unwrap_or_default().read(buffer)
            }
        }
    }
}
