//! Caches of finished tiles and glyphs, bounded in bytes, and of highlight indexes. Requests that miss at the
//! same time share one computation.

use std::hash::Hash;
use std::sync::Arc;

use moka::future::Cache;
use moka::policy::EvictionPolicy;
use prometheus::IntCounter;

use super::problem::Problem;
use super::reply::Body;
use crate::fonts;
use crate::grid::{Address, Resolution};
use crate::highlights::Index;
use crate::layers::hexbins::Width;
use crate::style::Raster;

/// The bytes that an entry costs besides its body: the key, the ETag, the cache's own records, and the heap
/// fragmentation that evictions leave.
pub const ENTRY_OVERHEAD: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// `map` is the map's serial number.
    Tile {
        map: u64,
        at: Address,
        form: TileForm,
    },
    Glyphs {
        choice: fonts::ResolvedFont,
        page: u16,
        gzip: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TileForm {
    /// `layers` has a bit for each of the map's vector layers, or is `None` for all of them.
    Vector {
        layers: Option<u16>,
        gzip: bool,
    },
    /// The points layer alone. `columns` has a bit for each of the first 64 columns, set if it is included.
    Bare {
        columns: u64,
        gzip: bool,
    },
    /// A vector tile whose hexagons and bubbles have another width than the stored one.
    Regridded {
        layers: Option<u16>,
        width: Width,
        gzip: bool,
    },
    Raster(Raster, Resolution),
    /// A tile of a raster tileset that Stipple did not build.
    Picture,
}

pub struct TileCache {
    entries: Cache<Key, Body, foldhash::quality::RandomState>,
    misses: IntCounter,
}

impl TileCache {
    pub fn new(bytes: u64, misses: IntCounter) -> Self {
        let weigh = |_: &Key, body: &Body| {
            (body.bytes().len() + ENTRY_OVERHEAD).try_into().unwrap_or(u32::MAX)
        };
        let builder = Cache::builder().max_capacity(bytes).weigher(weigh);
        let entries = builder.build_with_hasher(foldhash::quality::RandomState::default());
        Self { entries, misses }
    }

    pub async fn get(&self, key: &Key) -> Option<Body> {
        let found = self.entries.get(key).await;
        found.is_none().then(|| self.misses.inc());
        found
    }

    pub async fn put(&self, key: Key, body: Body) {
        self.entries.insert(key, body).await;
    }

    /// Runs `make` and caches the result. Concurrent requests for one key share a single run.
    pub async fn make(
        &self,
        key: Key,
        make: impl Future<Output = Result<Body, Problem>>,
    ) -> Result<Body, Problem> {
        self.entries.try_get_with(key, make).await.map_err(Arc::unwrap_or_clone)
    }

    pub async fn get_or_make(
        &self,
        key: Key,
        make: impl Future<Output = Result<Body, Problem>>,
    ) -> Result<Body, Problem> {
        match self.get(&key).await {
            Some(body) => Ok(body),
            None => self.make(key, make).await,
        }
    }

    pub async fn bytes(&self) -> u64 {
        self.entries.run_pending_tasks().await;
        self.entries.weighted_size()
    }
}

/// A cache of highlight indexes that holds about this many points.
pub fn index_cache<K: Eq + Hash + Send + Sync + 'static>(points: u64) -> Cache<K, Arc<Index>> {
    Cache::builder()
        .max_capacity(points)
        .eviction_policy(EvictionPolicy::lru())
        .weigher(|_, index: &Arc<Index>| index.points() as u32 + 1000)
        .build()
}
