//! A store of each released format must open, whole, for good. The fixtures are never rebuilt.

use serde_json::{Value, json};

use crate::support::store::decode;
use crate::support::workspace::gunzip;
use crate::support::{Server, Workspace};

const FORMAT_1: &[u8] = include_bytes!("../fixtures/format-1.mbtiles.gz");
const ITS_INPUT: &str = include_str!("../fixtures/format-1.csv");

fn format_1() -> Workspace {
    Workspace::with("old.mbtiles", gunzip(FORMAT_1))
}

#[test]
fn format_1_verifies_and_exports() {
    let workspace = format_1();
    workspace.succeed("verify old.mbtiles");
    let about = workspace.json("inspect old.mbtiles");
    assert_eq!((&about["format"], &about["points"]), (&json!(1), &json!(300)));
    assert_eq!(about["layers"], json!(["points", "hexbins", "density", "shapes"]));
    workspace.succeed("export old.mbtiles old.pmtiles");
    workspace.succeed("advise old.mbtiles");
}

#[test]
fn format_1_gives_back_every_row_of_its_input() {
    let workspace = format_1();
    let server = Server::start(&workspace, "serve old.mbtiles");
    for row in ITS_INPUT.lines().skip(1) {
        let cells: Vec<_> = row.split(',').collect();
        let typed = |i: usize| cells[i].parse().unwrap_or_else(|_| json!(cells[i]));
        let point = server.json(&format!("/maps/old/points/{}", cells[0]));
        let expected = json!({
            "id": typed(0), "name": typed(3), "category": typed(4), "rating": typed(5), "price": typed(6), "open": typed(7),
        });
        assert_eq!(point["properties"], expected);
        assert_eq!(point["geometry"]["coordinates"], json!([typed(1), typed(2)]));
    }
}

#[test]
fn format_1_answers_every_kind_of_route() {
    let workspace = format_1();
    let server = Server::start(&workspace, "serve old.mbtiles");
    let layers = decode(&server.get("/maps/old/0/0/0.mvt").body);
    let names = ["bubbles", "hexbins", "points", "shape_labels", "shape_names", "shapes"];
    assert!(layers.keys().eq(names), "{:?}", layers.keys());
    let shape = server.json(&format!("/maps/old/shapes/{}?limit=300", layers["shapes"][0].id));
    assert_eq!(
        shape["members"]["features"].as_array().unwrap().len(),
        shape["properties"]["point_count"]
    );

    // The first is stored, and the second is drawn from the stored points.
    let clear = server.get("/maps/old/4/0/0.png").body;
    assert!(
        ["0/0/0", "4/8/5"].iter().all(|tile| server
            .get(&format!("/maps/old/{tile}.png"))
            .body
            .len()
            > 2 * clear.len())
    );
    let answer = server
        .post("/maps/old/highlight", &json!({ "events": [{ "type": "like", "id": 7 }] }))
        .json();
    assert_eq!(answer["highlights"]["features"].as_array().map(Vec::len), Some(10));
    for document in ["style.json", "vector.json", "raster.json", "qgis.json", "advice", "starts"] {
        assert!(matches!(server.json(&format!("/maps/old/{document}")), Value::Object(_)));
    }
}
