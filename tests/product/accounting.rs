//! Every record of a file is mapped, counted as skipped, or named in a warning.

use serde_json::{Value, json};

use crate::support::{Workspace, assert_mentions, files};

pub const TOPOLOGY: &str = r#"{"type": "Topology", "objects": {"all": {"type": "GeometryCollection", "geometries": [
    {"type": "Point", "coordinates": [4, 2]}, {"type": "Polygon", "arcs": [[-1]], "properties": {"n": 1}}]}},
    "arcs": [[[8, 8], [4, 0], [0, 4], [-4, 0], [0, -4]]], "transform": {"scale": [0.5, 0.25], "translate": [-70, -30]}}"#;

fn inspect(content: impl AsRef<[u8]>, flags: &str) -> Value {
    Workspace::with("a", content).json(&format!("inspect a {flags}"))
}

#[test]
fn json_in_every_shape_gives_the_same_table() {
    let (oak, elm) = (
        json!({"tree": "Oak", "lng": 5.5, "lat": 6.5}),
        json!({"tree": "Elm", "lng": 7.5, "lat": 8.5}),
    );
    let (names, rows) =
        (json!(["tree", "lng", "lat"]), json!([["Oak", 5.5, 6.5], ["Elm", 7.5, 8.5]]));
    let socrata = json!([{"name": "sid", "fieldName": ":sid"}, {"name": "tree"}, {"name": "Spot", "subColumnTypes": ["human_address", "latitude", "longitude"]}]);
    let esri = |name, x, y| json!({"attributes": {"tree": name}, "geometry": {"x": x, "y": y}});
    for document in [
        json!({"lat": 1, "lon": 2, "results": [oak, elm]}),
        json!({"west": {"trees": [oak]}, "east": {"trees": [elm]}}),
        json!([{"page": 1, "items": [oak]}, {"page": 2, "items": [elm]}]),
        json!({"t-17": oak, "t-4": elm}),
        json!({"status": "ok", "trees": {"17": oak, "40": elm}}),
        json!({"tree": ["Oak", "Elm"], "lng": [5.5, 7.5], "lat": [6.5, 8.5]}),
        json!({"tree": {"a": "Oak", "b": "Elm"}, "lng": {"a": 5.5, "b": 7.5}, "lat": {"a": 6.5, "b": 8.5}}),
        json!({"columns": names, "index": [0, 1], "data": rows}),
        json!({"schema": {"fields": [{"name": "tree"}]}, "data": [oak, elm]}),
        json!([names, rows[0], rows[1]]),
        json!({"meta": {"view": {"columns": socrata}}, "data": [["r", "Oak", [null, "6.5", "5.5"]], ["s", "Elm", [null, "8.5", "7.5"]]]}),
        json!({"features": [esri("Oak", 5.5, 6.5), esri("Elm", 7.5, 8.5)], "spatialReference": {"wkid": 4326}}),
        json!({"elements": [
            {"type": "way", "tree": "Oak", "center": {"lat": 6.5, "lon": 5.5}},
            {"type": "relation", "tree": "Elm", "bounds": {"minlat": 8, "maxlat": 9, "minlon": 7, "maxlon": 8}},
        ]}),
    ] {
        let store = Workspace::with("a", document.to_string())
            .build("a --layers points --max-zoom 0 --id=");
        assert_eq!(store.report["bounds"], json!([5.5, 6.5, 7.5, 8.5]), "{document}");
        assert_eq!(store.column("tree"), json!(["Oak", "Elm"]), "{document}");
    }
}

#[test]
fn topojson_is_taken_off_its_grid() {
    assert_eq!(inspect(TOPOLOGY, "")["bounds"], json!([-68.0, -29.5, -65.0, -27.5]));
}

