//! Every format gives the same map.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::files::{self, collection};
use crate::support::workspace::gzip;
use crate::support::{Workspace, assert_mentions, clumps, csv};

/// The build id, which stands for every byte of the map.
#[track_caller]
pub fn map_of(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Value {
    Workspace::with(name, content)
        .build(&format!("{name} --layers points --max-zoom 6 {flags}"))
        .report["build"]
        .take()
}

#[test]
fn every_format_gives_the_same_map_plain_or_gzipped() {
    // Enough for several blocks of most.
    let points = clumps(30_000);
    let expected = map_of("points.csv", csv(&points), "");
    for (name, content) in files::every_format(&points) {
        assert_eq!(map_of(name, &content, ""), expected, "{name}");
    }
    let (points, expected) = (&points[..40], map_of("points.csv", csv(&points[..40]), ""));
    for (name, content) in files::every_format(points) {
        assert_eq!(map_of("misnamed.csv", gzip(&content), ""), expected, "{name}, gzipped");
        let workspace = Workspace::new();
        let mut build = workspace.command("build - --layers points --max-zoom 6 --json");
        let mut child = build.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(&content).unwrap();
        let report: Value =
            serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(report["build"], expected, "{name}, on standard input");
        assert_eq!(workspace.list("tiles"), ["points.mbtiles"]);
    }
}

#[test]
fn several_inputs_make_one_map() {
    let points = clumps(90);
    let workspace = Workspace::with("a.csv", csv(&points[..30]));
    workspace.write("b.parquet", files::parquet(&points[30..60], None));
    for (name, content) in files::shapefile(&points[60..]) {
        workspace.write(name, content);
    }
    let store = workspace.build("a.csv b.parquet points.shp --layers points --max-zoom 6");
    assert_eq!(store.report["build"], map_of("all.csv", csv(&points), ""));
}

#[test]
fn of_several_layers_it_says_which_it_took_and_how_to_choose() {
    let points = clumps(5);
    let (two, three) = (csv(&points[..2]), csv(&points[2..]));
    let track = r#"<trk><name>Walk</name><trkseg><trkpt lat="1" lon="2"/><trkpt lat="1" lon="3"/><trkpt lat="1" lon="4"/></trkseg></trk></gpx>"#;
    for (name, content, first, second) in [
        (
            "a.xlsx",
            files::workbook(&[("About", "Notes\nNone"), ("Old", &two), ("New", &three)]),
            "Old",
            "New",
        ),
        (
            "a.gpkg",
            files::geopackage(&[("old", &points[..2]), ("new\"", &points[2..])], 4326),
            "old",
            "new\"",
        ),
        (
            "a.zip",
            files::zip(&[
                ("old.csv", two.clone().into()),
                ("new.csv", three.replacen("category", "sort", 1).into()),
            ]),
            "old.csv",
            "new.csv",
        ),
        ("a.gpx", files::gpx(&points[..2]).replace("</gpx>", track).into(), "waypoints", "tracks"),
    ] {
        let workspace = Workspace::with(name, content);
        let report = workspace.json(&format!("inspect {name}"));
        assert_eq!(report["points"], 2, "{name}");
        assert_mentions(
            report["notes"][0].as_str().unwrap(),
            &[&format!("`{first}` was read"), "--input-layer", second],
        );
        let mut choosing = workspace.command(&format!("inspect {name} --json --input-layer"));
        let chosen = choosing.arg(second).output().unwrap().stdout;
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&chosen).unwrap()["points"], 3);
        assert_mentions(
            &workspace.fail(&format!("inspect {name} --sheet other")),
            &["`other`", first, second],
        );
    }
}

#[test]
fn a_sheet_may_have_titles_margins_and_dates() {
    let sheet = ",Shops of the north\n\n,Lat,Lon,Opened,Zip\n,1.5,2.5,@45000,1234\n\n,3,4,@45000.5,567\n,,Total";
    let store = Workspace::with("a.xlsx", files::workbook(&[("Shops", sheet)]))
        .build("a.xlsx --layers points");
    assert_eq!(store.report["columns"], json!({"Opened": "string", "Zip": "integer"}));
    assert_eq!(store.column("Opened"), json!(["2023-03-15", "2023-03-15T12:00:00"]));
    assert_eq!(store.report["first_skipped"]["unreadable_position"][0]["row"], 7);
}

