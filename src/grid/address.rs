//! The address of a tile in any tileset, whose zoom may be deeper than a store allows.

use super::{TileId, Zoom};

/// A tile's zoom, column and row. `y` counts from the north.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub z: u8,
    pub x: u32,
    pub y: u32,
}

impl Address {
    pub const DEEPEST: u8 = 30;

    pub fn new(z: u8, x: u32, y: u32) -> Option<Self> {
        (z <= Self::DEEPEST && x.max(y) >> z == 0).then_some(Self { z, x, y })
    }

    /// The row in MBTiles, which counts from the south. The same flip turns such a row back into `y`.
    pub fn tms_row(self) -> u32 {
        (1 << self.z) - 1 - self.y
    }

    pub fn tile(self) -> Option<TileId> {
        TileId::new(Zoom::new(self.z)?, self.x, self.y)
    }
}

impl From<TileId> for Address {
    fn from(tile: TileId) -> Self {
        Self { z: tile.zoom.get(), x: tile.x, y: tile.y }
    }
}
