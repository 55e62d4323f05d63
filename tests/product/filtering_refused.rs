//! Filters that cannot be answered say why.

use serde_json::json;

use crate::support::server::filtered;
use crate::support::workspace::gunzip;
use crate::support::{Server, Workspace, assert_mentions, clumps, csv};

fn workspace() -> Workspace {
    let workspace = Workspace::with("all.csv", csv(&clumps(200)));
    workspace.build("all.csv --max-zoom 4 --priority value --exclude value");
    workspace
}

#[test]
fn a_wrong_filter_gets_its_place_and_the_nearest_column_on_every_route() {
    let workspace = workspace();
    let server = Server::start(&workspace, "serve map.mbtiles");
    let (wrong, parts) =
        ("id > 1 AND categry = 'cafe'", ["`filter`", "character 12", "Did you mean `category`?"]);
    for path in [
        "0/0/0.mvt",
        "0/0/0.png",
        "vector.json",
        "raster.json",
        "style.json",
        "qgis.json",
        "qgis.qlr",
        "WMTSCapabilities.xml",
        "points",
        "points/1",
        "shapes/1",
        "count",
        "stats",
        "clauses",
        "advice",
        "preview.svg",
        "starts",
    ] {
        assert_mentions(
            &server.get(&filtered(&format!("/maps/map/{path}"), wrong)).problem(400),
            &parts,
        );
    }
    assert_mentions(
        &server.post("/maps/map/highlight", &json!({ "filter": wrong })).problem(400),
        &parts,
    );
    assert_mentions(&server.get("/maps/map/0/0/0.png?fit=x").problem(400), &["`fit`"]);
    assert_mentions(&server.get("/map,map/0/0/0?filter=TRUE").problem(400), &["one map"]);
    assert_mentions(&server.get("/maps/map/stats?bins=0").problem(400), &["`bins`"]);
    server.get("/maps/map~not*base64/0/0/0.mvt").problem(404);
}

#[test]
fn an_excluded_column_is_as_unknown_as_any_other() {
    let workspace = workspace();
    let server = Server::start(&workspace, "serve map.mbtiles");
    for path in ["count?filter=value%3E1", "stats?columns=value"] {
        assert_mentions(
            &server.get(&format!("/maps/map/{path}")).problem(400),
            &["no column `value`"],
        );
    }
}

#[test]
fn filters_can_be_switched_off() {
    let workspace = workspace();
    let server = Server::start(&workspace, "serve map.mbtiles --filters off");
    for path in
        ["map/count?filter=TRUE", "map~VFJVRQ/0/0/0.mvt", "map/style.json?filter=TRUE", "map/stats"]
    {
        assert_mentions(&server.get(&format!("/maps/{path}")).problem(400), &["--filters off"]);
    }
    assert_eq!(server.json("/maps/map/count?filter=")["count"], 200);
}

#[test]
fn format_1_answers_filters_before_and_after_an_upgrade() {
    let workspace =
        Workspace::with("old.mbtiles", gunzip(include_bytes!("../fixtures/format-1.mbtiles.gz")));
    let count = || {
        Server::start(&workspace, "serve old.mbtiles")
            .get(&filtered("/maps/old/count", "rating >= 4"))
    };
    let rows = include_str!("../fixtures/format-1.csv").lines().skip(1);
    let good = rows.filter(|row| row.split(',').nth(5).unwrap().parse::<f64>().unwrap() >= 4.0);
    let good = good.count();
    assert_eq!(count().json()["count"], good);
    workspace.succeed("upgrade old.mbtiles");
    assert_eq!(count().json()["count"], good);
}

#[test]
fn no_filter_escapes_or_replaces_another() {
    let workspace = workspace();
    let server = Server::start(&workspace, "serve map.mbtiles");
    let in_path = |path: &str| {
        let tiles = server.json(path)["tiles"][0].take();
        tiles.as_str().unwrap().replace("{z}/{x}/{y}.mvt", "")
    };
    let first_fifty = in_path(&filtered("/maps/map/vector.json", "id <= 50"));
    for escape in ["TRUE) OR (TRUE", "id > 0) OR (id > 0"] {
        server.get(&filtered(&format!("{first_fifty}count"), escape)).problem(400);
        server.post(&format!("{first_fifty}highlight"), &json!({ "filter": escape })).problem(400);
    }
    let count = |path: &str| server.json(path)["count"].take();
    assert_eq!(count(&filtered(&format!("{first_fifty}count"), "id > 40 OR id = 1")), 11);

    let twice = |route: &str| filtered(&filtered(route, "id <= 50"), "id > 40 OR id = 1");
    assert_eq!(count(&twice("/maps/map/count")), 11);
    assert_eq!(count(&format!("{}count", in_path(&twice("/maps/map/vector.json")))), 11);

    let sixty_terms = ["id > 0"; 60].join(" AND ");
    let too_many = filtered(&filtered("/maps/map/count", &sixty_terms), &sixty_terms);
    assert_mentions(&server.get(&too_many).problem(400), &["100 terms"]);
}
