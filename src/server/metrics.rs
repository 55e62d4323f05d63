//! Prometheus metrics. No label value comes from a request, so the number of series is bounded.

use std::time::Duration;

use actix_web::http::StatusCode;
use prometheus::core::Collector;
use prometheus::{
    Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge, Opts, Registry,
    TextEncoder,
};

use super::catalog::Changes;

const SECONDS: [f64; 10] = [0.0002, 0.001, 0.0025, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Tile,
    Highlight,
    Other,
}

const FAMILIES: [&str; 3] = ["tile", "highlight", "other"];

pub struct Metrics {
    registry: Registry,
    requests: IntCounterVec,
    /// For each route family, the counter of 200s and the duration histogram, to save a lookup per request.
    busiest: [(IntCounter, Histogram); 3],
    reloads: IntCounterVec,
    pub cache_misses: IntCounter,
    cache_bytes: IntGauge,
    maps: IntGauge,
}

impl Metrics {
    pub fn new() -> prometheus::Result<Self> {
        fn add<C: Collector + Clone + 'static>(
            registry: &Registry,
            made: prometheus::Result<C>,
        ) -> prometheus::Result<C> {
            made.and_then(|collector| {
                registry.register(Box::new(collector.clone())).map(|()| collector)
            })
        }
        let registry = Registry::new_custom(Some("stipple".to_owned()), None)?;
        let counter =
            |name, help, labels| add(&registry, IntCounterVec::new(Opts::new(name, help), labels));
        let requests = counter("requests_total", "Requests answered.", &["route", "status"][..])?;
        let timing = HistogramOpts::new("request_duration_seconds", "Time to make an answer.")
            .buckets(SECONDS.into());
        let seconds = add(&registry, HistogramVec::new(timing, &["route"]))?;
        let reloads =
            counter("reloads_total", "Changed files that were loaded or refused.", &["result"])?;
        let misses =
            IntCounter::new("cache_misses_total", "Tiles and glyphs that were not in the cache.");
        Ok(Self {
            busiest: FAMILIES.map(|family| {
                (requests.with_label_values(&[family, "200"]), seconds.with_label_values(&[family]))
            }),
            requests,
            reloads,
            cache_misses: add(&registry, misses)?,
            cache_bytes: add(&registry, IntGauge::new("cache_bytes", "The size of the cache."))?,
            maps: add(&registry, IntGauge::new("maps", "Maps being served."))?,
            registry,
        })
    }

    pub fn answered(&self, family: Family, status: StatusCode, took: Duration) {
        let (fine, seconds) = &self.busiest[family as usize];
        seconds.observe(took.as_secs_f64());
        if status == StatusCode::OK {
            fine.inc();
        } else {
            self.requests.with_label_values(&[FAMILIES[family as usize], status.as_str()]).inc();
        }
    }

    pub fn reloaded(&self, changes: &Changes) {
        self.reloads.with_label_values(&["loaded"]).inc_by(changes.loaded);
        self.reloads.with_label_values(&["refused"]).inc_by(changes.refused);
    }

    pub fn to_text(&self, maps: usize, cache_bytes: u64) -> prometheus::Result<String> {
        self.maps.set(maps as i64);
        self.cache_bytes.set(cache_bytes as i64);
        TextEncoder::new().encode_to_string(&self.registry.gather())
    }
}
