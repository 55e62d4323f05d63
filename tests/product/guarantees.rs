//! What every map promises, whatever its points.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Known, Store, Workspace, clumps, csv, oracle};

const MERCATOR_LIMIT: f64 = 85.051_128_779_8;

fn built(points: &[Known], flags: &str) -> Store {
    let workspace = Workspace::with("points.csv", csv(points));
    let store =
        workspace.build(&format!("points.csv --category category --aggregate mean:value {flags}"));
    workspace.succeed("verify map.mbtiles");
    store
}

#[test]
fn towns_are_thinned_and_binned_faithfully() {
    let points = clumps(30_000);
    let store = built(&points, "--layers points,hexbins");
    oracle::check_default_thinning(&store, &points);
    oracle::check_hexagons(&store, &points, "mean_value");
    assert!(store.points(5).len() < 10_000);
}

#[test]
fn a_small_budget_holds_by_widening_the_cells() {
    let points = clumps(5000);
    let store = built(&points, "--layers points --tile-points 200 --priority value");
    assert!(oracle::check_thinning(&store, &points, 64).tile_points <= 200);
}

#[test]
fn with_more_categories_than_room_the_rarest_are_kept() {
    let mut points = clumps(4000);
    for point in &mut points {
        point.category = if point.id <= 10 {
            format!("rare {}", point.id)
        } else {
            format!("common {}", point.id % 500)
        };
    }
    let shown = built(&points, "--layers points --tile-points 100").points(0);
    assert!(shown.len() <= 100);
    assert!((1..=10).all(|id| shown.contains_key(&id)));
}

#[test]
fn the_highest_priority_shows_from_furthest_out() {
    let mut points = clumps(3000);
    points[1234].value = Some(1e6);
    let shown = built(&points, "--layers points --tile-points 40 --priority value").points(0);
    assert!(shown.contains_key(&1235));
    assert!(shown.values().all(|point| point.properties["value"].as_f64() > Some(60.0)));
}

/// Checks the rule of thinning by rate, with strata and priorities read from these attributes.
pub fn check_rate(store: &Store, rate: f64, stratum: &[&str], priority: &str) {
    let top = store.top_zoom();
    let mut strata: BTreeMap<String, Vec<(u64, Option<f64>)>> = BTreeMap::new();
    for (id, point) in store.points(top) {
        let name = format!(
            "{:?}",
            stratum.iter().map(|&name| point.properties.get(name)).collect::<Vec<_>>()
        );
        strata
            .entry(name)
            .or_default()
            .push((id, point.properties.get(priority).and_then(serde_json::Value::as_f64)));
    }
    for zoom in (0..top).rev() {
        let shown: BTreeSet<u64> = store.points(zoom).into_keys().collect();
        for (name, members) in &mut strata {
            let (kept, dropped): (Vec<(u64, Option<f64>)>, Vec<_>) =
                members.iter().partition(|(id, _)| shown.contains(id));
            assert!(
                (kept.len() as f64 - rate * members.len() as f64).abs() <= 1.0,
                "{name} at zoom {zoom}"
            );
            let least_kept =
                kept.iter().map(|member| member.1).reduce(|a, b| if a < b { a } else { b });
            assert!(
                dropped.iter().all(|member| least_kept.is_none_or(|least| member.1 <= least)),
                "{name}"
            );
            *members = kept;
        }
        assert_eq!(strata.values().map(Vec::len).sum::<usize>(), shown.len());
    }
}

#[test]
fn each_zoom_out_keeps_the_most_important_share_of_every_stratum() {
    let store = built(
        &clumps(6000),
        "--layers points --thinning rate --keep-rate 0.7 --priority value --region category",
    );
    check_rate(&store, 0.7, &["category"], "value");
}

#[test]
fn no_thinning_shows_every_point_at_every_zoom() {
    let store = built(&clumps(12_000), "--layers points --thinning none --min-zoom 2 --max-zoom 4");
    assert_eq!([1, 2, 4, 5].map(|zoom| store.points(zoom).len()), [0, 12_000, 12_000, 0]);
}

#[test]
fn a_point_near_an_edge_is_repeated_in_the_next_tile() {
    let store =
        Workspace::with("edge.csv", "lon,lat\n0.0001,10\n").build("edge.csv --layers points");
    let copies: Vec<_> = store
        .layer("points", 14)
        .map(|((x, _), features)| (x, features[0].vertices[0][0]))
        .collect();
    assert_eq!(copies, [(8191, 4114), (8192, 18)]);
}

#[test]
fn a_hexagon_gives_its_density_on_the_ground_and_every_aggregate() {
    let text = "lon,lat,kind,price\n10,60,a,1\n10,60,b,2\n10,60,b,\n10,60,,9\n";
    let flags = "--aggregate count:price,sum:price,mean:price,min:price,max:price --layers hexbins";
    let store = Workspace::with("four.csv", text).build(&format!("four.csv {flags}"));
    let mut properties = store.layer("hexbins", 10).next().unwrap().1.remove(0).properties;
    // 32 × 27.75 px, where a pixel at zoom 10 and 60° is 38.2 m.
    let density = properties.remove("density").unwrap().as_f64().unwrap();
    assert!(
        (density * 32.0 * 27.75 * 0.038_218_f64.powi(2) / 4.0 - 1.0).abs() < 0.002,
        "{density}"
    );
    let expected = serde_json::json!({
        "point_count": 4, "top_category": "b", "category_counts": r#"{"b":2,"a":1}"#,
        "count_price": 3.0, "sum_price": 12.0, "mean_price": 4.0, "min_price": 1.0, "max_price": 9.0,
    });
    assert_eq!(&properties, expected.as_object().unwrap());
}

