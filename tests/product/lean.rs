//! `--lean`: a store that keeps only slow tiles gives the same bytes as one that keeps them all.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::{Server, Store, Workspace, assert_mentions, clumps, csv};

const GZIP: [(&str, &str); 1] = [("accept-encoding", "gzip")];

/// Builds `map.mbtiles` and `lean.mbtiles`.
fn both(workspace: &Workspace, args: &str) -> (Store, Store) {
    let report = workspace.json(&format!("build {args} --lean -o lean.mbtiles"));
    (workspace.build(args), Store::open(&workspace.path("lean.mbtiles"), report))
}

/// Every tile that the lean store exports, and one in `step` of those that it serves.
pub fn assert_same_tiles(workspace: &Workspace, args: &str, step: usize) {
    let (complete, lean) = both(workspace, args);
    workspace.succeed("export lean.mbtiles exported.mbtiles");
    let exported = Store::open(&workspace.path("exported.mbtiles"), Value::Null);
    let server = Server::start(workspace, "serve lean.mbtiles map.mbtiles");
    let mut drawn = 0;
    for zoom in 0..=complete.top_zoom() {
        let tiles = complete.blobs("tiles", zoom);
        assert!(exported.blobs("tiles", zoom) == tiles, "zoom {zoom} of {args}");
        for ((x, y), bytes) in tiles.iter().step_by(step) {
            let answer = server.get_with(&format!("/maps/lean/{zoom}/{x}/{y}.mvt"), &GZIP);
            assert!(answer.body == *bytes, "{zoom}/{x}/{y} of {args}");
        }
        for ((x, y), bytes) in complete.blobs("stipple_density", zoom).iter().step_by(step) {
            assert!(
                server.get(&format!("/maps/lean/{zoom}/{x}/{y}.png")).body == *bytes,
                "{zoom}/{x}/{y}.png"
            );
        }
        drawn +=
            tiles.len() - lean.blobs("tiles", zoom).len() - lean.blobs("stipple_tiles", zoom).len();
    }
    assert!(drawn > 0, "the lean store has every tile");
    let figures = |store: &Store| {
        let mut zooms = store.report["zooms"].clone();
        zooms
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .for_each(|zoom| zoom["largest_tile_bytes"] = json!(0));
        zooms
    };
    assert_eq!(figures(&lean), figures(&complete));
    let bounds = |map| server.json(&format!("/maps/{map}/vector.json"))["bounds"].take();
    assert_eq!(bounds("lean"), bounds("map"));
    workspace.succeed("verify lean.mbtiles");
}

#[test]
fn the_order_of_a_rows_keys_makes_no_difference() {
    let row = |i: u32| {
        let cells = [format!(r#""a":"a{}""#, i % 7), format!(r#""b":"b{}""#, i % 5)];
        let [first, second] = [i % 2, 1 - i % 2].map(|place| &cells[place as usize]);
        format!(r#"{{"lon":{},"lat":{},{first},{second}}}"#, i % 20, i / 20)
    };
    let workspace =
        Workspace::with("rows.ndjson", (0..200).map(row).collect::<Vec<_>>().join("\n"));
    assert_same_tiles(&workspace, "rows.ndjson --max-zoom 5", 1);
}

#[test]
fn a_lean_store_serves_and_exports_the_tiles_of_a_complete_one() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(9000)));
    workspace.write("few.toml", "density.precompute_tiles = 60");
    for flags in [
        "--max-zoom 9 --tile-points 300 --weight value --aggregate sum:value,count:name,max:id",
        // The weight and the measure are then in the table, but are no attributes.
        "--min-zoom 3 --max-zoom 7 --thinning rate --include name --weight value --aggregate mean:value",
        "--max-zoom 8 --layers shapes --cluster category",
    ] {
        assert_same_tiles(&workspace, &format!("shops.csv --config few.toml {flags}"), 3);
    }
}

#[test]
fn every_other_route_answers_as_it_does_for_a_complete_store() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(5000)));
    let (complete, _) =
        both(&workspace, "shops.csv --max-zoom 8 --include name,category --weight value");
    let server = Server::start(&workspace, "serve lean.mbtiles map.mbtiles");
    let ((x, y), shapes) = complete.layer("shapes", 7).next().unwrap();
    let tiles = ["", "points/", "bubbles,shape_labels/", "points:1/"]
        .map(|form| format!("{form}7/{x}/{y}.mvt"));
    let others = [
        "points/17",
        "points?zoom=3&limit=70",
        "count",
        "advice",
        "starts",
        "preview.svg",
        "8/0/0.mvt",
    ];
    for route in tiles
        .into_iter()
        .chain(others.map(String::from))
        .chain([format!("shapes/{}", shapes[0].id)])
    {
        let [lean, whole] = ["lean", "map"].map(|map| server.get(&format!("/maps/{map}/{route}")));
        assert!(
            lean.status < 300 && (lean.status, lean.body) == (whole.status, whole.body),
            "{route}"
        );
    }
    assert_eq!(server.json("/maps/lean/vector.json")["maxzoom"], 8);
    assert!(server.json("/maps/lean/points/17")["properties"].get("value").is_none());
}

