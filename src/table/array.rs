//! Arrays that stay in memory while a shared budget lasts, and in mapped scratch files after.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use bytemuck::Pod;
use memmap2::MmapMut;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::work::{Folder, Halt, Payload};

/// A memory budget, and the folder for data that exceeds it. Clones share the budget.
#[derive(Clone)]
pub struct Scratch(Arc<Budget>);

struct Budget {
    free: AtomicUsize,
    spilled: AtomicU64,
    folder: PathBuf,
}

impl Scratch {
    pub fn new(bytes: usize, folder: &Path) -> Self {
        Self(Arc::new(Budget { free: bytes.into(), spilled: 0.into(), folder: folder.into() }))
    }

    /// The bytes that have gone to disk so far.
    pub fn spilled(&self) -> u64 {
        self.0.spilled.load(Relaxed)
    }

    pub fn spool<T: Pod>(&self) -> Spool<T> {
        self.spool_for(0)
    }

    /// A spool that reserves room for `expected` items, and so need not be copied as it grows.
    pub fn spool_for<T: Pod>(&self, expected: usize) -> Spool<T> {
        Spool { items: Vec::new(), expected, lease: self.empty_lease(), file: None, len: 0 }
    }

    pub fn zeroed<T: Pod>(&self, len: usize) -> io::Result<Array<T>> {
        let bytes = len * size_of::<T>();
        if let Some(lease) = self.lease(bytes) {
            let items = vec![T::zeroed(); len];
            return Ok(Array(Backing::Memory { items, _lease: Some(lease) }));
        }
        // Write real zeros, not a sparse file, so that a full disk is an error here and not a signal later.
        let mut file = self.file()?;
        io::copy(&mut io::repeat(0).take(bytes as u64), &mut file)?;
        self.map(file)
    }

    /// Loads an array that another process saved in the work folder: mapped from a disk, or else copied.
    pub(super) fn fetch<T: Pod>(
        &self,
        folder: &Folder,
        payload: &Payload,
    ) -> Result<Array<T>, Halt> {
        const AT_ONCE: u64 = 16 << 20;
        if let Some(map) = folder.map(payload)? {
            return Ok(Array(Backing::Disk(map)));
        }
        let mut spool = self.spool_for(payload.len() as usize / size_of::<T>());
        for start in (0..payload.len()).step_by(AT_ONCE as usize) {
            let bytes = folder.read_part(payload, start..start + AT_ONCE)?;
            spool.extend(&bytemuck::pod_collect_to_vec(&bytes))?;
        }
        Ok(spool.finish()?)
    }

    pub(super) fn lease(&self, bytes: usize) -> Option<Lease> {
        let mut lease = self.empty_lease();
        lease.grow_to(bytes).then_some(lease)
    }

    fn empty_lease(&self) -> Lease {
        Lease { scratch: self.clone(), bytes: 0 }
    }

    /// A file with no name, which vanishes however the process ends.
    fn file(&self) -> io::Result<BufWriter<File>> {
        Ok(BufWriter::with_capacity(1 << 18, tempfile::tempfile_in(&self.0.folder)?))
    }

    fn map<T>(&self, file: BufWriter<File>) -> io::Result<Array<T>> {
        let file = file.into_inner()?;
        // SAFETY: the file has no name and this is its only handle, so nothing else can change it.
        let map = unsafe { MmapMut::map_mut(&file)? };
        self.0.spilled.fetch_add(map.len() as u64, Relaxed);
        Ok(Array(Backing::Disk(map)))
    }
}

/// A share of the budget, given back on drop.
pub(super) struct Lease {
    scratch: Scratch,
    bytes: usize,
}

impl Lease {
    fn grow_to(&mut self, bytes: usize) -> bool {
        let take = |free: usize| free.checked_sub(bytes - self.bytes);
        let granted = self.scratch.0.free.fetch_update(Relaxed, Relaxed, take).is_ok();
        if granted {
            self.bytes = bytes;
        }
        granted
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.scratch.0.free.fetch_add(self.bytes, Relaxed);
    }
}

/// An [`Array`] that is still being appended to.
pub struct Spool<T> {
    items: Vec<T>,
    expected: usize,
    lease: Lease,
    file: Option<BufWriter<File>>,
    len: usize,
}

impl<T: Pod> Spool<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn extend(&mut self, items: &[T]) -> io::Result<()> {
        self.len += items.len();
        if self.file.is_none() && self.len > self.items.capacity() {
            self.grow_or_spill()?;
        }
        match &mut self.file {
            Some(file) => file.write_all(bytemuck::cast_slice(items))?,
            None => self.items.extend_from_slice(items),
        }
        Ok(())
    }

    fn grow_or_spill(&mut self) -> io::Result<()> {
        let capacity =
            if self.len <= self.expected { self.expected } else { self.len + self.len / 2 };
        if self.lease.grow_to(capacity * size_of::<T>()) {
            self.items.reserve_exact(capacity - self.items.len());
        } else {
            let mut file = self.lease.scratch.file()?;
            file.write_all(bytemuck::cast_slice(&std::mem::take(&mut self.items)))?;
            self.file = Some(file);
            self.lease = self.lease.scratch.empty_lease();
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<Array<T>> {
        match self.file {
            Some(file) => self.lease.scratch.map(file),
            None => Ok(Array(Backing::Memory { items: self.items, _lease: Some(self.lease) })),
        }
    }
}

/// A slice that may be in memory or on disk.
pub struct Array<T>(Backing<T>);

enum Backing<T> {
    Memory { items: Vec<T>, _lease: Option<Lease> },
    Disk(MmapMut),
}

impl<T> Default for Array<T> {
    fn default() -> Self {
        Self(Backing::Memory { items: Vec::new(), _lease: None })
    }
}

impl<T: Pod + Serialize> Serialize for Array<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self[..].serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Array<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(Backing::Memory { items: Vec::deserialize(deserializer)?, _lease: None }))
    }
}

impl<T: Pod> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Backing::Memory { items, .. } => items,
            Backing::Disk(map) => bytemuck::cast_slice(map),
        }
    }
}

impl<T: Pod> DerefMut for Array<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Backing::Memory { items, .. } => items,
            Backing::Disk(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spool_that_outgrows_the_budget_keeps_its_contents_and_frees_its_share() {
        let scratch = Scratch::new(1000, &std::env::temp_dir());
        let mut spool = scratch.spool::<u64>();
        for n in 0..500 {
            spool.extend(&[n]).unwrap();
        }
        let array = spool.finish().unwrap();
        assert!(array.iter().copied().eq(0..500));
        assert_eq!(scratch.spilled(), 4000);

        let fits = scratch.zeroed::<u8>(1000).unwrap();
        assert_eq!((fits.len(), scratch.spilled()), (1000, 4000));
        let spills = scratch.zeroed::<u32>(3).unwrap();
        assert_eq!((&spills[..], scratch.spilled()), (&[0; 3][..], 4012));
    }
}