#[test]
fn a_hexagons_sum_is_exact_whatever_lies_beside_its_values() {
    let rows =
        ["1e17", "0.25", "-3.4e38", "3.4e38", "-1e17", "0.5"].map(|value| format!("1,1,{value}\n"));
    let store = Workspace::with("points.csv", format!("lon,lat,value\n{}", rows.concat()))
        .build("points.csv --layers hexbins --max-zoom 0 --aggregate sum:value");
    assert_eq!(store.layer("hexbins", 0).next().unwrap().1[0].properties["sum_value"], 0.75);
}

#[test]
fn threads_and_memory_do_not_change_a_byte() {
    let workspace = Workspace::with("points.csv", csv(&clumps(90_000)));
    let outcome = |flags: &str| {
        let store = workspace.build(&format!(
            "points.csv --priority value --weight value --aggregate sum:value --max-zoom 10 {flags}"
        ));
        let tiles: Vec<_> = (0..=10)
            .flat_map(|z| [store.blobs("tiles", z), store.blobs("stipple_density", z)])
            .collect();
        let mut report = store.report;
        let run = report.as_object_mut().unwrap().remove("run").unwrap();
        (run["spilled_bytes"].as_u64().unwrap() > 0, report, tiles)
    };
    let (spilled, report, tiles) = outcome("--threads 2");
    assert!(!spilled);
    for (flags, spills) in [
        ("--threads 1", false),
        ("--threads 2 --memory 3M", true),
        ("--threads 3 --memory 0", true),
    ] {
        assert!(outcome(flags) == (spills, report.clone(), tiles.clone()), "{flags}");
    }
}

/// Positions where arithmetic tends to go wrong, and a hair to either side of them.
fn awkward_position() -> impl Strategy<Value = (f64, f64)> {
    let nudge = || prop_oneof![Just(0.0), -1e-7..1e-7, -0.01..0.01];
    let tile_edge = (0..=16u32).prop_map(|i| f64::from(i) / 16.0);
    let lon =
        prop_oneof![Just(-180.0), Just(180.0), tile_edge.clone().prop_map(|x| x * 360.0 - 180.0)];
    let edge_lat = |y: f64| ((0.5 - y) * std::f64::consts::TAU).sinh().atan().to_degrees();
    let lat = prop_oneof![
        Just(MERCATOR_LIMIT),
        Just(-MERCATOR_LIMIT),
        Just(0.0),
        tile_edge.prop_map(edge_lat)
    ];
    (lon, nudge(), lat, nudge()).prop_map(|(lon, dx, lat, dy): (f64, f64, f64, f64)| {
        // Off the exact edge by a millimetre, or two right projections could disagree on its side.
        let lat = if lat + dy == 0.0 { 0.0 } else { lat + dy + 1e-8 };
        ((lon + dx).clamp(-180.0, 180.0), lat.clamp(-MERCATOR_LIMIT, MERCATOR_LIMIT))
    })
}

/// A few awkward positions, with one point or a pile of identical points at each.
pub fn awkward_points() -> impl Strategy<Value = Vec<Known>> {
    let piles =
        prop::collection::vec((awkward_position(), prop_oneof![Just(1usize), 2..70usize]), 1..5);
    piles.prop_map(|piles| {
        let positions = piles.into_iter().flat_map(|(at, copies)| std::iter::repeat_n(at, copies));
        let point = |((lon, lat), id)| Known {
            id,
            lon,
            lat,
            category: format!("c{}", id % 3),
            value: Some(id as f64),
        };
        positions.zip(1..).map(point).collect()
    })
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 30,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_guarantees_hold_at_corners_poles_and_180_degrees(points in awkward_points()) {
        let store = built(&points, "--layers points,hexbins --tile-points 48");
        let worst = oracle::check_thinning(&store, &points, 128);
        prop_assert!(worst.metres <= 1.0 && worst.tile_points <= 48);
        oracle::check_hexagons(&store, &points, "mean_value");
        prop_assert_eq!(&built(&points, "--layers points,hexbins --tile-points 48 --threads 1 --memory 0").report["build"], &store.report["build"]);
    }
}

#[test]
fn one_point_makes_a_whole_map() {
    let points = clumps(1);
    let store = built(&points, "");
    oracle::check_default_thinning(&store, &points);
    oracle::check_hexagons(&store, &points, "mean_value");
    let bounds: Vec<f64> =
        store.metadata("bounds").split(',').map(|edge| edge.parse().unwrap()).collect();
    assert!(bounds[0] < bounds[2] && bounds[1] < bounds[3], "GDAL needs bounds with some area");
}

#[test]
fn a_pile_of_identical_points_is_thinned_and_then_shown_whole() {
    let points: Vec<_> =
        clumps(12_000).into_iter().map(|point| Known { lon: 2.35, lat: 48.85, ..point }).collect();
    oracle::check_default_thinning(&built(&points, "--layers points"), &points);
}
