//! What a request is about: a map, or its rows that match a filter.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::State;
use super::catalog::Map;
use super::filters::Prepared;
use super::lifetime::Lifetime;
use super::problem::Problem;
use super::row_filter::{MARK, RowFilter};
use super::shared::Shared;
use super::workers::{Turn, Workers};
use crate::grid::Zoom;
use crate::highlights::Index;
use crate::measure::Variable;
use crate::store::{Granularity, Manifest};
use crate::style::{Look, Options, Resolved};
use crate::view::{Filtered, Fitting, View};

#[derive(Clone)]
pub struct Target {
    pub map: Arc<Map>,
    /// How long the target's tiles may be cached.
    pub lifetime: Lifetime,
    pub row_filter: Option<RowFilter>,
    /// The keys of a look that the path has.
    pub look: Look,
}

impl Target {
    /// The encoded filter that follows the map's name in a path, or an empty string.
    pub fn suffix(&self) -> String {
        self.row_filter.as_ref().map(RowFilter::to_suffix).unwrap_or_default()
    }

    /// The same rows, to be read on the filter threads even with no filter. Those give way to tiles.
    pub fn behind_tiles(self) -> Self {
        Self { row_filter: Some(self.row_filter.unwrap_or_default()), ..self }
    }
}

impl Shared {
    /// Finds the map called `name`. If `name` has an encoded filter, rows must match that and `asked`.
    pub async fn target(&self, name: &str, asked: Option<RowFilter>) -> Result<Target, Problem> {
        if let Some((map, lifetime)) = self.find_map(name).await? {
            return Ok(Target { map, lifetime, row_filter: asked, look: Look::default() });
        }
        let (name, look) = Look::split_suffix(name).unwrap_or((name, Look::default()));
        let split = name
            .rsplit_once(MARK)
            .filter(|_| !self.has_map(name))
            .and_then(|(name, suffix)| Some((name, Some(RowFilter::decode(suffix)?))));
        let (name, own) = split.unwrap_or((name, None));
        let (map, lifetime) = Box::pin(self.map(name)).await?;
        Ok(Target { map, lifetime, row_filter: RowFilter::both(own, asked), look })
    }
}

impl State {
    async fn prepare(
        &self,
        map: &Arc<Map>,
        row_filter: &RowFilter,
        variable: Option<&Variable>,
    ) -> Result<Prepared, Problem> {
        let open = self.open(map).await?;
        let store = open.store().map_err(|why| Problem::invalid("filter", why))?;
        self.filters.prepare(map, store, row_filter, variable)
    }

    pub async fn filtered<T: Send + 'static>(
        &self,
        map: &Arc<Map>,
        row_filter: &RowFilter,
        job: impl FnOnce(&Filtered) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.filters.run(self.prepare(map, row_filter, None).await?, Turn::First, job).await
    }

    /// As [`State::read`], with a view that evaluates `variable`. One that does runs on the filter threads.
    pub async fn evaluate<T: Send + 'static>(
        &self,
        target: &Target,
        variable: Option<&Variable>,
        workers: &Workers,
        job: impl FnOnce(&View) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        if variable.is_none() {
            return self.read(target, workers, job).await;
        }
        let row_filter = target.row_filter.clone().unwrap_or_default();
        let prepared = self.prepare(&target.map, &row_filter, variable).await?;
        self.filters.run(prepared, Turn::First, |view| job(view)).await
    }

    /// Resolves a look for the target's rows. Scales that have to be fitted are fitted only at `zooms`.
    pub async fn resolve(
        &self,
        target: &Target,
        options: Options,
        zooms: RangeInclusive<Zoom>,
    ) -> Result<Resolved, Problem> {
        let variable = options.by.variable().cloned();
        let resolve = move |view: &View| Ok(Resolved::new(view, options, zooms)?);
        if variable.is_none() && target.row_filter.is_none() {
            // The manifest has every figure, so no worker is needed.
            return resolve(&View::whole(self.open(&target.map).await?.store()?));
        }
        self.evaluate(target, variable.as_ref(), &self.queries, resolve).await
    }

    /// Runs `job` on the target's rows: on the filter threads if there is a filter, or else on `workers`.
    pub async fn read<T: Send + 'static>(
        &self,
        target: &Target,
        workers: &Workers,
        job: impl FnOnce(&View) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.read_in(Turn::First, target, workers, job).await
    }

    /// As [`State::read`], for the next piece of an answer that has begun.
    pub async fn resume<T: Send + 'static>(
        &self,
        target: &Target,
        workers: &Workers,
        job: impl FnOnce(&View) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.read_in(Turn::Later, target, workers, job).await
    }

    async fn read_in<T: Send + 'static>(
        &self,
        turn: Turn,
        target: &Target,
        workers: &Workers,
        job: impl FnOnce(&View) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        if let Some(row_filter) = &target.row_filter {
            let prepared = self.prepare(&target.map, row_filter, None).await?;
            return self.filters.run(prepared, turn, |view| job(view)).await;
        }
        let (map, _admitted) = (Arc::clone(&target.map), workers.admit(turn)?);
        workers
            .run_admitted(move |is_abandoned| {
                map.read(|store| job(&View::whole(store).until(is_abandoned)))
            })
            .await
    }

    /// The manifest fitted to the filter's matches and the granularity, or `None` if the store's own will do.
    pub async fn fitted(
        &self,
        target: &Target,
        fitting: Fitting,
    ) -> Result<Option<Manifest>, Problem> {
        let Some(row_filter) = &target.row_filter else {
            let open = self.open(&target.map).await?;
            let manifest = &open.store()?.manifest;
            return Ok((fitting.granularity != Granularity::default())
                .then(|| manifest.at(fitting.granularity)));
        };
        self.filtered(&target.map, row_filter, move |view| Ok(Some(view.manifest(&fitting)?))).await
    }

    /// Refuses an invalid filter without running it, for answers that only pass the filter on.
    pub async fn check(&self, target: &Target) -> Result<(), Problem> {
        let Some(row_filter) = &target.row_filter else { return Ok(()) };
        self.prepare(&target.map, row_filter, None).await.map(drop)
    }

    pub async fn index(&self, target: &Target) -> Result<Arc<Index>, Problem> {
        let load = self.read(target, &self.highlights, |view| Ok(Arc::new(Index::load(view)?)));
        let index = match &target.row_filter {
            Some(row_filter) => {
                let key = (target.map.serial, row_filter.filter.clone());
                self.filters.indexes.try_get_with(key, load).await
            }
            None => self.indexes.try_get_with(target.map.serial, load).await,
        };
        index.map_err(Arc::unwrap_or_clone)
    }
}
