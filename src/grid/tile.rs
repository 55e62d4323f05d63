//! Zooms and tile ids.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Frame, Key, Position};

/// Screen pixels along one side of a tile.
pub const TILE_PIXELS: u32 = 512;

/// Vector tile coordinates (*tile units*) along one side of a tile.
pub const EXTENT: i32 = 4096;

/// Tile units in one screen pixel.
pub const UNITS_PER_PIXEL: i32 = EXTENT / TILE_PIXELS as i32;

/// A zoom level, from 0 to [`Zoom::MAX`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub struct Zoom(u8);

impl Zoom {
    pub const MIN: Self = Self(0);
    /// At this zoom a tile unit is a world unit, so a deeper one could add nothing.
    pub const MAX: Self = Self(20);
    /// The length of a list with one entry a zoom.
    pub const COUNT: usize = Self::MAX.index() + 1;

    pub const fn new(level: u8) -> Option<Self> {
        if level <= Self::MAX.0 { Some(Self(level)) } else { None }
    }

    /// The zoom `level`, capped at [`Zoom::MAX`].
    pub const fn clamped(level: u8) -> Self {
        if level <= Self::MAX.0 { Self(level) } else { Self::MAX }
    }

    pub const fn get(self) -> u8 {
        self.0
    }

    /// The depth of this zoom's tiles in the quadtree.
    pub const fn level(self) -> u32 {
        self.0 as u32
    }

    /// This zoom's index in a list with one entry for each zoom from 0.
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn through(self, last: Self) -> impl DoubleEndedIterator<Item = Self> + Clone + use<> {
        (self.0..=last.0).map(Self)
    }

    pub const fn tiles_across(self) -> u32 {
        1 << self.0
    }

    /// World units along one side of a tile.
    pub const fn tile_side(self) -> i64 {
        1 << (32 - self.0)
    }

    /// How far to shift world units right to get tile units.
    pub const fn unit_shift(self) -> u32 {
        20 - self.level()
    }

    /// How far to shift world units right to get pixels.
    pub const fn pixel_shift(self) -> u32 {
        23 - self.level()
    }
}

impl From<Zoom> for u8 {
    fn from(zoom: Zoom) -> Self {
        zoom.0
    }
}

impl TryFrom<u8> for Zoom {
    type Error = String;

    fn try_from(level: u8) -> Result<Self, String> {
        Self::new(level).ok_or_else(not_a_zoom)
    }
}

impl FromStr for Zoom {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().ok().and_then(Self::new).ok_or_else(not_a_zoom)
    }
}

fn not_a_zoom() -> String {
    format!("a zoom is a whole number from 0 to {}", Zoom::MAX)
}

impl fmt::Display for Zoom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A tile as URLs name it: y counts from the north.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TileId {
    pub zoom: Zoom,
    pub x: u32,
    pub y: u32,
}

impl TileId {
    pub const WORLD: Self = Self { zoom: Zoom::MIN, x: 0, y: 0 };

    pub fn new(zoom: Zoom, x: u32, y: u32) -> Option<Self> {
        (x.max(y) < zoom.tiles_across()).then_some(Self { zoom, x, y })
    }

    pub fn holding(position: Position, zoom: Zoom) -> Self {
        let index = |units: u32| (i64::from(units) / zoom.tile_side()) as u32;
        Self { zoom, x: index(position.x), y: index(position.y) }
    }

    /// The row in MBTiles, which counts from the south.
    pub fn tms_row(self) -> u32 {
        self.zoom.tiles_across() - 1 - self.y
    }

    /// The four tiles of the next zoom, in Morton order.
    pub fn children(self) -> Option<[Self; 4]> {
        let zoom = Zoom::new(self.zoom.0 + 1)?;
        Some([0, 1, 2, 3].map(|i| Self { zoom, x: self.x * 2 + (i & 1), y: self.y * 2 + (i >> 1) }))
    }

    pub fn keys(self) -> RangeInclusive<Key> {
        let Frame { x, y } = self.frame();
        let last = self.zoom.tile_side() - 1;
        Key::interleave(x as u32, y as u32)..=Key::interleave((x + last) as u32, (y + last) as u32)
    }

    /// A sort key that orders tiles of all zooms along the Morton curve, each before its children.
    pub fn walk_order(self) -> [u64; 2] {
        [self.keys().start().0, self.zoom.get().into()]
    }

    /// The frame whose origin is this tile's north-west corner.
    pub fn frame(self) -> Frame {
        let side = self.zoom.tile_side();
        Frame { x: i64::from(self.x) * side, y: i64::from(self.y) * side }
    }

    /// The frame that measures, from this tile's corner, the points of the column of tiles that
    /// lies `step` to the east. That column may be across 180°.
    pub fn frame_towards(self, step: i64) -> Frame {
        self.frame().seen_from_world((i64::from(self.x) + step) >> self.zoom.0)
    }

    /// The block of three by three tiles around this one, row by row. Columns wrap at 180°; rows
    /// end at the poles.
    pub fn block(self) -> [Option<Self>; 9] {
        let across = i64::from(self.zoom.tiles_across());
        std::array::from_fn(|i| {
            let x = i64::from(self.x) + i as i64 % 3 - 1;
            let y = u32::try_from(i64::from(self.y) + i as i64 / 3 - 1).ok()?;
            Self::new(self.zoom, (x & (across - 1)) as u32, y)
        })
    }
}

impl fmt::Display for TileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.zoom, self.x, self.y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tile_at_180_degrees_sees_the_other_side_just_to_its_west() {
        let tile = TileId::new(Zoom(3), 0, 0).unwrap();
        let block = tile.block();
        assert!(block[..3].iter().all(Option::is_none));
        let (west, frame) = (block[3].unwrap(), tile.frame_towards(-1));
        assert_eq!((west.x, west.y), (7, 0));
        assert_eq!(frame.offset(Key::interleave(u32::MAX, 5)).x, -1);
    }

    #[test]
    fn the_keys_of_children_tile_their_parent() {
        let parent = TileId::new(Zoom(5), 17, 9).unwrap();
        let children = parent.children().unwrap();
        assert_eq!(children[0].keys().start(), parent.keys().start());
        assert_eq!(children[3].keys().end(), parent.keys().end());
        assert!(children.windows(2).all(|w| w[0].keys().end().0 + 1 == w[1].keys().start().0));
    }
}
