//! A store of each format must open, whole, for good. The fixtures are never rebuilt.

use serde_json::{Value, json};

use crate::support::store::decode;
use crate::support::workspace::gunzip;
use crate::support::{Server, Store, Workspace, assert_mentions};

const FORMAT_1: &[u8] = include_bytes!("../fixtures/format-1.mbtiles.gz");
const FORMAT_2: &[u8] = include_bytes!("../fixtures/format-2.mbtiles.gz");
const FORMAT_2_LEAN: &[u8] = include_bytes!("../fixtures/format-2-lean.mbtiles.gz");
const THEIR_INPUT: &str = include_str!("../fixtures/format-1.csv");

fn holding(fixture: &[u8]) -> Workspace {
    Workspace::with("old.mbtiles", gunzip(fixture))
}

/// Each with its format. The last is format 1, upgraded.
fn every_format() -> [(Workspace, u32); 4] {
    let upgraded = holding(FORMAT_1);
    upgraded.succeed("upgrade old.mbtiles");
    [(holding(FORMAT_1), 1), (holding(FORMAT_2), 2), (holding(FORMAT_2_LEAN), 2), (upgraded, 2)]
}

#[test]
fn every_format_verifies_and_exports() {
    for (workspace, format) in every_format() {
        workspace.succeed("verify old.mbtiles");
        let about = workspace.json("inspect old.mbtiles");
        assert_eq!((&about["format"], &about["points"]), (&json!(format), &json!(300)));
        assert_eq!(about["layers"], json!(["points", "hexbins", "density", "shapes"]));
        workspace.succeed("export old.mbtiles old.pmtiles");
        workspace.succeed("advise old.mbtiles");
        for kind in ["scatter", "bubble", "hexbin", "heatmap", "shapes"] {
            workspace.succeed(&format!("render old.mbtiles old.png --size 300x200 --type {kind}"));
        }
    }
}

