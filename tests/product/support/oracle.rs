//! The guarantees of thinning and binning, checked against the input by the most direct means.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::store::{Feature, TileXy};
use super::{Known, Store};

/// The worst figures met, to print beside their limits.
#[derive(Debug, Default)]
pub struct Worst {
    pub metres: f64,
    pub tile_points: usize,
    /// The greatest of the zooms' mean total variation distances.
    pub mix: f64,
}

fn by_tile(known: &[Known], zoom: u32) -> HashMap<TileXy, Vec<&Known>> {
    let mut tiles: HashMap<_, Vec<_>> = HashMap::new();
    for point in known {
        let [x, y] = point.world().map(|units| (units >> (32 - zoom)) as u32);
        tiles.entry((x, y)).or_default().push(point);
    }
    tiles
}

/// Checks that no point vanishes, that the top zoom has all of them, and that below it every cell
/// of `cell_pixels` and every category shows.
pub fn check_thinning(store: &Store, known: &[Known], cell_pixels: u32) -> Worst {
    let by_id: HashMap<u64, &Known> = known.iter().map(|point| (point.id, point)).collect();
    let (top, mut worst, mut before) = (store.top_zoom(), Worst::default(), HashSet::new());
    for zoom in 0..=top {
        let (mut data, mut shown, mut distances) =
            (by_tile(known, zoom), HashSet::new(), Vec::new());
        for (xy, mut features) in store.layer("points", zoom) {
            features.retain(Feature::is_owned);
            let all = data.remove(&xy).unwrap_or_default();
            let here: Vec<&Known> = features.iter().map(|feature| by_id[&feature.id]).collect();
            assert!(here.iter().all(|point| shown.insert(point.id)), "a point is owned twice");
            if zoom == top {
                let errors = features
                    .iter()
                    .zip(&here)
                    .map(|(f, point)| point.metres_to(f.world(zoom, xy)[0]));
                worst.metres = errors.fold(worst.metres, f64::max);
                continue;
            }
            worst.tile_points = worst.tile_points.max(here.len());
            let cells = |points: &[&Known]| -> BTreeSet<_> {
                points
                    .iter()
                    .map(|point| point.world().map(|n| n >> (23 - zoom + cell_pixels.ilog2())))
                    .collect()
            };
            assert_eq!(cells(&here), cells(&all), "cells of {zoom}/{xy:?}");
            let (sample, whole) = (shares(&here), shares(&all));
            assert!(sample.keys().eq(whole.keys()), "categories of {zoom}/{xy:?}");
            if (500..all.len()).contains(&here.len()) {
                distances.push(
                    whole.iter().map(|(name, share)| (share - sample[name]).abs()).sum::<f64>()
                        / 2.0,
                );
            }
        }
        assert!(data.is_empty(), "occupied tiles are missing at zoom {zoom}");
        assert!(before.is_subset(&shown), "a point vanishes at zoom {zoom}");
        worst.mix = worst.mix.max(distances.iter().sum::<f64>() / distances.len().max(1) as f64);
        before = shown;
    }
    assert_eq!(before.len(), known.len());
    worst
}

/// [`check_thinning`], and the limits of the default settings.
pub fn check_default_thinning(store: &Store, known: &[Known]) {
    let worst = check_thinning(store, known, 8);
    println!("{} points: {worst:.3?}", known.len());
    assert!(worst.metres <= 1.0 && worst.tile_points <= 10_000 && worst.mix <= 0.05, "{worst:?}");
}

fn shares<'a>(points: &[&'a Known]) -> BTreeMap<&'a str, f64> {
    let mut shares = BTreeMap::new();
    for point in points {
        *shares.entry(&*point.category).or_default() += 1.0 / points.len() as f64;
    }
    shares
}

/// Checks that each zoom's hexagons count every point, that all copies and the bubble of one agree,
/// and that counts and the property `mean` are those of the points inside the drawn outline.
pub fn check_hexagons(store: &Store, known: &[Known], mean: &str) {
    for zoom in 0..=store.top_zoom() {
        let mut data = by_tile(known, zoom);
        let (mut hexagons, mut members) = (HashMap::new(), HashMap::<u64, Vec<&Known>>::new());
        // A point exactly on an edge may be counted on either side of it.
        let mut disputed = HashSet::new();
        for (xy, features) in store.layer("hexbins", zoom) {
            let outlines: Vec<_> =
                features.iter().map(|feature| (feature.id, feature.world(zoom, xy))).collect();
            for point in data.remove(&xy).unwrap_or_default() {
                let at = point.world();
                let holders: Vec<_> =
                    outlines.iter().filter(|(_, ring)| holds(ring, at)).map(|o| o.0).collect();
                assert!(!holders.is_empty(), "no hexagon at zoom {zoom} holds {point:?}");
                members.entry(holders[0]).or_default().push(point);
                disputed.extend(holders.iter().copied().filter(|_| holders.len() > 1));
            }
            for Feature { id, properties, .. } in features {
                assert_eq!(*hexagons.entry(id).or_insert_with(|| properties.clone()), properties);
            }
        }
        let count = |id: &u64| hexagons[id]["point_count"].as_u64().unwrap() as usize;
        assert_eq!(hexagons.keys().map(count).sum::<usize>(), known.len(), "zoom {zoom}");
        for (id, points) in members.iter().filter(|(id, _)| !disputed.contains(*id)) {
            assert_eq!(count(id), points.len());
            let values: Vec<f64> = points.iter().filter_map(|point| point.value).collect();
            match hexagons[id].get(mean).and_then(serde_json::Value::as_f64) {
                Some(mean) => {
                    assert!((mean - values.iter().sum::<f64>() / values.len() as f64).abs() < 1e-9);
                }
                None => assert!(values.is_empty()),
            }
        }
        for mut bubble in
            store.layer("bubbles", zoom).flat_map(|tile| tile.1).filter(Feature::is_owned)
        {
            assert!(bubble.properties.remove("point_count_abbreviated").unwrap().is_string());
            let mut hexagon = hexagons.remove(&bubble.id).unwrap();
            hexagon.remove("category_counts");
            assert_eq!(hexagon, bubble.properties);
        }
        assert!(hexagons.is_empty(), "hexagons with no bubble at zoom {zoom}");
    }
}

/// For a convex ring that runs clockwise on the screen, as outer rings must.
fn holds(ring: &[[i64; 2]], [x, y]: [i64; 2]) -> bool {
    let edges = ring.iter().zip(ring[1..].iter().chain(ring));
    edges.into_iter().all(|(a, b)| (b[0] - a[0]) * (y - a[1]) >= (b[1] - a[1]) * (x - a[0]))
}
