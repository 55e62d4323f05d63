//! ST-DBSCAN (Birant and Kut, 2007): density clustering with one radius in space and one in time.

use rstar::RTree;
use rstar::primitives::GeomWithData;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub radius: f64,
    pub interval: f64,
    /// A point with this many neighbours, itself included, is the core of a cluster.
    pub least_points: usize,
}

/// Clusters `(position, time)` points, and returns the indices in each cluster. Noise is left out.
pub fn clusters(points: &[([f64; 2], f64)], options: Options) -> Vec<Vec<usize>> {
    let entries = points.iter().enumerate().map(|(i, point)| GeomWithData::new(point.0, i));
    let tree = RTree::bulk_load(entries.collect());
    let neighbours_if_core = |i: usize| {
        let near = tree.locate_within_distance(points[i].0, options.radius.powi(2));
        let recent = |&j: &usize| (points[j].1 - points[i].1).abs() <= options.interval;
        let neighbours: Vec<usize> = near.map(|entry| entry.data).filter(recent).collect();
        if neighbours.len() >= options.least_points { neighbours } else { Vec::new() }
    };
    let (mut taken, mut clusters) = (vec![false; points.len()], Vec::new());
    for seed in 0..points.len() {
        let mut frontier = if taken[seed] { Vec::new() } else { neighbours_if_core(seed) };
        let mut members = Vec::new();
        while let Some(point) = frontier.pop() {
            if !std::mem::replace(&mut taken[point], true) {
                members.push(point);
                frontier.extend(neighbours_if_core(point));
            }
        }
        members.sort_unstable();
        clusters.extend((!members.is_empty()).then_some(members));
    }
    clusters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn visits_to_one_place_at_two_times_are_two_clusters() {
        let visit = |start: f64| (0..4).map(move |i| ([f64::from(i), 0.0], start + f64::from(i)));
        let points: Vec<_> = visit(0.0).chain([([90.0, 0.0], 5.0)]).chain(visit(50.0)).collect();
        let options = Options { radius: 5.0, interval: 10.0, least_points: 4 };
        assert_eq!(clusters(&points, options), [vec![0, 1, 2, 3], vec![5, 6, 7, 8]]);
    }
}
