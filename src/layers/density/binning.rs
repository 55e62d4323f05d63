//! Gives each point near a tile its bandwidth, and bins its weight on the grid for that bandwidth.

use super::bandwidth::Bandwidth;
use super::kernel::{Grid, Stamps};
use super::summed_area::{CellCounts, SummedAreaTable};
use crate::grid::{TileId, UNITS_PER_PIXEL};
use crate::layers::{Columns, ScanRequest, Source, SourceError, TileWindow};

/// What decides the width of each point's kernel in one tile.
#[derive(Clone, Copy)]
pub struct Kernels {
    pub tile: TileId,
    pub bandwidth: Bandwidth,
    /// A point gets a narrower kernel if more points than this lie in the square that a wide one would cover.
    pub crowd: u32,
}

impl Kernels {
    /// The tile, with the margin in which a point can tint it or change a kernel that does.
    pub fn window(self) -> TileWindow {
        TileWindow { tile: self.tile, margin: self.bandwidth.margin() * UNITS_PER_PIXEL }
    }

    /// Counts the points in small cells in and around the tile.
    pub fn count(self, source: &dyn Source) -> Result<CellCounts, SourceError> {
        let mut counts = CellCounts::new(self.bandwidth, self.tile.zoom);
        if let Some(level) = counts.level() {
            let window = self.window();
            let wanted = ScanRequest { level: Some(level), ..ScanRequest::default() };
            source.scan(window, wanted, &mut |batch| {
                batch.cells_in(window, level, |points, at| {
                    counts.add(at, batch.columns.count(points) as u32);
                });
            })?;
        }
        Ok(counts)
    }

    /// Bins the points on one grid for each bandwidth class, from narrow to wide. `fixed` turns a point's
    /// weight, which is 1 if the source has none, into fixed point.
    pub fn bin(
        self,
        counts: &SummedAreaTable,
        source: &dyn Source,
        fixed: impl Fn(f64) -> u64,
    ) -> Result<Vec<Grid>, SourceError> {
        let Self { tile, bandwidth, crowd } = self;
        let one = fixed(1.0);
        let stamps = Stamps::new(one);
        let mut grids: Vec<_> =
            bandwidth.sigmas().map(|sigma| Grid::new(sigma, tile.zoom)).collect();
        let window = TileWindow { tile, margin: bandwidth.reach() * UNITS_PER_PIXEL };
        let classes = grids.len();
        // The points of one cell at this level share a bandwidth, and a cell of that bandwidth's grid.
        let level = grids[0].level().max(counts.level().unwrap_or(0));
        let wanted = ScanRequest {
            weights: true,
            level: Some(grids[0].finest_level()),
            ..ScanRequest::default()
        };
        source.scan(window, wanted, &mut |batch| {
            let Columns { keys, counts: joined, weights, .. } = *batch.columns;
            batch.cells_in(window, level, |points, first| {
                let weight = |place: usize| weights.map_or(one, |weights| fixed(weights[place]));
                let copies = |place: usize| joined.map_or(1, |counts| counts[place].into());
                let each = points.map(|place| (keys[place], weight(place), copies(place)));
                grids[counts.class(first, classes, crowd)].add(first, &stamps, each);
            });
        })?;
        Ok(grids)
    }
}
