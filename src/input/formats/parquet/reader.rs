//! Random access to a source, which Parquet needs.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::input::error::Fault;
use crate::input::source::{OnDisk, Source};
use crate::storage;

/// Columns are read in turn, so each needs its own cached block of a remote object.
const BLOCK_BYTES: u64 = 1 << 20;
const CACHED_BLOCKS: usize = 192;
const MOST_AHEAD: usize = 15;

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
                let number = at / BLOCK_BYTES;
                if !blocks.contains_key(&number) {
                    fetch_from(number, path, *len, blocks)?;
                }
                let block =
                    blocks.get(&number).and_then(|block| block.get((at % BLOCK_BYTES) as usize..));
                block.unwrap_or_default().read(buffer)
            }
        }
    }
}

/// Fetches the block numbered `first`, and reads ahead by as many as lie in a row before it. A request takes far
/// longer to start than to give a block.
fn fetch_from(
    first: u64,
    path: &Path,
    len: u64,
    blocks: &mut HashMap<u64, Vec<u8>>,
) -> io::Result<()> {
    let behind =
        (0..first).rev().take(MOST_AHEAD).take_while(|own| blocks.contains_key(own)).count();
    let ahead = (first + 1..).take(behind).take_while(|own| !blocks.contains_key(own)).count();
    if blocks.len() + ahead >= CACHED_BLOCKS {
        blocks.clear();
    }
    let end = len.min((first + 1 + ahead as u64) * BLOCK_BYTES);
    let bytes = storage::read_range(path, first * BLOCK_BYTES..end)?;
    blocks.extend((first..).zip(bytes.chunks(BLOCK_BYTES as usize).map(<[u8]>::to_vec)));
    Ok(())
}
