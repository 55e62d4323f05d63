//! Sorts a polygon's rings into outer rings and holes by which lies inside which: the even-odd rule.
//!
//! Some published files list an area's islands as if they were holes in its first ring.

use std::cell::OnceCell;

use geo::{Area, BoundingRect, Polygon};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::banded::BandedPolygon;
use super::interior::{point_inside, rings};
use super::sketch::Side;

/// The polygons that the rings really make. `None` if all the later rings are holes in the first, as they should be.
pub fn regrouped(polygon: &Polygon) -> Option<Vec<Polygon>> {
    polygon.interiors().first()?;
    let mut solids: Vec<_> =
        rings(polygon).map(|ring| Polygon::new(ring.clone(), Vec::new())).enumerate().collect();
    solids.retain(|(_, solid)| point_inside(solid).is_some());
    // Only a larger ring can be round another, so a ring's parent comes before it.
    solids.sort_by_cached_key(|(_, solid)| std::cmp::Reverse(solid.unsigned_area().to_bits()));
    let (numbers, solids): (Vec<usize>, Vec<Polygon>) = solids.into_iter().unzip();
    let parents = parents(&solids);
    if numbers.first().is_none_or(|&first| first == 0)
        && parents.iter().skip(1).all(|&parent| parent == Some(0))
    {
        return None;
    }

    let mut parts: Vec<Polygon> = Vec::new();
    // For each ring so far, the part that it is the outer ring of, unless it is a hole.
    let mut part_of: Vec<Option<usize>> = Vec::new();
    for (solid, parent) in solids.into_iter().zip(parents) {
        let around = parent.and_then(|parent| part_of[parent]);
        part_of.push(around.is_none().then_some(parts.len()));
        match around {
            Some(part) => parts[part].interiors_push(solid.into_inner().0),
            None => parts.push(solid),
        }
    }
    Some(parts)
}

/// For each of `solids`, which go from largest to smallest, the smallest earlier one that it is in.
fn parents(solids: &[Polygon]) -> Vec<Option<usize>> {
    let boxes = solids.iter().enumerate().filter_map(|(number, solid)| {
        let rect = solid.bounding_rect()?;
        Some(GeomWithData::new(
            Rectangle::from_corners(rect.min().into(), rect.max().into()),
            number,
        ))
    });
    let tree: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>> = RTree::bulk_load(boxes.collect());
    let banded: Vec<OnceCell<BandedPolygon>> = solids.iter().map(|_| OnceCell::new()).collect();
    let parent = |(own, solid): (usize, &Polygon)| {
        let inside = point_inside(solid)?;
        let mut larger: Vec<_> = tree
            .locate_all_at_point(inside.into())
            .map(|entry| entry.data)
            .filter(|&other| other < own)
            .collect();
        larger.sort_unstable();
        larger.into_iter().rfind(|&other| {
            banded[other].get_or_init(|| BandedPolygon::new(&solids[other])).side(inside)
                != Side::Outside
        })
    };
    solids.iter().enumerate().map(parent).collect()
}
