//! Positions measured from a tile's corner, which may lie across 180°.

use super::{Key, Position};

/// An origin in world units. It lies outside the world when it measures points across 180°.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub x: i64,
    pub y: i64,
}

impl Frame {
    pub fn offset(self, key: Key) -> Offset {
        self.offset_of(key.position())
    }

    pub fn offset_of(self, position: Position) -> Offset {
        Offset { x: i64::from(position.x) - self.x, y: i64::from(position.y) - self.y }
    }

    /// The frame for the points of the copy of the world that lies `copy` worlds east.
    pub(super) fn seen_from_world(self, copy: i64) -> Self {
        Self { x: self.x - (copy << 32), y: self.y }
    }
}

/// World units east and south of a [`Frame`]'s origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offset {
    pub x: i64,
    pub y: i64,
}

impl Offset {
    /// Whether the offset is within `margin` of the square of width `side` whose corner is the origin.
    pub fn is_near(self, side: i64, margin: i64) -> bool {
        let span = (side + 2 * margin) as u64;
        ((self.x + margin) as u64) < span && ((self.y + margin) as u64) < span
    }

    /// The offset in cells of `1 << shift` world units, rounded down.
    pub fn cells(self, shift: u32) -> [i32; 2] {
        [(self.x >> shift) as i32, (self.y >> shift) as i32]
    }
}
