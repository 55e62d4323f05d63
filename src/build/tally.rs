//! Running figures about each zoom's tiles, for the report and the styles.

use crate::grid::Zoom;
use crate::layers::Histogram;
use crate::store::ZoomSummary;

/// The shares of hexagons, by weight, that lie below each change of colour.
const BREAK_QUANTILES: [f64; 6] = [0.16, 0.33, 0.5, 0.67, 0.82, 0.94];

#[derive(Default)]
pub struct Tallies([Tally; Zoom::MAX.index() + 1]);

impl Tallies {
    pub fn at(&mut self, zoom: Zoom) -> &mut Tally {
        &mut self.0[zoom.index()]
    }

    pub fn absorb(&mut self, other: Self) {
        for (all, more) in self.0.iter_mut().zip(other.0) {
            all.tiles += more.tiles;
            all.points += more.points;
            all.fullest_tile = all.fullest_tile.max(more.fullest_tile);
            all.largest_tile = all.largest_tile.max(more.largest_tile);
            all.fullest_hexagon = all.fullest_hexagon.max(more.fullest_hexagon);
            all.hexagons.absorb(more.hexagons);
        }
    }
}

#[derive(Default)]
pub struct Tally {
    tiles: u64,
    points: u64,
    fullest_tile: u64,
    largest_tile: u64,
    fullest_hexagon: u64,
    hexagons: Histogram,
}

impl Tally {
    pub fn add_tile(&mut self, bytes: usize) {
        self.tiles += 1;
        self.largest_tile = self.largest_tile.max(bytes as u64);
    }

    pub fn add_points(&mut self, in_one_tile: u64) {
        self.points += in_one_tile;
        self.fullest_tile = self.fullest_tile.max(in_one_tile);
    }

    /// Counting every hexagon alike would give all the cities one colour, and counting every point
    /// alike would do that to the countryside. The root of the count lies between.
    pub fn add_hexagon(&mut self, count: u64) {
        self.fullest_hexagon = self.fullest_hexagon.max(count);
        self.hexagons.add(count as f64, (count * 64).isqrt());
    }

    pub fn summary(&self, zoom: Zoom, shapes: u64) -> ZoomSummary {
        let mut breaks: Vec<u64> = Vec::new();
        for quantile in BREAK_QUANTILES.iter().filter_map(|&share| self.hexagons.quantile(share)) {
            breaks.push(
                crate::words::significant(quantile, 2)
                    .max(breaks.last().map_or(2.0, |&last| last as f64 + 1.0))
                    as u64,
            );
        }
        breaks.retain(|&count| count <= self.fullest_hexagon);
        ZoomSummary {
            zoom,
            shapes,
            tiles: self.tiles,
            points: self.points,
            most_points_in_a_tile: self.fullest_tile,
            largest_tile_bytes: self.largest_tile,
            most_points_in_a_hexagon: self.fullest_hexagon,
            hexagon_breaks: breaks,
        }
    }
}
