//! Draws the points that a tile shows, in the table's order.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::encode::mvt::{self, Vertex};
use crate::grid::{EXTENT, TileId, UNITS_PER_PIXEL};
use crate::layers::painter::{Canvas, DrawCost, ErasedSummary, Painter};
use crate::layers::{ScanRequest, Source, SourceError, Tally, TileWindow};
use crate::summary::Summary;
use crate::table::{Column, Row};

/// The name of the layer, and of its one layer in vector tiles.
pub const NAME: &str = "points";

/// A tile repeats its neighbours' points within this many tile units, or QGIS would cut their
/// markers in half.
const BUFFER: i32 = 8 * UNITS_PER_PIXEL;

#[derive(Default, Serialize, Deserialize)]
struct ShownPoints {
    /// The points that show, by rising row number.
    points: Vec<Point>,
    /// The points' packed attributes, end to end. Empty until `fetch`.
    rows: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct Point {
    row_number: u64,
    at: Vertex,
    id: u64,
    row: Range<usize>,
}

impl Summary for ShownPoints {
    fn merge(&mut self, other: Self) {
        let shift = self.rows.len();
        let moved =
            |point: Point| Point { row: point.row.start + shift..point.row.end + shift, ..point };
        self.points.extend(other.points.into_iter().map(moved));
        self.points.sort_by_key(|point| point.row_number);
        self.rows.extend(other.rows);
    }
}

pub struct PointPainter<'a> {
    columns: &'a [Column],
    names: Vec<&'a str>,
    shown: ShownPoints,
    row_numbers: Vec<u64>,
}

impl<'a> PointPainter<'a> {
    pub fn new(columns: &'a [Column]) -> Self {
        let names = columns.iter().map(|column| &*column.name).collect();
        Self { columns, names, shown: ShownPoints::default(), row_numbers: Vec::new() }
    }
}

impl Painter for PointPainter<'_> {
    fn margin(&self) -> i32 {
        BUFFER
    }

    fn clear(&mut self) {
        self.shown.points.clear();
        self.shown.rows.clear();
    }

    fn gather(&mut self, window: TileWindow, source: &dyn Source) -> Result<(), SourceError> {
        let (zoom, frame, points) = (window.tile.zoom, window.tile.frame(), &mut self.shown.points);
        let request = ScanRequest { min_zooms: true, ..ScanRequest::default() };
        source.scan(window, request, &mut |batch| {
            // No client draws a marker across 180°, so the far side's points are left out.
            if batch.frame != frame {
                return;
            }
            let (columns, start) = (batch.columns, batch.points.start);
            each_up_to(&columns.min_zooms[batch.points.clone()], zoom.get(), |place| {
                let offset = frame.offset(columns.keys[start + place]);
                if window.contains(offset) {
                    // Rounding down keeps a point inside its own tile. GDAL would take a copy that
                    // lies on the far edge for the tile's own, and read it twice.
                    let at = offset.cells(zoom.unit_shift()).map(|n| n + i32::from(n == EXTENT));
                    let row_number = columns.row_number(start + place);
                    points.push(Point { row_number, at, id: 0, row: 0..0 });
                }
            });
        })?;
        points.sort_by_key(|point| point.row_number);
        Ok(())
    }

    fn fetch(&mut self, source: &dyn Source) -> Result<(), SourceError> {
        let ShownPoints { points, rows } = &mut self.shown;
        self.row_numbers.clear();
        self.row_numbers.extend(points.iter().map(|point| point.row_number));
        let mut points = points.iter_mut();
        source.rows(&self.row_numbers, &mut |id, Row(packed)| {
            if let Some(point) = points.next() {
                (point.id, point.row) = (id, rows.len()..rows.len() + packed.len());
                rows.extend_from_slice(packed);
            }
        })
    }

    fn partial(&mut self) -> &mut dyn ErasedSummary {
        &mut self.shown
    }

    fn tally(&self, _: TileId, tally: &mut Tally) -> DrawCost {
        let points = &self.shown.points;
        tally.add_points(points.iter().filter(|point| mvt::is_inside(point.at)).count() as u64);
        DrawCost { features: points.len() as u64, rows: points.len() as u64, ..DrawCost::default() }
    }

    fn draw(&mut self, _: TileId, _: &dyn Source, canvas: &mut Canvas) -> Result<(), SourceError> {
        let is_in_tiles =
            |column: usize| self.columns.get(column).is_some_and(|column| !column.rare);
        let mut cells = Vec::new();
        for point in &self.shown.points {
            let row = Row(&self.shown.rows[point.row.clone()]);
            cells.extend(row.filter(|cell| is_in_tiles(cell.0)));
            // A row from JSON has its own order of keys, which a store's columns do not keep.
            cells.sort_unstable_by_key(|cell| cell.0);
            cells.drain(..).for_each(|(column, value)| canvas.layer.tag(column, value));
            canvas.layer.point(point.id, point.at);
        }
        canvas.finish_layer(NAME, &self.names);
        Ok(())
    }
}

/// Calls `visit` with the index of each of `zooms` that is at most `limit`. At low zooms nearly all are
/// greater, and a whole block is skipped in a few vector instructions.
#[inline]
fn each_up_to(zooms: &[u8], limit: u8, mut visit: impl FnMut(usize)) {
    const BLOCK: usize = 32;
    for (block, first) in zooms.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        if block.iter().fold(u8::MAX, |least, &zoom| least.min(zoom)) <= limit {
            (first..).zip(block).filter(|&(_, &zoom)| zoom <= limit).for_each(|(at, _)| visit(at));
        }
    }
}