#[test]
fn parquet_types_keep_their_meaning() {
    use files::leaf;
    use parquet::data_type::{ByteArrayType, FloatType, Int32Type, Int64Type};
    let fields = "required group at { required float lon; required float lat; }
        required int64 big; required int32 day (DATE); required int64 seen (TIMESTAMP(MILLIS,true));
        required int32 price (DECIMAL(9,2));
        required group beds (LIST) { repeated group list { required int32 element; } }
        required group tags (MAP) { repeated group key_value { required binary key (UTF8); required binary value (UTF8); } }";
    let file = files::parquet_of(fields, None, 1, |_, group| {
        let (flat, nested) = ([None; 2], [Some(&[1, 1, 0][..]), Some(&[0, 1, 0][..])]);
        leaf::<FloatType>(group, &[0.1, 0.2], flat);
        leaf::<FloatType>(group, &[0.3, 0.4], flat);
        leaf::<Int64Type>(group, &[(1 << 53) + 1, 2], flat);
        leaf::<Int32Type>(group, &[0, 19_000], flat);
        leaf::<Int64Type>(group, &[1500, -1000], flat);
        leaf::<Int32Type>(group, &[1999, -5], flat);
        leaf::<Int32Type>(group, &[1, 2], nested);
        leaf::<ByteArrayType>(group, &["wifi".into(), "floor".into()], nested);
        leaf::<ByteArrayType>(group, &["yes".into(), "3".into()], nested);
    });
    let store = Workspace::with("a.parquet", file).build("a.parquet --layers points");
    assert_eq!(store.report["bounds"], json!([0.1, 0.3, 0.2, 0.4]));
    let columns = ["big", "day", "seen", "price", "beds", "tags.wifi", "tags.floor"]
        .map(|name| store.column(name));
    let expected = json!([
        ["9007199254740993", "2"],
        ["1970-01-01", "2022-01-08"],
        ["1970-01-01T00:00:01.500Z", "1969-12-31T23:59:59Z"],
        [19.99, -0.05],
        ["[1,2]", null],
        ["yes", null],
        [3, null]
    ]);
    assert_eq!(json!(columns), expected);
}

#[test]
fn a_shapefile_has_its_encoding_from_its_cpg_or_by_a_guess() {
    let mut points = clumps(1);
    for (written, cpg) in [
        ("K\u{f6}ln", None),
        ("K\u{94}ln", None),
        ("K\u{94}ln", Some("OEM 850")),
        ("K\u{f6}ln", Some("88591")),
    ] {
        points[0].category = written.to_owned();
        let mut parts = files::shapefile(&points);
        parts.extend(cpg.map(|cpg| ("points.CPG", cpg.into())));
        let store = Workspace::with("a.zip", files::zip(&parts)).build("a.zip --layers points");
        assert_eq!(store.column("category"), json!(["Köln"]));
        assert_eq!(store.report["warnings"] == json!([]), cpg.is_some());
    }
}

#[test]
fn a_fault_in_geojson_is_given_its_line() {
    let text = collection(&clumps(3)).replace("\"Place 2\"", "Place 2");
    let line = text.lines().position(|line| line.contains("Place 2")).unwrap() + 1;
    assert_mentions(
        &Workspace::with("a.geojson", text).fail("inspect a.geojson"),
        &[&format!("a.geojson, line {line}:"), "not valid JSON"],
    );
}

