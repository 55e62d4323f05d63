//! The maps being served, by name, kept up to date as files are rebuilt, added and removed.

mod error;
mod held;
mod listing;
mod map;
mod open_map;
mod open_maps;
mod summary;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockReadGuard};
use std::time::{Duration, Instant};

pub use error::Error;
pub use map::{Map, path_of};
pub use open_map::{Content, OpenMap};
pub use open_maps::{Closable, OpenMaps};
pub use summary::{StoreSummary, Summary};

use self::held::FileStamp;
use self::listing::{Listed, Listing};
use super::lifetime::Lifetime;
use crate::store;

/// The interval between scans of the served files. It is lengthened if a scan is slow.
pub const POLL: Duration = Duration::from_millis(200);
/// The most replaced builds that a map keeps serving, however recent they are.
const MOST_EARLIER: usize = 32;
/// The page cache budget shared by the SQLite connections of all open maps.
const PAGE_CACHE_BYTES: i64 = 48 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// How long a build is still served after it has been replaced.
    pub grace: Duration,
    pub copy_limit: u64,
    /// The most file descriptors that the open maps may use.
    pub descriptors: usize,
}

#[derive(Clone)]
struct Entry {
    current: Arc<Map>,
    /// Replaced builds that are still served, newest first, each with the time of its replacement.
    earlier: Vec<(Arc<Map>, Instant)>,
}

/// State carried from one scan of the files to the next.
struct Memory {
    began: Instant,
    /// Files whose current version is not being served, each with whether loading that version was tried.
    waiting: HashMap<PathBuf, (FileStamp, bool)>,
    complaints: HashSet<String>,
}

pub struct Catalog {
    paths: Vec<PathBuf>,
    grace: Duration,
    /// The most file descriptors that the open maps may use.
    pub(super) descriptors: usize,
    open_maps: Arc<OpenMaps<Map>>,
    entries: RwLock<BTreeMap<String, Entry>>,
    memory: Mutex<Memory>,
}

/// How many files one scan loaded and refused.
#[derive(Default)]
pub struct Changes {
    pub loaded: u64,
    pub refused: u64,
}

impl Catalog {
    /// Opens files and folders of files. A bad file is an error if named directly, and logged if in a folder.
    pub fn open(paths: &[PathBuf], policy: Policy) -> Result<Self, Error> {
        let Listing { files, faults } = Listing::of(paths);
        faults.into_iter().try_for_each(Err)?;
        let open_maps = Arc::new(OpenMaps::new(policy.descriptors, policy.copy_limit));
        store::limit_page_caches(PAGE_CACHE_BYTES);
        let (mut entries, mut waiting) = (BTreeMap::new(), HashMap::new());
        for (name, listed) in files {
            match Map::load(&name, &listed.file, &open_maps, open_maps.has_room()) {
                Ok(current) => _ = entries.insert(name, Entry { current, earlier: Vec::new() }),
                Err(error) if listed.is_named => return Err(error.into()),
                Err(error) => {
                    tracing::warn!(error = error.to_string(), "not serving a file");
                    waiting.insert(listed.file, (listed.stamp, true));
                }
            }
        }
        let memory =
            Mutex::new(Memory { began: Instant::now(), waiting, complaints: HashSet::new() });
        let entries = RwLock::new(entries);
        let Policy { grace, descriptors, .. } = policy;
        Ok(Self { paths: paths.to_vec(), grace, descriptors, open_maps, entries, memory })
    }

    fn entries(&self) -> RwLockReadGuard<'_, BTreeMap<String, Entry>> {
        self.entries.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn maps(&self) -> Vec<Arc<Map>> {
        self.entries().values().map(|entry| Arc::clone(&entry.current)).collect()
    }

