//! Walks over the sorted keys: cell by cell, or tile by tile with each tile's neighbours.

use std::ops::Range;

use crate::grid::{Frame, Key, Offset, TileId, Zoom};

/// A cell with no more points than this is scanned rather than cut in four.
const FEW_POINTS: usize = 48;
/// Nor is a cell cut once it is this many levels below its tile.
const DEEPEST_CUT: u32 = 6;

/// The ranges of `keys` that the occupied quadtree cells at `level` hold, in order.
pub fn cells(keys: &[Key], level: u32) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let cell = start..start + Key::first_cell_len(&keys[start..], level);
        start = cell.end;
        (!cell.is_empty()).then_some(cell)
    })
}

/// How many cells are occupied at each level of the quadtree, from 0 to 32.
pub fn cell_counts(keys: &[Key]) -> [u64; 33] {
    let mut counts = [0; 34];
    counts[0] = u64::from(!keys.is_empty());
    keys.windows(2).for_each(|pair| counts[pair[0].parting(pair[1]) as usize] += 1);
    std::array::from_fn(|level| counts[..=level].iter().sum())
}

/// Some points of one tile, and the frame that measures them from the tile being drawn.
#[derive(Clone, Debug)]
pub struct Patch {
    pub points: Range<usize>,
    pub frame: Frame,
}

/// A tile, and where the points of the three by three tiles around it are in the table.
#[derive(Clone, Debug)]
pub struct Neighbourhood {
    pub tile: TileId,
    /// In the order of [`TileId::block`].
    ranges: [Range<usize>; 9],
}

impl Neighbourhood {
    /// Every tile down to `max_zoom` that has a point in it or within `margin` tile units of it
    /// (at most a tile's width), each before its children.
    pub fn walk(keys: &[Key], max_zoom: Zoom, margin: i32) -> impl Iterator<Item = Self> {
        let ranges = std::array::from_fn(|i| if i / 3 == 1 { 0..keys.len() } else { 0..0 });
        let mut stack = vec![Self { tile: TileId::WORLD, ranges }];
        std::iter::from_fn(move || {
            let next = stack.pop()?;
            if next.tile.zoom < max_zoom {
                let reached = |child: &Self| {
                    !child.own().is_empty() || child.near(keys, margin).next().is_some()
                };
                stack.extend(next.children(keys).rev().filter(reached));
            }
            Some(next)
        })
    }

    /// Adds to a walk those of `tiles`, in walk order, that it does not reach.
    pub fn and_also(
        walk: impl Iterator<Item = Self>,
        tiles: impl Iterator<Item = TileId>,
    ) -> impl Iterator<Item = Self> {
        let (mut walk, mut tiles) = (walk.peekable(), tiles.peekable());
        std::iter::from_fn(move || {
            let next = walk.peek().map(|around| around.tile);
            match tiles
                .next_if(|tile| next.is_none_or(|next| tile.walk_order() <= next.walk_order()))
            {
                Some(tile) if Some(tile) != next => Some(Self { tile, ranges: Default::default() }),
                _ => walk.next(),
            }
        })
    }

    /// The points in the tile itself.
    pub fn own(&self) -> Range<usize> {
        self.ranges[4].clone()
    }

    /// Ranges that hold every point within `margin` tile units of the tile, and few others. They
    /// follow the nine tiles row by row, so a figure that straddles tiles meets its points in the
    /// same order from each of them, and sums to the same bits.
    pub fn patches(&self, keys: &[Key], margin: i32) -> Vec<Patch> {
        let zoom = self.tile.zoom;
        let wanted = -(i64::from(margin) << zoom.unit_shift());
        let wanted = wanted..zoom.tile_side() - wanted;
        let (mut patches, mut pending) = (Vec::<Patch>::with_capacity(9), Vec::new());
        for ((points, neighbour), i) in self.ranges.iter().zip(self.tile.block()).zip(0..) {
            let Some((_, frame)) = neighbour.filter(|_| !points.is_empty()) else { continue };
            let mut next =
                Some((points.clone(), 0, [i % 3 - 1, i / 3 - 1].map(|n| n * zoom.tile_side())));
            while let Some((points, depth, corner)) = next.take().or_else(|| pending.pop()) {
                let side = zoom.tile_side() >> depth;
                if points.is_empty()
                    || corner.iter().any(|&n| n + side <= wanted.start || n >= wanted.end)
                {
                    continue;
                }
                let is_inside = corner.iter().all(|&n| n >= wanted.start && n + side <= wanted.end);
                if is_inside || points.len() <= FEW_POINTS || depth == DEEPEST_CUT {
                    patches.push(Patch { points, frame });
                    continue;
                }
                let cuts = Key::quadrants(&keys[points.clone()], zoom.level() + depth)
                    .map(|cut| points.start + cut);
                pending.extend((0..4).rev().map(|q| {
                    let corner =
                        [0, 1].map(|axis| corner[axis] + (q >> axis & 1) as i64 * side / 2);
                    (cuts[q]..cuts[q + 1], depth + 1, corner)
                }));
            }
        }
        patches
    }

