//! `stipple build`: its report, its skipped rows, and the file that it leaves.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Workspace, assert_mentions, clumps, csv};

const FLAWED: &str = "name,lon,lat\r\nok,1,2\r\n\r\n\"two\r\nlines\",,2\r\nword,east,2\r\npole,1,85.06\r\nfar,500,2\r\na,b,1,2\r\nfine,3,-4\r\nNA,NA,NA\r\n";

#[test]
fn with_no_flags_it_says_what_it_chose_and_did() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(500)));
    let report = workspace.succeed("build shops.csv");
    assert_mentions(
        &report,
        &["lon, lat", "500 read, 0 skipped", "id (a guess", "name (a guess", "category (a guess"],
    );
    assert_mentions(
        &report,
        &["Points shown", "Largest tile", "read 0.", "tiles ", "shops.mbtiles"],
    );
    assert_eq!(workspace.list("tiles"), ["shops.mbtiles"]);
    assert_eq!(workspace.succeed("build shops.csv --quiet"), "");
}

#[test]
fn the_store_is_valid_mbtiles() {
    let store = Workspace::with("shops.csv", csv(&clumps(50)))
        .build("shops.csv --aggregate mean:value --layers points,hexbins");
    let id: u32 = store.database.query_row("PRAGMA application_id", [], |row| row.get(0)).unwrap();
    assert_eq!(id, 0x4d50_4258);
    let rows =
        ["name", "format", "minzoom", "maxzoom", "stipple:format"].map(|name| store.metadata(name));
    assert_eq!(rows, ["shops", "pbf", "0", "14", "2"]);
    assert_eq!(store.metadata("stipple:build"), store.report["build"]);
    let layers =
        serde_json::from_str::<Value>(&store.metadata("json")).unwrap()["vector_layers"].take();
    assert_eq!(
        layers[0]["fields"],
        json!({"id": "Number", "name": "String", "category": "String", "value": "Number"})
    );
    assert_eq!(
        layers[1]["fields"],
        json!({"point_count": "Number", "density": "Number", "top_category": "String", "category_counts": "String", "mean_value": "Number"})
    );
    assert_eq!(layers[2]["id"], "bubbles");
}

#[test]
fn rows_with_no_usable_position_are_counted_by_reason_and_line() {
    let workspace = Workspace::with("flawed.csv", FLAWED);
    let store = workspace.build("flawed.csv --layers points");
    let reasons = json!({"missing_position": 2, "unreadable_position": 1, "past_mercator_limit": 1, "out_of_range": 1, "extra_fields": 1});
    assert_eq!(store.report["skipped"], reasons);
    assert_eq!(
        (&store.report["points"], &store.report["bounds"]),
        (&json!(2), &json!([1.0, -4.0, 3.0, 2.0]))
    );
    assert_eq!(store.points(14).into_keys().collect::<Vec<_>>(), [1, 7], "ids count skipped rows");
    let warnings = workspace.succeed("build flawed.csv --quiet");
    assert_mentions(
        &warnings,
        &["2 rows skipped", "missing: line 4, line 11", "85.0511°", "line 7"],
    );
}

#[test]
fn line_numbers_hold_deep_into_a_file() {
    let workspace = Workspace::with("long.csv", csv(&clumps(80_000)) + "0,,,lost,,\n");
    assert_eq!(
        workspace.json("inspect long.csv")["first_skipped"]["missing_position"][0]["line"],
        80_002
    );
}

#[test]
fn strict_fails_on_the_first_such_row() {
    let error = Workspace::with("flawed.csv", FLAWED).fail("build flawed.csv --strict");
    assert_mentions(&error, &["flawed.csv, line 4", "position is missing", "without --strict"]);
}

#[test]
fn no_usable_row_is_an_error() {
    for (text, cause) in [
        ("lon,lat\n,\nx,y\n", "line 3"),
        ("lon,lat\n", "no rows"),
        ("", "empty"),
        ("a,b\n1,2\n", "--lon"),
    ] {
        let workspace = Workspace::with("none.csv", text);
        assert_mentions(&workspace.fail("build none.csv -o map.mbtiles"), &["none.csv", cause]);
        assert_eq!(workspace.list(""), ["none.csv"]);
    }
    assert_mentions(&Workspace::new().fail("build absent.csv"), &["absent.csv", "Check the path"]);
}

#[test]
fn a_failed_build_leaves_the_old_store_as_it_was() {
    let workspace = Workspace::with("flawed.csv", FLAWED);
    workspace.build("flawed.csv");
    let before = workspace.read("map.mbtiles");
    workspace.fail("build flawed.csv --strict -o map.mbtiles");
    assert!(workspace.read("map.mbtiles") == before);
    assert_mentions(&workspace.fail("build flawed.csv -o flawed.csv"), &["replace an input"]);
    assert_eq!(workspace.list(""), ["flawed.csv", "map.mbtiles"]);
}

#[cfg(unix)]
#[test]
fn a_killed_build_leaves_the_old_store_and_the_next_one_tidies_up() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(100)));
    workspace.build("shops.csv");
    let before = workspace.read("map.mbtiles");
    let mut build =
        workspace.command("build /dev/stdin -o map.mbtiles").stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the build is under way when this returns.
    build.stdin.as_mut().unwrap().write_all(csv(&clumps(20_000)).as_bytes()).unwrap();
    build.kill().unwrap();
    build.wait().unwrap();
    assert!(workspace.read("map.mbtiles") == before);
    assert_eq!(workspace.list("").len(), 3);
    workspace.build("shops.csv");
    assert_eq!(workspace.list(""), ["map.mbtiles", "shops.csv"]);
}

#[test]
fn impossible_settings_name_their_flag() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(5)));
    for (flags, mention) in [
        ("--min-zoom 9 --max-zoom 3", "--min-zoom 9"),
        ("--max-zoom 21", "0 to 20"),
        ("--keep-rate 1.5", "--keep-rate"),
        ("--tile-points 0", "--tile-points"),
        ("--layers dots", "`hexbins`"),
        ("--memory lots", "512M"),
        ("--aggregate median:value", "`mean`"),
        ("--category categroy", "Did you mean `category`?"),
        ("--priority name", "holds `Place 1`"),
        ("--exclude value --aggregate mean:value", "--exclude"),
    ] {
        assert_mentions(&workspace.fail(&format!("build shops.csv {flags}")), &[mention]);
    }
}
