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
fn format_1_says_to_upgrade_and_then_answers() {
    let workspace =
        Workspace::with("old.mbtiles", gunzip(include_bytes!("../fixtures/format-1.mbtiles.gz")));
    let count = || {
        Server::start(&workspace, "serve old.mbtiles")
            .get(&filtered("/maps/old/count", "rating >= 4"))
    };
    assert_mentions(&count().problem(400), &["format 2", "stipple upgrade"]);
    workspace.succeed("upgrade old.mbtiles");
    let rows = include_str!("../fixtures/format-1.csv").lines().skip(1);
    let good = rows.filter(|row| row.split(',').nth(5).unwrap().parse::<f64>().unwrap() >= 4.0);
    assert_eq!(count().json()["count"], good.count());
}
