//! The ways that positions are named and written, and the systems that they are in.

use serde_json::{Value, json};

use crate::support::{Known, Workspace, assert_mentions, files};

const RIO: [f64; 2] = [-43.25, -22.875];

fn inspect(content: impl AsRef<[u8]>, flags: &str) -> Value {
    Workspace::with("a", content).json(&format!("inspect a {flags}"))
}

fn refusal(content: impl AsRef<[u8]>, flags: &str) -> String {
    Workspace::with("a", content).fail(&format!("inspect a {flags}"))
}

/// To about a metre.
#[track_caller]
fn assert_at(report: &Value, place: [f64; 2]) {
    let error = |axis: usize| (report["bounds"][axis].as_f64().unwrap() - place[axis]).abs();
    assert!(error(0).max(error(1)) < 1e-5, "{report}");
}

#[test]
fn columns_are_known_in_many_languages() {
    for header in [
        "Longitude,Latitude",
        "lng,lat",
        "X,Y",
        "Längengrad,Breitengrad",
        "Longitud,Latitud",
        "Longitudine,Latitudine",
        "Lengtegraad,Breedtegraad",
        "Долгота,Широта",
        "经度,纬度",
        "경도,위도",
        "stop_lon,stop_lat",
        "POINT_X,POINT_Y",
        "Longitude (WGS84),Latitude (WGS84)",
        "geo.lng,geo.lat",
    ] {
        assert_at(&inspect(format!("{header}\n-43.25,-22.875\n"), ""), RIO);
    }
    assert_at(&inspect("Longitude (W),Latitude (S)\n43.25,22.875\n", ""), RIO);
}

#[test]
fn every_way_of_writing_a_position_gives_the_same_place() {
    for text in [
        "lon;lat\n-43,25;-22,875",
        "lon;lat\n43.25 W;22.875 S",
        "lon;lat\n43°15'W;22°52'30\"S",
        "lon;lat\n22.875S;43.25W",
        "lon;lat\n316.75;-22.875",
        "a;location\nx;-22.875, -43.25",
        "a;lon_lat\nx;-43.25 -22.875",
        "a;where\nx;22°52'30\"S 43°15'W",
        "a|coordinates\nx|(-22,875; -43,25)",
        "a;coordinates\nx;[-43.25, -22.875]",
        "a;Location 1\nx;\"1 Main St\n(-22.875, -43.25)\"",
        "a;wkt\nx;POINT (-43.25 -22.875)",
        "a;b\nx;point z(-43.25 -22.875 7)",
        "a|b\nx|SRID=4326;MULTIPOINT((-43.25 -22.875))",
        "a;b\nx;POLYGON((-44.25 -23, -42.25 -23, -42.25 -22.75, -44.25 -22.75, -44.25 -23))",
        "a;b\nx;01010000000000000000A045C00000000000E036C0",
        "a;b\nx;0020000001000010E6C045A00000000000C036E00000000000",
        "a;b\nx;\"{\"\"type\"\": \"\"Point\"\", \"\"coordinates\"\": [-43.25, -22.875]}\"",
        r#"[{"a": 1, "at": {"type": "Point", "coordinates": [-43.25, -22.875]}}]"#,
        r#"{"geo_point_2d": [-22.875, -43.25]}"#,
        r#"{"features": [{"attributes": {"a": 1}, "geometry": {"x": -43.25, "y": -22.875}}]}"#,
    ] {
        assert_at(&inspect(text, ""), RIO);
    }
}

#[test]
fn the_order_of_a_pair_is_told_and_can_be_changed() {
    let text = "a,at\nx,\"-43.2500, -22.8750\"\n";
    assert_mentions(
        &inspect(text, "")["notes"].to_string(),
        &["`at` was read as lat,lon", "--axis-order"],
    );
    assert_at(&inspect(text, "--axis-order lon,lat"), RIO);
}

