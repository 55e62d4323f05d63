//! Finished tiles and glyphs, bounded in bytes. Requests that miss at the same time share one computation.

use moka::future::Cache;

use super::problem::Problem;
use super::reply::Body;
use crate::fonts;
use crate::grid::TileId;
use crate::style::Ramp;

/// What an entry costs besides its bytes: the key, the ETag and the cache's own records.
const ENTRY_OVERHEAD: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// `map` is the map's build token.
    Tile {
        map: u64,
        tile: TileId,
        form: Form,
    },
    Glyphs {
        choice: fonts::Choice,
        page: u16,
        gzip: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// `layers` has a bit for each of the map's vector layers, or is `None` for all of them.
    Vector {
        layers: Option<u8>,
        gzip: bool,
    },
    Density(Ramp),
}

pub struct TileCache(Cache<Key, Body, foldhash::quality::RandomState>);

impl TileCache {
    pub fn new(bytes: u64) -> Self {
        let weigh =
            |_: &Key, body: &Body| (body.len() + ENTRY_OVERHEAD).try_into().unwrap_or(u32::MAX);
        let builder = Cache::builder().max_capacity(bytes).weigher(weigh);
        Self(builder.build_with_hasher(foldhash::quality::RandomState::default()))
    }

    pub async fn get_or_make(
        &self,
        key: Key,
        make: impl Future<Output = Result<Body, Problem>>,
    ) -> Result<Body, Problem> {
        if let Some(body) = self.0.get(&key).await {
            return Ok(body);
        }
        // Boxed, so that a hit does not pay to move the much larger future of a miss.
        Box::pin(self.0.try_get_with(key, make)).await.map_err(|shared| (*shared).clone())
    }
}
