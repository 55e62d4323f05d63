//! Sets members' names along an outline, the most important first, as many as fit.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::ring::{self, Point};
use super::{NAME_PIXELS, Name, typography};
use crate::grid::UNITS_PER_PIXEL;

const PIXEL: u32 = UNITS_PER_PIXEL as u32;
/// Between one name and the next.
const GAP: u32 = 8 * PIXEL;
/// A name that does not fit tries again this much further on.
const SLIDE: u32 = 6 * PIXEL;
/// The most that a name may bend, in radians, in all and within two letters. Past these its
/// letters part, or its end turns upside down.
const TOTAL_BEND: f64 = 1.9;
const SHARP_BEND: f64 = 0.85;
const TWO_LETTERS: u32 = 12 * PIXEL;
/// A longer text is a description, not a name.
const LONGEST: usize = 40;

pub fn set(names: &[String], outline: &[Point]) -> Vec<Name> {
    if names.is_empty() {
        return Vec::new();
    }
    let path = Path::new(outline);
    let (mut set, mut free) =
        (Vec::<Name>::new(), vec![Range { start: 0, end: path.length() - GAP }]);
    for text in names.iter().filter(|text| text.chars().count() <= LONGEST) {
        if set.iter().any(|name| name.text == *text) {
            continue;
        }
        let length = typography::width(text, NAME_PIXELS) as u32 + PIXEL;
        let fit = |(i, gap): (usize, &Range<u32>)| {
            let starts = (gap.start..gap.end.saturating_sub(length)).step_by(SLIDE as usize);
            starts.map(|start| (i, start..start + length)).find(|(_, along)| path.is_gentle(along))
        };
        if let Some((i, along)) = free.iter().enumerate().find_map(fit) {
            let sides =
                [free[i].start..along.start.saturating_sub(GAP), along.end + GAP..free[i].end];
            free.splice(i..=i, sides);
            set.push(Name { text: text.clone(), along });
        }
    }
    set
}

/// An outline measured along its length.
pub struct Path<'a> {
    outline: &'a [Point],
    /// How far along each vertex is, and then the whole length.
    distances: Vec<u32>,
    /// The direction of each edge, in radians that add up without wrapping.
    headings: Vec<f64>,
}

impl<'a> Path<'a> {
    pub fn new(outline: &'a [Point]) -> Self {
        let (mut distances, mut headings) = (vec![0], Vec::<f64>::new());
        for [a, b] in ring::edges(outline) {
            distances.push(
                distances[distances.len() - 1] + (ring::distance(a, b).round() as u32).max(1),
            );
            let heading = ((b[1] - a[1]) as f64).atan2((b[0] - a[0]) as f64);
            headings.push(
                headings
                    .last()
                    .map_or(heading, |last| last + (heading - last + PI).rem_euclid(TAU) - PI),
            );
        }
        Self { outline, distances, headings }
    }

    fn length(&self) -> u32 {
        self.distances[self.outline.len()]
    }

    /// The edge that lies this far along.
    fn edge(&self, distance: u32) -> usize {
        self.distances[1..self.outline.len()].partition_point(|&end| end <= distance)
    }

    pub fn point(&self, distance: u32) -> Point {
        let i = self.edge(distance);
        let (a, b) = (self.outline[i], self.outline[(i + 1) % self.outline.len()]);
        let (gone, whole) = (
            i64::from(distance - self.distances[i]),
            i64::from(self.distances[i + 1] - self.distances[i]),
        );
        [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * gone / whole)
    }

    pub fn stretch(&self, along: &Range<u32>) -> Vec<Point> {
        let between = &self.outline[self.edge(along.start) + 1..=self.edge(along.end)];
        let mut line = [&[self.point(along.start)], between, &[self.point(along.end)]].concat();
        line.dedup();
        line
    }

    fn is_gentle(&self, along: &Range<u32>) -> bool {
        let (first, last) = (self.edge(along.start), self.edge(along.end));
        let bent = |from: usize, to: usize| (self.headings[to] - self.headings[from]).abs();
        (first..last).all(|i| {
            let close = (i + 1..=last)
                .take_while(|&j| self.distances[j] < self.distances[i + 1] + TWO_LETTERS);
            bent(first, i + 1) <= TOTAL_BEND && bent(i, close.last().unwrap_or(i)) <= SHARP_BEND
        })
    }
}
