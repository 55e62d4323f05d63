//! Which matches show at each zoom. They are thinned after filtering.

use std::sync::Arc;

use rayon::prelude::*;

use super::loaded::Loaded;
use super::matches::MOST_HELD;
use super::rows::RowSet;
use super::scan::Filtered;
use crate::grid::{Rect, Zoom};
use crate::layers::Wanted;
use crate::store::{Chunk, Fault, Mask, Selection, Stored, Viewport};
use crate::thinning::streaming::{Candidates, Champions, Threshold};
use crate::thinning::{self, Budget, Plan, Thinning};

impl Filtered<'_> {
    /// `None` if all of them show.
    pub(super) fn shown(&self, zoom: Zoom) -> Result<Arc<Option<RowSet>>, Fault> {
        let manifest = &self.store.manifest;
        self.matches.shown[zoom.index()].get(|| {
            let plan =
                manifest.thinning().ok_or_else(|| Fault::damaged("the plan of its thinning"))?;
            let half = match plan.method() {
                Thinning::Budget { tile_points } => u64::from(tile_points / 2),
                Thinning::Rate { .. } => u64::from(Thinning::DEFAULT_TILE_POINTS / 2),
                Thinning::None => return Ok(None),
            };
            if zoom >= manifest.max_zoom
                || self.count()? <= half
                || self.fullest_tile(zoom)? <= half
            {
                return Ok(None);
            }
            let shown = RowSet::new(manifest.points);
            match &plan {
                _ if self.count()? <= MOST_HELD => {
                    self.thin_as_a_build(plan.method(), zoom, &shown)?;
                }
                Plan::Budget(budget) => self.thin_to_budget(budget, zoom, &shown)?,
                _ => self.thin_to_share(
                    plan.method().share(manifest.max_zoom.get() - zoom.get()),
                    &shown,
                )?,
            }
            self.matches.add_bytes(shown.bytes());
            Ok(Some(shown))
        })
    }

    fn thin_as_a_build(&self, method: Thinning, zoom: Zoom, shown: &RowSet) -> Result<(), Fault> {
        let min_zooms = self.min_zooms(method)?;
        let mut min_zooms = min_zooms.iter();
        for chunk in self.store.chunks() {
            let rows = self.mask(chunk)?.into_iter().flat_map(Mask::places).zip(&mut min_zooms);
            for (place, _) in rows.filter(|&(_, &first)| first <= zoom.get()) {
                shown.insert(self.store.first_row(chunk) + place as u64);
            }
        }
        Ok(())
    }

    fn thin_to_budget(&self, budget: &Budget, zoom: Zoom, shown: &RowSet) -> Result<(), Fault> {
        let (chunks, categories) = (self.store.chunks(), self.store.categories()?.len());
        let (crowding, contests) = self.summarise(&chunks, |chunks| {
            let (mut threshold, mut champions) =
                (Threshold::new(budget, zoom), Champions::new(budget, zoom, categories));
            self.each_candidates(chunks, zoom.level() + budget.cell_depth, |points| {
                threshold.add(points);
                champions.add(points, &|row| shown.insert(row));
            })?;
            Ok((threshold.finish(), champions.finish()))
        })?;
        Champions::settle(budget, contests, &|row| shown.insert(row));
        let limit = Threshold::of(budget, crowding);
        self.summarise(&chunks, |chunks| {
            self.each_candidates(chunks, 0, |points| {
                admit(points, &points.fair_ranks(), limit, shown);
            })
        })
    }

    fn thin_to_share(&self, share: f64, shown: &RowSet) -> Result<(), Fault> {
        let limit = thinning::threshold(share);
        self.summarise(&self.store.chunks(), |chunks| {
            self.each_candidates(chunks, 0, |points| {
                admit(points, &points.own_ranks(), limit, shown);
            })
        })
    }

    /// Their keys are right down to a quadtree level.
    fn each_candidates(
        &self,
        chunks: &[&Chunk],
        level: u32,
        mut visit: impl FnMut(&Candidates),
    ) -> Result<(), Fault> {
        let wanted =
            Wanted { min_zooms: true, categories: true, level: Some(level), ..Wanted::default() };
        let priority = self.store.manifest.roles.priority.as_ref();
        let (mut loaded, mut ranks, mut priorities) = (Loaded::default(), Vec::new(), Vec::new());
        for chunk in chunks {
            let Some(rows) = self.mask(chunk)? else { continue };
            self.load(chunk, rows, wanted, &mut loaded)?;
            self.values(chunk, Stored::Ranks)?.gather(rows, &mut ranks, |rank| rank as u32);
            priority
                .map(|column| self.numbers(chunk, column, rows, &mut priorities))
                .transpose()?;
            visit(&Candidates {
                first_row: self.store.first_row(chunk),
                places: &loaded.places,
                keys: &loaded.keys,
                ranks: &ranks,
                priorities: priority.map(|_| &priorities[..]),
                categories: loaded.categories.as_deref(),
            });
        }
        Ok(())
    }

    /// As [`crate::store::View::select_in`].
    pub(super) fn select(&self, viewport: Viewport) -> Result<(Selection, bool), Fault> {
        let rects = viewport.bounds.rects();
        let chunks = self.store.chunks_reaching(&rects);
        let total = |masks: &[Mask]| masks.iter().map(Mask::len).sum::<usize>();
        let mut kept = self.shown_in(&chunks, &rects, viewport.zoom)?;
        let is_truncated = total(&kept) > viewport.limit;
        if is_truncated {
            kept.fill(Mask::NONE);
            for zoom in self.store.manifest.min_zoom.through(viewport.zoom) {
                let all = self.shown_in(&chunks, &rects, zoom)?;
                let before = total(&kept);
                let (new, room) = (total(&all) - before, viewport.limit - before);
                let mut numbers = 0usize..;
                let mut is_taken =
                    || numbers.next().is_some_and(|n| n * room / new < (n + 1) * room / new);
                for (kept, all) in kept.iter_mut().zip(&all) {
                    *kept = &*kept | &(all - kept).places().filter(|_| is_taken()).collect();
                }
                if new >= room {
                    break;
                }
            }
        }
        let mut selection = Selection::default();
        chunks.iter().zip(&kept).for_each(|(chunk, rows)| {
            selection.push(chunk.number, rows.places().map(|place| place as u32));
        });
        Ok((selection, is_truncated))
    }

    /// For each chunk.
    fn shown_in(&self, chunks: &[&Chunk], rects: &[Rect], zoom: Zoom) -> Result<Vec<Mask>, Fault> {
        let shown = self.shown(zoom)?;
        let rows = |chunk: &&Chunk| {
            let rows = self.mask_in(chunk, rects)?;
            Ok(match &*shown {
                Some(shown) => shown.among(self.store.first_row(chunk), rows),
                None => rows,
            })
        };
        self.engine.pool.install(|| chunks.par_iter().map(rows).collect())
    }
}

/// Shows the points whose ranks are under `limit`.
fn admit(points: &Candidates, ranks: &[u32], limit: u64, shown: &RowSet) {
    let admitted = ranks.iter().enumerate().filter(|&(_, &rank)| u64::from(rank) < limit);
    admitted.for_each(|(index, _)| shown.insert(points.row(index)));
}
