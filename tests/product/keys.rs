//! `--key`: the last row with a key wins, and a point's id outlives rebuilds.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::{Store, Workspace, assert_mentions};

fn ids_by_key(store: &Store) -> BTreeMap<String, u64> {
    let points = store.points(store.top_zoom()).into_iter();
    points.map(|(id, point)| (point.properties["sku"].as_str().unwrap().to_owned(), id)).collect()
}

#[test]
fn the_last_row_with_a_key_wins_and_the_others_leave_no_trace() {
    let workspace =
        Workspace::with("a.csv", "sku,lon,lat,price\nx,-170,-60,900\ny,2,2,5\nx,3,3,6\n");
    workspace.write("b.csv", "price,sku,lon,lat\n7,y,4,4\n");
    let store = workspace.build("a.csv b.csv --key sku --max-zoom 3");
    assert_eq!(
        [&store.report["rows"], &store.report["points"], &store.report["replaced"]],
        [4, 2, 2]
    );
    let mut prices: Vec<_> =
        store.column("price").as_array().unwrap().iter().map(Value::to_string).collect();
    prices.sort();
    assert_eq!(prices, ["6", "7"]);
    assert!(store.report["bounds"][0].as_f64().unwrap() > 2.9);
    assert!(!store.metadata("json").contains(":900}"));
    assert_eq!(workspace.json("inspect a.csv b.csv --key sku")["replaced"], 2);
}

#[test]
fn a_row_that_is_corrected_out_of_the_filter_is_gone() {
    let workspace =
        Workspace::with("a.csv", "sku,lon,lat,open\nx,1,1,true\ny,2,2,true\nx,1,1,false\n");
    let store = workspace.build("a.csv --key sku --filter open=TRUE --max-zoom 3");
    assert_eq!(store.column("sku"), json!(["y"]));
    assert_eq!([&store.report["replaced"], &store.report["filtered_out"]], [1, 1]);
}

#[test]
fn ids_do_not_depend_on_the_other_rows_or_on_memory() {
    let table = |numbers: &mut dyn Iterator<Item = u32>| {
        numbers.fold("sku,lon,lat\n".to_owned(), |mut text, n| {
            writeln!(text, "shop {},{},{}", n % 40_000, n % 170, n % 80).unwrap();
            text
        })
    };
    let workspace = Workspace::with("all.csv", table(&mut (0..150_000)));
    workspace.write("some.csv", table(&mut (0..900).rev().step_by(3)));
    let flags = "--key sku --max-zoom 1 --layers points";
    let store = workspace.build(&format!("all.csv {flags}"));
    let (all, build) = (ids_by_key(&store), store.report["build"].clone());
    drop(store);
    assert_eq!(all.len(), 40_000);
    assert!(all.values().all(|&id| id < 1 << 53));
    assert_eq!(workspace.build(&format!("all.csv {flags} --memory 1M")).report["build"], build);
    let some = ids_by_key(&workspace.build(&format!("some.csv {flags}")));
    assert!(some.len() == 300 && some.iter().all(|(key, id)| all[key] == *id));
}

#[test]
fn integers_are_their_own_ids_and_other_numbers_stay_as_they_are_written() {
    let workspace = Workspace::with("a.csv", "sku,lon,lat\n70,1,1\n5,2,2\n");
    let ids: Vec<u64> =
        workspace.build("a.csv --key sku --max-zoom 1").points(1).into_keys().collect();
    assert_eq!(ids, [5, 70]);
    for keys in [["1.1", "1.10"], ["7", "NA"], ["$5", "5"]] {
        workspace.write("a.csv", format!("sku,lon,lat\n{},1,1\n{},2,2\n", keys[0], keys[1]));
        assert!(
            ids_by_key(&workspace.build("a.csv --key sku --max-zoom 1")).keys().eq(keys),
            "{keys:?}"
        );
    }
}

#[test]
fn a_multipoint_is_replaced_whole() {
    let feature = |sku: &str, points: Value| json!({ "type": "Feature", "id": sku, "properties": {}, "geometry": { "type": "MultiPoint", "coordinates": points } });
    let lines =
        [feature("a", json!([[1, 1], [2, 2], [3, 3]])), feature("b", json!([[4, 4], [5, 5]]))];
    let workspace = Workspace::with("a.geojsonl", format!("{}\n{}\n", lines[0], lines[1]));
    workspace.write("b.geojsonl", format!("{}\n", feature("a", json!([[6, 6], [7, 7]]))));
    let whole = workspace.json("build a.geojsonl b.geojsonl --key id -o whole.mbtiles");
    assert_eq!([&whole["points"], &whole["replaced"]], [4, 1]);
    workspace.succeed("build a.geojsonl --key id -o map.mbtiles");
    assert_eq!(workspace.json("update map.mbtiles b.geojsonl")["build"], whole["build"]);
}

#[test]
fn keys_that_hash_alike_are_told_apart_and_an_update_keeps_the_older_id() {
    let workspace = Workspace::with("a.csv", "sku,lon,lat\nshop,1,1\n");
    let id = ids_by_key(&workspace.build("a.csv --key sku --max-zoom 1"))["shop"];
    // A key of digits is its own id, so this one has the id that the other hashes to.
    workspace.write("b.csv", format!("sku,lon,lat\n{id},2,2\n"));
    let report = workspace.json("update map.mbtiles b.csv");
    let ids = ids_by_key(&Store::open(&workspace.path("map.mbtiles"), report));
    assert_eq!([ids["shop"], ids[&id.to_string()]], [id, id + 1]);
    for inputs in ["a.csv b.csv", "b.csv a.csv"] {
        let ids = ids_by_key(&workspace.build(&format!("{inputs} --key sku --max-zoom 1")));
        assert_eq!([ids[&id.to_string()], ids["shop"]], [id, id + 1]);
        workspace.succeed("verify map.mbtiles");
    }
}

#[test]
fn a_key_that_cannot_name_every_row_is_refused() {
    let workspace = Workspace::with("a.csv", "sku,n,lon,lat\nx,1,1,1\n,2,2,2\n");
    for (flags, said) in [
        ("--key sku", &["a.csv, line 3", "no `sku`"][..]),
        ("--key sky", &["no such column", "`sku`"]),
        ("--key n --id sku", &["ids come from --key"]),
        ("--key n --exclude n", &["--exclude forbids"]),
    ] {
        assert_mentions(&workspace.fail(&format!("build a.csv {flags}")), said);
    }
}

#[test]
fn a_row_that_has_lost_its_position_still_replaces() {
    for [x, y, z] in [["x", "y", "z"], ["1", "2", "3"]] {
        let workspace = Workspace::with("a.csv", format!("sku,lon,lat\n{x},1,1\n{y},,\n{y},2,2\n"));
        workspace.write("b.csv", format!("sku,lon,lat\n{x},,\n,,\n{z},3,3\n"));
        let whole = workspace.json("build a.csv b.csv --key sku -o whole.mbtiles");
        assert_eq!([&whole["points"], &whole["replaced"], &whole["filtered_out"]], [2, 1, 0]);
        workspace.succeed("build a.csv --key sku -o map.mbtiles");
        let report = workspace.json("update map.mbtiles b.csv");
        assert_eq!([&report["deleted"], &report["added"], &report["replaced"]], [1, 1, 0]);
        assert_eq!(report["build"], whole["build"]);
    }
}
