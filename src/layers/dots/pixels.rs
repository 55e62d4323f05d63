//! Counts the points in each pixel in and around a tile, and chooses its ink.

use serde::{Deserialize, Serialize};

use super::inks::{InkCounts, Inks, MOST_INKS};
use crate::grid::{Resolution, TILE_PIXELS, TileId, UNITS_PER_PIXEL};
use crate::layers::{ScanRequest, Source, SourceError, TileWindow};
use crate::summary::Summary;

/// How far outside a tile, in tile units, a point can be and still affect it. The point's own dot may reach
/// into the tile, or it may be a neighbour of a dot that does.
pub const MARGIN: i32 = 12 * UNITS_PER_PIXEL;

/// Some or all of one pixel's points.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Pixel {
    /// The pixel's column and row, from the tile's corner.
    pub at: [i16; 2],
    pub count: u64,
    pub ink: u8,
}

/// The occupied pixels in and around a tile, unsorted. A pixel may have several entries until `joined`.
#[derive(Default, Serialize, Deserialize)]
pub struct Pixels(Vec<Pixel>);

impl Summary for Pixels {
    fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

impl Pixels {
    /// Counts each pixel's points.
    pub fn gather(
        tile: TileId,
        resolution: Resolution,
        inks: &Inks,
        source: &dyn Source,
    ) -> Result<Self, SourceError> {
        let window = TileWindow { tile, margin: MARGIN };
        let level = tile.zoom.level() + TILE_PIXELS.ilog2() + resolution.halvings();
        let wanted = ScanRequest {
            categories: !inks.colours.is_empty(),
            level: Some(level),
            ..ScanRequest::default()
        };
        let mut pixels = Vec::new();
        let mut counts: InkCounts = [0; MOST_INKS];
        source.scan(window, wanted, &mut |batch| {
            let columns = batch.columns;
            batch.cells_in(window, level, |entries, offset| {
                let at = offset.cells(32 - level).map(|n| n as i16);
                let count = columns.count(entries.clone());
                let Some(codes) = columns.categories.filter(|_| wanted.categories) else {
                    return pixels.push(Pixel { at, count, ink: 0 });
                };
                if entries.len() == 1 {
                    return pixels.push(Pixel {
                        at,
                        count,
                        ink: inks.of_code(codes[entries.start]),
                    });
                }
                // A pixel at either end of a batch may go on in another, so its ink cannot be chosen yet.
                let is_whole = batch.points.start < entries.start && entries.end < batch.points.end;
                counts[..inks.colours.len()].fill(0);
                for entry in entries {
                    let copies = columns.counts.map_or(1, |all| all[entry].into());
                    counts[usize::from(inks.of_code(codes[entry]))] += copies;
                }
                if is_whole {
                    pixels.push(Pixel { at, count, ink: inks.choose(&counts) });
                } else {
                    let used =
                        (0..).zip(&counts[..inks.colours.len()]).filter(|entry| *entry.1 > 0);
                    pixels.extend(used.map(|(ink, &count)| Pixel { at, count, ink }));
                }
            });
        })?;
        Ok(Self(pixels))
    }

    /// Merges the entries of each pixel, and sorts the pixels row by row.
    pub fn joined(mut self, inks: &Inks) -> Vec<Pixel> {
        self.0
            .sort_unstable_by_key(|Pixel { at: [x, y], .. }| i32::from(*y) * 4096 + i32::from(*x));
        let join = |parts: &[Pixel]| {
            if let [whole] = parts {
                return *whole;
            }
            let mut counts: InkCounts = [0; MOST_INKS];
            for part in parts {
                counts[usize::from(part.ink)] += part.count;
            }
            Pixel { at: parts[0].at, count: counts.iter().sum(), ink: inks.choose(&counts) }
        };
        self.0.chunk_by(|a, b| a.at == b.at).map(join).collect()
    }
}