#[test]
fn of_several_positions_it_takes_the_plain_one_or_one_that_all_agree_on() {
    let plain = inspect("home_lon,home_lat,lon,lat\n1,2,-43.25,-22.875\n", "");
    assert_at(&plain, RIO);
    assert_mentions(&plain["notes"].to_string(), &["--lon home_lon --lat home_lat"]);
    let agreeing = inspect(
        "a_lon;a_lat;pair;utm_x;utm_y\n-43.25;-22.875;-22.87500,-43.25000;679500;7469200\n",
        "",
    );
    assert_eq!(agreeing["columns"], json!({"utm_x": "integer", "utm_y": "integer"}));

    let taxi =
        "pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude\n1,2,-43.25,-22.875\n";
    assert_mentions(
        &refusal(taxi, ""),
        &["--lon pickup_longitude --lat pickup_latitude", "--lon dropoff_longitude"],
    );
    assert_at(&inspect(taxi, "--lon dropoff_longitude"), RIO);
}

#[test]
fn the_system_that_a_file_declares_is_converted() {
    // The origin of Lambert-93, by its definition.
    let (point, origin) = (
        Known { id: 1, lon: 700_000.0, lat: 6_600_000.0, category: "a".into(), value: None },
        [3.0, 46.5],
    );
    let points = [point];
    let esri = r#"PROJCS["Lambert_93",GEOGCS["GCS_RGF_1993",DATUM["D_RGF_1993",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",700000.0],PARAMETER["False_Northing",6600000.0],PARAMETER["Central_Meridian",3.0],PARAMETER["Standard_Parallel_1",49.0],PARAMETER["Standard_Parallel_2",44.0],PARAMETER["Latitude_Of_Origin",46.5],UNIT["Meter",1.0]]"#;
    let crs = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2154"}});
    for content in [
        files::geopackage(&[("a", &points)], 2154),
        files::parquet(&points, Some(json!({"crs": {"id": {"authority": "EPSG", "code": 2154}}}))),
        files::zip(&[files::shapefile(&points), vec![("points.prj", esri.into())]].concat()),
        json!({"crs": crs, "features": files::features(&points)}).to_string().into(),
        json!({"features": files::features(&points), "crs": crs}).to_string().into(),
        "a,wkt\n1,SRID=2154;POINT(700000 6600000)\n".into(),
    ] {
        assert_at(&inspect(content, ""), origin);
    }
    assert_at(&inspect("x,y\n700000,6600000\n", "--crs EPSG:2154"), origin);
    let unknown = files::geopackage(&[("a", &points)], 4326);
    assert_at(&inspect(unknown, "--crs 2154"), origin);
    assert_mentions(&refusal("a,wkt\n1,SRID=99999;POINT(1 2)\n", ""), &["EPSG:99999", "--crs"]);
}

#[test]
fn projected_numbers_and_swapped_axes_are_errors_that_say_so() {
    for flags in ["", "--strict"] {
        assert_mentions(
            &refusal("x,y\n652000,6862000\n653000,6863000\n", flags),
            &["652000", "projected", "--crs"],
        );
    }
    assert_mentions(
        &refusal("lon,lat\n47.6,-122.3\n47.7,-122.4\n", ""),
        &["swapped", "-122.3", "--lon"],
    );
    assert_mentions(&refusal("lon,lat\n1,100\n2,20\n3,120\n4,-150\n5,6\n", ""), &["swapped"]);
    let feature =
        r#"{"type": "Feature", "geometry": {"type": "Point", "coordinates": [47.6, -122.3]}}"#;
    assert_mentions(&refusal(feature, ""), &["swapped", "--axis-order lat,lon"]);
    assert_at(&inspect(feature, "--axis-order lat,lon"), [-122.3, 47.6]);
}

#[test]
fn beside_negative_longitudes_one_past_180_is_a_mistake() {
    assert_eq!(inspect("lon,lat\n-5,1\n200,1\n", "")["skipped"], json!({"out_of_range": 1}));
    let wrapped = inspect("lon,lat\n5,1\n200,1\n", "");
    assert_at(&wrapped, [-160.0, 1.0]);
    assert_mentions(&wrapped["notes"].to_string(), &["0 to 360"]);
}

#[test]
fn a_pile_at_the_origin_is_mapped_with_a_warning() {
    let workspace = Workspace::with("a.csv", "lon,lat\n0,0\n0.0,0.0\n5,6\n");
    assert_mentions(
        &workspace.succeed("build a.csv --quiet --layers points"),
        &["warning: 2 points are at 0,0"],
    );
}
