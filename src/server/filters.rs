//! Runs filtered requests. They have their own threads, queues and caches, so that no number of filters can
//! delay an unfiltered tile or evict one from the cache.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use moka::future::Cache;
use moka::policy::EvictionPolicy;

use super::cache::{ENTRY_OVERHEAD, Key, index_cache};
use super::catalog::Map;
use super::config::{Config, Switch};
use super::lanes::Lanes;
use super::problem::Problem;
use super::reply::Body;
use super::row_filter::RowFilter;
use super::workers::Turn;
use crate::filter::Conjunction;
use crate::highlights::Index;
use crate::measure::Variable;
use crate::store::Store;
use crate::style::Look;
use crate::view::{Evaluation, Filtered, IsAbandoned, Matches, View};

const MATCH_BYTES: u64 = 80 << 20;
const EVALUATION_BYTES: u64 = 40 << 20;
/// The size of the cache of filtered tiles, unless `--cache` is smaller.
const TILE_BYTES: u64 = 32 << 20;
const INDEXED_POINTS: u64 = 250_000;

type EvaluationKey = (u64, RowFilter, String);

pub struct Filters {
    pub are_on: bool,
    lanes: Lanes,
    /// Hashes a map, a filter and a variable, to choose their lane.
    hasher: RandomState,
    /// Each filter's matches, by the map's serial number and the filter's text. Eviction is LRU: eviction by
    /// frequency would drop a new filter between the tiles of its first screen.
    matches: moka::sync::Cache<(u64, Conjunction), Arc<Matches>>,
    /// Each variable's results, by the map's serial number, the rows and the variable's debug text.
    evaluations: moka::sync::Cache<EvaluationKey, Arc<Evaluation>>,
    pub tiles: Cache<(Key, RowFilter, Look), Body>,
    /// The indexes for highlights, by the map's serial number and the filter.
    pub indexes: Cache<(u64, Conjunction), Arc<Index>>,
}

/// A filter that has been checked against its map.
pub struct Prepared {
    map: Arc<Map>,
    /// The filter's matches, followed by those of the `fit` filter, if there is one.
    matches: Vec<(Conjunction, Arc<Matches>)>,
    evaluation: Option<(EvaluationKey, Arc<Evaluation>)>,
}

impl Filters {
    pub fn new(config: &Config) -> Self {
        let weight = |bytes: usize| bytes.try_into().unwrap_or(u32::MAX);
        Self {
            are_on: config.filters != Some(Switch::Off),
            lanes: Lanes::new(config.threads()),
            hasher: RandomState::new(),
            matches: moka::sync::Cache::builder()
                .max_capacity(MATCH_BYTES)
                .eviction_policy(EvictionPolicy::lru())
                // Cap the weight, or a filter on a huge table would not be cached, and rerun for each tile.
                .weigher(move |_, matches: &Arc<Matches>| {
                    weight(matches.bytes().min(MATCH_BYTES as usize / 2))
                })
                .build(),
            evaluations: moka::sync::Cache::builder()
                .max_capacity(EVALUATION_BYTES)
                .eviction_policy(EvictionPolicy::lru())
                .weigher(move |(_, rows, variable): &EvaluationKey, own: &Arc<Evaluation>| {
                    let bytes = own.bytes() + rows.bytes() + 2 * variable.len();
                    weight(bytes.min(EVALUATION_BYTES as usize / 2))
                })
                .build(),
            tiles: Cache::builder()
                .max_capacity(config.cache_bytes().min(TILE_BYTES))
                .eviction_policy(EvictionPolicy::lru())
                .weigher(move |(_, row_filter, look): &(Key, RowFilter, Look), body: &Body| {
                    let look: usize = look.pairs().map(|(_, text)| text.len()).sum();
                    weight(body.bytes().len() + row_filter.bytes() + look + ENTRY_OVERHEAD)
                })
                .build(),
            indexes: index_cache(INDEXED_POINTS),
        }
    }

    /// Parses and checks a filter. This is quick, so an invalid filter is refused without queueing.
    pub fn prepare(
        &self,
        map: &Arc<Map>,
        store: &Store,
        row_filter: &RowFilter,
        variable: Option<&Variable>,
    ) -> Result<Prepared, Problem> {
        if !self.are_on {
            let why = "this server was started with --filters off, so it has no filters or stats, and \
                       no measures but those that were built with --aggregate";
            if *row_filter != RowFilter::default() {
                return Err(Problem::invalid("filter", why));
            } else if let Some(Variable::Measure(measure)) = variable
                && !measure.is_among(&store.manifest.aggregates)
            {
                return Err(Problem::invalid("by", why));
            }
        }
        let parse = |(field, text): (&str, &Conjunction)| {
            let new = || Matches::new(store, text).map(Arc::new);
            let matches = self.matches.try_get_with((map.serial, text.clone()), new);
            Ok((text.clone(), matches.map_err(|why| Problem::invalid(field, why))?))
        };
        let texts = std::iter::once(("filter", &row_filter.filter))
            .chain(row_filter.fit.iter().map(|fit| ("fit", fit)));
        let matches = texts.map(parse).collect::<Result<_, Problem>>()?;
        let evaluation = |variable: &Variable| {
            let key = (map.serial, row_filter.clone(), format!("{variable:?}"));
            let new = || Evaluation::new(store, variable.clone()).map(Arc::new);
            let evaluation = self.evaluations.try_get_with_by_ref(&key, new);
            evaluation.map(|own| (key, own)).map_err(|why| Problem::invalid("by", why))
        };
        Ok(Prepared {
            map: Arc::clone(map),
            matches,
            evaluation: variable.map(evaluation).transpose()?,
        })
    }

    pub async fn run<T: Send + 'static>(
        &self,
        Prepared { map, matches, evaluation }: Prepared,
        turn: Turn,
        job: impl FnOnce(&Filtered) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let variable = evaluation.as_ref().map(|(key, _)| &key.2);
        let place = self.lanes.enter(self.hasher.hash_one((map.serial, &matches[0].0, variable)));
        let _admitted = place.workers().admit(turn)?;
        let engine = place.engine()?;
        let columns = Arc::clone(&self.lanes.columns);
        let cache = self.matches.clone();
        let evaluations = self.evaluations.clone();
        let work = move |is_abandoned: IsAbandoned| {
            let open = map.open()?;
            let fitted_to = matches.get(1).map(|(_, fit)| &**fit);
            let whole = View::whole(open.store()?).until(is_abandoned);
            let outcome = {
                let view = whole.filter(&matches[0].1, fitted_to, &engine);
                job(&view.evaluating(evaluation.as_ref().map(|(_, own)| &**own)))
            };
            if let Err(overwritten) = open.if_intact(Ok::<_, Problem>(())) {
                columns.forget();
                cache.invalidate_all();
                evaluations.invalidate_all();
                return Err(overwritten);
            }
            // The job may have grown the matches, so reinsert them to make the cache weigh them again.
            for (text, matches) in matches {
                cache.insert((map.serial, text), matches);
            }
            cache.run_pending_tasks();
            if let Some((key, evaluation)) = evaluation {
                evaluations.insert(key, evaluation);
                evaluations.run_pending_tasks();
            }
            outcome
        };
        place.workers().run_admitted(work).await
    }
}