#[test]
fn other_readers_are_told_only_of_the_zooms_that_are_whole() {
    // A pile is slow to draw at every zoom.
    let mut text = csv(&clumps(300));
    (1000..71_000).for_each(|id| writeln!(text, "{id},5,45,Stall {id},stall,1").unwrap());
    let workspace = Workspace::with("shops.csv", text);
    let (complete, lean) = both(&workspace, "shops.csv --max-zoom 5 --layers points");
    let layers =
        serde_json::from_str::<Value>(&lean.metadata("json")).unwrap()["vector_layers"].take();
    assert_eq!((lean.top_zoom(), &layers[0]["maxzoom"]), (0, &json!(0)));
    assert!(lean.blobs("tiles", 0) == complete.blobs("tiles", 0));
    assert!((1..=5).all(|zoom| lean.blobs("tiles", zoom).is_empty()));
    assert_eq!(lean.blobs("stipple_tiles", 5).len(), 1);
    assert_eq!(lean.report["warnings"], complete.report["warnings"]);

    let about = workspace.json("inspect lean.mbtiles");
    assert_eq!(
        (&about["lean"], &about["max_zoom"], &about["format"]),
        (&json!(true), &json!(5), &json!(2))
    );
    assert_mentions(&workspace.succeed("inspect lean.mbtiles"), &["whole to zoom 0", "on demand"]);
    assert_eq!(workspace.json("inspect map.mbtiles")["lean"], false);
}

#[test]
fn a_complete_build_says_what_lean_would_save_where_that_is_much() {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), "lon,lat,notes\n".to_owned());
    for _ in 0..2000 {
        let notes: String = (0..1200).map(|_| rng.alphanumeric()).collect();
        writeln!(text, "{},{},{notes}", 300.0 * rng.f64() - 150.0, 120.0 * rng.f64() - 60.0)
            .unwrap();
    }
    let workspace = Workspace::with("notes.csv", text);
    let (complete, lean) = both(&workspace, "notes.csv --layers points");
    let notes = complete.report["notes"].to_string();
    let said = notes
        .split("--lean would make this store about ")
        .nth(1)
        .unwrap()
        .split(" MB")
        .next()
        .unwrap();
    let share = said.parse::<f64>().unwrap() * 1e6 / lean.report["run"]["bytes"].as_f64().unwrap();
    assert!((0.7..1.3).contains(&share), "{notes}: {share}");
    for report in [lean.report, workspace.build("notes.csv --layers points --max-zoom 2").report] {
        assert!(!report["notes"].to_string().contains("--lean"));
    }
}

#[test]
fn no_tile_is_drawn_from_a_damaged_table() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(2000)));
    let (complete, lean) = both(&workspace, "shops.csv --max-zoom 6 --tile-points 100");
    let whole = workspace.read("lean.mbtiles");
    let (x, y) = complete.layer("shapes", 5).next().unwrap().0;
    // The keys, the minimum zooms, the categories, the ids and an attribute.
    let columns = [0, 1, 2, 15, 17].map(|column| ("stipple_columns", format!("key = {column}")));
    let others =
        [("stipple_shapes", "zoom = 5".to_owned()), ("stipple_categories", "1".to_owned())];
    drop(lean);
    for (table, rows) in columns.into_iter().chain(others) {
        workspace.write("damaged.mbtiles", &whole);
        let database = rusqlite::Connection::open(workspace.path("damaged.mbtiles")).unwrap();
        let mut blob: Vec<u8> = database
            .query_row(&format!("SELECT data FROM {table} WHERE {rows}"), [], |row| row.get(0))
            .unwrap();
        let middle = blob.len() / 2;
        blob[middle] ^= 1;
        database.execute(&format!("UPDATE {table} SET data = ? WHERE {rows}"), [blob]).unwrap();
        let store = stipple::Store::open(workspace.path("damaged.mbtiles")).unwrap();
        assert_mentions(
            &store.gzipped_vector_tile(5, x, y).unwrap_err().to_string(),
            &["damaged.mbtiles", "is damaged"],
        );
        workspace.fail("verify damaged.mbtiles");
    }
}
