//! Finds the area that a point is in: an R-tree of parts, each with its edges in bands of latitude.

use geo::{Coord, Polygon};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::banded::BandedPolygon;
use super::degrees::Outline;
use super::interior::extent;
use super::sketch::Side;
use crate::grid::LonLat;

#[derive(Debug)]
pub struct Index {
    /// The bounding box of each of `parts`, with its index.
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
    /// Each part, after the index of its area.
    parts: Vec<(usize, BandedPolygon)>,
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
            .flat_map(|(area, outline)| outline.parts.iter().map(move |part| (area, part)))
            .collect();
        let boxes = polygons.iter().zip(0..).filter_map(|((_, part), place)| {
            let rect = extent(part)?;
            let rectangle = Rectangle::from_corners(rect.min().into(), rect.max().into());
            Some(GeomWithData::new(rectangle, place))
        });
        let tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>> = RTree::bulk_load(boxes.collect());
        let parts = polygons.par_iter().map(|&(area, polygon)| (area, BandedPolygon::new(polygon)));
        Self {
            east: tree.iter().map(|entry| entry.geom().upper()[0]).fold(-180.0, f64::max),
            tree,
            parts: parts.collect(),
            km2: outlines.par_iter().map(Outline::km2).collect(),
        }
    }

    /// The same index, with each area's size as it was measured before its outline was rounded.
    pub fn with_km2(self, km2: Vec<f64>) -> Self {
        Self { km2, ..self }
    }

    pub fn km2(&self, area: usize) -> f64 {
        self.km2[area]
    }

    pub fn find(&self, LonLat { lon, lat }: LonLat) -> Option<Found> {
        let (mut best, mut inside, mut is_in_overlap) = (None::<usize>, None, false);
        let copies = [lon - 360.0, lon, lon + 360.0].into_iter();
        for x in copies.filter(|x| (-180.0..=self.east).contains(x)) {
            _ = self.tree.locate_all_at_point_int([x, lat], |entry| {
                let (own, ref part) = self.parts[entry.data as usize];
                let place = part.side(Coord { x, y: lat });
                if place == Side::Inside {
                    is_in_overlap |= *inside.get_or_insert(own) != own;
                }
                let size = |area: usize| (self.km2[area], area);
                if place != Side::Outside && best.is_none_or(|best| size(own) < size(best)) {
                    best = Some(own);
                }
                std::ops::ControlFlow::<()>::Continue(())
            });
        }
        best.map(|area| Found { area, is_in_overlap })
    }
}

#[cfg(test)]
mod tests {
    use geo::Intersects;

    use super::*;

    #[test]
    fn rings_in_any_order_and_place_go_by_the_even_odd_rule() {
        let mut rng = fastrand::Rng::with_seed(2);
        let boxes =
            [[0, 0, 20], [2, 2, 9], [4, 4, 3], [13, 12, 4], [30, 0, 8], [32, 2, 2], [36, 6, 4]];
        let square = |[x, y, side]: [i32; 3]| {
            geo::Rect::new((f64::from(x), f64::from(y)), (f64::from(x + side), f64::from(y + side)))
                .to_polygon()
                .into_inner()
                .0
        };
        for _ in 0..40 {
            let mut chosen: Vec<_> = boxes.into_iter().filter(|_| rng.u8(..4) > 0).collect();
            rng.shuffle(&mut chosen);
            let Some((&first, others)) = chosen.split_first() else { continue };
            let outline = Outline::new(vec![Polygon::new(
                square(first),
                others.iter().copied().map(square).collect(),
            )]);
            let index = Index::new(&[outline]);
            for (x, y) in (-1..42).flat_map(|x| (-1..22).map(move |y| (x, y))) {
                let holds = |&&[west, south, side]: &&[i32; 3]| {
                    (west..west + side).contains(&x) && (south..south + side).contains(&y)
                };
                let found = index.find(LonLat { lon: f64::from(x) + 0.5, lat: f64::from(y) + 0.5 });
                assert_eq!(
                    found.is_some(),
                    chosen.iter().filter(holds).count() % 2 == 1,
                    "{x}, {y} in {chosen:?}"
                );
            }
        }
    }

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
