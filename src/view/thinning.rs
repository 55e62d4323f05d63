//! Which matches show at each zoom. They are thinned after filtering.

use std::borrow::Cow;
use std::sync::Arc;

use super::engine::CachedForm;
use super::loaded::ChunkColumns;
use super::masks::Filtered;
use super::matches::MOST_HELD;
use super::rows::RowSet;
use crate::grid::{Key, Zoom};
use crate::layers::{Driver, FullestTile, ScanRequest};
use crate::store::{Chunk, Fault, Mask, StoredColumn, short_rank};
use crate::thinning::{self, Budget, Champions, FittedThinning, Precedence, Thinning, Threshold};

/// One row in this many has a *low* rank. In a crowded tile nearly every point that shows has one, so thinning
/// can pass over most of the other matches.
const LOW_RANK_ODDS: u32 = 16;

/// The least stored rank that is not low.
fn low_rank_limit() -> u64 {
    short_rank(u32::MAX / LOW_RANK_ODDS).into()
}

/// Picks the rows to look at from a chunk's matches.
type Shortlist<'a> = &'a (dyn Fn(&Chunk, &Mask) -> Result<Mask, Fault> + Sync);

const EVERY_MATCH: Shortlist = &|_, rows| Ok(rows.clone());

/// The matching rows of one chunk.
struct Candidates<'a> {
    first_row: u64,
    /// Each matching row's offset from `first_row`.
    places: &'a [u16],
    keys: &'a [Key],
    /// The stored ranks: among all the map's points, and shortened to 16 bits that keep only their order.
    ranks: &'a [u32],
    priorities: Option<&'a [f64]>,
    categories: Option<&'a [u32]>,
}

impl Candidates<'_> {
    #[inline]
    fn row(&self, index: usize) -> u64 {
        self.first_row + u64::from(self.places[index])
    }

    #[inline]
    fn precedence(&self, index: usize) -> Precedence {
        let tie_break = u64::from(self.ranks[index]) << 48 | self.row(index);
        Precedence::new(self.priorities.map(|all| all[index]), tie_break)
    }

    /// The candidates' ranks among themselves, as fractions of 2³².
    fn own_ranks(&self) -> Vec<u32> {
        let point =
            |index| (self.categories.map_or(0, |codes| codes[index]), self.precedence(index));
        thinning::rank_together((0..self.keys.len()).map(point), self.first_row)
    }

    /// The ranks to thin by. With no priority column the stored ranks are random, and so suit any subset.
    /// With one, a filter on it could leave only low ranks in one place and only high ones in another.
    fn fair_ranks(&self) -> Cow<'_, [u32]> {
        if self.priorities.is_some() { self.own_ranks().into() } else { self.ranks.into() }
    }
}

