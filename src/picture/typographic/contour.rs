//! A closed path, measured along its length.

use std::ops::Range;

use geo::{Area, Buffer, Polygon, Winding};

use crate::picture::scene::Xy;

pub struct Contour {
    /// The first vertex is repeated at the end.
    vertices: Vec<Xy>,
    /// The distance along the path to each vertex.
    distances: Vec<f64>,
}

impl Contour {
    /// `ring` has at least two different vertices.
    pub fn new(mut ring: Vec<Xy>) -> Self {
        ring.push(ring[0]);
        ring.dedup();
        let ends = ring.windows(2).scan(0.0, |gone, edge| {
            *gone += (edge[1][0] - edge[0][0]).hypot(edge[1][1] - edge[0][1]);
            Some(*gone)
        });
        Self { distances: std::iter::once(0.0).chain(ends).collect(), vertices: ring }
    }

    /// The path from the same start, the other way round.
    pub fn reversed(&self) -> Self {
        Self::new(self.vertices.iter().rev().copied().collect())
    }

    pub fn length(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }

    /// One lap of edges, from the edge at `distance` along the path, each with the distance to its start.
    fn edges_from(&self, distance: f64) -> impl Iterator<Item = (f64, [Xy; 2])> {
        let (count, laps) = (self.vertices.len() - 1, distance.div_euclid(self.length()));
        let first =
            self.distances[1..count].partition_point(|&end| end <= distance - laps * self.length());
        (first..=first + count).map(move |number| {
            let (edge, lap) = (number % count, laps + (number / count) as f64);
            let start = self.distances[edge] + lap * self.length();
            (start, [self.vertices[edge], self.vertices[edge + 1]])
        })
    }

    /// The point at `distance` along the path. Distances wrap round, so any value is valid.
    pub fn at(&self, distance: f64) -> Xy {
        let (start, [a, b]) = self.edges_from(distance).next().unwrap_or_default();
        let share = (distance - start) / (b[0] - a[0]).hypot(b[1] - a[1]);
        [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * share)
    }

    /// The first distance along the path whose point is `chord`, in a straight line, past that at `distance`.
    pub fn chord_end(&self, distance: f64, chord: f64) -> Option<f64> {
        let [x, y] = self.at(distance);
        let (start, [a, b]) = self
            .edges_from(distance)
            .find(|(_, [_, end])| (end[0] - x).hypot(end[1] - y) >= chord)?;
        // Find where the edge leaves the circle of radius `chord` around the starting point.
        let length = (b[0] - a[0]).hypot(b[1] - a[1]);
        let ([dx, dy], [px, py]) =
            ([0, 1].map(|axis| (b[axis] - a[axis]) / length), [x - a[0], y - a[1]]);
        let (along, aside) = (px * dx + py * dy, px * dy - py * dx);
        Some(start + along + (chord * chord - aside * aside).max(0.0).sqrt())
    }

    /// The ranges of distance along the path that lie inside the box from `min` to `max`, in order.
    pub fn parts_within(&self, [min, max]: [Xy; 2]) -> Vec<Range<f64>> {
        let mut parts: Vec<Range<f64>> = Vec::new();
        for (edge, ends) in self.vertices.windows(2).zip(self.distances.windows(2)) {
            // Liang and Barsky's clipping: the shares of the edge at which it enters and leaves.
            let mut inside = 0f64..1f64;
            for axis in 0..2 {
                let (start, run) = (edge[0][axis], edge[1][axis] - edge[0][axis]);
                let [a, b] = [min[axis], max[axis]].map(|side| (side - start) / run);
                inside = inside.start.max(a.min(b))..inside.end.min(a.max(b));
            }
            if inside.is_empty() {
                continue;
            }
            let along = |share: f64| ends[0] * (1.0 - share) + ends[1] * share;
            match parts.last_mut().filter(|last| last.end >= along(inside.start)) {
                Some(last) => last.end = along(inside.end),
                None => parts.push(along(inside.start)..along(inside.end)),
            }
        }
        parts
    }

    pub fn stretch(&self, along: &Range<f64>) -> Vec<Xy> {
        let between =
            self.edges_from(along.start).skip(1).take_while(|(start, _)| *start < along.end);
        std::iter::once(self.at(along.start))
            .chain(between.map(|(_, edge)| edge[0]))
            .chain([self.at(along.end)])
            .collect()
    }
}

/// Offsets a clockwise ring inward by `distance`, and returns the pieces that remain, also clockwise.
pub fn inset(ring: &[Xy], distance: f64) -> Vec<Vec<Xy>> {
    let pieces = Polygon::new(ring.to_vec().into(), Vec::new()).buffer(-distance);
    // With y running down, what geo calls counter-clockwise is clockwise on the screen.
    let outer = |piece: &Polygon| piece.exterior().points_ccw().skip(1).map(Xy::from).collect();
    pieces.iter().filter(|piece| piece.unsigned_area() > distance * distance).map(outer).collect()
}