    /// The points in the tile or within `margin` tile units of it, in the order of the patches.
    pub fn near(&self, keys: &[Key], margin: i32) -> impl Iterator<Item = (usize, Offset)> {
        let zoom = self.tile.zoom;
        let (side, reach) = (zoom.tile_side(), i64::from(margin) << zoom.unit_shift());
        self.patches(keys, margin).into_iter().flat_map(move |Patch { points, frame }| {
            let offsets = keys[points.clone()].iter().map(move |&key| frame.offset(key));
            points.zip(offsets).filter(move |(_, offset)| offset.is_near(side, reach))
        })
    }

    fn children(&self, keys: &[Key]) -> impl DoubleEndedIterator<Item = Self> + use<> {
        let level = self.tile.zoom.level();
        let cuts = self.ranges.clone().map(|range| {
            if range.is_empty() {
                return [0; 5];
            }
            Key::quadrants(&keys[range.clone()], level).map(|cut| range.start + cut)
        });
        // The nine tiles make a grid of six by six children, with this tile's own in the middle.
        let at = move |column: usize, row: usize| {
            let (cuts, quadrant) = (&cuts[row / 2 * 3 + column / 2], row % 2 * 2 + column % 2);
            cuts[quadrant]..cuts[quadrant + 1]
        };
        self.tile.children().into_iter().flatten().map(move |tile| {
            let (column, row) = (tile.x as usize % 2 + 1, tile.y as usize % 2 + 1);
            Self { tile, ranges: std::array::from_fn(|i| at(column + i % 3, row + i / 3)) }
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(24))]

        #[test]
        fn cells_are_counted_as_walking_them_counts_them(mut keys in prop::collection::vec(0..5000u64, 0..99)) {
            keys.sort_unstable();
            let keys: Vec<Key> = keys.into_iter().map(|key| Key(key * key)).collect();
            let walked: [u64; 33] = std::array::from_fn(|level| cells(&keys, level as u32).count() as u64);
            prop_assert_eq!(cell_counts(&keys), walked);
        }

        #[test]
        fn the_walk_matches_a_scan_of_every_tile(mut keys in prop::collection::vec(any::<u64>(), 1..300)) {
            keys.sort_unstable();
            let keys: Vec<Key> = keys.into_iter().map(Key).collect();
            let top = Zoom::clamped(4);
            let walked: BTreeMap<_, _> = Neighbourhood::walk(&keys, top, 700)
                .map(|around| (around.tile, around.near(&keys, 700).count()))
                .collect();

            let mut scanned = BTreeMap::new();
            for zoom in Zoom::MIN.through(top) {
                let (across, margin) = (zoom.tiles_across(), 700 << zoom.unit_shift());
                for tile in (0..across * across).map(|i| TileId { zoom, x: i % across, y: i / across }) {
                    for (key, copy) in keys.iter().flat_map(|&key| [-1i64, 0, 1].map(|c| (key, c))) {
                        let Offset { x, y } = tile.frame().offset(key);
                        if (Offset { x: x + (copy << 32), y }).is_near(zoom.tile_side(), margin) {
                            *scanned.entry(tile).or_insert(0) += 1;
                        }
                    }
                }
            }
            prop_assert_eq!(walked, scanned);
        }
    }
}
