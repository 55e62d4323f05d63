//! Hexagonal bins, filled from all points, and the bubbles that stand at their centroids.

mod aggregate;
mod lattice;

pub use aggregate::{Aggregate, Statistic};
use foldhash::HashMap;
pub use lattice::Hex;

use self::aggregate::Moments;
use crate::grid::{EXTENT, TileId, UNITS_PER_PIXEL, Zoom};
use crate::table::{ColumnType, Labels, Neighbourhood, Table};

pub const LAYER: &str = "hexbins";
pub const BUBBLE_LAYER: &str = "bubbles";

/// The properties that come before the aggregates. Only bubbles have the last.
pub const PROPERTIES: [(&str, ColumnType); 4] = [
    ("point_count", ColumnType::Integer),
    ("density", ColumnType::Float),
    ("top_category", ColumnType::String),
    ("point_count_abbreviated", ColumnType::String),
];

/// The radius of the largest bubble, in tile units. A tile repeats the bubbles that reach into it.
pub const BUBBLE_RADIUS: i32 = 16 * UNITS_PER_PIXEL;

/// How far outside a tile, in tile units, a point can be and still count in one of its features.
pub const MARGIN: i32 = BUBBLE_RADIUS + 2 * lattice::RADIUS + 1;

/// The hexagons that can hold a point within [`MARGIN`]: this many rows and columns, of which
/// [`BEFORE`] lie before the tile.
const SPAN: usize = 26;
const BEFORE: i64 = 3;

/// A hexagon and the points in it.
#[derive(Clone, Debug)]
pub struct Bin {
    pub hex: Hex,
    pub count: u64,
    /// The code of the commonest category, and its count.
    top: (u32, u32),
    /// The sum of the points' offsets from the hexagon's centre, in world units.
    offsets: [i64; 2],
    slot: usize,
}

impl Bin {
    pub fn top_category(&self) -> Option<u32> {
        (self.top.1 > 0).then_some(self.top.0)
    }

    /// Points per km² on the ground. Four digits are all it has, and let tiles share the value.
    pub fn density(&self, zoom: Zoom) -> f64 {
        crate::words::significant(self.count as f64 / self.hex.area(zoom), 4)
    }

    /// The mean position of the points, in tile units.
    pub fn centroid(&self, tile: TileId) -> [i32; 2] {
        let centre = self.hex.centre(tile);
        let mean = |sum: i64| (sum.div_euclid(self.count as i64) >> tile.zoom.unit_shift()) as i32;
        [centre[0] + mean(self.offsets[0]), centre[1] + mean(self.offsets[1])]
    }

    /// Where the bubble is, if it reaches into the tile.
    pub fn bubble(&self, tile: TileId) -> Option<[i32; 2]> {
        let reach = -BUBBLE_RADIUS..EXTENT + BUBBLE_RADIUS;
        Some(self.centroid(tile)).filter(|at| at.iter().all(|axis| reach.contains(axis)))
    }
}

/// Bins one tile after another, reusing its memory.
#[derive(Default)]
pub struct Binner {
    /// For each hexagon near the tile, its place in `bins` plus one, or 0.
    places: Vec<u16>,
    bins: Vec<Bin>,
    /// For each bin, one entry a measure.
    moments: Vec<Moments>,
    measures: usize,
    /// For each bin, its points of each of the first categories. Most maps have no others.
    first_categories: Vec<[u32; 32]>,
    other_categories: HashMap<(u16, u32), u32>,
}

impl Binner {
    pub fn fill(&mut self, table: &Table, around: &Neighbourhood) {
        self.reset(table.measures.len());
        let tile = around.tile;
        let (frame, shift) = (tile.frame(), tile.zoom.unit_shift());
        let corner = Hex::holding(frame.x, frame.y, tile.zoom);
        let codes = table.category.as_ref().map(|labels| &labels.codes[..]);
        around.near(&table.keys, MARGIN).for_each(|(index, offset)| {
            let hex = Hex::holding(frame.x + offset.x, frame.y + offset.y, tile.zoom);
            let (row, column) =
                (hex.row - corner.row + BEFORE, hex.column - corner.column + BEFORE);
            let place = self.place(hex, row as usize * SPAN + column as usize);
            let bin = &mut self.bins[place];
            let [x, y] = hex.centre(tile).map(|units| i64::from(units) << shift);
            bin.count += 1;
            bin.offsets = [bin.offsets[0] + offset.x - x, bin.offsets[1] + offset.y - y];
            for (moments, measure) in
                self.moments[place * self.measures..].iter_mut().zip(&table.measures)
            {
                moments.add(measure[index]);
            }
            if let Some(code) = codes.map(|codes| codes[index]).filter(|&c| c != Labels::MISSING) {
                let count =
                    self.first_categories[place].get_mut(code as usize).unwrap_or_else(|| {
                        self.other_categories.entry((place as u16, code)).or_default()
                    });
                *count += 1;
                if *count > bin.top.1 || (*count == bin.top.1 && code < bin.top.0) {
                    bin.top = (code, *count);
                }
            }
        });
    }

    /// The occupied hexagons, each with the value of an aggregate of it. Those that have neither
    /// an outline nor a bubble in the tile are only partly counted, and must not be drawn.
    pub fn bins(&self) -> impl Iterator<Item = (&Bin, impl Fn(&Aggregate) -> Option<f64>)> {
        self.bins.iter().enumerate().map(move |(place, bin)| {
            let moments = &self.moments[place * self.measures..];
            (bin, move |aggregate: &Aggregate| moments[aggregate.measure].get(aggregate.statistic))
        })
    }

    fn reset(&mut self, measures: usize) {
        self.places.resize(SPAN * SPAN, 0);
        self.bins.drain(..).for_each(|bin| self.places[bin.slot] = 0);
        self.moments.clear();
        self.measures = measures;
        self.first_categories.clear();
        self.other_categories.clear();
        self.other_categories.shrink_to(1024);
    }

    fn place(&mut self, hex: Hex, slot: usize) -> usize {
        if self.places[slot] == 0 {
            self.bins.push(Bin { hex, count: 0, top: (Labels::MISSING, 0), offsets: [0, 0], slot });
            self.moments.resize(self.bins.len() * self.measures, Moments::default());
            self.first_categories.push([0; 32]);
            self.places[slot] = self.bins.len() as u16;
        }
        usize::from(self.places[slot] - 1)
    }
}
