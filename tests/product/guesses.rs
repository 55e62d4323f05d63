//! What is guessed of columns from their names and cells, and what is said of it.

use serde_json::{Value, json};

use crate::support::files::{shapefile, zip};
use crate::support::{Workspace, assert_mentions, clumps};

/// The report on 40 points, whose other cells `row` makes.
fn report(names: &str, row: impl Fn(usize) -> String) -> Value {
    let rows: Vec<_> = (0..40).map(|n| format!("5,50,{}", row(n))).collect();
    Workspace::with("a.csv", format!("lon,lat,{names}\n{}\n", rows.join("\n")))
        .json("inspect a.csv")
}

#[test]
fn the_time_is_when_the_thing_happened() {
    for (names, time) in [
        ("date_modified,planted", json!("planted")),
        ("lastUpdated,Closed Date,Created Date", json!("Created Date")),
        ("created_date,crash_date", json!("crash_date")),
        ("EditDate,lastInterpreted", Value::Null),
    ] {
        let row = |n| vec![format!("2020-03-{:02}", n % 9 + 1); names.split(',').count()].join(",");
        assert_eq!(report(names, row)["roles"]["time"], time, "{names}");
    }
    let years = |n| format!("{},2020-03-{:02}", 1990 + n, n % 9 + 1);
    assert_eq!(report("year,surveyed", years)["roles"]["time"], "surveyed");
}

#[test]
fn the_category_is_what_a_thing_is() {
    let cycling = |columns: &[[&str; 2]], n: usize| {
        columns.iter().map(|both| both[n % 2]).collect::<Vec<_>>().join(",")
    };
    let (terms, habitats) = (["CC-BY-SA", "CC0"], ["heath", "marsh"]);
    for (names, columns, category) in [
        ("Licence,habitat", [["open", "closed"], habitats], "habitat"),
        ("terms,habitat", [terms, habitats], "habitat"),
        ("method,species", [["net", "trap"], ["Pike", "Roach"]], "species"),
        ("License Type,habitat", [["Tavern", "Tobacco"], habitats], "License Type"),
    ] {
        assert_eq!(report(names, |n| cycling(&columns, n))["roles"]["category"], category);
    }
}

#[test]
fn a_column_that_does_not_give_the_ids_has_no_id_role() {
    let workspace = Workspace::with("a.csv", "lon,lat,id,ref,n\n1,2,a,4,1\n1,3,b,4,2\n");
    for command in
        ["inspect a.csv", "build a.csv -o map.mbtiles --max-zoom 1", "inspect map.mbtiles"]
    {
        assert_eq!(workspace.json(command)["roles"]["id"], Value::Null, "{command}");
    }
    let quietly =
        |id| workspace.succeed(&format!("build a.csv -o map.mbtiles --max-zoom 1 -q --id {id}"));
    assert_mentions(&quietly("ref"), &["warning", "`ref`", "unique"]);
    assert_eq!(quietly("n"), "");
    assert_eq!(workspace.json("inspect a.csv --id n")["roles"]["id"], "n");
}

#[test]
fn a_name_is_suggested_only_if_it_is_near() {
    let workspace = Workspace::with("a.csv", "lon,lat,cluster,height\n1,2,a,3\n");
    assert_mentions(&workspace.fail("build a.csv --label hieght"), &["Did you mean `height`?"]);
    workspace.write("r.toml", "input = 'a.csv'\ncolor = 'red'");
    for command in
        ["build a.csv --label color", "build a.csv --filter color>1", "build --config r.toml"]
    {
        let said = workspace.fail(command);
        assert!(
            said.contains("`color`") && said.contains("cluster") && !said.contains("mean"),
            "{said}"
        );
    }
}

#[test]
fn a_dbf_is_read_in_the_code_page_that_its_header_hints_at() {
    let mut points = clumps(20);
    for point in &mut points {
        point.category = "Gy\u{f5}r".to_owned();
    }
    for (driver, text) in [(0x57, "Gyõr"), (0xc8, "Győr")] {
        let mut members = shapefile(&points);
        members[2].1[29] = driver;
        let built = Workspace::with("a.zip", zip(&members)).build("a.zip --max-zoom 1");
        assert_eq!(built.column("category")[0], text);
    }
}

#[test]
fn a_column_of_cell_codes_is_a_position_where_there_is_no_other() {
    for (name, code, [lon, lat]) in [
        ("cell", "88be0e3415fffff", [151.2017, -33.8994]),
        ("geohash6", "6gkzwg", [-49.2682, -25.3812]),
        ("olc", "6GCRPR6C+24", [36.8203, -1.2899]),
        ("where", "18S UJ 239 065", [-77.0299, 38.8902]),
        ("NGR", "NN166712", [-5.0039, 56.7966]),
    ] {
        let workspace = Workspace::with("a.csv", format!("{name},n\n{code},1\n,2\n"));
        let report = workspace.json("inspect a.csv");
        let bounds = [0, 1].map(|axis| report["bounds"][axis].as_f64().unwrap());
        assert!((bounds[0] - lon).hypot(bounds[1] - lat) < 2e-4, "{report}");
        assert_eq!(
            [&report["skipped"], &report["columns"][name]],
            [&json!({ "missing_position": 1 }), &json!("string")]
        );
        workspace.write("a.csv", format!("{name},lon,lat\n{code},1,2\n"));
        assert_eq!(workspace.json("inspect a.csv")["inputs"][0]["position"], json!(["lon", "lat"]));
    }
    // An order number can look like a grid reference, so one needs a telling name, or to be named.
    let workspace = Workspace::with("a.csv", "order,n\nSO123456,1\n");
    assert_mentions(&workspace.fail("inspect a.csv"), &["no column looks like a position"]);
    assert_eq!(workspace.json("inspect a.csv --geometry order")["points"], 1);
}
