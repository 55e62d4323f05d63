//! Describes the matching rows as a map of their own, for an export or a picture. These are handed to
//! other people, so they must reveal nothing about the rows that were left out.

use super::masks::Filtered;
use super::scales::Fitting;
use crate::grid::{Bounds, Key, first_view};
use crate::layers::points::Sizes;
use crate::store::{Chunk, Fault, Manifest, StoredColumn};
use crate::summary::{Bag, Extremes, Summary};
use crate::table::Corners;

impl Filtered<'_> {
    /// As [`Filtered::manifest`], with the bounds, first view, sizes and category names of the matches
    /// alone, and no column's range. `fitting` is passed a manifest with the new bounds and first view.
    pub fn standalone_manifest(
        &self,
        fitting: impl FnOnce(&Manifest) -> Fitting,
    ) -> Result<Manifest, Fault> {
        let fitted = self.fitted();
        let mut framed = self.store.manifest.clone();
        fitted.frame(&mut framed)?;
        let mut manifest = Manifest {
            bounds: framed.bounds,
            view: framed.view,
            ..self.manifest(&fitting(&framed))?
        };
        fitted.count_categories_into(&mut manifest)?;
        let counts = self.category_counts()?;
        for (code, category) in (1..).zip(&mut manifest.categories) {
            category.is_withheld = category.count == 0 && counts.get(code).is_none_or(|&n| n == 0);
        }
        for column in &mut manifest.columns {
            column.range = None;
        }
        manifest.plan.remove(Sizes::KEY);
        if let Some(sizes) = fitted.sizes()? {
            manifest.plan.set(Sizes::KEY, &sizes);
        }
        Ok(manifest)
    }

    /// Sets each numeric column's range in the manifest to that of the matches.
    pub fn add_ranges(&self, manifest: &mut Manifest) -> Result<(), Fault> {
        let add =
            |all: &mut Extremes, numbers: &[f64]| all.merge(Extremes::of(numbers.iter().copied()));
        for column in manifest.columns.iter_mut().filter(|column| column.kind.is_numeric()) {
            column.range = self.sum_numbers(&column.name, add)?.0;
        }
        Ok(())
    }

    /// Sets the manifest's bounds and first view to those of the matches, or to the world if there are none.
    fn frame(&self, manifest: &mut Manifest) -> Result<(), Fault> {
        if self.count()? == 0 {
            manifest.bounds = Bounds::WORLD;
            manifest.view = Bounds::WORLD;
            return Ok(());
        }
        let step = self.count()?.div_ceil(first_view::SAMPLE);
        let add = |(corners, sample): &mut (Corners, Bag<Key>), chunk: &Chunk| {
            let Some(rows) = self.mask(chunk)? else { return Ok(()) };
            let mut keys = Vec::new();
            self.values(chunk, StoredColumn::Keys)?.gather(rows, &mut keys, Key);
            corners.merge(Corners::of(&keys));
            sample.merge(keys.into_iter().step_by(step as usize).collect());
            Ok(())
        };
        let (corners, sample) = self.sum(&self.store.chunks(), add)?;
        manifest.bounds = corners.bounds();
        let view = first_view::of_sample(&sample.sorted_by_key(|&key| key), manifest.bounds);
        manifest.view =
            manifest.areas().map_or(view, |plan| first_view::with_areas(view, plan.bounds));
        Ok(())
    }

    /// Fits point sizes to the matches. `None` unless the map has sizes and the matches' priorities differ.
    fn sizes(&self) -> Result<Option<Sizes>, Fault> {
        let manifest = &self.store.manifest;
        let priority = manifest.roles.priority.as_ref().filter(|_| manifest.plan.has(Sizes::KEY));
        let Some(priority) = priority else { return Ok(None) };
        let step = self.count()?.div_ceil(Sizes::SAMPLE).max(1);
        let (Extremes(range), sample) = self.sum_numbers(
            priority,
            |(extremes, sample): &mut (Extremes, Bag<f64>), numbers| {
                extremes.merge(Extremes::of(numbers.iter().copied()));
                let picked = numbers.iter().copied().step_by(step as usize);
                sample.merge(picked.filter(|number| !number.is_nan()).collect());
            },
        )?;
        Ok(range.and_then(|range| Sizes::of_sample(sample, range)))
    }
}
