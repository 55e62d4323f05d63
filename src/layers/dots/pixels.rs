//! Counts the points in each pixel in and around a tile, and adds up their colours.

use serde::{Deserialize, Serialize};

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
    /// The sums of red, green and blue. They are 0 if the points have no categories.
    pub sums: [u64; 3],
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
    /// Counts each pixel's points. `colours` is indexed by category code; codes past its end get the first.
    pub fn gather(
        tile: TileId,
        resolution: Resolution,
        colours: &[[u8; 3]],
        source: &dyn Source,
    ) -> Result<Self, SourceError> {
        let (window, mut pixels) = (TileWindow { tile, margin: MARGIN }, Vec::new());
        let level = tile.zoom.level() + TILE_PIXELS.ilog2() + resolution.halvings();
        let wanted = ScanRequest {
            categories: !colours.is_empty(),
            level: Some(level),
            ..ScanRequest::default()
        };
        // With 21 bits a channel, one addition sums all three for any chunk of the table.
        let packed: Vec<u64> = colours
            .iter()
            .map(|rgb| rgb.iter().rev().fold(0, |all, &channel| all << 21 | u64::from(channel)))
            .collect();
        let colour = |code: &u32| packed.get(*code as usize).copied().unwrap_or(packed[0]);
        let unpacked = |sum: u64| [0, 21, 42].map(|shift| sum >> shift & ((1 << 21) - 1));

        source.scan(window, wanted, &mut |batch| {
            let columns = batch.columns;
            batch.cells_in(window, level, |entries, offset| {
                let at = offset.cells(32 - level).map(|n| n as i16);
                let mut pixel = Pixel { at, count: columns.count(entries.clone()), sums: [0; 3] };
                match (columns.categories.filter(|_| wanted.categories), columns.counts) {
                    (None, _) => {}
                    (Some(codes), None) => {
                        for some in codes[entries].chunks(1 << 13) {
                            pixel.add_colours(unpacked(some.iter().map(colour).sum()));
                        }
                    }
                    (Some(codes), Some(counts)) => {
                        for entry in entries {
                            let copies = u64::from(counts[entry]);
                            pixel.add_colours(unpacked(colour(&codes[entry])).map(|n| n * copies));
                        }
                    }
                }
                pixels.push(pixel);
            });
        })?;
        Ok(Self(pixels))
    }

    /// Merges the entries of each pixel, and sorts the pixels row by row.
    pub fn joined(mut self) -> Vec<Pixel> {
        self.0
            .sort_unstable_by_key(|Pixel { at: [x, y], .. }| i32::from(*y) * 4096 + i32::from(*x));
        self.0.dedup_by(|more, all| {
            let is_same = more.at == all.at;
            if is_same {
                all.count += more.count;
                all.add_colours(more.sums);
            }
            is_same
        });
        self.0
    }
}

impl Pixel {
    #[inline]
    fn add_colours(&mut self, more: [u64; 3]) {
        self.sums = [0, 1, 2].map(|channel| self.sums[channel] + more[channel]);
    }
}
