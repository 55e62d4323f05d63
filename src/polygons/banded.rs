//! A polygon with its edges in bands of latitude, to test many points against.

use geo::kernels::RobustKernel;
use geo::{Coord, Kernel, Orientation, Polygon};

use super::interior::rings;
use super::sketch::{CoarseMask, Side};

#[derive(Debug)]
pub struct BandedPolygon {
    sketch: CoarseMask,
    /// The polygon's closed rings, end to end.
    vertices: Vec<Coord>,
    bands: Bands,
    /// Where each band starts in `edges`, and then where the last ends.
    starts: Vec<u32>,
    /// For each band in turn, the edges that reach into it, each as the index of its first vertex.
    edges: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Bands {
    south: f64,
    per_degree: f64,
    count: usize,
}

impl Bands {
    fn at(self, lat: f64) -> usize {
        (((lat - self.south) * self.per_degree) as usize).min(self.count - 1)
    }
}

impl BandedPolygon {
    pub fn new(polygon: &Polygon) -> Self {
        let (mut vertices, mut firsts) = (Vec::new(), Vec::new());
        for ring in rings(polygon) {
            firsts.extend((vertices.len()..).take(ring.lines().len()));
            vertices.extend(ring.coords());
        }
        let lats = |first: usize| [vertices[first], vertices[first + 1]].map(|at: Coord| at.y);
        let (south, north) =
            vertices.iter().fold((90.0, -90.0), |(s, n), at| (at.y.min(s), at.y.max(n)));
        let height = f64::max(north - south, 1e-9);
        // An edge is listed in every band that it crosses, so tall edges call for fewer bands.
        let crossings =
            firsts.iter().map(|&first| lats(first)).map(|[a, b]| (a - b).abs()).sum::<f64>()
                / height;
        let count = (firsts.len() as f64 / crossings.max(2.0)) as usize + 1;
        let bands = Bands { south, per_degree: count as f64 / height, count };

        let mut listed = Vec::with_capacity(2 * firsts.len());
        for &first in &firsts {
            let [a, b] = lats(first).map(|lat| bands.at(lat));
            listed.extend((a.min(b)..=a.max(b)).map(|band| (band as u32, first as u32)));
        }
        listed.sort_unstable();
        let start = |band: u32| listed.partition_point(|entry| entry.0 < band) as u32;
        let starts = (0..=count as u32).map(start).collect();
        let edges = listed.iter().map(|entry| entry.1).collect();
        let mut part = Self { sketch: CoarseMask::default(), vertices, bands, starts, edges };
        part.sketch = CoarseMask::new(polygon, |at| part.exact_side(at));
        part
    }

    /// Which side of the polygon a point in its bounding box is on.
    #[inline]
    pub fn side(&self, at: Coord) -> Side {
        self.sketch.side(at).unwrap_or_else(|| self.exact_side(at))
    }

    /// Which side of the polygon a point is on, by its winding number, with exact arithmetic wherever
    /// rounding could change the answer.
    fn exact_side(&self, at: Coord) -> Side {
        let (band, mut winding) = (self.bands.at(at.y), 0);
        for &first in &self.edges[self.starts[band] as usize..self.starts[band + 1] as usize] {
            let (a, b) = (self.vertices[first as usize], self.vertices[first as usize + 1]);
            if at.y < a.y.min(b.y) || at.y > a.y.max(b.y) || at.x > a.x.max(b.x) {
                continue;
            }
            match RobustKernel::orient2d(a, b, at) {
                Orientation::Collinear if at.x >= a.x.min(b.x) => return Side::Border,
                Orientation::CounterClockwise if at.y < b.y => winding += 1,
                Orientation::Clockwise if at.y < a.y => winding -= 1,
                _ => {}
            }
        }
        if winding == 0 { Side::Outside } else { Side::Inside }
    }
}
