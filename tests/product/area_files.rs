//! Files of areas as people really have them.

use serde_json::{Value, json};

use crate::support::files::{shapefile, zip};
use crate::support::{Workspace, assert_mentions, clumps};

/// The `area` of each of some points, and the build's warnings.
fn look_up(
    points: &[[f64; 2]],
    (name, content): (&str, impl AsRef<[u8]>),
    flags: &str,
) -> (Value, String) {
    let rows: Vec<_> = points.iter().map(|[lon, lat]| format!("{lon},{lat}")).collect();
    let workspace = Workspace::with("points.csv", format!("lon,lat\n{}\n", rows.join("\n")));
    workspace.write(name, content);
    let built = workspace.build(&format!("points.csv --areas {name} --max-zoom 2 {flags}"));
    workspace.succeed("verify map.mbtiles");
    (built.column("area"), built.report["warnings"].to_string())
}

fn square(west: i32) -> String {
    format!("({west} 0, {0} 0, {0} 1, {west} 1, {west} 0)", west + 1)
}

#[test]
fn a_ring_outside_the_first_is_a_part_of_its_own() {
    let pond = "(4.2 0.2, 4.4 0.2, 4.4 0.4, 4.2 0.2)";
    let areas = format!("name,wkt\nIsles,\"POLYGON ({}, {pond}, {})\"\n", square(0), square(4));
    let (found, warnings) =
        look_up(&[[0.5, 0.5], [4.5, 0.8], [4.35, 0.25]], ("areas.csv", areas), "");
    assert_eq!(found, json!(["Isles", "Isles", null]));
    assert_mentions(&warnings, &["1 area with rings", "row 1", "odd number"]);
}

#[test]
fn an_arc_bulges_past_its_control_points() {
    let areas = "name,wkt\n\
        Disc,\"CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))\"\n\
        Dome,\"MULTISURFACE (CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (10 0, 11 1, 12 0), (12 0, 10 0))), ((20 0, 21 0, 21 1, 20 0)))\"\n";
    let points = [[1.69, -0.69], [1.72, 0.72], [10.31, 0.69], [11.0, -0.1], [20.9, 0.1]];
    assert_eq!(
        look_up(&points, ("areas.csv", areas), "").0,
        json!(["Disc", null, "Dome", null, "Dome"])
    );
}

#[test]
fn a_ring_round_a_pole_holds_all_that_is_nearer_it() {
    let points = [[179.0, 80.0], [-45.0, 74.0], [0.0, 70.0], [-45.0, 70.0], [100.0, 60.0]];
    let parallel = "name,wkt\nArctic,\"POLYGON ((0 72, 90 72, 180 72, -90 72, 0 72))\"\n";
    assert_eq!(
        look_up(&points, ("areas.csv", parallel), "").0,
        json!(["Arctic", "Arctic", null, null, null])
    );
    // Its sides pass 71.7° north at 45° west, and its corners reach 64.3°.
    let projected =
        "name,wkt\nIce,\"POLYGON ((-2e6 -2e6, 2e6 -2e6, 2e6 2e6, -2e6 2e6, -2e6 -2e6))\"\n";
    let (found, _) = look_up(&points, ("areas.csv", projected), "--area-crs EPSG:3413");
    assert_eq!(found, json!(["Ice", "Ice", "Ice", null, null]));
}

#[test]
fn the_polygons_are_taken_from_a_file_that_has_points_too() {
    let topology = json!({
        "type": "Topology",
        "arcs": [[[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]]],
        "objects": {
            "towns": { "type": "GeometryCollection", "geometries": [{ "type": "Point", "coordinates": [1, 1] }] },
            "shires": { "type": "GeometryCollection", "geometries": [{ "type": "Polygon", "arcs": [[0]], "properties": { "name": "Wold" } }] },
        },
    });
    assert_eq!(look_up(&[[1.0, 1.0]], ("areas.json", topology.to_string()), "").0, json!(["Wold"]));
    let mut members = shapefile(&clumps(3));
    members
        .push(("shires.csv", format!("name,wkt\nFen,\"POLYGON ({})\"\n", square(0)).into_bytes()));
    assert_eq!(look_up(&[[0.5, 0.5]], ("areas.zip", zip(&members)), "").0, json!(["Fen"]));
}

#[test]
fn an_area_is_labelled_by_its_name_and_else_by_its_own_number() {
    let labels = |header: &str, [first, second]: [&str; 2]| {
        let areas = format!(
            "{header},wkt\n{first},\"POLYGON ({})\"\n{second},\"POLYGON ({})\"\n",
            square(0),
            square(2)
        );
        look_up(&[[0.5, 0.5], [2.5, 0.5]], ("areas.csv", areas), "")
    };
    for (header, rows, expected) in [
        (
            "GID_1,HASC,NAME_1",
            ["AB.1_1,AB.NO,Norland", "AB.2_1,AB.SU,Sudland"],
            json!(["Norland", "Sudland"]),
        ),
        ("fid,ADM_CD,EMD_NM", ["1,A7,Orchard", "2,A9,Harbour"], json!(["Orchard", "Harbour"])),
        ("fid,population,ward", ["1,5200,31", "2,4100,44"], json!([31, 44])),
        ("OBJECTID,GlobalID,beat", ["1,{ab-cd-ef},N1", "2,{fe-dc-ba},N2"], json!(["N1", "N2"])),
    ] {
        assert_eq!(labels(header, rows).0, expected);
    }
    let (found, warnings) = labels("name,n", ["Moor,1", ",1"]);
    assert_eq!(found, json!(["Moor", "Area 2"]));
    assert_mentions(&warnings, &["1 area with no `name`", "`Area 2`"]);
}
