//! What TileJSON and exports say of a map: where its tiles are, and what they hold.

use std::f64::consts::TAU;
use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::store::{TileXy, decode};
use crate::support::{Server, Workspace, assert_mentions};

/// A town of 400 points, a fifth of a degree across.
fn town(lon: f64, lat: f64) -> Workspace {
    let mut table = "lon,lat,kind,rooms\n".to_owned();
    for i in 0..400 {
        let (x, y) = (lon - 0.1 + f64::from(i % 20) / 100.0, lat + f64::from(i / 20) / 100.0);
        writeln!(table, "{},{y},shop,{i}", (x + 180.0).rem_euclid(360.0) - 180.0).unwrap();
    }
    Workspace::with("town.csv", table)
}

/// As MapLibre decides it.
fn is_asked_for(bounds: &Value, zoom: u32, (x, y): TileXy) -> bool {
    let [west, south, east, north] = [0, 1, 2, 3].map(|edge| bounds[edge].as_f64().unwrap());
    let column = |lon: f64| (lon / 360.0 + 0.5) * f64::from(1 << zoom);
    let row = |lat: f64| (0.5 - lat.to_radians().sin().atanh() / TAU) * f64::from(1 << zoom);
    (column(west).floor()..column(east).ceil()).contains(&x.into())
        && (row(north).floor()..row(south).ceil()).contains(&y.into())
}

#[test]
fn bounds_reach_every_tile_that_has_something_in_it() {
    for (lon, lat) in [(0.4, 0.3), (11.1, 48.7), (179.7, -17.0)] {
        let workspace = town(lon, lat);
        let store = workspace.build("town.csv --max-zoom 9");
        workspace.succeed("export map.mbtiles vector.pmtiles");
        workspace.succeed("export map.mbtiles raster.pmtiles --layer density");
        let server = Server::start(&workspace, "serve .");
        for (table, kind) in [("tiles", "vector"), ("stipple_density", "raster")] {
            for map in ["map", kind] {
                let bounds = server.json(&format!("/maps/{map}/{kind}.json"))["bounds"].take();
                for zoom in 0..=9 {
                    for tile in store.blobs(table, zoom).into_keys() {
                        assert!(
                            is_asked_for(&bounds, zoom, tile),
                            "{map} {zoom} {tile:?} {bounds}"
                        );
                    }
                }
                assert!(
                    bounds[3].as_f64().unwrap() - bounds[1].as_f64().unwrap() < 60.0,
                    "{bounds}"
                );
            }
        }
    }
}

#[test]
fn tilejson_can_be_of_some_layers() {
    let workspace = town(5.0, 5.0);
    workspace.build("town.csv --max-zoom 2");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let described = server.json("/maps/map/vector.json?layers=hexbins,points");
    let ids: Vec<_> =
        described["vector_layers"].as_array().unwrap().iter().map(|l| &l["id"]).collect();
    assert_eq!(ids, ["points", "hexbins"]);
    let url = described["tiles"][0].as_str().unwrap().replace("{z}/{x}/{y}", "0/0/0");
    assert!(decode(&server.get(&url).body).keys().eq(["hexbins", "points"]));
    assert_mentions(&server.get("/maps/map/vector.json?layers=dots").problem(400), &["`bubbles`"]);
}

#[test]
fn exports_have_tilestats() {
    let workspace = town(5.0, 5.0);
    workspace.build("town.csv --max-zoom 2");
    for output in ["a.mbtiles", "a.pmtiles"] {
        workspace.succeed(&format!("export map.mbtiles {output} --layer points"));
    }
    let exported = crate::support::Store::open(&workspace.path("a.mbtiles"), Value::Null);
    let archive = workspace.read("a.pmtiles");
    let [start, len] =
        [24, 32].map(|at| usize::from_le_bytes(archive[at..at + 8].try_into().unwrap()));
    let in_archive = crate::support::workspace::gunzip(&archive[start..start + len]);
    for metadata in [exported.metadata("json").into_bytes(), in_archive] {
        let stats = serde_json::from_slice::<Value>(&metadata).unwrap()["tilestats"].take();
        assert_eq!(stats["layerCount"], 1);
        let rooms = json!({ "attribute": "rooms", "type": "number", "min": 0, "max": 399 });
        assert_eq!(stats["layers"][0]["attributes"][1], rooms);
    }
}

#[test]
fn a_town_on_the_date_line_opens_there() {
    for lon in [179.95, 180.005, -179.93] {
        let workspace = town(lon, -17.0);
        workspace.build("town.csv --max-zoom 12");
        let server = Server::start(&workspace, "serve map.mbtiles");
        let style = server.json("/maps/map/style.json");
        let centre = style["center"][0].as_f64().unwrap();
        assert!(
            centre.abs() <= 180.0
                && ((centre - lon + 180.0).rem_euclid(360.0) - 180.0).abs() < 0.01
        );
        assert!(style["zoom"].as_f64().unwrap() > 10.0);
        let bounds = server.json("/maps/map/vector.json")["bounds"].take();
        assert!((bounds[0].as_f64().unwrap()..=bounds[2].as_f64().unwrap()).contains(&centre));
        let preview = server.get("/maps/map/preview.svg?type=scatter").body;
        assert!(String::from_utf8(preview).unwrap().matches("<circle").count() >= 400);
    }
}