    /// The map that a URL calls `stem` or `stem@build`, and how long its tiles may be kept.
    pub(super) fn find(&self, name: &str) -> Option<(Arc<Map>, Lifetime)> {
        let entries = self.entries();
        let pinned = || {
            let (stem, build) = name.rsplit_once('@')?;
            let entry = entries.get(stem)?;
            let mut builds =
                std::iter::once(&entry.current).chain(entry.earlier.iter().map(|(map, _)| map));
            builds.find(|map| map.build() == build).map(|map| (map, Lifetime::Forever))
        };
        let (map, lifetime) =
            entries.get(name).map(|entry| (&entry.current, Lifetime::Short)).or_else(pinned)?;
        map.note_use();
        Some((Arc::clone(map), lifetime))
    }

    /// Scans the files and updates the maps, unless a scan that began after `since` has already done so.
    pub fn refresh(&self, since: Instant) -> Changes {
        let mut memory = self.memory.lock().unwrap_or_else(PoisonError::into_inner);
        let mut changes = Changes::default();
        if memory.began > since {
            return changes;
        }
        memory.began = Instant::now();
        let Listing { files, faults } = Listing::of(&self.paths);
        let complaints: HashSet<String> = faults.iter().map(Error::to_string).collect();
        for error in complaints.difference(&memory.complaints) {
            tracing::warn!(error, "not serving a file");
        }
        memory.complaints = complaints;
        let present: HashSet<&PathBuf> = files.values().map(|listed| &listed.file).collect();
        memory.waiting.retain(|file, _| present.contains(file));

        let (mut before, mut after) = (self.entries().clone(), BTreeMap::new());
        for (name, listed) in files {
            let mut entry = before.remove(&name);
            let current = entry.as_ref().map(|entry| &*entry.current);
            // Check the whole of a new file before it replaces a map that works.
            let load = || {
                let keep_open = current.is_some() || self.open_maps.has_room();
                Map::load(&name, &listed.file, &self.open_maps, keep_open)
            };
            match memory.is_due(&listed, current).then(load) {
                Some(Ok(map)) => {
                    tracing::info!(map = name, build = map.build(), "serving");
                    changes.loaded += 1;
                    entry = Some(Entry::succeed(entry, map));
                }
                Some(Err(error)) => {
                    let keeping = current.map(Map::build);
                    tracing::warn!(error = error.to_string(), keeping, "not serving a file");
                    changes.refused += 1;
                }
                None => {}
            }
            if let Some(mut entry) = entry {
                // A replaced file cannot be opened again once it has been closed.
                entry.earlier.retain(|(map, replaced)| {
                    replaced.elapsed() < self.grace && map.if_open().is_some()
                });
                after.insert(name, entry);
            }
        }
        for name in before.keys() {
            tracing::info!(map = name, "removed");
        }
        // Closing a file can be slow, so the old entries are dropped outside the lock.
        let old = std::mem::replace(
            &mut *self.entries.write().unwrap_or_else(PoisonError::into_inner),
            after,
        );
        drop(old);
        changes
    }
}

impl Memory {
    /// Whether to load a file now. Each version is tried once; one modified in place, only once it is stable.
    fn is_due(&mut self, listed: &Listed, current: Option<&Map>) -> bool {
        let served = current.filter(|map| map.file == listed.file).map(|map| map.stamp);
        if served == Some(listed.stamp) {
            self.waiting.remove(&listed.file);
            return false;
        }
        let (is_due, was_tried) = match self.waiting.get(&listed.file) {
            Some(&(stamp, tried)) if stamp == listed.stamp => (!tried, tried),
            Some(&(stamp, _)) => (listed.stamp.replaces(stamp), false),
            None => (served.is_none_or(|served| listed.stamp.replaces(served)), false),
        };
        self.waiting.insert(listed.file.clone(), (listed.stamp, is_due || was_tried));
        is_due
    }
}

impl Entry {
    fn succeed(old: Option<Self>, map: Arc<Map>) -> Self {
        let replaced = old
            .into_iter()
            .flat_map(|old| std::iter::once((old.current, Instant::now())).chain(old.earlier));
        let earlier =
            replaced.filter(|(old, _)| old.token != map.token).take(MOST_EARLIER).collect();
        Self { current: map, earlier }
    }
}
