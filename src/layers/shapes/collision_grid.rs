//! Tracks where shapes and labels have been placed, in squares of 16 px. A sheet of eight by eight squares is
//! the bits of one word, so a box is marked or tested a sheet at a time.

use foldhash::HashMap;

use crate::grid::{EXTENT, UNITS_PER_PIXEL, Zoom};
use crate::polygons::ring::Point;

const SQUARE: i64 = 16 * UNITS_PER_PIXEL as i64;
const SHEET: i64 = 8;

#[derive(Clone, Copy, Default)]
struct Sheet {
    covered: u64,
    covered_twice: u64,
    lettered: u64,
    /// Scratch bits for the footprint that `trace` is building. They are 0 between calls.
    traced: u64,
}

/// A set of a grid's squares, as the index of each sheet and a mask of squares in it.
#[derive(Default)]
pub struct Footprint(Vec<(usize, u64)>);

pub struct CollisionGrid {
    /// The number of sheets across the world.
    across: i64,
    places: HashMap<(i32, i32), u32>,
    sheets: Vec<Sheet>,
}

impl CollisionGrid {
    pub fn new(zoom: Zoom) -> Self {
        let across = i64::from(EXTENT) * i64::from(zoom.tiles_across()) / (SQUARE * SHEET);
        Self { across, places: HashMap::default(), sheets: Vec::new() }
    }

    /// Sets `footprint` to the squares within `reach` of any of `centres`.
    pub fn trace(&mut self, centres: &[Point], reach: Point, footprint: &mut Footprint) {
        footprint.0.clear();
        for centre in centres {
            for (y, [top, bottom]) in spans(centre[1], reach[1]) {
                let rows = (u64::MAX << (8 * top)) & (u64::MAX >> (8 * (7 - bottom)));
                for (x, [left, right]) in spans(centre[0], reach[0]) {
                    let columns = (u8::MAX << left) & (u8::MAX >> (7 - right));
                    let place = self.place(x, y);
                    if self.sheets[place].traced == 0 {
                        footprint.0.push((place, 0));
                    }
                    self.sheets[place].traced |= rows & u64::from_ne_bytes([columns; 8]);
                }
            }
        }
        for (place, squares) in &mut footprint.0 {
            *squares = std::mem::take(&mut self.sheets[*place].traced);
        }
    }

    /// The share of a footprint that two shapes already cover. A third fill there would muddy the colours.
    pub fn buried_share(&self, footprint: &Footprint) -> f64 {
        self.count(footprint, |sheet| sheet.covered_twice) / self.count(footprint, |_| u64::MAX)
    }

    pub fn is_lettered(&self, footprint: &Footprint) -> bool {
        footprint.0.iter().any(|&(place, squares)| self.sheets[place].lettered & squares != 0)
    }

    pub fn cover(&mut self, footprint: &Footprint) {
        for &(place, squares) in &footprint.0 {
            let sheet = &mut self.sheets[place];
            sheet.covered_twice |= sheet.covered & squares;
            sheet.covered |= squares;
        }
    }

    pub fn letter(&mut self, footprint: &Footprint) {
        footprint.0.iter().for_each(|&(place, squares)| self.sheets[place].lettered |= squares);
    }

    fn count(&self, footprint: &Footprint, among: impl Fn(&Sheet) -> u64) -> f64 {
        let each = footprint.0.iter().map(|&(place, squares)| among(&self.sheets[place]) & squares);
        each.map(u64::count_ones).sum::<u32>().into()
    }

    fn place(&mut self, x: i64, y: i64) -> usize {
        let add = || {
            self.sheets.push(Sheet::default());
            self.sheets.len() as u32 - 1
        };
        *self.places.entry(((x & (self.across - 1)) as i32, y as i32)).or_insert_with(add) as usize
    }
}

/// Along one axis, the sheets within `reach` of `centre`, each with its first and last such square.
fn spans(centre: i64, reach: i64) -> impl Iterator<Item = (i64, [i64; 2])> {
    let ends = [centre - reach, centre + reach].map(|end| end.div_euclid(SQUARE));
    (ends[0].div_euclid(SHEET)..(ends[1] + SHEET).div_euclid(SHEET))
        .map(move |sheet| (sheet, ends.map(|end| (end - sheet * SHEET).clamp(0, SHEET - 1))))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(128))]

        #[test]
        fn sheets_count_as_single_squares_do(
            boxes in prop::collection::vec(([-900..5000i64, -900..900i64], [0..900i64, 0..900i64]), 3)
        ) {
            let squares = |&([x, y], [w, h]): &(Point, Point)| -> BTreeSet<Point> {
                let span = |at: i64, by: i64| (at - by).div_euclid(SQUARE)..=(at + by).div_euclid(SQUARE);
                span(x, w).flat_map(|x| span(y, h).map(move |y| [x.rem_euclid(32), y])).collect()
            };
            let (mut grid, mut footprint) = (CollisionGrid::new(Zoom::MIN), Footprint::default());
            for &(centre, reach) in &boxes[..2] {
                grid.trace(&[centre], reach, &mut footprint);
                grid.cover(&footprint);
            }
            grid.trace(&[boxes[2].0; 2], boxes[2].1, &mut footprint);
            let [a, b, c] = [0, 1, 2].map(|i| squares(&boxes[i]));
            let buried = grid.buried_share(&footprint) * c.len() as f64;
            prop_assert_eq!(buried.round() as usize, (&(&a & &b) & &c).len());
        }
    }
}
