//! Hexagons of other widths, and their counts by category.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::store::decode;
use crate::support::workspace::gunzip;
use crate::support::{Server, Workspace, assert_mentions, clumps, csv, oracle};

#[test]
fn a_width_that_is_asked_for_gives_the_tiles_of_a_build_at_that_width() {
    let (points, flags) =
        (clumps(3000), "a.csv --layers hexbins --max-zoom 8 --aggregate mean:value");
    let workspace = Workspace::with("a.csv", csv(&points));
    workspace.succeed(&format!("build {flags} -o usual.mbtiles"));
    let server = Server::start(&workspace, "serve usual.mbtiles");
    for width in [8, 16, 64] {
        let store = workspace.build(&format!("{flags} --hexagon {width}"));
        workspace.succeed("verify map.mbtiles");
        if width > 8 {
            oracle::check_hexagons(&store, &points, "mean_value");
        }
        for (zoom, ((x, y), tile)) in (0..=8)
            .flat_map(|zoom| store.blobs("tiles", zoom).into_iter().map(move |tile| (zoom, tile)))
        {
            let asked = server.get(&format!("/maps/usual/{zoom}/{x}/{y}.mvt?hexagon={width}"));
            assert!(decode(&asked.body) == decode(&gunzip(&tile)), "{zoom}/{x}/{y} at {width}");
        }
    }
    assert_mentions(
        &server.get("/maps/usual/0/0/0.mvt?hexagon=20").problem(400),
        &["8, 16, 32 or 64"],
    );
}

#[test]
fn a_hexagon_counts_its_commonest_categories() {
    let points = clumps(3000);
    let store = Workspace::with("a.csv", csv(&points)).build("a.csv --layers hexbins --max-zoom 7");
    let mut expected = BTreeMap::<String, u64>::new();
    for point in points {
        *expected.entry(point.category).or_default() += 1;
    }
    for zoom in 0..=7 {
        let hexagons: BTreeMap<_, _> = store
            .layer("hexbins", zoom)
            .flat_map(|tile| tile.1)
            .map(|each| (each.id, each.properties))
            .collect();
        let mut found = BTreeMap::<String, u64>::new();
        for hexagon in hexagons.values() {
            let counts: Value =
                serde_json::from_str(hexagon["category_counts"].as_str().unwrap()).unwrap();
            assert_eq!(json!(counts.as_object().unwrap().keys().next()), hexagon["top_category"]);
            for (name, count) in counts.as_object().unwrap() {
                *found.entry(name.clone()).or_default() += count.as_u64().unwrap();
            }
        }
        assert_eq!(found, expected);
    }
}
