//! A measure as a smooth surface over one raster tile.

use super::masks::{Filtered, Reading};
use super::measures::Measured;
use super::source::ViewSource;
use crate::grid::TileId;
use crate::layers::RasterStyle;
use crate::layers::density::{Sample, Smoother, Surface};
use crate::measure::Quantity;
use crate::store::Fault;

impl<'a> Measured<'a> {
    /// `None` if no point is near the tile.
    pub fn surface(self, tile: TileId, style: &RasterStyle) -> Result<Option<Surface>, Fault> {
        let manifest = &self.view.store.manifest;
        let Some(plan) = manifest.density() else { return Ok(None) };
        let source =
            |view: Filtered<'a>| ViewSource::new(*view.reading(Reading::Measure), |_| false);
        let sides: Vec<_> = self.sides().map(|view| (view, view.fitted(), source(view))).collect();
        let mut samples = Vec::new();
        for (view, fitted_to, points) in &sides {
            samples.push(Sample {
                points,
                fitted_to,
                count: view.count()?,
                range: self.range(view)?,
            });
        }
        let stored = (plan.bandwidth, manifest.max_zoom);
        let Some(smoother) = Smoother::new(stored, tile, style, &samples)? else { return Ok(None) };
        let is_total = self.measure.quantity.is_total();
        let smooth = |sample| if is_total { smoother.total(sample) } else { smoother.mean(sample) };
        let own = smooth(samples[0])?;
        Ok(Some(match samples.get(1) {
            Some(&versus) => self.compared(own, &smooth(versus)?),
            None => own,
        }))
    }

    /// The least and the greatest of the quantity's numbers on one side of a comparison.
    fn range(self, side: &Filtered) -> Result<[f64; 2], Fault> {
        Ok(match &self.measure.quantity {
            Quantity::Share(_) => [0.0, 1.0],
            quantity => match quantity.column() {
                Some(column) => side.own_column_values(column)?.extremes.0.unwrap_or_default(),
                None => [1.0; 2],
            },
        })
    }

    fn compared(self, mut own: Surface, base: &Surface) -> Surface {
        let is_ratio = self.measure.is_ratio();
        for (value, &other) in own.values.iter_mut().zip(&base.values) {
            *value = if is_ratio {
                ((f64::from(*value) + own.origin) / (f64::from(other) + base.origin)) as f32
            } else {
                *value - other
            };
        }
        for (support, &other) in own.support.iter_mut().zip(&base.support) {
            *support = self.measure.support_of_change([*support, other].map(f64::from)) as f32;
        }
        Surface { origin: if is_ratio { 0.0 } else { own.origin - base.origin }, ..own }
    }
}
