//! The outline of a cluster: one simple polygon with no holes around every member.

use crate::polygons::ring::{self, Point};

mod pack;
mod site;
mod smooth;

pub use site::Site;

pub struct Outline {
    /// The concave hull through the outermost members.
    #[cfg_attr(not(test), expect(dead_code, reason = "the tests hold it to the same guarantees"))]
    pub packed: Vec<Point>,
    /// The concave hull, moved outward and rounded.
    pub smooth: Vec<Point>,
}

/// Outlines a cluster's sites. `cell` is the side, in tile units, of the cells that it was clustered in.
pub fn wrap(sites: &[Site], cell: i64) -> Outline {
    let hull = convex_hull(sites);
    // Edges as short as the gaps between members would fray the outline, not shape it.
    let spacing = (ring::area(&hull) / 2 / sites.len() as i64).isqrt();
    let mut longest = (2 * cell).max(2 * spacing);
    loop {
        let packed = pack::pack(&hull, sites, longest);
        let smooth = smooth::smooth(&packed, offset(cell));
        // Two arms of the outline can touch once they are moved outward. A looser hull separates them, and
        // the convex hull, which is the loosest, cannot touch itself.
        if packed.len() == hull.len() || ring::are_simple(&[&smooth]) {
            return Outline { packed, smooth };
        }
        longest += longest / 2;
    }
}

/// How far the outline stands from the members, in tile units. Members that stand further apart need
/// rounder corners: 11 px for the usual cell of 16.
fn offset(cell: i64) -> f64 {
    88.0 * libm::pow(cell.max(128) as f64 / 128.0, 0.4)
}

/// The furthest that an outline can lie outside its members: the offset, plus a bow of less than the offset.
pub fn most_overhang(cell: i64) -> i64 {
    2 * offset(cell) as i64
}

/// Andrew's monotone chain. Only the sites' top corners can be on the top of the hull, and likewise
/// the bottom, so each chain sorts only half of the corners.
fn convex_hull(sites: &[Site]) -> Vec<Point> {
    let chain = |corners: fn(&Site) -> [Point; 2], sign: i64| {
        // Each corner is packed into one integer, since those sort several times faster than pairs.
        let origin = sites[0].min.map(|n| n * sign);
        let packed =
            |[x, y]: Point| ((x * sign - origin[0]) << 32) + (y * sign - origin[1]) + (1 << 31);
        let mut points: Vec<i64> = sites.iter().flat_map(corners).map(packed).collect();
        points.sort_unstable();
        points.dedup_by_key(|point| *point >> 32);
        let mut chain: Vec<Point> = Vec::with_capacity(16);
        for point in points {
            let at = [origin[0] + (point >> 32), origin[1] + i64::from(point as u32) - (1 << 31)];
            while chain.last_chunk().is_some_and(|&[a, b]| ring::turn(a, b, at) <= 0) {
                chain.pop();
            }
            chain.push(at);
        }
        chain.into_iter().map(move |at| at.map(|n| n * sign))
    };
    let top = chain(|site| [site.min, [site.max[0], site.min[1]]], 1);
    top.chain(chain(|site| [site.max, [site.min[0], site.max[1]]], -1)).collect()
}
