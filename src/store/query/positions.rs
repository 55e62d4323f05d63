//! The positions in a box, at a bounded cost.

use crate::grid::{Bounds, Position};
use crate::layers::Wanted;
use crate::store::{Fault, Store};

/// A box whose chunks have more points than this is estimated from the sample.
const MOST_POINTS: usize = 1500 << 10;

impl Store {
    /// Shows `visit` each position with the number of points that it stands for, and says whether
    /// that was only a sample.
    pub fn positions_in(
        &self,
        bounds: Bounds,
        mut visit: impl FnMut(Position, f64),
    ) -> Result<bool, Fault> {
        let rects = bounds.rects();
        let is_inside = |at: &Position| rects.iter().any(|rect| rect.contains(*at));
        let chunks = self.directory.reaching(&rects);
        if chunks.iter().map(|chunk| chunk.most_points()).sum::<usize>() > MOST_POINTS {
            let typical = self.typical_positions()?;
            let weight = self.manifest.points as f64 / typical.len() as f64;
            typical.iter().copied().filter(is_inside).for_each(|at| visit(at, weight));
            return Ok(true);
        }
        for chunk in chunks {
            self.columns(chunk.number, Wanted::default())?
                .keys
                .iter()
                .map(|key| key.position())
                .filter(is_inside)
                .for_each(|at| visit(at, 1.0));
        }
        Ok(false)
    }

    /// Read once, and then kept.
    fn typical_positions(&self) -> Result<&[Position], Fault> {
        if let Some(known) = self.typical.get() {
            return Ok(known);
        }
        let typical = self.sample()?.into_iter().filter(|sampled| sampled.typical);
        let positions = typical.map(|sampled| sampled.point.position).collect();
        Ok(self.typical.get_or_init(|| positions))
    }
}
