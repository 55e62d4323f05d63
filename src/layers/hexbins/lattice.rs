//! One grid of pointy-topped hexagons for each zoom and width.
//!
//! A whole number of hexagons spans a tile, so the grid closes across 180°. From a width of 16 px,
//! every corner is a whole number of tile units, so the outline that a client draws is exactly the
//! bin that was counted. At 8 px it is within half a unit.

use serde::{Deserialize, Serialize};

use super::width::Width;
use crate::grid::{
    Bounds, EXTENT, Key, LonLat, Offset, Position, Rect, TileId, UNITS_PER_PIXEL, Zoom, km_per_unit,
};
use crate::layers::Tessellation;

/// The width of any hexagon, in *lattice units*. For a width of 32 px, those are tile units.
const WIDTH: i64 = 256;
/// The distance from centre to corner in lattice units: within 0.2% of a regular hexagon's `WIDTH / √3`.
const RADIUS: i64 = 148;
const ROW_HEIGHT: i64 = RADIUS * 3 / 2;
/// The corners' offsets from the centre, clockwise on the screen from the top.
const CORNERS: [[i64; 2]; 6] = [
    [0, -RADIUS],
    [WIDTH / 2, -RADIUS / 2],
    [WIDTH / 2, RADIUS / 2],
    [0, RADIUS],
    [-WIDTH / 2, RADIUS / 2],
    [-WIDTH / 2, -RADIUS / 2],
];
/// The shift from world units to quarters of one. The smallest lattice unit is such a quarter.
const QUARTERS: u32 = 2;

/// Hexagon (0, 0) is centred on the world's corner, and odd rows sit half a width further east.
/// Columns run on past 180° in both directions; [`Lattice::id`] wraps them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hex {
    pub row: i64,
    pub column: i64,
}

impl Hex {
    /// The hexagon's centre in lattice units.
    #[inline]
    fn centre(self) -> [i64; 2] {
        [self.column * WIDTH + (self.row & 1) * (WIDTH / 2), self.row * ROW_HEIGHT]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    /// The left shift that turns lattice units into quarters of a world unit.
    pub shift: u32,
}

impl Lattice {
    pub fn new(zoom: Zoom, width: Width) -> Self {
        Self { shift: zoom.unit_shift() + width.doublings() }
    }

    /// The distance from a hexagon's centre to a corner, in tile units.
    pub fn radius(width: Width) -> i32 {
        width.pixels() * UNITS_PER_PIXEL * RADIUS as i32 / WIDTH as i32
    }

    /// The hexagon that holds a position in world units.
    #[inline]
    pub fn holding(self, x: i64, y: i64) -> Hex {
        let (shift, x, y) = (self.shift, x << QUARTERS, y << QUARTERS);
        let (half_width, radius) = ((WIDTH / 2) << shift, RADIUS << shift);
        // Cut the plane into bands, each from the top corners of one row to those of the next.
        let row = ((y + radius) >> shift).div_euclid(ROW_HEIGHT);
        let below_corner = y + radius - ((row * ROW_HEIGHT) << shift);
        let column_in = |row: i64| (x + half_width * (1 - (row & 1))) >> (shift + WIDTH.ilog2());
        let from_axis = x - half_width * (2 * column_in(row) + (row & 1));
        // A point above the hexagon's two sloping top edges belongs to the previous row.
        let row = row - i64::from(below_corner * WIDTH < from_axis.abs() * RADIUS);
        Hex { row, column: column_in(row) }
    }

    #[inline]
    pub fn tessellation(self) -> Tessellation {
        let bin_of = |at: Position, shift| {
            let Hex { row, column } = Self { shift }.holding(at.x.into(), at.y.into());
            [row, column]
        };
        Tessellation { bin_of, scale: self.shift }
    }

    /// A hexagon's id, which is the same in every tile and unique across all lattices.
    pub fn id(self, hex: Hex) -> u64 {
        let column_bits = 32 + QUARTERS - WIDTH.ilog2() - self.shift;
        let columns = 1 << column_bits;
        (1 << (2 * column_bits + 1)) + (hex.row * columns + (hex.column & (columns - 1))) as u64
    }

    /// The lattice and the hexagon that have this id, if any has.
    pub fn of_id(id: u64) -> Option<(Self, Hex)> {
        let column_bits = id.checked_ilog2().filter(|bits| bits % 2 == 1)? / 2;
        let shift = (32 + QUARTERS - WIDTH.ilog2()).checked_sub(column_bits)?;
        let number = (id - (1 << id.ilog2())) as i64;
        let hex = Hex { row: number >> column_bits, column: number & ((1 << column_bits) - 1) };
        Some((Self { shift }, hex))
    }

    /// A hexagon, and its copies in the worlds to the west and to the east.
    pub fn copies(self, hex: Hex) -> [Hex; 3] {
        let columns = 1 << (32 + QUARTERS - WIDTH.ilog2() - self.shift);
        [-columns, 0, columns].map(|by| Hex { column: hex.column + by, ..hex })
    }

    /// A hexagon's centre, and its corners clockwise on the screen, in degrees.
    pub fn on_the_ground(self, hex: Hex) -> (LonLat, [LonLat; 6]) {
        let [x, y] = hex.centre();
        let world = |n: i64| (n << self.shift) as f64 / f64::from(1 << QUARTERS);
        let place = |[dx, dy]: [i64; 2]| LonLat::from_world(world(x + dx), world(y + dy));
        (place([0, 0]), CORNERS.map(place))
    }