#[test]
fn other_geometries_are_mapped_by_their_points_and_the_report_says_so() {
    let geometries = [
        json!({"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 1], [1, 1], [1, 9], [0, 9], [0, 0]]]}),
        json!({"type": "MultiPoint", "coordinates": [[20, 20, 5], [21, 21, 5]]}),
        json!(null),
        json!({"type": "Point", "coordinates": []}),
    ];
    let lines = geometries.map(|geometry| {
        json!({"type": "Feature", "geometry": geometry, "properties": null}).to_string()
    });
    let store = Workspace::with("mixed.json", lines.join("\n")).build("mixed.json --layers points");
    assert_eq!(store.points(14).into_keys().collect::<Vec<_>>(), [1, 2, 2 + (1 << 32)]);
    assert_eq!(store.report["skipped"], json!({"missing_position": 2}));
    assert_eq!(store.report["bounds"][0], 0.5, "the centroid of an L is outside it");
    assert_mentions(
        &store.report["notes"].to_string(),
        &["1 row with a line or polygon", "1 row with a multipoint"],
    );
}

#[test]
fn a_feature_keeps_both_its_own_id_and_an_id_property() {
    let text = r#"{"type": "Feature", "id": "node/1", "geometry": {"type": "Point", "coordinates": [1, 2]}, "properties": {"id": 5}}"#;
    let store = Workspace::with("one.geojson", text).build("one.geojson --layers points");
    assert_eq!((store.column("feature_id"), store.column("id")), (json!(["node/1"]), json!([5])));
}

#[test]
fn the_nan_that_python_writes_into_json_is_a_missing_value() {
    let text = r#"[{"lon": 1, "lat": 2, "n": NaN, "s": "\" NaN"}, {"lon": 1, "lat": 3, "n": 4, "s": NaN}]"#;
    let store = Workspace::with("a.json", text).build("a.json --layers points");
    assert_eq!((store.column("n"), store.column("s")), (json!([null, 4]), json!(["\" NaN", null])));
}

#[test]
fn zstd_bzip2_and_xz_are_undone() {
    let text = csv(&clumps(40));
    for (name, content) in files::compressed(text.as_bytes()) {
        assert_eq!(map_of(name, content, ""), map_of("a.csv", &text, ""), "{name}");
    }
}

#[test]
fn any_format_may_be_in_a_zip() {
    let points = clumps(20);
    let expected = map_of("points.csv", csv(&points), "");
    for (name, content) in
        files::every_format(&points).into_iter().filter(|file| !file.0.contains(".zip"))
    {
        assert_eq!(map_of("a.zip", files::zip(&[(name, content)]), ""), expected, "{name}");
    }
}

#[test]
fn a_folder_or_a_glob_is_its_files_with_their_partition_keys() {
    let workspace = Workspace::new();
    for (folder, row) in [("area=North%20End", "1,1"), ("area=__HIVE_DEFAULT_PARTITION__", "2,2")] {
        std::fs::create_dir_all(workspace.path(&format!("trees/{folder}"))).unwrap();
        workspace.write(&format!("trees/{folder}/part-0.csv"), format!("lon,lat\n{row}\n"));
    }
    workspace.write("trees/_SUCCESS", "");
    workspace.write("trees/species.csv", "code,name\nq,Oak\n");
    let store = workspace.build("trees --layers points");
    assert_eq!(store.column("area"), json!(["North End", null]));
    assert_mentions(&store.report["warnings"].to_string(), &["species.csv", "not read"]);
    assert_eq!(
        workspace.build("trees/*/*.csv --layers points").report["build"],
        store.report["build"]
    );
    workspace.succeed("build trees/*/*.csv --layers points");
    assert_eq!(workspace.list("tiles"), ["trees.mbtiles"]);
    assert_mentions(&workspace.fail("inspect trees/*.tsv"), &["trees/*.tsv", "no file"]);
}

#[test]
fn a_feed_or_a_darwin_core_archive_gives_its_main_table() {
    let feed = [
        ("agency.txt", "agency_name\nTrams".into()),
        ("shapes.txt", "shape_pt_lat,shape_pt_lon\n1,1\n2,2\n3,3\n".into()),
        ("stops.txt", "stop_name,stop_lat,stop_lon\nQuay,1,2\n".into()),
    ];
    let meta = r#"<archive><core ignoreHeaderLines="0"><files><location>seen.txt</location></files><id index="0"/>
        <field index="1" term="http://t/decimalLatitude"/><field index="2" term="http://t/decimalLongitude"/></core></archive>"#;
    let core = [
        ("meta.xml", meta.into()),
        ("extra.txt", "lon,lat\n5,5\n6,6\n".into()),
        ("seen.txt", "7\t1\t2\n".into()),
    ];
    for members in [feed, core] {
        let report = Workspace::with("a.zip", files::zip(&members)).json("inspect a.zip");
        assert_eq!(report["bounds"], json!([2.0, 1.0, 2.0, 1.0]));
    }
}

#[test]
fn kml_reads_the_same_in_other_encodings_and_with_other_line_ends() {
    let text = files::kml(&clumps(5)).replace("Place 2", "Café\nCrème");
    let utf_16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let declared = text.replace("?>", " encoding=\"ISO-8859-1\"?>");
    let latin_1 = encoding_rs::WINDOWS_1252.encode(&declared).0.into_owned();
    for content in
        [utf_16, latin_1, text.replace('\n', "\r\n").into(), text.replace('\n', "\r").into()]
    {
        assert_eq!(map_of("a.kml", content, ""), map_of("a.kml", &text, ""));
    }
}

#[test]
fn a_sheet_keeps_padded_codes_and_merged_cells_and_skips_its_totals() {
    let mut parts = files::workbook_parts(&[(
        "A",
        "lon,lat,code,ward,n\n1,1,~42,East,4\n2,2,~12345,,5\n3,3,,,SUM(E2:E3)",
    )]);
    let merged = r#"</sheetData><mergeCells><mergeCell ref="D2:D3"/></mergeCells>"#;
    parts[0].1 = String::from_utf8_lossy(&parts[0].1).replace("</sheetData>", merged).into();
    let store = Workspace::with("a.xlsx", files::zip(&parts)).build("a.xlsx --layers points");
    assert_eq!(
        [store.column("code"), store.column("ward")],
        [json!(["000-42", "123-45"]), json!(["East", "East"])]
    );
    assert_eq!(store.report["skipped"], json!({"totals_row": 1}));
}

#[test]
fn a_waypoint_keeps_its_links() {
    let text = r#"<gpx><wpt lon="1" lat="2"><link href="a.jpg"><text>Gate</text></link><link href="b.jpg"/></wpt></gpx>"#;
    let store = Workspace::with("a.gpx", text).build("a.gpx --layers points");
    assert_eq!(
        ["link", "link.text", "link_2"].map(|name| store.column(name)[0].clone()),
        ["a.jpg", "Gate", "b.jpg"]
    );
}