#[test]
fn every_format_gives_back_every_row_of_its_input() {
    for (workspace, _) in every_format() {
        let server = Server::start(&workspace, "serve old.mbtiles");
        for row in THEIR_INPUT.lines().skip(1) {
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
}

#[test]
fn every_format_answers_every_kind_of_route() {
    for (workspace, _) in every_format() {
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
        for document in
            ["style.json", "vector.json", "raster.json", "qgis.json", "advice", "starts"]
        {
            assert!(matches!(server.json(&format!("/maps/old/{document}")), Value::Object(_)));
        }
    }
}

#[test]
fn a_stored_lean_map_is_still_drawn_with_the_features_of_its_complete_twin() {
    let [complete, lean] = [FORMAT_2, FORMAT_2_LEAN].map(holding);
    let (stored, server) = (
        Store::open(&complete.path("old.mbtiles"), Value::Null),
        Server::start(&lean, "serve old.mbtiles"),
    );
    assert!(stored.blobs("tiles", 4).len() > 1);
    for zoom in 0..=4 {
        for ((x, y), tile) in stored.blobs("tiles", zoom) {
            assert_eq!(
                decode(&server.get(&format!("/maps/old/{zoom}/{x}/{y}.mvt")).body),
                decode(&gunzip(&tile))
            );
        }
    }
}

#[test]
fn an_upgrade_changes_no_answer() {
    let workspace = holding(FORMAT_1);
    workspace.write("new.mbtiles", workspace.read("old.mbtiles"));
    assert_mentions(&workspace.succeed("upgrade new.mbtiles"), &["new.mbtiles", "format 1 to 2"]);
    let upgraded = workspace.read("new.mbtiles");
    assert_mentions(&workspace.succeed("upgrade new.mbtiles"), &["format 2 already"]);
    assert!(workspace.read("new.mbtiles") == upgraded);

    let [old, new] = ["old", "new"]
        .map(|name| Store::open(&workspace.path(&format!("{name}.mbtiles")), Value::Null));
    for table in ["tiles", "stipple_density"] {
        assert!((0..=4).all(|zoom| old.blobs(table, zoom) == new.blobs(table, zoom)), "{table}");
    }
    assert_eq!(
        ["name", "bounds", "json"].map(|row| old.metadata(row)),
        ["name", "bounds", "json"].map(|row| new.metadata(row))
    );
    let server = Server::start(&workspace, "serve old.mbtiles new.mbtiles");
    let shapes = (0..=4).flat_map(|zoom| old.layer("shapes", zoom)).flat_map(|(_, shapes)| shapes);
    let routes = [
        "4/8/5.png",
        "points?zoom=1",
        "points?limit=90&bbox=0,40,30,60",
        "count?bbox=0,40,30,50",
        "advice",
        "starts",
    ];
    for route in shapes.map(|shape| format!("shapes/{}", shape.id)).chain(routes.map(String::from))
    {
        let [before, after] = ["old", "new"].map(|map| server.get(&format!("/maps/{map}/{route}")));
        assert!(before.status == 200 && before.body == after.body, "{route}");
    }
    let request = json!({ "events": [{ "type": "like", "id": 7 }] });
    let [before, after] =
        ["old", "new"].map(|map| server.post(&format!("/maps/{map}/highlight"), &request).json());
    assert_eq!(before["highlights"], after["highlights"]);
}

/// Its reader liked points 1 and 2, disliked 3, lingered in one place, and asked for cheap shops.
#[test]
fn a_profile_from_the_first_release_is_still_understood() {
    let profile: Value =
        serde_json::from_str(include_str!("../fixtures/format-1-profile.json")).unwrap();
    let workspace = holding(FORMAT_1);
    let server = Server::start(&workspace, "serve old.mbtiles");
    let answer = server.post("/maps/old/highlight", &json!({ "profile": profile, "k": 5 })).json();
    assert_eq!(answer["notices"], json!([]));
    assert_eq!(answer["regions"]["features"].as_array().map(Vec::len), Some(1));
    let suggested = answer["highlights"]["features"].as_array().unwrap();
    assert_eq!(suggested.len(), 5);
    for point in suggested.iter().map(|point| &point["properties"]) {
        assert!(
            point["category"] == "shop"
                && point["price"].as_f64().unwrap() <= 40.0
                && point["id"].as_u64().unwrap() > 3,
            "{point}"
        );
    }
}

#[test]
fn what_cannot_be_upgraded_stays_as_it_is() {
    let workspace = holding(FORMAT_1);
    let database = rusqlite::Connection::open(workspace.path("old.mbtiles")).unwrap();
    database.execute("DELETE FROM tiles WHERE zoom_level = 3", []).unwrap();
    workspace.write("shops.csv", THEIR_INPUT);
    for (file, cause) in [("old.mbtiles", "damaged"), ("shops.csv", "not a Stipple store")] {
        let before = workspace.read(file);
        assert_mentions(&workspace.fail(&format!("upgrade {file}")), &[file, cause]);
        assert!(workspace.read(file) == before);
    }
    assert_eq!(workspace.list(""), ["old.mbtiles", "shops.csv"]);
}

#[test]
fn every_format_has_filters_dots_and_other_hexagons() {
    let cafes = THEIR_INPUT.lines().filter(|row| row.split(',').nth(4) == Some("cafe")).count();
    assert!(cafes > 0);
    for (workspace, _) in every_format() {
        let before = workspace.read("old.mbtiles");
        let server = Server::start(&workspace, "serve old.mbtiles");
        let filter = "filter=category%3D'cafe'";
        assert_eq!(server.json(&format!("/maps/old/count?{filter}"))["count"], cafes);
        let tile = server.get(&format!("/maps/old/bubbles:8/0/0/0.mvt?{filter}")).body;
        let counts = decode(&tile)["bubbles"]
            .iter()
            .map(|each| each.properties["point_count"].as_u64().unwrap())
            .sum::<u64>();
        assert_eq!(counts, cafes as u64);
        let [dots, clear] =
            ["0/0/0", "4/0/0"].map(|tile| server.get(&format!("/maps/old/dots/{tile}.png")));
        assert!(dots.status == 200 && dots.body != clear.body);
        assert!(workspace.read("old.mbtiles") == before);
    }
}