impl Filtered<'_> {
    /// The matches that show at `zoom`. `None` if all of them do.
    pub(super) fn shown(&self, zoom: Zoom) -> Result<Arc<Option<RowSet>>, Fault> {
        let manifest = &self.store.manifest;
        self.matches().shown[zoom.index()].get(|| {
            let plan =
                manifest.thinning().ok_or_else(|| Fault::damaged("the plan of its thinning"))?;
            let half = match plan.method() {
                Thinning::Budget { tile_points } => u64::from(tile_points / 2),
                Thinning::Rate { .. } => u64::from(Thinning::DEFAULT_TILE_POINTS / 2),
                Thinning::None => return Ok(None),
            };
            if zoom >= manifest.max_zoom
                || self.count()? <= half
                || <dyn Driver>::reduce(self, &FullestTile(zoom))? <= half
            {
                return Ok(None);
            }
            let shown = RowSet::new(manifest.points);
            match &plan {
                _ if self.count()? <= MOST_HELD => {
                    self.thin_as_a_build(plan.method(), zoom, &shown)?;
                }
                FittedThinning::Budget(budget) => self.thin_to_budget(budget, zoom, &shown)?,
                _ => self.thin_to_share(
                    plan.method().share(manifest.max_zoom.get() - zoom.get()),
                    &shown,
                )?,
            }
            self.matches().add_bytes(shown.bytes());
            Ok(Some(shown))
        })
    }

    fn thin_as_a_build(&self, method: Thinning, zoom: Zoom, shown: &RowSet) -> Result<(), Fault> {
        let mut rows = Vec::new();
        for chunk in self.store.chunks() {
            let places = self.mask(chunk)?.into_iter().flat_map(Mask::places);
            rows.extend(places.map(|place| self.store.first_row(chunk) + place as u64));
        }
        let top = self.store.manifest.max_zoom;
        let show = |index: u64| shown.insert(rows[index as usize]);
        let table = self.any_table()?;
        thinning::each_shown(&table, &self.ranks(&table)?, method, zoom, top, show);
        Ok(())
    }

    fn thin_to_budget(&self, budget: &Budget, zoom: Zoom, shown: &RowSet) -> Result<(), Fault> {
        let low_in_fullest =
            <dyn Driver>::reduce(self, &FullestTile(zoom))? / u64::from(LOW_RANK_ODDS);
        let cell_level = zoom.level() + budget.cell_depth;
        // With a priority, ranks are worked out afresh and the stored ones say nothing.
        if self.store.manifest.roles.priority.is_none()
            && low_in_fullest > u64::from(budget.tile_points / 2)
        {
            let contenders = |chunk: &_, rows: &_| self.contenders(chunk, rows, zoom, cell_level);
            let limit = self.show_champions(budget, zoom, &contenders, shown)?;
            // A higher threshold would depend on rows that were passed over.
            if limit <= low_rank_limit() {
                return self.show_under(limit, &|chunk, rows| self.low_ranked(chunk, rows), shown);
            }
        }
        let limit = self.show_champions(budget, zoom, EVERY_MATCH, shown)?;
        self.show_under(limit, EVERY_MATCH, shown)
    }

    /// Adds a zoom's champions to `shown`, and returns its threshold.
    fn show_champions(
        &self,
        budget: &Budget,
        zoom: Zoom,
        shortlist: Shortlist,
        shown: &RowSet,
    ) -> Result<u64, Fault> {
        let categories = self.store.categories()?.len();
        let (bounds, mut undecided) = self.summarise(&self.store.chunks(), |chunks| {
            let mut threshold = Threshold::new(budget, zoom);
            let mut champions = Champions::new(budget, zoom, categories);
            let mut show = |row| shown.insert(row);
            self.each_candidates(chunks, shortlist, zoom.level() + budget.cell_depth, |points| {
                threshold.add(points.keys, &points.fair_ranks());
                let contender = |index| (points.precedence(index), points.row(index));
                champions.add(points.keys, points.categories, contender, &mut show);
            })?;
            Ok((threshold.finish(), champions.finish()))
        })?;
        undecided.decide(&[], &mut |row| shown.insert(row));
        Ok(bounds.threshold())
    }

    fn show_under(&self, limit: u64, shortlist: Shortlist, shown: &RowSet) -> Result<(), Fault> {
        self.summarise(&self.store.chunks(), |chunks| {
            self.each_candidates(chunks, shortlist, 0, |points| {
                admit(points, &points.fair_ranks(), limit, shown);
            })
        })
    }

    fn low_ranked(&self, chunk: &Chunk, rows: &Mask) -> Result<Mask, Fault> {
        let make = || {
            let ranks = self.values(chunk, StoredColumn::Ranks)?;
            Ok(ranks.select(&ranks.rows(), |rank| rank < low_rank_limit()))
        };
        Ok(rows & &*self.cached(chunk, CachedForm::LowRanks, make, size_of_val::<Mask>)?)
    }

    /// The `rows` that have low ranks, and those of each cell and each category that has no such row. No other
    /// row can be a champion.
    fn contenders(
        &self,
        chunk: &Chunk,
        rows: &Mask,
        zoom: Zoom,
        cell_level: u32,
    ) -> Result<Mask, Fault> {
        let low = self.low_ranked(chunk, rows)?;
        if low.is_empty() || !chunk.is_in_one_cell(zoom.level()) {
            return Ok(rows.clone());
        }
        let mut kept = low.clone();
        if !chunk.is_in_one_cell(cell_level) {
            kept = &kept | &(rows & &self.runs(chunk, cell_level)?.cells_without(&low));
        }
        let keep_if_bare = |_, category: &Mask| {
            if (category & &low).is_empty() {
                kept = &kept | category;
            }
        };
        let are_grouped = self.store.manifest.roles.category.is_none()
            || self.slices(chunk, StoredColumn::Categories)?.each_group(rows, keep_if_bare);
        Ok(if are_grouped { kept } else { rows.clone() })
    }

    fn thin_to_share(&self, share: f64, shown: &RowSet) -> Result<(), Fault> {
        let limit = thinning::rank_limit(share);
        self.summarise(&self.store.chunks(), |chunks| {
            self.each_candidates(chunks, EVERY_MATCH, 0, |points| {
                admit(points, &points.own_ranks(), limit, shown);
            })
        })
    }

    /// Calls `visit` with each chunk's shortlisted matches. Keys are exact only down to the quadtree `level`.
    fn each_candidates(
        &self,
        chunks: &[&Chunk],
        shortlist: Shortlist,
        level: u32,
        mut visit: impl FnMut(&Candidates),
    ) -> Result<(), Fault> {
        let wanted = ScanRequest {
            min_zooms: true,
            categories: true,
            level: Some(level),
            ..ScanRequest::default()
        };
        let priority = self.store.manifest.roles.priority.as_ref();
        let (mut loaded, mut ranks, mut priorities) =
            (ChunkColumns::default(), Vec::new(), Vec::new());
        for chunk in chunks {
            let Some(matches) = self.mask(chunk)? else { continue };
            let rows = &shortlist(chunk, matches)?;
            self.load(chunk, rows, wanted, &mut loaded)?;
            self.values(chunk, StoredColumn::Ranks)?.gather(rows, &mut ranks, |rank| rank as u32);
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
}

/// Adds to `shown` the points whose ranks are under `limit`.
fn admit(points: &Candidates, ranks: &[u32], limit: u64, shown: &RowSet) {
    let admitted = ranks.iter().enumerate().filter(|&(_, &rank)| u64::from(rank) < limit);
    admitted.for_each(|(index, _)| shown.insert(points.row(index)));
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use super::*;
    use crate::filter::Conjunction;
    use crate::store::Store;
    use crate::view::{Engine, Matches, View};

    #[test]
    fn passing_over_rows_shows_what_looking_at_every_match_does() {
        let folder = tempfile::tempdir().unwrap();
        let [csv, map] = ["points.csv", "points.mbtiles"].map(|name| folder.path().join(name));
        let mut rng = fastrand::Rng::with_seed(1);
        let mut text = "lon,lat,category,price\n".to_owned();
        for _ in 0..60_000 {
            let [lon, lat] = [(); 2].map(|()| 20.0 + 60.0 * (rng.f64() - 0.5).powi(5));
            let category = rng.u32(1..).leading_zeros();
            writeln!(text, "{lon},{lat},kind {category},{}", rng.u8(..100)).unwrap();
        }
        std::fs::write(&csv, text).unwrap();
        let recipe = folder.path().join("recipe.toml");
        std::fs::write(&recipe, "lean = true\ntile_points = 200\nlayers = ['points']").unwrap();
        crate::Recipe::load(recipe).unwrap().input(&csv).output(&map).build().unwrap();

        let store = Store::open(&map).unwrap();
        let Some(FittedThinning::Budget(budget)) = store.manifest.thinning() else {
            panic!("no budget")
        };
        let matches = Matches::new(&store, &Conjunction::new(["price < 70"])).unwrap();
        let engine = Engine::alone().unwrap();
        let view = View::whole(&store).filter(&matches, None, &engine);
        for zoom in Zoom::MIN.through(Zoom::clamped(12)) {
            let [fast, slow] = [(); 2].map(|()| RowSet::new(60_000));
            view.thin_to_budget(&budget, zoom, &fast).unwrap();
            let limit = view.show_champions(&budget, zoom, EVERY_MATCH, &slow).unwrap();
            view.show_under(limit, EVERY_MATCH, &slow).unwrap();
            assert!(limit < low_rank_limit(), "zoom {zoom} is not crowded");
            for chunk in store.chunks() {
                let shown =
                    |set: &RowSet| set.among(store.first_row(chunk), store.all_rows(chunk).clone());
                assert_eq!(shown(&fast), shown(&slow), "zoom {zoom}");
            }
        }
    }
}
