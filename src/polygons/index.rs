//! Finds the area that a point is in: an R-tree of parts, each with its edges in bands of latitude.

use geo::kernels::RobustKernel;
use geo::{BoundingRect, Coord, Kernel, Orientation, Polygon};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::degrees::Outline;
use super::interior::rings;
use super::sketch::{CoarseMask, Side};
use crate::grid::LonLat;

#[derive(Debug)]
pub struct Index {
    /// The bounding box of each of `parts`, with its index.
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
    parts: Vec<BandedPolygon>,
    km2: Vec<f64>,
    /// The greatest longitude of any part, which may be past 180°.
    east: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Found {
    /// The index of the smallest area that holds the point, borders included. Ties go to the first.
    pub area: usize,
    /// Whether the point is strictly inside more than one area.
    pub is_in_overlap: bool,
}

impl Index {
    pub fn new(outlines: &[Outline]) -> Self {
        let polygons: Vec<(usize, &Polygon)> = (outlines.iter().enumerate())
            .flat_map(|(area, outline)| outline.0.iter().map(move |part| (area, part)))
            .collect();
        let boxes = polygons.iter().zip(0..).filter_map(|((_, part), place)| {
            let rect = part.bounding_rect()?;
            let rectangle = Rectangle::from_corners(rect.min().into(), rect.max().into());
            Some(GeomWithData::new(rectangle, place))
        });
        let tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>> = RTree::bulk_load(boxes.collect());
        let parts = polygons.par_iter().map(|&(area, polygon)| BandedPolygon::new(area, polygon));
        Self {
            east: tree.iter().map(|entry| entry.geom().upper()[0]).fold(-180.0, f64::max),
            tree,
            parts: parts.collect(),
            km2: outlines.par_iter().map(Outline::km2).collect(),
        }
    }

    pub fn km2(&self, area: usize) -> f64 {
        self.km2[area]
    }

    pub fn find(&self, LonLat { lon, lat }: LonLat) -> Option<Found> {
        let (mut best, mut inside, mut is_in_overlap) = (None::<usize>, None, false);
        let copies = [lon - 360.0, lon, lon + 360.0].into_iter();
        for x in copies.filter(|x| (-180.0..=self.east).contains(x)) {
            _ = self.tree.locate_all_at_point_int([x, lat], |entry| {
                let (part, at) = (&self.parts[entry.data as usize], Coord { x, y: lat });
                let place = part.sketch.side(at).unwrap_or_else(|| part.side(at));
                if place == Side::Inside {
                    is_in_overlap |= *inside.get_or_insert(part.area) != part.area;
                }
                let size = |area: usize| (self.km2[area], area);
                if place != Side::Outside && best.is_none_or(|best| size(part.area) < size(best)) {
                    best = Some(part.area);
                }
                std::ops::ControlFlow::<()>::Continue(())
            });
        }
        best.map(|area| Found { area, is_in_overlap })
    }
}

#[derive(Debug)]
struct BandedPolygon {
    area: usize,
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
    fn new(area: usize, polygon: &Polygon) -> Self {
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
        let mut part = Self { area, sketch: CoarseMask::default(), vertices, bands, starts, edges };
        part.sketch = CoarseMask::new(polygon, |at| part.side(at));
        part
    }

    /// Which side of the polygon a point is on, by its winding number, with exact arithmetic wherever
    /// rounding could change the answer.
    fn side(&self, at: Coord) -> Side {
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

#[cfg(test)]
mod tests {
    use geo::Intersects;

    use super::*;

    #[test]
    fn it_agrees_with_a_test_of_every_edge() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..60 {
            // On a coarse grid, many points lie on an edge or level with a vertex.
            let corners = rng.usize(3..40);
            let corner = |i: usize| {
                let angle = i as f64 / corners as f64 * std::f64::consts::TAU;
                let reach = rng.f64() * 30.0 + 20.0;
                ((angle.cos() * reach).round(), (angle.sin() * reach).round())
            };
            let outer: Vec<_> = (0..corners).map(corner).collect();
            let polygon =
                Polygon::new(outer.into(), vec![vec![(-3.0, -3.0), (4.0, 0.0), (0.0, 4.0)].into()]);
            let index = Index::new(&[Outline::new(vec![polygon.clone()])]);
            for (x, y) in
                (-50..=50).flat_map(|x| (-50..=50).map(move |y| (f64::from(x), f64::from(y))))
            {
                let found = index.find(LonLat { lon: x, lat: y }).is_some();
                assert_eq!(found, polygon.intersects(&Coord { x, y }), "{x}, {y} in {polygon:?}");
            }
        }
    }
}
