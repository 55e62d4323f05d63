//! Points as coded columns, which can be scored in a few nanoseconds each.

use crate::facets::{Facet, MISSING};
use crate::grid::{Key, Position, Rect};
use crate::store::SampledPoint;
use crate::table::Row;

/// A set of points as parallel arrays, in key order.
pub struct CodedPoints {
    pub ids: Vec<u64>,
    keys: Vec<Key>,
    /// Each point's rank, scaled from 1 for the most important down to 0.
    pub importance: Vec<f32>,
    /// Whether each point belongs to the uniform sample, from which shares can be estimated.
    pub typical: Vec<bool>,
    /// For each facet, every point's level.
    pub levels: Vec<Vec<u8>>,
    /// For each facet, every point's number, or NaN if it is missing. Empty for a facet that is not numeric.
    pub numbers: Vec<Vec<f64>>,
}

impl CodedPoints {
    pub fn new(facets: &[Facet], mut points: Vec<SampledPoint>) -> Self {
        points.sort_by_key(|sampled| sampled.point.position.key());
        let len = points.len();
        let mut levels = vec![vec![MISSING; len]; facets.len()];
        let column = |facet: &Facet| vec![f64::NAN; if facet.is_numeric() { len } else { 0 }];
        let mut numbers: Vec<_> = facets.iter().map(column).collect();
        for (i, sampled) in points.iter().enumerate() {
            for (column, value) in sampled.point.row() {
                for facet in facets_of(facets, column) {
                    levels[facet][i] = facets[facet].exact_level(value);
                    if let Some(cell) = numbers[facet].get_mut(i) {
                        *cell = facets[facet].number(value).unwrap_or(f64::NAN);
                    }
                }
            }
        }
        let importance = |sampled: &SampledPoint| (1.0 - sampled.rank as f32 / len as f32).max(0.0);
        Self {
            ids: points.iter().map(|sampled| sampled.point.id).collect(),
            keys: points.iter().map(|sampled| sampled.point.position.key()).collect(),
            importance: points.iter().map(importance).collect(),
            typical: points.iter().map(|sampled| sampled.typical).collect(),
            levels,
            numbers,
        }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn position(&self, point: usize) -> Position {
        self.keys[point].position()
    }

    /// One point's level of each facet.
    pub fn levels_of(&self, point: usize) -> Vec<u8> {
        self.levels.iter().map(|column| column[point]).collect()
    }

    pub fn inside(&self, rects: &[Rect]) -> Vec<usize> {
        let mut points = Vec::new();
        for rect in rects {
            for keys in rect.cover() {
                let first = self.keys.partition_point(|key| key < keys.start());
                let end = self.keys.partition_point(|key| key <= keys.end());
                points.extend((first..end).filter(|&point| rect.contains(self.position(point))));
            }
        }
        points.sort_unstable();
        points.dedup();
        points
    }
}

/// The indices of the facets that code a column.
fn facets_of(facets: &[Facet], column: usize) -> std::ops::Range<usize> {
    facets.partition_point(|facet| facet.column < column)
        ..facets.partition_point(|facet| facet.column <= column)
}

/// The level of each facet in a packed row.
pub fn levels_in(facets: &[Facet], row: Row) -> Vec<u8> {
    let mut levels = vec![MISSING; facets.len()];
    for (column, value) in row {
        facets_of(facets, column)
            .for_each(|facet| levels[facet] = facets[facet].exact_level(value));
    }
    levels
}
