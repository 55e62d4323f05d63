//! What every request can reach.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::cache::TileCache;
use super::catalog::{Catalog, Map};
use super::config::{Config, EmptyStatus};
use super::metrics::Metrics;
use super::online_basemap::OnlineBasemap;
use super::problem::Problem;
use super::public_url::PublicUrl;
use super::reply::Lifetime;
use super::workers::Workers;
use crate::fonts::Fonts;
use crate::words::excerpt;

pub struct State {
    pub catalog: Catalog,
    pub fonts: Fonts,
    pub cache: TileCache,
    /// For drawing and for queries, which would stall the threads that answer requests.
    pub workers: Workers,
    /// For highlights, so that they never keep a tile waiting.
    pub highlights: Workers,
    /// For looking at the files out of turn.
    refreshes: Workers,
    pub metrics: Metrics,
    pub public_url: Option<PublicUrl>,
    pub online_basemap: OnlineBasemap,
    pub empty_status: EmptyStatus,
    /// How long a client may take to send a body.
    pub timeout: Duration,
}

impl State {
    pub fn new(catalog: Catalog, fonts: Fonts, config: &Config) -> io::Result<Self> {
        let metrics = Metrics::new().map_err(io::Error::other)?;
        Ok(Self {
            catalog,
            fonts,
            cache: TileCache::new(config.cache_bytes(), metrics.cache_misses.clone()),
            workers: Workers::for_drawing(config.threads()),
            highlights: Workers::for_highlights(config.threads()),
            refreshes: Workers::for_drawing(1),
            metrics,
            public_url: config.public_url.clone(),
            online_basemap: config.online_basemap.clone().unwrap_or_default(),
            empty_status: config.empty_status.unwrap_or(EmptyStatus::NoContent),
            timeout: config.timeout(),
        })
    }

    pub fn refresh(&self, since: Instant) {
        self.metrics.reloaded(&self.catalog.refresh(since));
    }

    /// The map that a URL calls `stem` or `stem@build`. Another replica may have seen a new build
    /// first, so the files are looked at before one is called unknown.
    pub async fn map(self: &Arc<Self>, name: &str) -> Result<(Arc<Map>, Lifetime), Problem> {
        if let Some(found) = self.catalog.find(name) {
            return Ok(found);
        }
        if !name.contains('@') {
            return Err(Problem::not_found(format_args!(
                "there is no map `{}`; /maps lists them",
                excerpt(name)
            )));
        }
        let (state, asked) = (Arc::clone(self), Instant::now());
        let look = self.refreshes.run(move || {
            state.refresh(asked);
            Ok(())
        });
        // If too many are waiting to look, the answer is the same as if there had been nothing.
        _ = Box::pin(look).await;
        let unknown = || Problem::not_found("that build is not here; /maps lists the current ones");
        self.catalog.find(name).ok_or_else(unknown)
    }
}
