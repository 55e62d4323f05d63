//! One grid of pointy-topped hexagons for each zoom.
//!
//! Sixteen hexagons span a tile, so the grid closes across 180°. Every corner is a whole number
//! of tile units, so the outline that a client draws is exactly the bin that was counted.

use serde::{Deserialize, Serialize};

use crate::grid::{EXTENT, Position, Rect, TileId, Zoom, km_per_unit};

const WIDTH: i32 = EXTENT / 16;
/// From the centre to a corner: 18.5 px, within 0.2% of a regular hexagon's `WIDTH / √3`.
pub const RADIUS: i32 = 148;
const ROW_HEIGHT: i32 = RADIUS * 3 / 2;

/// Clockwise on the screen, from the top.
const CORNERS: [[i32; 2]; 6] = [
    [0, -RADIUS],
    [WIDTH / 2, -RADIUS / 2],
    [WIDTH / 2, RADIUS / 2],
    [0, RADIUS],
    [-WIDTH / 2, RADIUS / 2],
    [-WIDTH / 2, -RADIUS / 2],
];

/// Hexagon (0, 0) is centred on the world's corner, and odd rows sit half a width further east.
/// Columns run on past 180° in both directions; [`Hex::id`] wraps them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hex {
    pub row: i64,
    pub column: i64,
}

impl Hex {
    /// The hexagon that holds a position in world units.
    #[inline]
    pub fn holding(x: i64, y: i64, zoom: Zoom) -> Self {
        let shift = zoom.unit_shift();
        let (half_width, radius) = (i64::from(WIDTH / 2) << shift, i64::from(RADIUS) << shift);
        // Cut the plane into bands, each from the top corners of one row to those of the next.
        let row = ((y + radius) >> shift).div_euclid(ROW_HEIGHT.into());
        let below_corner = y + radius - ((row * i64::from(ROW_HEIGHT)) << shift);
        let column_in = |row: i64| (x + half_width * (1 - (row & 1))) >> (shift + WIDTH.ilog2());
        let from_axis = x - half_width * (2 * column_in(row) + (row & 1));
        // Above the two sloping edges lies the row before.
        let above = below_corner * i64::from(WIDTH) < from_axis.abs() * i64::from(RADIUS);
        let row = row - i64::from(above);
        Self { row, column: column_in(row) }
    }

    /// Whether one hexagon holds all of a box. It is convex, so the corners tell.
    pub fn is_one(Rect { min, max }: Rect, zoom: Zoom) -> bool {
        let holding = |x: u32, y: u32| Self::holding(x.into(), y.into(), zoom);
        let first = holding(min.x, min.y);
        [(max.x, max.y), (min.x, max.y), (max.x, min.y)]
            .into_iter()
            .all(|(x, y)| holding(x, y) == first)
    }

    /// The same in every tile, and unlike that of any other hexagon at any zoom.
    pub fn id(self, zoom: Zoom) -> u64 {
        let columns = i64::from(EXTENT / WIDTH) << zoom.level();
        (1 << (2 * zoom.level() + 9)) + (self.row * columns + (self.column & (columns - 1))) as u64
    }

    /// In the tile's units.
    #[inline]
    pub fn centre(self, tile: TileId) -> [i32; 2] {
        let x = self.column * i64::from(WIDTH) + (self.row & 1) * i64::from(WIDTH / 2);
        let y = self.row * i64::from(ROW_HEIGHT);
        [x - i64::from(tile.x) * i64::from(EXTENT), y - i64::from(tile.y) * i64::from(EXTENT)]
            .map(|n| n as i32)
    }

    /// The box around it, unless that passes the world's edge.
    pub fn rect(self, zoom: Zoom) -> Option<Rect> {
        let x = self.column * i64::from(WIDTH) + (self.row & 1) * i64::from(WIDTH / 2);
        let corner = |sign: i64| {
            let at = [
                x + sign * i64::from(WIDTH / 2),
                self.row * i64::from(ROW_HEIGHT) + sign * i64::from(RADIUS),
            ];
            let [x, y] = at.map(|units| u32::try_from(units << zoom.unit_shift()).ok());
            Some(Position { x: x?, y: y? })
        };
        Some(Rect { min: corner(-1)?, max: corner(1)? })
    }

    /// The corners in the tile's units, if any of the hexagon lies in the tile.
    pub fn outline(self, tile: TileId) -> Option<[[i32; 2]; 6]> {
        let [x, y] = self.centre(tile);
        let overlaps = |centre: i32, reach: i32| centre + reach > 0 && centre - reach < EXTENT;
        (overlaps(x, WIDTH / 2) && overlaps(y, RADIUS))
            .then(|| CORNERS.map(|[dx, dy]| [x + dx, y + dy]))
    }

    /// For a hexagon with an outline in `tile`: whether that is the most north-westerly of the
    /// tiles that it has one in, and how many those are.
    pub fn spread(self, tile: TileId) -> (bool, u32) {
        let [x, y] = self.centre(tile);
        let (west, east) = (x < WIDTH / 2, x > EXTENT - WIDTH / 2);
        let (north, south) = (y < RADIUS && tile.y > 0, y > EXTENT - RADIUS && tile.tms_row() > 0);
        (!west && !north, (1 + u32::from(west || east)) * (1 + u32::from(north || south)))
    }

    /// The area on the ground, in km².
    pub fn area(self, zoom: Zoom) -> f64 {
        let unit = f64::from(1 << zoom.unit_shift());
        let centre = (self.row * i64::from(ROW_HEIGHT)) as f64;
        // Mercator's scale changes across a hexagon. Two parallels a standard deviation of its
        // area from the centre give the mean to third order.
        let spread = f64::from(RADIUS) * (5.0f64 / 24.0).sqrt();
        let km2_per_unit2 = |y: f64| (km_per_unit(y * unit) * unit).powi(2);
        let mean = f64::midpoint(km2_per_unit2(centre - spread), km2_per_unit2(centre + spread));
        f64::from(WIDTH * ROW_HEIGHT) * mean
    }
}

#[cfg(test)]
mod tests {
    use geo::{Intersects, LineString, Point, Polygon};
    use proptest::prelude::*;

    use super::*;
    use crate::grid::Position;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn a_point_lies_in_the_outline_of_its_hexagon(x: u32, y: u32, level in 0..=20u8) {
            let zoom = Zoom::clamped(level);
            let tile = TileId::holding(Position { x, y }, zoom);
            let hex = Hex::holding(x.into(), y.into(), zoom);
            let [cx, cy] = hex.centre(tile);
            let ring: LineString = CORNERS.iter().map(|[dx, dy]| (f64::from(cx + dx), f64::from(cy + dy))).collect();
            let offset = tile.frame().offset_of(Position { x, y });
            let at = Point::new(offset.x as f64, offset.y as f64) / f64::from(1 << zoom.unit_shift());
            prop_assert!(Polygon::new(ring, vec![]).intersects(&at));
            prop_assert_eq!(Hex::holding(i64::from(x) - (1 << 32), y.into(), zoom).id(zoom), hex.id(zoom));
        }
    }
}