    /// Whether all the points that a hexagon can hold have keys between these two.
    pub fn lies_between(self, hex: Hex, [first, last]: [Key; 2]) -> bool {
        // A rectangle's keys lie between those of its north-west and south-east corners.
        self.rect(hex).is_some_and(|rect| first < rect.min.key() && rect.max.key() < last)
    }

    /// Converts a position in lattice units to tile units from the corner of `tile`.
    #[inline]
    fn in_tile(self, [x, y]: [i64; 2], tile: TileId) -> [i32; 2] {
        let scale = |n: i64| (n << (self.shift - tile.zoom.unit_shift())) >> QUARTERS;
        [(x, tile.x), (y, tile.y)]
            .map(|(n, tiles)| (scale(n) - i64::from(tiles) * i64::from(EXTENT)) as i32)
    }

    /// A hexagon's centre, in tile units from the corner of `tile`.
    #[inline]
    pub fn centre(self, hex: Hex, tile: TileId) -> [i32; 2] {
        self.in_tile(hex.centre(), tile)
    }

    /// The north-west and south-east corners of the box around a hexagon, in lattice units.
    fn extent(hex: Hex) -> [[i64; 2]; 2] {
        let [x, y] = hex.centre();
        [-1, 1].map(|sign| [x + sign * (WIDTH / 2), y + sign * RADIUS])
    }

    /// The box around a hexagon, as two rectangles if it crosses 180°.
    pub fn rects(self, hex: Hex) -> Vec<Rect> {
        let mut bounds = Bounds::EMPTY;
        self.on_the_ground(hex).1.into_iter().for_each(|corner| bounds.add(corner));
        bounds.rects()
    }

    /// The box around a hexagon, unless that passes the world's edge.
    fn rect(self, hex: Hex) -> Option<Rect> {
        let [min, max] = Self::extent(hex).map(|corner| {
            let [x, y] = corner.map(|n| u32::try_from((n << self.shift) >> QUARTERS).ok());
            Some(Position { x: x?, y: y? })
        });
        Some(Rect { min: min?, max: max? })
    }

    /// Whether a hexagon's centre is within a tile's width of the tile. Far off, tile units would overflow.
    pub fn is_near(self, hex: Hex, tile: TileId) -> bool {
        let [x, y] = hex.centre().map(|n| (n << self.shift) >> QUARTERS);
        let (corner, side) = (tile.frame(), tile.zoom.tile_side());
        Offset { x: x - corner.x, y: y - corner.y }.is_near(side, side)
    }

    /// Whether any of a hexagon lies in the tile.
    #[inline]
    pub fn meets(self, hex: Hex, tile: TileId) -> bool {
        let [min, max] = Self::extent(hex).map(|corner| self.in_tile(corner, tile));
        max[0].min(max[1]) > 0 && min[0].max(min[1]) < EXTENT
    }

    /// A hexagon's corners, in tile units from the corner of `tile`.
    #[inline]
    pub fn outline(self, hex: Hex, tile: TileId) -> [[i32; 2]; 6] {
        let [x, y] = hex.centre();
        CORNERS.map(|[dx, dy]| self.in_tile([x + dx, y + dy], tile))
    }

    /// For a hexagon that meets `tile`: whether `tile` is the most north-westerly tile that the hexagon
    /// meets, and how many tiles it meets.
    pub fn spread(self, hex: Hex, tile: TileId) -> (bool, u32) {
        let [min, max] = Self::extent(hex).map(|corner| self.in_tile(corner, tile));
        let (west, east) = (min[0] < 0, max[0] > EXTENT);
        let (north, south) = (min[1] < 0 && tile.y > 0, max[1] > EXTENT && tile.tms_row() > 0);
        (!west && !north, (1 + u32::from(west || east)) * (1 + u32::from(north || south)))
    }

    /// A hexagon's area on the ground, in km².
    pub fn area(self, hex: Hex) -> f64 {
        let unit = f64::from(1 << self.shift) / f64::from(1 << QUARTERS);
        let centre = (hex.row * ROW_HEIGHT) as f64;
        // Mercator's scale changes across a hexagon. Two parallels a standard deviation of its
        // area from the centre give the mean to third order.
        let spread = RADIUS as f64 * (5.0f64 / 24.0).sqrt();
        let km2_per_unit2 = |y: f64| (km_per_unit(y * unit) * unit).powi(2);
        let mean = f64::midpoint(km2_per_unit2(centre - spread), km2_per_unit2(centre + spread));
        (WIDTH * ROW_HEIGHT) as f64 * mean
    }
}

#[cfg(test)]
mod tests {
    use geo::{Distance, Euclidean, LineString, Point, Polygon};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(4000))]

        #[test]
        fn a_point_lies_in_the_outline_of_its_hexagon(x: u32, y: u32, level in 0..=20u8, width in 0..4usize) {
            let (zoom, width) = (Zoom::clamped(level), Width::ALL[width]);
            let (tile, lattice) = (TileId::holding(Position { x, y }, zoom), Lattice::new(zoom, width));
            let hex = lattice.holding(x.into(), y.into());
            let ring: LineString = lattice.outline(hex, tile).iter().map(|at| at.map(f64::from)).collect();
            let offset = tile.frame().offset_of(Position { x, y });
            let at = Point::new(offset.x as f64, offset.y as f64) / f64::from(1 << zoom.unit_shift());
            let slack = if width.pixels() == 8 { 0.5 } else { 0.0 };
            prop_assert!(Euclidean.distance(&Polygon::new(ring, vec![]), &at) <= slack);
            prop_assert_eq!(lattice.id(lattice.holding(i64::from(x) - (1 << 32), y.into())), lattice.id(hex));
        }
    }
}
