//! One version of one file that is being served. The file is opened and closed as it is needed.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use xxhash_rust::xxh3::xxh3_64;

use super::Summary;
use super::held::{FileStamp, fingerprint};
use super::open_map::{Content, OpenMap};
use super::open_maps::{Closable, OpenMaps};
use crate::server::problem::Problem;
use crate::store::{self, Store};
use crate::temporary::TemporaryFolder;

/// Part of every build token. Raise it whenever the same store would give different tile bytes, as after a
/// change to density drawing, a ramp or the compressor. `tests/product/caching.rs` pins those bytes.
const DRAWING_REVISION: u32 = 4;

const NOT_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);

pub struct Map {
    /// The file's stem.
    pub name: String,
    /// The build token in URLs: a hash of the file's content and `DRAWING_REVISION`.
    pub token: u64,
    token_text: String,
    /// The map's key in caches. Unique to each loaded file, even among files of one build, so that a copy
    /// that replaces a damaged file does not inherit the damaged file's cached tiles.
    pub serial: u64,
    pub summary: Summary,
    pub(super) file: PathBuf,
    pub(super) stamp: FileStamp,
    open: RwLock<Option<Arc<OpenMap>>>,
    /// The result of checking the whole file, once that is done. Its lock is held while the file is opened.
    soundness: Mutex<Option<Result<(), Problem>>>,
    /// When the map was last asked for, by the clock of `open_maps`; 0 if it has never been asked for.
    last_used: AtomicU64,
    open_maps: Arc<OpenMaps<Self>>,
    /// The folder of a file that the server wrote itself. It is dropped after `open`.
    folder: Option<TemporaryFolder>,
}

/// The URL path `/maps/stem`, which always serves the newest build.
pub fn path_of(name: &str) -> String {
    format!("/maps/{}", utf8_percent_encode(name, NOT_IN_NAMES))
}

impl Map {
    /// Loads a map. With `keep_open` the whole file is checked now; otherwise on first use.
    pub(super) fn load(
        name: &str,
        file: &Path,
        open_maps: &Arc<OpenMaps<Self>>,
        keep_open: bool,
    ) -> Result<Arc<Self>, store::Error> {
        let map = Arc::new(Self::new(name, file, open_maps, keep_open)?);
        keep_open.then(|| open_maps.add(&map));
        Ok(map)
    }

    /// Loads a store of some of this map's rows, in a `folder` that lasts as long as it. URLs name it as they do
    /// this map, but it has a serial number and a token of its own, so the two share no cache and no ETag.
    pub(in crate::server) fn part(
        &self,
        file: &Path,
        folder: TemporaryFolder,
        open_maps: &Arc<OpenMaps<Self>>,
    ) -> Result<Arc<Self>, store::Error> {
        let mut part = Self::new(&self.name, file, open_maps, true)?;
        part.token_text.clone_from(&self.token_text);
        part.folder = Some(folder);
        let part = Arc::new(part);
        open_maps.add(&part);
        Ok(part)
    }

    fn new(
        name: &str,
        file: &Path,
        open_maps: &Arc<OpenMaps<Self>>,
        keep_open: bool,
    ) -> Result<Self, store::Error> {
        let load = || {
            let open =
                OpenMap::new(file, name, if keep_open { open_maps.room_for_a_copy() } else { 0 })?;
            keep_open.then(|| open.check_whole(open_maps.copy_limit)).transpose()?;
            let identity = match &open.content {
                Content::Store(store) => store.build.clone(),
                Content::Foreign(_) => fingerprint(file, open.stamp())?,
            };
            let token = xxh3_64(format!("{identity} {DRAWING_REVISION}").as_bytes());
            Ok(Self {
                name: name.to_owned(),
                token,
                token_text: format!("{token:016x}"),
                serial: NEXT_SERIAL.fetch_add(1, Relaxed),
                summary: Summary::of(&open.content),
                file: file.to_owned(),
                stamp: open.stamp(),
                open: RwLock::new(keep_open.then(|| Arc::new(open))),
                soundness: Mutex::new(keep_open.then_some(Ok(()))),
                last_used: 0.into(),
                open_maps: Arc::clone(open_maps),
                folder: None,
            })
        };
        load().map_err(|fault| store::Error::new(file, fault))
    }

    /// The size of the map's file.
    pub fn bytes(&self) -> u64 {
        self.stamp.bytes()
    }

    pub fn if_open(&self) -> Option<Arc<OpenMap>> {
        self.open.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Opens the map's file. This may read the whole file, so call it on a worker thread.
    pub(in crate::server) fn open(self: &Arc<Self>) -> Result<Arc<OpenMap>, Problem> {
        if let Some(open) = self.if_open() {
            return Ok(open);
        }
        let mut soundness = self.soundness.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(open) = self.if_open() {
            return Ok(open);
        }
        soundness.clone().transpose()?;
        // Make no private copy: with maps being closed and reopened in turn, copying would be too slow.
        let open = match OpenMap::new(&self.file, &self.name, 0) {
            Ok(open) if open.stamp() == self.stamp => Arc::new(open),
            Err(fault) if FileStamp::at(&self.file).ok() == Some(self.stamp) => {
                return Err(fault.into());
            }
            _ => return Err(Problem::overwritten()),
        };
        let check = || open.if_intact(open.check_whole(self.open_maps.copy_limit));
        soundness.get_or_insert_with(check).clone()?;
        *self.open.write().unwrap_or_else(PoisonError::into_inner) = Some(Arc::clone(&open));
        self.note_use();
        self.open_maps.add(self);
        Ok(open)
    }

    /// Calls `read` on the map's store. Fails for a foreign tileset. Call it on a worker thread.
    pub(in crate::server) fn read<T, E: Into<Problem>>(
        self: &Arc<Self>,
        read: impl FnOnce(&Store) -> Result<T, E>,
    ) -> Result<T, Problem> {
        let open = self.open()?;
        open.if_intact(read(open.store()?))
    }

    pub(in crate::server) fn note_use(&self) {
        // Write `last_used` only when it changes, so that threads do not contend for it on every request.
        let now = self.open_maps.now();
        if self.last_used() != now {
            self.last_used.store(now, Relaxed);
        }
    }

    /// See [`path_of`].
    pub fn path(&self) -> String {
        path_of(&self.name)
    }

    /// The URL path `/maps/stem@build`, whose tiles never change.
    pub fn pinned_path(&self) -> String {
        format!("{}@{}", self.path(), self.token_text)
    }

    /// The map's name, percent-encoded for a URL.
    pub fn escaped_name(&self) -> impl std::fmt::Display {
        utf8_percent_encode(&self.name, NOT_IN_NAMES)
    }

    pub fn build(&self) -> &str {
        &self.token_text
    }
}

impl Closable for Map {
    fn copied_bytes(&self) -> Option<u64> {
        Some(self.if_open()?.copied_bytes())
    }

    fn last_used(&self) -> u64 {
        self.last_used.load(Relaxed)
    }

    /// Reads that are under way keep the file open until they end.
    fn close(&self) {
        let open = self.open.write().unwrap_or_else(PoisonError::into_inner).take();
        drop(open);
    }
}
