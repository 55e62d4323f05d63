//! Fits each zoom's scales to the matching rows.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::scan::Filtered;
use crate::advice::MapType;
use crate::grid::Zoom;
use crate::layers::density::{self, Estimator, Level, Smoothing};
use crate::layers::hexbins::{Lattice, Width};
use crate::layers::{Tally, Wanted, ZoomSummary, areas, dots, hexbins, points};
use crate::store::{Fault, Grain, Manifest};
use crate::summary::{ExactSum, Greatest, Groups, Summary};
use crate::table::cells;

/// Hexagons are counted over so many chunks at a time, which bounds their number.
const COUNTED_CHUNKS: usize = 64;

/// Which of a manifest's figures are needed. Each costs a pass over the matches for each zoom.
#[derive(Clone, Debug)]
pub struct Fitting {
    pub types: Vec<MapType>,
    /// The other zooms get the figures of the nearest of these.
    pub zooms: RangeInclusive<Zoom>,
    pub grain: Grain,
}

impl Fitting {
    pub fn of(types: impl Into<Vec<MapType>>) -> Self {
        Self { types: types.into(), zooms: Zoom::MIN..=Zoom::MAX, grain: Grain::default() }
    }
}

impl Filtered<'_> {
    /// The store's, with the figures that styles are made from. Categories keep their order, and so
    /// their colours.
    pub fn manifest(&self, fitting: &Fitting) -> Result<Manifest, Fault> {
        let (own, fitted) = (&self.store.manifest, self.fitted());
        let needs =
            |layer| own.has(layer) && fitting.types.iter().any(|kind| kind.needs() == layer);
        let nearest = |zoom: Zoom| {
            zoom.clamp(*fitting.zooms.start(), *fitting.zooms.end())
                .clamp(own.min_zoom, own.max_zoom)
        };
        let mut manifest = own.at(fitting.grain);
        let width = manifest.hexagon();
        for summary in &mut manifest.zooms {
            if needs(hexbins::NAME) {
                summary.take_hexagons(&fitted.hexagons(nearest(summary.zoom), width)?, None);
            }
            if needs(points::NAME) {
                let fullest = fitted.fullest_tile(nearest(summary.zoom))?;
                summary.most_points_in_a_tile =
                    fullest.clamp(1, summary.most_points_in_a_tile.max(1));
            }
        }
        if needs(points::NAME) || needs(dots::NAME) {
            fitted.count_categories_into(&mut manifest)?;
        }
        if let Some(own_plan) = own.density().filter(|_| needs(density::NAME)) {
            let smoothing = fitting.grain.smoothing;
            let level = |zoom| {
                fitted.density_level(&own_plan, own_plan.level_for(nearest(zoom), smoothing))
            };
            let levels = Zoom::MIN.through(own.max_zoom).map(level).collect::<Result<_, _>>()?;
            manifest
                .plan
                .set(density::NAME, &density::Plan { levels, ..own_plan.smoothed(smoothing) });
        }
        if let Some(dots::Plan(mut scales)) = own.dots().filter(|_| needs(dots::NAME)) {
            for zoom in own.schema().zooms() {
                scales[zoom.index()] = (*fitted.dots_scale(nearest(zoom).index())?).clone();
            }
            manifest.plan.set(dots::NAME, &dots::Plan(scales));
        }
        if let Some(mut plan) = own.areas().filter(|_| needs(areas::NAME))
            && let Some(areas) = self.store.areas()?
        {
            plan.fit(&areas.outlines, &fitted.area_totals()?);
            manifest.plan.set(areas::NAME, &plan);
        }
        Ok(manifest)
    }

    /// For the tiles of one zoom, unless the map has no density or the matches weigh nothing.
    pub(super) fn density_plan(
        &self,
        zoom: Zoom,
        smoothing: Smoothing,
    ) -> Result<Option<density::Plan>, Fault> {
        let Some(own) = self.store.manifest.density() else { return Ok(None) };
        let mut plan = own.smoothed(smoothing);
        plan.levels[zoom.index()] =
            self.fitted().density_level(&own, own.level_for(zoom, smoothing))?;
        (plan.points, plan.total_weight) = (self.count()?, self.total_weight()?);
        Ok(plan.total_weight.is_normal().then_some(plan))
    }

    /// The one at this place in a [`dots::Plan`].
    pub(super) fn dots_scale(&self, place: usize) -> Result<Arc<dots::Scale>, Fault> {
        self.matches.dots[place].get(|| {
            let counts = self.summarise(&self.store.chunks(), |chunks| {
                let mut counter = dots::Counter::new(place);
                self.each(chunks, counter.wanted(), |points| counter.add(points))?;
                Ok(counter.finish())
            });
            counts.map(dots::Scale::fit)
        })
    }

    fn density_level(&self, plan: &density::Plan, zoom: Zoom) -> Result<Level, Fault> {
        let fit = || {
            let crowd = plan.bandwidth.crowd(self.fullest_tile(zoom)?);
            let estimator = Estimator::new(zoom, plan.bandwidth, crowd, self.total_weight()?);
            let wanted =
                Wanted { weights: true, level: Some(estimator.level), ..Wanted::default() };
            let peaks = self.summarise(&self.store.chunks(), |chunks| {
                let mut finder = estimator.finder();
                self.each(chunks, wanted, |points| {
                    finder.add(points);
                })?;
                Ok(finder.finish())
            })?;
            Ok(Level { crowd, scale: estimator.scale(peaks) })
        };
        self.matches.density[zoom.index()].get(fit).map(|level| *level)
    }

    fn total_weight(&self) -> Result<f64, Fault> {
        let Some(column) = &self.store.manifest.roles.weight else {
            return Ok(self.count()? as f64);
        };
        let add = |sum: &mut ExactSum, weights: &[f64]| {
            for &weight in weights {
                sum.add(weight);
            }
        };
        let total = self.matches.total_weight.get(|| Ok(self.sum_numbers(column, add)?.value()))?;
        Ok(*total)
    }

    /// The matches in the zoom's fullest tile.
    pub(super) fn fullest_tile(&self, zoom: Zoom) -> Result<u64, Fault> {
        let level = zoom.level();
        let count = || {
            let (Greatest(fullest), ends) = self.summarise(&self.store.chunks(), |chunks| {
                let (mut tiles, mut fullest) = (Groups::<u64>::default(), 0);
                self.each(chunks, Wanted { level: Some(level), ..Wanted::default() }, |points| {
                    for tile in cells(points.keys, level) {
                        let close = |count: &mut u64| fullest = std::mem::take(count).max(fullest);
                        *tiles.enter(points.keys[tile.start].cell(level), close) +=
                            points.count(tile.clone());
                    }
                })?;
                Ok((Greatest(fullest), tiles.ends()))
            })?;
            Ok(ends.into_values().fold(fullest, u64::max))
        };
        self.matches.fullest_tile[zoom.index()].get(count).map(|count| *count)
    }

    /// Only its figures about hexagons are filled in.
    fn hexagons(&self, zoom: Zoom, width: Width) -> Result<ZoomSummary, Fault> {
        let lattice = Lattice::new(zoom, width);
        let count = || {
            let (mut tally, shared) = self.summarise(&self.store.chunks(), |chunks| {
                let mut all = (Tally::default(), BTreeMap::new());
                for some in chunks.chunks(COUNTED_CHUNKS) {
                    let mut counter = hexbins::Counter::new(lattice);
                    self.each(some, counter.wanted(), |points| counter.add(points))?;
                    all.merge(counter.finish());
                }
                Ok(all)
            })?;
            for count in shared.into_values() {
                tally.add_hexagon(count);
            }
            Ok(tally.summary(zoom, 0))
        };
        self.matches.hexagons[lattice.shift as usize].get(count).map(|summary| (*summary).clone())
    }

    /// Gives a manifest the number of matches, and that of each of its categories.
    pub(super) fn count_categories_into(&self, manifest: &mut Manifest) -> Result<(), Fault> {
        manifest.points = self.count()?;
        let counts = self.category_counts()?;
        for (category, &count) in manifest.categories.iter_mut().zip(counts.iter().skip(1)) {
            category.count = count;
        }
        Ok(())
    }

    /// By code.
    pub(super) fn category_counts(&self) -> Result<Arc<Vec<u64>>, Fault> {
        let listed = self.store.manifest.categories.len();
        let add = |counts: &mut Vec<u64>, chunk: &_| {
            counts.resize(listed + 2, 0);
            let wanted = Wanted { categories: true, level: Some(0), ..Wanted::default() };
            self.each(&[chunk], wanted, |points| {
                for (index, &code) in points.categories.unwrap_or_default().iter().enumerate() {
                    counts[(code as usize).min(listed + 1)] += points.count(index..index + 1);
                }
            })
        };
        self.matches.category_counts.get(|| self.sum(&self.store.chunks(), add))
    }
}
