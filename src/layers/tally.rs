//! Running figures about each zoom's tiles, for the report and the styles.

use serde::{Deserialize, Serialize};

use super::records::TileSpan;
use crate::grid::{TileId, Zoom};
use crate::summary::{Histogram, Summary};

/// The weighted quantiles of the hexagons' counts at which their colour changes.
const BREAK_QUANTILES: [f64; 6] = [0.16, 0.33, 0.5, 0.67, 0.82, 0.94];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ZoomSummary {
    pub zoom: Zoom,
    pub tiles: u64,
    /// Points shown, not counting the copies in tiles' buffers.
    pub points: u64,
    pub most_points_in_a_tile: u64,
    pub shapes: u64,
    /// The gzipped size of the largest stored tile.
    pub largest_tile_bytes: u64,
    /// The number of distinct hexagons. Stores in format 1 do not record it.
    #[serde(default)]
    pub hexagons: u64,
    pub most_points_in_a_hexagon: u64,
    /// The counts at which a hexagon's colour should change, rising.
    pub hexagon_breaks: Vec<u64>,
    /// Whether the hexagon figures are estimates, scaled from those of another hexagon size.
    #[serde(skip)]
    pub is_estimate: bool,
}

impl ZoomSummary {
    /// Copies the hexagon figures of `other`. If `times` is given, it scales the counts, as an estimate.
    pub fn take_hexagons(&mut self, other: &Self, times: Option<f64>) {
        let scaled = |count: u64| (count as f64 * times.unwrap_or(1.0)).round() as u64;
        self.hexagon_breaks =
            other.hexagon_breaks.iter().map(|&count| scaled(count).max(2)).collect();
        self.hexagon_breaks.dedup();
        self.most_points_in_a_hexagon = scaled(other.most_points_in_a_hexagon).max(1);
        self.hexagons = other.hexagons;
        self.is_estimate = times.is_some();
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Tally {
    tiles: u64,
    /// The smallest span that holds every tile added so far.
    pub span: Option<TileSpan>,
    points: u64,
    fullest_tile: u64,
    largest_tile: u64,
    fullest_hexagon: u64,
    hexagons: u64,
    hexagon_counts: Histogram,
}

impl Summary for Tally {
    fn merge(&mut self, other: Self) {
        self.tiles += other.tiles;
        self.span = self.span.into_iter().chain(other.span).reduce(TileSpan::union);
        self.points += other.points;
        self.fullest_tile = self.fullest_tile.max(other.fullest_tile);
        self.largest_tile = self.largest_tile.max(other.largest_tile);
        self.fullest_hexagon = self.fullest_hexagon.max(other.fullest_hexagon);
        self.hexagons += other.hexagons;
        self.hexagon_counts.merge(other.hexagon_counts);
    }
}

impl Tally {
    pub fn add_tile(&mut self, tile: TileId, stored_bytes: usize) {
        self.tiles += 1;
        self.span = self.span.into_iter().chain([TileSpan::of(tile)]).reduce(TileSpan::union);
        self.largest_tile = self.largest_tile.max(stored_bytes as u64);
    }

    pub fn add_points(&mut self, in_one_tile: u64) {
        self.points += in_one_tile;
        self.fullest_tile = self.fullest_tile.max(in_one_tile);
    }

    /// Adds a hexagon, weighted by the square root of its count. Equal weights would give all the cities one
    /// colour, and weighting by the count itself would do that to the countryside.
    pub fn add_hexagon(&mut self, count: u64) {
        self.fullest_hexagon = self.fullest_hexagon.max(count);
        self.hexagons += 1;
        self.hexagon_counts.add(count as f64, (count * 64).isqrt());
    }

    pub fn summary(&self, zoom: Zoom, shapes: u64) -> ZoomSummary {
        let mut breaks: Vec<u64> = Vec::new();
        for quantile in
            BREAK_QUANTILES.iter().filter_map(|&share| self.hexagon_counts.quantile(share))
        {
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
            hexagons: self.hexagons,
            hexagon_breaks: breaks,
            is_estimate: false,
        }
    }
}