#[test]
fn records_that_are_left_are_warned_of() {
    let lists =
        json!({"docks": [{"lat": 1, "lon": 2}], "bikes": [{"y": 3, "x": 4}, {"y": 5, "x": 6}]})
            .to_string();
    assert_mentions(&inspect(&lists, "")["warnings"].to_string(), &["`bikes`", "not read"]);
    assert_eq!(inspect(&lists, "--input-layer bikes")["points"], 2);

    let mixed = json!({"lat": 9, "lon": 9, "by_id": {"a": {"lat": 1, "lon": 2}, "b": {"lat": 3, "lon": 4}}, "new": [{"lat": 5, "lon": 6}]});
    let report = inspect(mixed.to_string(), "");
    assert_eq!(report["points"], 3);
    assert_mentions(&report["warnings"].to_string(), &["a position of its own"]);

    let late = format!(r#"[{}{{"lat": 1, "lon": 2}}]"#, r#"{"n": 1},"#.repeat(350));
    let report = inspect(late, "");
    assert_mentions(&report["warnings"].to_string(), &["300 objects with no position"]);
    assert_eq!(report["skipped"], json!({"missing_position": 50}));

    let page = r#"{"features": [{"attributes": {}, "geometry": {"x": 1, "y": 2}}], "exceededTransferLimit": true}"#;
    assert_mentions(&inspect(page, "")["warnings"].to_string(), &["one page"]);
    let system = format!(r#"{}"spatialReference": {{"wkid": 2154}}"#, " ".repeat(3 << 20));
    let late_system = page.replace(r#""exceededTransferLimit": true"#, &system);
    assert_mentions(&Workspace::with("a", late_system).fail("inspect a"), &["EPSG:2154", "--crs"]);
}

#[test]
fn a_keyed_table_beside_a_list_is_read_or_warned_of() {
    let after = |objects: usize| {
        let mut document = json!({"new": [{"lat": 5, "lon": 6}]});
        for number in 0..objects {
            document[format!("note_{number}")] = json!({"n": number});
        }
        document["by_id"] = json!({"a": {"lat": 1, "lon": 2}, "b": {"lat": 3, "lon": 4}});
        inspect(document.to_string(), "")
    };
    let (within, past) = (after(31), after(32));
    assert_eq!((&within["points"], &past["points"]), (&json!(3), &json!(1)));
    assert!(!within["warnings"].to_string().contains("not read"));
    assert_mentions(&past["warnings"].to_string(), &["1 object beside a list", "first 32"]);
}

#[test]
fn members_with_the_same_columns_join_and_others_are_named() {
    let members = [
        ("may.csv", "lon,lat,n\n1,1,1\n"),
        ("june.csv", "N,LAT,LON\n1,2,2\n"),
        ("depots.csv", "lon,lat,town\n3,3,A\n"),
    ];
    let report = inspect(files::zip(&members.map(|(name, text)| (name, text.into()))), "");
    assert_eq!(report["points"], 2);
    assert_mentions(&report["warnings"].to_string(), &["depots.csv"]);
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    for mark in [",", "\t"] {
        let report = inspect(
            "size,lon,lat\n\"big,1.5,2.5\nsmall,3.5,4.5\n12\",5.5,6.5\n".replace(',', mark),
            "",
        );
        assert_eq!(report["points"], 3);
        assert_mentions(&report["warnings"].to_string(), &["quote", "line 2"]);
    }
}

#[test]
fn totals_and_zeros_are_skipped_and_counted() {
    let text = "shop;lon;lat\nA;1,5;2\nTotal;0;0\nC;3;4\nSumme;4,5;6\n";
    assert_eq!(inspect(text, "")["skipped"], json!({"totals_row": 1}));
    assert_eq!(
        inspect(text, "--skip-zero")["skipped"],
        json!({"totals_row": 1, "zero_position": 1})
    );
}

#[test]
fn whether_longitudes_run_to_360_is_decided_for_the_whole_file() {
    let filler = |lon: &str| format!("{lon},5,{}\n", "x".repeat(1000)).repeat(3000);
    let workspace =
        Workspace::with("a", format!("lon,lat,a\n250,5,\n{}{}", filler("10"), filler("-10")));
    for memory in ["1M", "1G"] {
        let store = workspace.build(&format!("a --layers points --max-zoom 0 --memory {memory}"));
        assert_eq!(store.report["skipped"], json!({"out_of_range": 1}));
        assert_eq!(store.points(0).len(), 6000);
    }
    assert_eq!(inspect(format!("lon,lat,a\n{}250,5,\n", filler("10")), "")["bounds"][0], -110.0);
}

#[test]
fn a_cut_character_costs_only_itself() {
    let csv =
        b"lon,lat,name\n1,1,Gr\xc3\xbcnau\n2,2,Sch\xc3\xb6nb\xc3\n3,3,K\xc3\xb6ln S\xc3\xbcd\n";
    let store = Workspace::with("a", csv).build("a --layers points");
    assert_eq!(store.column("name"), json!(["Grünau", "Schönb", "Köln Süd"]));
    assert_mentions(&store.report["warnings"].to_string(), &["part of a character", "line 3"]);
}
