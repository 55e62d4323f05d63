//! Sets members' names along an outline, the most important first, as many as fit.

use std::borrow::Cow;
use std::ops::Range;

use super::shape::Name;
use super::typography::{self, NAME_PIXELS};
use crate::grid::UNITS_PER_PIXEL;
use crate::polygons::ring::{self, Point};

const PIXEL: u32 = UNITS_PER_PIXEL as u32;
/// The space between one name and the next, in tile units.
const GAP: u32 = 8 * PIXEL;
/// The cosines of the most that a name may bend, in all (110°) and within two letters (50°). Past these its
/// end turns upside down, or its letters spread apart.
const TOTAL_BEND: f32 = -0.34;
const SHARP_BEND: f32 = 0.64;
const TWO_LETTERS: u32 = 12 * PIXEL;
/// The longest name, in tile units. A longer text is a description, not a name.
const LONGEST: u32 = 230 * PIXEL;

pub fn set<'a>(
    names: impl ExactSizeIterator<Item = Cow<'a, str>>,
    outline: &[Point],
) -> Vec<Name<'a>> {
    if names.len() == 0 {
        return Vec::new();
    }
    let path = Path::new(outline);
    let limits = path.gentle_limits();
    let (mut set, mut free) = (Vec::<Name>::with_capacity(names.len()), Vec::with_capacity(16));
    free.push(0..path.length() - GAP);
    let mut too_long = u32::MAX;
    for text in names {
        let length = typography::width(&text, NAME_PIXELS) as u32 + PIXEL;
        if length >= too_long.min(LONGEST) || set.iter().any(|name| name.text == text) {
            continue;
        }
        let fit = |(i, gap): (usize, &Range<u32>)| {
            let edges = path.edge(gap.start)..=path.edge(gap.end);
            let mut starts =
                edges.map(|edge| (path.distances[edge].max(gap.start), limits[edge].min(gap.end)));
            starts
                .find(|&(start, limit)| start + length <= limit)
                .map(|(start, _)| (i, start..start + length))
        };
        let Some((i, along)) =
            free.iter().enumerate().filter(|(_, gap)| gap.len() >= length as usize).find_map(fit)
        else {
            too_long = length;
            continue;
        };
        let sides = [free[i].start..along.start.saturating_sub(GAP), along.end + GAP..free[i].end];
        free.splice(i..=i, sides.into_iter().filter(|side| !side.is_empty()));
        set.push(Name { text, along });
    }
    set
}

/// An outline measured along its length.
pub struct Path<'a> {
    outline: &'a [Point],
    /// The distance along the outline to each vertex, followed by the outline's whole length.
    distances: Vec<u32>,
}

impl<'a> Path<'a> {
    pub fn new(outline: &'a [Point]) -> Self {
        let ends = ring::edges(outline).scan(0, |gone, [a, b]| {
            *gone += ((ring::distance(a, b) + 0.5) as u32).max(1);
            Some(*gone)
        });
        Self { outline, distances: std::iter::once(0).chain(ends).collect() }
    }

    fn length(&self) -> u32 {
        self.distances[self.outline.len()]
    }

    /// The index of the edge that lies `distance` along the outline.
    fn edge(&self, distance: u32) -> usize {
        self.distances[1..self.outline.len()].partition_point(|&end| end <= distance)
    }

    pub fn point(&self, distance: u32) -> Point {
        self.point_on(self.edge(distance), distance)
    }

    fn point_on(&self, i: usize, distance: u32) -> Point {
        let (a, b) = (self.outline[i], *self.outline.get(i + 1).unwrap_or(&self.outline[0]));
        let gone = i64::from(distance - self.distances[i]);
        let whole = i64::from(self.distances[i + 1] - self.distances[i]);
        [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * gone / whole)
    }

    /// The line between two distances along the outline. Its ends may repeat the vertices next to them.
    pub fn stretch(&self, along: &Range<u32>) -> impl Iterator<Item = Point> {
        let (first, last) = (self.edge(along.start), self.edge(along.end));
        let between = self.outline[first + 1..=last].iter().copied();
        let start = self.point_on(first, along.start);
        std::iter::once(start).chain(between).chain([self.point_on(last, along.end)])
    }

    /// For each edge, how far along the outline a name that starts on it may run.
    fn gentle_limits(&self) -> Vec<u32> {
        let direction = |[a, b]: [Point; 2]| {
            let length = ring::distance(a, b) as f32;
            [0, 1].map(|axis| (b[axis] - a[axis]) as f32 / length)
        };
        let directions: Vec<_> = ring::edges(self.outline).map(direction).collect();
        let cosine = |i: usize, j: usize| {
            directions[i][0] * directions[j][0] + directions[i][1] * directions[j][1]
        };
        let (count, mut sharp) = (directions.len(), directions.len());
        let mut limits = vec![0; count];
        for i in (0..count).rev() {
            let mut close = (i + 1..sharp)
                .take_while(|&j| self.distances[j] < self.distances[i + 1] + TWO_LETTERS);
            sharp = close.find(|&j| cosine(i, j) < SHARP_BEND).unwrap_or(sharp);
            let mut in_reach =
                (i + 1..sharp).take_while(|&j| self.distances[j] < self.distances[i + 1] + LONGEST);
            limits[i] =
                self.distances[in_reach.find(|&j| cosine(i, j) < TOTAL_BEND).unwrap_or(sharp)];
        }
        limits
    }
}
