//! The files of one job.

use std::collections::BTreeSet;
use std::collections::hash_map::{Entry, HashMap};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use memmap2::{MmapMut, MmapOptions};
use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

use super::halt::Halt;
use super::payload::{CHECKED_BYTES, Payload};
use super::plain;
use crate::storage::{self, Upload};

/// Short payloads in S3 are fetched with their neighbours, in blocks of this size.
const BLOCK_BYTES: u64 = 512 << 10;
const CACHED_BLOCKS: usize = 128;
/// A payload starts at a multiple of this, so that it can be mapped as an array of numbers.
const ALIGNMENT: u64 = 8;

pub struct Folder {
    path: PathBuf,
    /// This process's data file, once it has any data.
    data: Mutex<Option<DataFile>>,
    /// A cache of recently read blocks, by file number and block number.
    blocks: Mutex<HashMap<(u64, u64), Vec<u8>>>,
}

struct DataFile {
    number: u64,
    upload: Upload,
    len: u64,
}

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), data: Mutex::default(), blocks: Mutex::default() }
    }

    /// Writes a value with a checksum, after finishing the data file that the value may point into.
    pub fn save(&self, name: &str, value: &impl Serialize) -> Result<(), Halt> {
        if let Some(data) = self.data.lock().unwrap_or_else(PoisonError::into_inner).take() {
            data.upload.finish().map_err(at(&self.data_path(data.number)))?;
        }
        let (path, mut bytes) = (self.path.join(name), plain::to_bytes(value));
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        storage::write(&path, &bytes).map_err(at(&path))
    }

    pub fn load<T: DeserializeOwned>(&self, name: &str) -> Result<T, Halt> {
        let path = self.path.join(name);
        match storage::read(&path).map_err(at(&path))?.split_last_chunk() {
            Some((bytes, sum)) if xxh3_64(bytes).to_le_bytes() == *sum => self.decode(bytes),
            _ => Err(self.damaged()),
        }
    }

    /// The file names in the subfolder `inner`, parsed as numbers.
    pub(super) fn numbers(&self, inner: &str) -> Result<BTreeSet<u32>, Halt> {
        let path = self.path.join(inner);
        let files = storage::list(&path).map_err(at(&path))?;
        Ok(files.iter().filter_map(|file| file.path.file_name()?.to_str()?.parse().ok()).collect())
    }

    pub fn remove(&self) -> Result<(), Halt> {
        storage::remove_folder(&self.path).map_err(at(&self.path))
    }

    /// Stores bytes, inline if short. Other processes can read them after this process next calls `save`.
    pub(super) fn keep(&self, bytes: &[u8], most_inline: usize) -> Result<Payload, Halt> {
        if bytes.len() <= most_inline {
            return Ok(Payload::Inline(bytes.to_vec()));
        }
        let checksums = bytes.chunks(CHECKED_BYTES as usize).map(xxh3_64).collect();
        let mut data = self.data.lock().unwrap_or_else(PoisonError::into_inner);
        let data = match &mut *data {
            Some(data) => data,
            none => {
                let number = RandomState::new().hash_one(0);
                let path = self.data_path(number);
                let upload = Upload::new(&path).map_err(at(&path))?;
                none.insert(DataFile { number, upload, len: 0 })
            }
        };
        let start = data.len.next_multiple_of(ALIGNMENT);
        let padding = &[0; ALIGNMENT as usize][..(start - data.len) as usize];
        let written = [padding, bytes].into_iter().try_for_each(|part| data.upload.write_all(part));
        written.map_err(at(&self.data_path(data.number)))?;
        data.len = start + bytes.len() as u64;
        Ok(Payload::Stored { file: data.number, bytes: start..data.len, checksums })
    }

    pub fn read(&self, payload: &Payload) -> Result<Vec<u8>, Halt> {
        self.read_part(payload, 0..payload.len())
    }

    /// Reads as much of `range` as the payload has.
    pub fn read_part(&self, payload: &Payload, range: Range<u64>) -> Result<Vec<u8>, Halt> {
        let [start, end] = [range.start, range.end].map(|at| at.min(payload.len()));
        let (file, bytes, checksums) = match payload {
            _ if !payload.is_consistent() => return Err(self.damaged()),
            _ if start == end => return Ok(Vec::new()),
            Payload::Inline(bytes) => return Ok(bytes[start as usize..end as usize].to_vec()),
            Payload::Stored { file, bytes, checksums } => (*file, bytes, checksums),
        };
        let first_checksum = start / CHECKED_BYTES;
        let from = first_checksum * CHECKED_BYTES;
        let to = end.next_multiple_of(CHECKED_BYTES).min(payload.len());
        let mut read = self.read_stored(file, bytes.start + from..bytes.start + to)?;
        let found = read.chunks(CHECKED_BYTES as usize).map(xxh3_64);
        let is_sound = read.len() as u64 == to - from
            && found.zip(&checksums[first_checksum as usize..]).all(|(found, &kept)| found == kept);
        if !is_sound {
            return Err(self.damaged());
        }
        read.truncate((end - from) as usize);
        read.drain(..(start - from) as usize);
        Ok(read)
    }

    fn read_stored(&self, file: u64, bytes: Range<u64>) -> Result<Vec<u8>, Halt> {
        let (path, number) = (self.data_path(file), bytes.start / BLOCK_BYTES);
        let block = number * BLOCK_BYTES..(number + 1) * BLOCK_BYTES;
        if !storage::is_remote(&path) || bytes.is_empty() || bytes.end > block.end {
            return storage::read_range(&path, bytes).map_err(at(&path));
        }
        let mut blocks = self.blocks.lock().unwrap_or_else(PoisonError::into_inner);
        if blocks.len() == CACHED_BLOCKS {
            blocks.clear();
        }
        let within = (bytes.start - block.start) as usize..(bytes.end - block.start) as usize;
        let block = match blocks.entry((file, number)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => {
                slot.insert(storage::read_range(&path, block).map_err(at(&path))?)
            }
        };
        Ok(block.get(within).unwrap_or_default().to_vec())
    }

    /// A private mapping of the payload, if it is on a disk.
    pub fn map(&self, payload: &Payload) -> Result<Option<MmapMut>, Halt> {
        let Payload::Stored { file, bytes, .. } = payload else { return Ok(None) };
        let path = self.data_path(*file);
        if storage::is_remote(&path) {
            return Ok(None);
        }
        // Checking the mapping itself would bring all of it into this process's memory.
        for start in (0..payload.len()).step_by(CHECKED_BYTES as usize) {
            self.read_part(payload, start..start + CHECKED_BYTES)?;
        }
        let file = File::open(&path).map_err(at(&path))?;
        let mut options = MmapOptions::new();
        // SAFETY: a data file gets its name when it is whole, and is never written to again.
        let map =
            unsafe { options.offset(bytes.start).len(payload.len() as usize).map_copy(&file) };
        map.map(Some).map_err(at(&path))
    }

    pub fn value<T: DeserializeOwned>(&self, payload: &Payload) -> Result<T, Halt> {
        self.decode(&self.read(payload)?)
    }

    pub(super) fn decode<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T, Halt> {
        postcard::from_bytes(bytes).map_err(|_| self.damaged())
    }

    pub fn damaged(&self) -> Halt {
        Halt::Damaged(self.path.clone())
    }

    fn data_path(&self, number: u64) -> PathBuf {
        self.path.join(format!("data/{number:016x}"))
    }
}

fn at(path: &Path) -> impl Fn(io::Error) -> Halt {
    |cause| Halt::Folder { path: path.to_owned(), cause }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_payload_whose_parts_disagree_is_damage() {
        let path = tempfile::tempdir().unwrap();
        let folder = Folder::new(path.path());
        for (start, end, count) in
            [(9, 3, 1), (0, 1 << 40, 1), (0, 9, 0), (u64::MAX - 1, u64::MAX, 1)]
        {
            let payload = Payload::Stored { file: 1, bytes: start..end, checksums: vec![0; count] };
            assert!(matches!(folder.read(&payload), Err(Halt::Damaged(_))), "{start}..{end}");
        }
    }
}
