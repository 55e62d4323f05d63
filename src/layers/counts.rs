//! Counts over a set of rows, which several layers need in order to fit their scales.

use std::collections::BTreeMap;

use super::reduction::{Reduction, Scan};
use super::source::{ScanRequest, SourceError};
use crate::grid::Zoom;
use crate::summary::{ExactSum, Greatest, Groups};
use crate::table::cells;

/// The number of points in a zoom's fullest tile. At zoom 0 that is all of them.
pub struct FullestTile(pub Zoom);

impl Reduction for FullestTile {
    /// The greatest count of a complete tile, and the count of each tile that may continue in another range.
    type Partial = (Greatest, BTreeMap<u64, u64>);
    type Output = u64;

    fn name(&self) -> String {
        format!("fullest tile at {}", self.0)
    }

    fn accumulate(&self, scan: Scan) -> Result<Self::Partial, SourceError> {
        let level = self.0.level();
        let mut tiles = Groups::<u64>::default();
        let mut fullest = 0;
        scan(ScanRequest { level: Some(level), ..ScanRequest::default() }, &mut |points| {
            for tile in cells(points.keys, level) {
                let close = |count: &mut u64| fullest = std::mem::take(count).max(fullest);
                *tiles.enter(points.keys[tile.start].cell(level), close) +=
                    points.count(tile.clone());
            }
        })?;
        Ok((Greatest(fullest), tiles.ends()))
    }

    fn finish(&self, (Greatest(fullest), open_tiles): Self::Partial) -> u64 {
        open_tiles.into_values().fold(fullest, u64::max)
    }
}

/// The sum of the points' weights, or their number if the map has no weights.
pub struct TotalWeight;

impl Reduction for TotalWeight {
    type Partial = ExactSum;
    type Output = f64;

    fn name(&self) -> String {
        "total weight".to_owned()
    }

    fn accumulate(&self, scan: Scan) -> Result<ExactSum, SourceError> {
        let mut total = ExactSum::default();
        scan(
            ScanRequest { weights: true, level: Some(0), ..ScanRequest::default() },
            &mut |points| match points.weights {
                Some(weights) => weights.iter().for_each(|&weight| total.add(weight)),
                None => total.add(points.count(0..points.keys.len()) as f64),
            },
        )?;
        Ok(total)
    }

    fn finish(&self, total: ExactSum) -> f64 {
        total.value()
    }
}
