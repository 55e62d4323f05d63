//! Headers, and positions that are spread over several columns or share a cell.

use serde_json::json;

use crate::support::{Workspace, assert_mentions};

#[test]
fn every_layout_gives_the_same_point_and_attribute() {
    for text in [
        "depth,Lat,N/S,Long,E/W\n2.5,22.875,S,43.25,W",
        "depth,latitude,lat_dir,longitude,lon_dir\n2.5,22.875,south,43.25,west",
        "depth,LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n2.5,22,52,30,S,43,15,0,W",
        "depth,lat_degrees,lat_minutes,lon_degrees,lon_minutes\n2.5,-22,52.5,-43,15",
        "depth,geometry\n2.5,\"c(-43.25, -22.875)\"",
        "depth,geometry\n2.5,c(-43.25, -22.875)",
        "depth;coordinates\n2.5;-43.25,-22.875,0",
        "depth;at\n2.5;\"{\"\"type\"\":\"\"Feature\"\",\"\"geometry\"\":{\"\"type\"\":\"\"Point\"\",\"\"coordinates\"\":[-43.25,-22.875]}}\"",
        "depth,longitude,latitude\nm,degrees_east,degrees_north\n2.5,-43.25,-22.875",
        "depth,lon,lat\n#indicator+num,#geo+lon,#geo+lat\n2.5,-43.25,-22.875",
        "depth,Position,\n,Lon,Lat\n2.5,-43.25,-22.875",
        "\"depth\" \"lon\" \"lat\"\n\"1\" 2.5 -43.25 -22.875",
        "depth     lon      lat\n  2.5  -43.25  -22.875",
        "depth,x,y,m\n2.5,-43.25,-22.875,7",
        "depth,lat,min,lon,min\n2.5,-22,52.5,-43,15",
        "depth:lon:lat\n2.5:-43.25:-22.875",
        "depth,lon,lat\n+0002.5,-43.25,-22.875",
    ] {
        let store =
            Workspace::with("a", format!("{text}\n")).build("a --layers points --max-zoom 0");
        assert_eq!(store.report["bounds"], json!([-43.25, -22.875, -43.25, -22.875]), "{text}");
        assert_eq!(store.column("depth"), json!([2.5]), "{text}");
    }
}

#[test]
fn what_looks_like_a_part_of_the_position_and_is_not_used_is_warned_of() {
    for (text, column) in [
        ("lon,lat,lat_min\n1.5,2.5,30\n", "`lat_min`"),
        ("lon,lat,Hemisphere\n1,2,SW\n", "`Hemisphere`"),
        ("lon,lat,epsg\n1,2,4326\n3,4,4230\n", "`epsg`"),
    ] {
        assert_mentions(
            &Workspace::with("a", text).json("inspect a")["warnings"].to_string(),
            &[column],
        );
    }
}

#[test]
fn the_address_around_a_position_is_kept() {
    let store = Workspace::with("a", "n,Site\n1,\"9 Mill Lane\nLeek\n(53.125, -2.025)\"\n")
        .build("a --layers points");
    assert_eq!(store.column("Site"), json!(["9 Mill Lane\nLeek"]));
}

#[test]
fn a_table_with_no_header_is_told_of_the_flag() {
    let workspace = Workspace::with("a", "Well,-22.875,-43.25\nPump,-22.5,-43.5\n");
    assert_mentions(&workspace.fail("inspect a"), &["--no-header"]);
    let store = workspace.build("a --layers points --no-header --lat column_2 --lon column_3");
    assert_eq!(store.column("column_1"), json!(["Well", "Pump"]));
}

#[test]
fn a_jagged_outline_of_many_vertices_has_a_point() {
    let teeth: Vec<String> =
        (0..200_000).map(|i| format!("{} {}", 1 + 8 * (i % 2), f64::from(i) / 25_000.0)).collect();
    let report =
        Workspace::with("a", format!("n;wkt\n1;POLYGON((0 0, {}, 0 8, 0 0))\n", teeth.join(",")))
            .json("inspect a");
    assert!((0.0..9.0).contains(&report["bounds"][0].as_f64().unwrap()), "{report}");
}
