//! The state that all requests share.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use actix_web::http::StatusCode;
use moka::future::Cache;
use tokio::sync::Semaphore;

use super::cache::{TileCache, index_cache};
use super::catalog::{Map, OpenMap};
use super::config::{Config, EmptyStatus, Switch};
use super::filters::Filters;
use super::metrics::Metrics;
use super::online_basemap::OnlineBasemap;
use super::private::Maps;
use super::problem::Problem;
use super::public_url::PublicUrl;
use super::workers::Workers;
use crate::fonts::Fonts;
use crate::highlights::Index;

/// The cache of highlight indexes holds about this many points: the samples of ten large maps.
const INDEXED_POINTS: u64 = 1_000_000;
/// The memory that all the streamed answers in progress may hold. Most hold one megabyte.
const STREAM_MEGABYTES: usize = 128;

pub struct State {
    pub maps: Maps,
    pub fonts: Fonts,
    pub cache: TileCache,
    /// The indexes for highlights, by the map's serial number.
    pub(super) indexes: Cache<u64, Arc<Index>>,
    pub tiles: Workers,
    pub queries: Workers,
    pub highlights: Workers,
    pub pictures: Workers,
    pub filters: Filters,
    /// The worker that scans the files between polls, when a request names an unknown build.
    pub refreshes: Workers,
    /// One permit for each megabyte that streamed answers may still take.
    pub stream_megabytes: Arc<Semaphore>,
    /// Whether rows can be had in bulk, as files or as OGC features.
    pub has_downloads: bool,
    /// For a server that a notebook started: the filter that an explorer's page last reported.
    pub selection: Option<Mutex<String>>,
    pub metrics: Metrics,
    pub public_url: Option<PublicUrl>,
    pub online_basemap: OnlineBasemap,
    pub empty_status: EmptyStatus,
    /// How long a client may take to send a body.
    pub timeout: Duration,
}

impl State {
    pub fn new(maps: Maps, fonts: Fonts, config: &Config) -> io::Result<Self> {
        let metrics = Metrics::new().map_err(io::Error::other)?;
        Ok(Self {
            maps,
            fonts,
            cache: TileCache::new(config.cache_bytes(), metrics.cache_misses.clone()),
            indexes: index_cache(INDEXED_POINTS),
            tiles: Workers::for_tiles(config.threads()),
            queries: Workers::for_queries(config.threads()),
            highlights: Workers::for_highlights(config.threads()),
            pictures: Workers::for_pictures(),
            filters: Filters::new(config),
            refreshes: Workers::for_tiles(1),
            stream_megabytes: Arc::new(Semaphore::new(STREAM_MEGABYTES)),
            has_downloads: config.downloads != Some(Switch::Off),
            selection: config.keep_selection.then(Mutex::default),
            metrics,
            public_url: config.public_url.clone(),
            online_basemap: config.online_basemap.clone().unwrap_or_default(),
            empty_status: config.empty_status.unwrap_or(EmptyStatus::NoContent),
            timeout: config.timeout(),
        })
    }

    pub fn require_downloads(&self) -> Result<(), Problem> {
        let why = "this server was started with --downloads off, so it has no rows or features to download";
        self.has_downloads.then_some(()).ok_or_else(|| Problem::new(StatusCode::FORBIDDEN, why))
    }

    pub fn refresh(&self, since: Instant) {
        self.metrics.reloaded(&self.maps.refresh(since));
    }

    /// Opens a map on a worker. Do not hold the result across a wait, or a closed map's file would stay open.
    pub async fn open(&self, map: &Arc<Map>) -> Result<Arc<OpenMap>, Problem> {
        if let Some(open) = map.if_open() {
            return Ok(open);
        }
        let map = Arc::clone(map);
        self.tiles.run(move || map.open()).await
    }
}
