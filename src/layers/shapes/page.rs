//! What has been drawn so far, in squares of 16 px.

use foldhash::HashMap;

use super::Point;
use crate::grid::{EXTENT, UNITS_PER_PIXEL, Zoom};

const SQUARE: i64 = 16 * UNITS_PER_PIXEL as i64;
/// Squares are kept in sheets of this many a side, so that neighbours cost one look-up.
const SHEET: i64 = 8;

#[derive(Clone, Copy, Default)]
pub struct Square {
    /// How many shapes cover it.
    pub depth: u8,
    pub lettered: bool,
    /// The latest call of [`Page::squares`] to reach it.
    visit: u16,
}

pub struct Page {
    /// Squares around the world.
    across: i64,
    sheets: HashMap<Point, usize>,
    pub all: Vec<Square>,
    visit: u16,
}

impl Page {
    pub fn new(zoom: Zoom) -> Self {
        let across = i64::from(EXTENT) * i64::from(zoom.tiles_across()) / SQUARE;
        Self { across, sheets: HashMap::default(), all: Vec::new(), visit: 0 }
    }

    /// Fills `found` with the places in [`Page::all`] of the squares within `reach` of any of
    /// `centres`, each once.
    pub fn squares(&mut self, centres: &[Point], reach: Point, found: &mut Vec<usize>) {
        self.visit = self.visit.checked_add(1).unwrap_or_else(|| {
            self.all.iter_mut().for_each(|square| square.visit = 0);
            1
        });
        found.clear();
        let mut latest = ([i64::MAX; 2], 0);
        for centre in centres {
            let span = |axis: usize| {
                (centre[axis] - reach[axis]).div_euclid(SQUARE)
                    ..(centre[axis] + reach[axis]).div_euclid(SQUARE) + 1
            };
            for y in span(1) {
                for x in span(0).map(|x| x & (self.across - 1)) {
                    let sheet = [x / SHEET, y.div_euclid(SHEET)];
                    if latest.0 != sheet {
                        let start = self.sheets.entry(sheet).or_insert_with(|| {
                            let start = self.all.len();
                            self.all
                                .extend_from_slice(&[Square::default(); (SHEET * SHEET) as usize]);
                            start
                        });
                        latest = (sheet, *start);
                    }
                    let place = latest.1 + (y.rem_euclid(SHEET) * SHEET + x % SHEET) as usize;
                    if std::mem::replace(&mut self.all[place].visit, self.visit) != self.visit {
                        found.push(place);
                    }
                }
            }
        }
    }
}
