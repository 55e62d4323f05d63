//! Fits each zoom's scales to the matching rows.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::masks::{Filtered, View};
use crate::advice::MapType;
use crate::grid::Zoom;
use crate::layers::{AnyReduction, Driver, Fit, ScanRequest, SourceError, areas, dots, points};
use crate::store::{Fault, Granularity, Manifest};
use crate::summary::Bag;

/// Which of a manifest's figures are needed. Each costs a pass over the matches for each zoom.
#[derive(Clone, Debug)]
pub struct Fitting {
    pub types: Vec<MapType>,
    /// The zooms to fit. Any other zoom gets the figures of the nearest one in this range.
    pub zooms: RangeInclusive<Zoom>,
    pub granularity: Granularity,
}

impl Fitting {
    pub fn of(types: impl Into<Vec<MapType>>) -> Self {
        Self {
            types: types.into(),
            zooms: Zoom::MIN..=Zoom::MAX,
            granularity: Granularity::default(),
        }
    }
}

/// Accumulates ranges of chunks in parallel. Each reduction's result is cached with the matches.
impl Driver for Filtered<'_> {
    fn run(&self, reductions: &[&dyn AnyReduction]) -> Result<Vec<Vec<u8>>, SourceError> {
        let run = |reduction: &dyn AnyReduction| {
            let partials = self.summarise(&self.store.chunks(), |chunks| {
                let partial = reduction
                    .accumulate_bytes(&|wanted, visit| Ok(self.each(chunks, wanted, visit)?))?;
                Ok(Bag::from(vec![partial]))
            })?;
            let output = reduction.finish_bytes(partials.into_any_order());
            self.matches().add_bytes(output.len());
            Ok(output)
        };
        let output = |&reduction: &&dyn AnyReduction| {
            Ok(self.matches().reduced(reduction.key()).get(|| run(reduction))?.to_vec())
        };
        reductions.iter().map(output).collect()
    }
}

impl View<'_> {
    /// The store's manifest at the fitting's granularity, and fitted to the matches if there is a filter.
    pub fn fitted_manifest(&self, fitting: &Fitting) -> Result<Manifest, Fault> {
        match self.subset() {
            Some(filtered) => filtered.manifest(fitting),
            None => Ok(self.store.manifest.at(fitting.granularity)),
        }
    }
}

impl Filtered<'_> {
    /// The store's manifest, with the figures that styles are made from fitted to the matches. Categories
    /// keep their order, and so their colours.
    pub fn manifest(&self, fitting: &Fitting) -> Result<Manifest, Fault> {
        let own = &self.store.manifest;
        let fitted = self.fitted();
        let needs =
            |layer| own.has(layer) && fitting.types.iter().any(|kind| kind.needs() == layer);
        let within_map = |zoom: &Zoom| (*zoom).clamp(own.min_zoom, own.max_zoom);
        let fit = Fit {
            rows: &fitted,
            zooms: within_map(fitting.zooms.start())..=within_map(fitting.zooms.end()),
            smoothing: fitting.granularity.smoothing,
        };
        let unfitted = own.at(fitting.granularity);
        let mut manifest = unfitted.clone();
        for layer in own.all_layers().filter(|layer| needs(layer.name())) {
            layer.fit(own.schema(), &fit, &mut manifest.plan)?;
            for summary in &mut manifest.zooms {
                layer.summarise(unfitted.schema(), &fit, summary)?;
            }
        }
        if needs(points::NAME) || needs(dots::NAME) {
            fitted.count_categories_into(&mut manifest)?;
        }
        if let Some(mut plan) = own.areas().filter(|_| needs(areas::NAME))
            && let Some(areas) = self.store.areas()?
        {
            plan.fit(&areas.outlines, &fitted.area_totals()?);
            manifest.plan.set(areas::NAME, &plan);
        }
        Ok(manifest)
    }

    /// Sets the manifest's point count and category counts to those of the matches.
    pub(super) fn count_categories_into(&self, manifest: &mut Manifest) -> Result<(), Fault> {
        manifest.points = self.count()?;
        let counts = self.category_counts()?;
        for (category, &count) in manifest.categories.iter_mut().zip(counts.iter().skip(1)) {
            category.count = count;
        }
        Ok(())
    }

    /// The number of matches in each category, by its code.
    pub(super) fn category_counts(&self) -> Result<Arc<Vec<u64>>, Fault> {
        let listed = self.store.manifest.categories.len();
        let add = |counts: &mut Vec<u64>, chunk: &_| {
            counts.resize(listed + 2, 0);
            let wanted = ScanRequest { categories: true, level: Some(0), ..ScanRequest::default() };
            self.each(&[chunk], wanted, |points| {
                for (index, &code) in points.categories.unwrap_or_default().iter().enumerate() {
                    counts[(code as usize).min(listed + 1)] += points.count(index..index + 1);
                }
            })
        };
        self.matches().category_counts.get(|| self.sum(&self.store.chunks(), add))
    }
}
