//! The rows that a token's filter matches, as a map of their own.
//!
//! A filter that is laid over the whole map leaves its scales, bounds, categories and advice in place, and every
//! answer would have to remember not to show them. So the matches are built into a lean store in the temporary
//! folder, when a token first asks for them, and the routes are given that in place of the whole.

use std::num::NonZeroU16;
use std::sync::{Arc, PoisonError, RwLock, RwLockWriteGuard, Weak};
use std::time::{Duration, Instant};

use actix_web::http::StatusCode;
use foldhash::HashMap;
use tokio::sync::OnceCell;

use crate::build;
use crate::server::catalog::{Closable, Map, OpenMaps};
use crate::server::problem::Problem;
use crate::server::workers::Workers;
use crate::temporary::TemporaryFolder;

/// The disk that the stores may take together. Past it, those that were used longest ago are removed.
const DISK_BYTES: u64 = 4 << 30;
/// Each store counts as at least this, which bounds their number at 8,192.
const LEAST_BYTES: u64 = 512 << 10;
/// A build's stores are made again after this long, before the system would clear them from the temporary folder.
const LIFETIME: Duration = Duration::from_hours(24);

/// A filter's map, which is empty until it has been built. Requests that come meanwhile share one build.
type Slot = Arc<OnceCell<Arc<Map>>>;

/// The filters that have been asked for of one build of a map.
struct Parts {
    whole: Weak<Map>,
    began: Instant,
    by_filter: HashMap<String, Slot>,
}

pub struct Walls {
    /// By the whole map's serial number. A cache that frees its entries lazily would leave their files on disk.
    parts: RwLock<HashMap<u64, Parts>>,
    builder: Arc<Builder>,
}

struct Builder {
    workers: Workers,
    threads: Option<NonZeroU16>,
    open_maps: Arc<OpenMaps<Map>>,
}

impl Walls {
    /// The stores that are open may use this many file `descriptors`.
    pub fn new(threads: usize, descriptors: usize) -> Self {
        let builder = Builder {
            workers: Workers::for_walls(),
            threads: NonZeroU16::new(threads as u16),
            open_maps: Arc::new(OpenMaps::new(descriptors, 0)),
        };
        Self { parts: RwLock::default(), builder: builder.into() }
    }

    /// The map of the rows of `whole` that match `filter`.
    pub async fn map(&self, whole: Arc<Map>, filter: &str) -> Result<Arc<Map>, Problem> {
        let map = match self.built(&whole, filter) {
            Some(map) => map,
            None => Box::pin(self.build(whole, filter.to_owned())).await?,
        };
        map.note_use();
        Ok(map)
    }

    fn built(&self, whole: &Map, filter: &str) -> Option<Arc<Map>> {
        let parts = self.parts.read().unwrap_or_else(PoisonError::into_inner);
        parts.get(&whole.serial)?.by_filter.get(filter)?.get().cloned()
    }

    fn parts_mut(&self) -> RwLockWriteGuard<'_, HashMap<u64, Parts>> {
        self.parts.write().unwrap_or_else(PoisonError::into_inner)
    }

    async fn build(&self, whole: Arc<Map>, filter: String) -> Result<Arc<Map>, Problem> {
        if whole.summary.store.is_none() {
            return Err(forbidden(
                "this map was not built by Stipple, so it has no rows for the token's filter",
            ));
        }
        let new = || Parts {
            whole: Arc::downgrade(&whole),
            began: Instant::now(),
            by_filter: HashMap::default(),
        };
        let slot = Arc::clone(
            self.parts_mut()
                .entry(whole.serial)
                .or_insert_with(new)
                .by_filter
                .entry(filter.clone())
                .or_default(),
        );
        let builder = Arc::clone(&self.builder);
        // The build outlives a request that gives up, so that a later one finds it done.
        let built = actix_web::rt::spawn(async move {
            let own = Arc::clone(&builder);
            slot.get_or_try_init(|| builder.workers.run(move || own.build(&whole, &filter)))
                .await
                .cloned()
        });
        built.await.map_err(Problem::internal)?
    }

    /// Removes the stores of builds that are no longer served, and any that are past the limits.
    pub fn tidy(&self) {
        let mut parts = self.parts_mut();
        let is_over = |_: &u64, own: &mut Parts| {
            own.whole.strong_count() == 0 || own.began.elapsed() > LIFETIME
        };
        let over: Vec<_> = parts.extract_if(is_over).collect();
        let least_kept = least_kept_use(parts.values().flat_map(|own| own.by_filter.values()));
        let is_unwanted = |_: &String, slot: &mut Slot| match slot.get() {
            Some(map) => map.last_used() < least_kept,
            // Its build failed, unless a request still waits for it.
            None => Arc::strong_count(slot) == 1,
        };
        let unwanted: Vec<_> =
            parts.values_mut().flat_map(|own| own.by_filter.extract_if(is_unwanted)).collect();
        // Removing a file can be slow, so it is done outside the lock.
        drop(parts);
        drop((over, unwanted));
    }
}

/// The time of last use before which the stores do not fit on disk. The latest is kept, however large it is.
fn least_kept_use<'a>(slots: impl Iterator<Item = &'a Slot>) -> u64 {
    let weigh = |map: &Arc<Map>| (map.last_used(), map.bytes().max(LEAST_BYTES));
    let mut stores: Vec<(u64, u64)> = slots.filter_map(|slot| slot.get()).map(weigh).collect();
    let mut total: u64 = stores.iter().map(|&(_, bytes)| bytes).sum();
    if total <= DISK_BYTES {
        return 0;
    }
    stores.sort_unstable();
    let mut least = 0;
    for (used, bytes) in stores {
        least = used;
        if total <= DISK_BYTES {
            break;
        }
        total -= bytes;
    }
    least
}

impl Builder {
    fn build(&self, whole: &Arc<Map>, filter: &str) -> Result<Arc<Map>, Problem> {
        let folder = TemporaryFolder::new().map_err(|cause| failed(&cause))?;
        let file = folder.path().join("rows.mbtiles");
        whole.read(|store| match build::subset(store, filter, &file, self.threads) {
            Err(build::Error::Filter(why)) => {
                Err(forbidden(&format!("the token's `filter` is not valid: {why}")))
            }
            built => built.map_err(|error| failed(&error)),
        })?;
        let part = whole.part(&file, folder, &self.open_maps).map_err(|error| failed(&error))?;
        part.note_use();
        Ok(part)
    }
}

fn forbidden(why: &str) -> Problem {
    Problem::new(StatusCode::FORBIDDEN, why)
}

/// Logs the cause, which names paths, and tells the client only that there was one.
fn failed(cause: &dyn std::error::Error) -> Problem {
    tracing::error!(error = cause.to_string(), "cannot build a token's rows");
    Problem::internal("the token's rows could not be prepared; the server's log says why")
}
