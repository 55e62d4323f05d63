//! Walks over the sorted keys: cell by cell, or tile by tile with each tile's neighbours.

use std::ops::{ControlFlow, Range};

use crate::grid::{Frame, Key, Offset, TileId, Zoom};

/// A cell with no more points than this is scanned rather than cut in four.
const FEW_POINTS: usize = 48;
/// The search stops splitting a cell once it is this many levels below its tile.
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

/// Some points of one tile, and the frame that measures them from the tile being drawn.
#[derive(Clone, Debug)]
pub struct Patch {
    pub points: Range<usize>,
    pub frame: Frame,
    /// Whether all the points are known to lie within the margin.
    is_inside: bool,
}

/// A tile, and the table's index range for each of the three by three tiles around it.
#[derive(Clone, Debug)]
pub struct Neighbourhood {
    pub tile: TileId,
    /// The nine tiles' ranges, in the order of [`TileId::block`].
    ranges: [Range<usize>; 9],
}

impl Neighbourhood {
    pub fn of(keys: &[Key], tile: TileId) -> Self {
        let range = |tile: TileId| {
            let (first, last) = tile.keys().into_inner();
            keys.partition_point(|&key| key < first)..keys.partition_point(|&key| key <= last)
        };
        Self { tile, ranges: tile.block().map(|neighbour| neighbour.map_or(0..0, range)) }
    }

    /// Every tile down to `max_zoom` that has a point in it or within `margin` tile units of it
    /// (at most a tile's width), each before its children.
    pub fn walk(keys: &[Key], max_zoom: Zoom, margin: i32) -> impl Iterator<Item = Self> {
        Self::walk_where(keys, margin, move |around| around.tile.zoom < max_zoom)
    }

    /// Walks the tiles that have a point within `margin` tile units, and goes on to a tile's children
    /// only if `goes_on` says so.
    pub fn walk_where(
        keys: &[Key],
        margin: i32,
        goes_on: impl Fn(&Self) -> bool,
    ) -> impl Iterator<Item = Self> {
        let mut stack = vec![Self::of(keys, TileId::WORLD)];
        std::iter::from_fn(move || {
            let next = stack.pop()?;
            if goes_on(&next) {
                let children = next.children(keys).rev();
                stack.extend(children.filter(|child| child.is_reached(keys, margin)));
            }
            Some(next)
        })
    }

    /// Merges `tiles`, which must be in walk order, into a walk. A tile that the walk lacks gets no points.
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

    /// The indices of the points in the centre tile.
    pub fn own(&self) -> Range<usize> {
        self.ranges[4].clone()
    }

    /// The number of points in all nine tiles.
    pub fn total(&self) -> usize {
        self.ranges.iter().map(Range::len).sum()
    }

    /// Calls `visit` with ranges that hold every point within `margin` tile units of the tile, and few more.
    pub fn patches(&self, keys: &[Key], margin: i32, mut visit: impl FnMut(Patch)) {
        _ = self.try_patches(keys, margin, &mut |patch| {
            visit(patch);
            ControlFlow::Continue(())
        });
    }

    /// How many points are in the tile or within `margin` tile units of it.
    pub fn count_near(&self, keys: &[Key], margin: i32) -> usize {
        let mut count = 0;
        self.patches(keys, margin, |patch| {
            count += if patch.is_inside {
                patch.points.len()
            } else {
                self.near(keys, patch, margin).count()
            };
        });
        count
    }

    fn is_reached(&self, keys: &[Key], margin: i32) -> bool {
        let mut search = |patch| match self.near(keys, patch, margin).next() {
            Some(_) => ControlFlow::Break(()),
            None => ControlFlow::Continue(()),
        };
        !self.own().is_empty() || self.try_patches(keys, margin, &mut search).is_break()
    }

    fn near(&self, keys: &[Key], patch: Patch, margin: i32) -> impl Iterator<Item = Offset> {
        let zoom = self.tile.zoom;
        let (side, reach) = (zoom.tile_side(), i64::from(margin) << zoom.unit_shift());
        let offsets = keys[patch.points].iter().map(move |&key| patch.frame.offset(key));
        offsets.filter(move |offset| offset.is_near(side, reach))
    }

    fn try_patches(
        &self,
        keys: &[Key],
        margin: i32,
        visit: &mut impl FnMut(Patch) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let zoom = self.tile.zoom;
        let reach = i64::from(margin) << zoom.unit_shift();
        let search = Search { keys, zoom, wanted: -reach..zoom.tile_side() + reach };
        for (points, i) in self.ranges.iter().zip(0..).filter(|(points, _)| !points.is_empty()) {
            let steps = [i % 3 - 1, i / 3 - 1];
            let frame = self.tile.frame_towards(steps[0]);
            let corner = steps.map(|step| step * zoom.tile_side());
            search.cell((points.clone(), frame), 0, corner, visit)?;
        }
        ControlFlow::Continue(())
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

/// A recursive search for the quadtree cells that meet a square.
struct Search<'a> {
    keys: &'a [Key],
    zoom: Zoom,
    /// The square's range on both axes, in world units from the tile's corner.
    wanted: Range<i64>,
}

impl Search<'_> {
    /// Searches the cell that holds `points`, which is at `corner` and `depth` levels below a tile.
    fn cell(
        &self,
        (points, frame): (Range<usize>, Frame),
        depth: u32,
        corner: [i64; 2],
        visit: &mut impl FnMut(Patch) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (side, wanted) = (self.zoom.tile_side() >> depth, &self.wanted);
        if points.is_empty() || corner.iter().any(|&n| n + side <= wanted.start || n >= wanted.end)
        {
            return ControlFlow::Continue(());
        }
        let is_inside = corner.iter().all(|&n| n >= wanted.start && n + side <= wanted.end);
        if is_inside || points.len() <= FEW_POINTS || depth == DEEPEST_CUT {
            return visit(Patch { points, frame, is_inside });
        }
        let cuts = Key::quadrants(&self.keys[points.clone()], self.zoom.level() + depth);
        (0..4).try_for_each(|quadrant| {
            let points = points.start + cuts[quadrant]..points.start + cuts[quadrant + 1];
            let corner = [0, 1].map(|axis| corner[axis] + (quadrant >> axis & 1) as i64 * side / 2);
            self.cell((points, frame), depth + 1, corner, visit)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::table::Layout;
    use crate::testing::{self, seeded};

    proptest! {
        #![proptest_config(seeded(24))]

        #[test]
        fn cells_are_counted_as_walking_them_counts_them(mut keys in prop::collection::vec(0..5000u64, 1..99)) {
            keys.sort_unstable();
            let keys: Vec<Key> = keys.into_iter().map(|key| Key(key * key)).collect();
            let walked: Vec<u64> = (0..=32).map(|level| cells(&keys, level).count() as u64).collect();
            let table = testing::table(keys.iter().map(|key| (key.position(), [])), &Layout::default());
            prop_assert_eq!(table.cell_counts(), walked);
        }

        #[test]
        fn the_walk_matches_a_scan_of_every_tile(mut keys in prop::collection::vec(any::<u64>(), 1..300)) {
            keys.sort_unstable();
            let keys: Vec<Key> = keys.into_iter().map(Key).collect();
            let top = Zoom::clamped(4);
            let walked: BTreeMap<_, _> = Neighbourhood::walk(&keys, top, 700)
                .map(|around| (around.tile, around.count_near(&keys, 700)))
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
            prop_assert!(scanned.iter().all(|(&tile, &count)| Neighbourhood::of(&keys, tile).count_near(&keys, 700) == count));
            prop_assert_eq!(walked, scanned);
        }
    }
}
