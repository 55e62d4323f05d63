//! The values that a view's variable takes over all the rows that scales are fitted to.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::evaluation::stored;
use super::masks::Filtered;
use super::measures::Measured;
use super::stats::Binning;
use crate::grid::Bounds;
use crate::layers::Figure;
use crate::layers::hexbins::Lattice;
use crate::measure::{NumberedColumn, Quantity};
use crate::store::Fault;
use crate::summary::{Distribution, Summary};

/// About the most memory that a distribution takes.
const DISTRIBUTION_BYTES: usize = 150_000;
const MOST_NAMES: usize = 64;

#[derive(Default, Serialize, Deserialize)]
pub struct ValueSummary {
    pub distribution: Distribution,
    /// Whether some value rests on very few points.
    pub has_unsure: bool,
}

impl Summary for ValueSummary {
    fn merge(&mut self, other: Self) {
        self.distribution.merge(other.distribution);
        self.has_unsure |= other.has_unsure;
    }
}

impl ValueSummary {
    fn add(&mut self, figure: &Figure, weight: u64) {
        self.distribution.add(&[figure.value.unwrap_or(f64::NAN)], weight);
        self.has_unsure |= figure.value.is_some() && figure.support < Figure::FEW;
    }
}

/// The values of a column of texts or booleans.
pub struct Commonest {
    /// The commonest values, commonest first.
    pub names: Vec<String>,
    pub has_others: bool,
    pub has_missing: bool,
}

impl Measured<'_> {
    pub fn area_values(self) -> Result<ValueSummary, Fault> {
        let mut summary = ValueSummary::default();
        self.fitted().bare_areas()?.iter().for_each(|figure| summary.add(figure, 1));
        Ok(summary)
    }

    pub fn hexagon_values(self, lattice: Lattice) -> Result<Arc<ValueSummary>, Fault> {
        self.evaluation.result(format!("hexagons at {}", lattice.shift), DISTRIBUTION_BYTES, || {
            let add = |summary: &mut ValueSummary, _, figure| summary.add(&figure, 1);
            self.fitted().each_hexagon(lattice, &self.view.store.chunks(), add)
        })
    }

    /// An estimate of a smoothed surface's values, from hexagons about as wide as its kernels. Each counts by
    /// its points, since the surface fades where they are few.
    pub fn surface_values(self, lattice: Lattice) -> Result<Arc<ValueSummary>, Fault> {
        let quantity = &self.measure.quantity;
        let needs_area =
            quantity.is_total() && *quantity != Quantity::Density && !self.measure.is_ratio();
        self.evaluation.result(format!("surface at {}", lattice.shift), DISTRIBUTION_BYTES, || {
            let add = |summary: &mut ValueSummary, hex, mut figure: Figure| {
                let km2 = if needs_area { lattice.area(hex) } else { 1.0 };
                figure.value = figure.value.map(|value| value / km2);
                summary.add(&figure, figure.support.max(1));
            };
            self.fitted().each_hexagon(lattice, &self.view.store.chunks(), add)
        })
    }
}

impl Filtered<'_> {
    /// The distribution of a column of numbers or times, in the rows that scales are fitted to.
    pub fn column_values(&self, column: &NumberedColumn) -> Result<Arc<Distribution>, Fault> {
        self.fitted().own_column_values(column)
    }

    pub(super) fn own_column_values(
        &self,
        column: &NumberedColumn,
    ) -> Result<Arc<Distribution>, Fault> {
        self.cached_result(format!("column of {}", self.rows_name()), || {
            self.sum(&self.store.chunks(), |distribution: &mut Distribution, chunk| {
                let Some(rows) = self.mask(chunk)? else { return Ok(()) };
                let mut numbers = Vec::new();
                self.values(chunk, stored(column))?.gather_numbers(rows, &mut numbers);
                distribution.add(&numbers, 1);
                Ok(())
            })
        })
    }

    /// The commonest values of a column of texts or booleans, in the rows that scales are fitted to.
    pub fn commonest(&self, column: &NumberedColumn) -> Result<Arc<Commonest>, Fault> {
        self.cached_result("commonest".to_owned(), || {
            let binning = Binning { bins: MOST_NAMES, ..Binning::default() };
            let stats = self.fitted().stats(&[column.number], Bounds::WORLD, binning)?;
            let stats = &stats["columns"][&column.column.name];
            let name = |entry: &Json| match &entry["value"] {
                Json::String(text) => text.clone(),
                boolean => boolean.to_string(),
            };
            Ok(Commonest {
                names: stats["values"].as_array().into_iter().flatten().map(name).collect(),
                has_others: stats["other"] != 0,
                has_missing: stats["missing"] != 0,
            })
        })
    }

    fn cached_result<T: Send + Sync + 'static>(
        &self,
        name: String,
        make: impl FnOnce() -> Result<T, Fault>,
    ) -> Result<Arc<T>, Fault> {
        match self.evaluation() {
            Some(evaluation) => evaluation.result(name, DISTRIBUTION_BYTES, make),
            None => make().map(Arc::new),
        }
    }
}
