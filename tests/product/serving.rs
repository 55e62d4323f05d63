//! Vector tiles, TileJSON, styles and the catalog.

use serde_json::json;

use crate::support::store::decode;
use crate::support::workspace::gunzip;
use crate::support::{Server, Store, Workspace, assert_mentions, clumps, csv};

pub const GZIP: &[(&str, &str)] = &[("Accept-Encoding", "br, gzip;q=0.8")];

/// Serves 2,000 points as the map `map`.
pub fn served(flags: &str) -> (Workspace, Store, Server) {
    let workspace = Workspace::with("shops.csv", csv(&clumps(2000)));
    let store = workspace.build(&format!("shops.csv --max-zoom 10 {flags}"));
    let server = Server::start(&workspace, "serve map.mbtiles");
    (workspace, store, server)
}

#[test]
fn a_vector_tile_is_the_stored_bytes_or_their_inflation() {
    let (_workspace, store, server) = served("");
    let ((x, y), stored) = store.blobs("tiles", 8).pop_first().unwrap();
    let zipped = server.get_with(&format!("/maps/map/8/{x}/{y}.mvt"), GZIP);
    assert_eq!((zipped.header("content-encoding"), &zipped.body), ("gzip", &stored));
    assert_eq!(zipped.header("content-type"), "application/vnd.mapbox-vector-tile");
    for refusal in [&[][..], &[("Accept-Encoding", "gzip;q=0, *")]] {
        let plain = server.get_with(&format!("/maps/map/8/{x}/{y}.pbf"), refusal);
        assert_eq!((plain.header("content-encoding"), &plain.body), ("", &gunzip(&stored)));
        assert_ne!(plain.header("etag"), zipped.header("etag"));
    }
}

#[test]
fn a_subset_has_just_its_layers() {
    let (_workspace, _, server) = served("");
    let mut whole = decode(&server.get("/maps/map/0/0/0.mvt").body);
    whole.retain(|name, _| name == "points" || name == "bubbles");
    assert_eq!(whole.len(), 2);
    assert_eq!(decode(&server.get("/maps/map/bubbles,points/0/0/0.mvt").body), whole);
    assert_eq!(
        decode(&gunzip(&server.get_with("/maps/map/points%2Cbubbles/0/0/0.mvt", GZIP).body)),
        whole
    );
    assert_mentions(&server.get("/maps/map/roads/0/0/0.mvt").problem(404), &["`hexbins`"]);
}

#[test]
fn an_empty_tile_is_204_and_an_impossible_one_is_404() {
    let (_workspace, _, server) = served("");
    let empty = server.get_with("/maps/map/5/0/0.mvt", GZIP);
    assert_eq!((empty.status, empty.header("content-encoding")), (204, ""));
    assert_eq!(
        (empty.header("cache-control"), empty.header("access-control-allow-origin")),
        ("public, max-age=60", "*")
    );
    for path in [
        "map/11/0/0.mvt",
        "map/2/4/0.mvt",
        "map/2/0/-1.png",
        "map/300/0/0.mvt",
        "map/0/0/0.jpg",
        "map/0/0/0",
        "other/0/0/0.mvt",
        "map@123/0/0/0.mvt",
        "map/nothing",
    ] {
        server.get(&format!("/maps/{path}")).problem(404);
    }
    server.request("DELETE", "/maps/map/0/0/0.mvt", &[], &[]).problem(405);
}

#[test]
fn tilejson_points_to_tiles_that_never_change() {
    let (_workspace, store, server) = served("--attribution <b>Us</b>");
    for (document, content_type) in
        [("vector", "application/vnd.mapbox-vector-tile"), ("raster", "image/png")]
    {
        let tilejson = server.json(&format!("/maps/map/{document}.json"));
        assert_eq!([&tilejson["tilejson"], &tilejson["maxzoom"]], [&json!("3.0.0"), &json!(10)]);
        assert_eq!(tilejson["attribution"], "&lt;b&gt;Us&lt;/b&gt;");
        let url = tilejson["tiles"][0].as_str().unwrap().replace("{z}/{x}/{y}", "0/0/0");
        assert!(url.starts_with(&format!("{}/maps/map@", server.url)));
        let tile = server.get(&url);
        assert_eq!(tile.header("content-type"), content_type);
        assert_eq!(tile.header("cache-control"), "public, max-age=31536000, immutable");
        let again = server
            .get_with(&url, &[("If-None-Match", &format!("\"other\", W/{}", tile.header("etag")))]);
        assert_eq!(
            (again.status, again.header("cache-control"), again.header("vary")),
            (304, tile.header("cache-control"), "Accept-Encoding")
        );
        let head = server.request("HEAD", &url, &[], &[]);
        assert_eq!(
            (head.header("content-length"), head.body.len()),
            (&*tile.body.len().to_string(), 0)
        );
    }
    assert_eq!(server.json("/maps")["maps"][0]["bounds"], store.report["bounds"]);
}

#[test]
fn there_is_a_style_for_each_type_that_the_map_has_layers_for() {
    let (_workspace, _, server) = served("--layers hexbins,density");
    for (query, layer) in [
        ("?type=bubble", "circle"),
        ("?type=hexbin", "fill"),
        ("?type=heatmap&ramp=viridis", "raster"),
    ] {
        let style = server.json(&format!("/maps/map/style.json{query}"));
        let mut layers = style["layers"].as_array().unwrap().iter();
        assert_eq!(layers.find(|each| each["source"] == "stipple").unwrap()["type"], layer);
        let url = style["sources"]["stipple"]["tiles"][0]
            .as_str()
            .unwrap()
            .replace("{z}/{x}/{y}", "0/0/0");
        assert_eq!(server.get(&url).status, 200);
    }
    assert_eq!(server.json("/maps/map/style.json")["version"], 8);
    assert_mentions(
        &server.get("/maps/map/style.json?type=scatter").problem(404),
        &["without the points layer"],
    );
    assert_mentions(
        &server.get("/maps/map/style.json?type=pie").problem(400),
        &["`type`", "`hexbin`"],
    );
}

#[test]
fn a_folder_is_served_under_its_files_names_and_a_data_file_is_built_first() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(20)));
    workspace.succeed("build shops.csv --max-zoom 2 -o tiles/Köln#1%.mbtiles");
    workspace.write("tiles/broken.mbtiles", "not a store");
    let server = Server::start(&workspace, "serve");
    let maps = server.json("/maps")["maps"].take();
    assert_eq!((maps.as_array().unwrap().len(), &maps[0]["id"]), (1, &json!("Köln#1%")));
    assert_eq!(server.get(maps[0]["vector"].as_str().unwrap()).status, 200);
    assert_eq!(server.json("/health"), json!({"status": "ok"}));
    assert_eq!(Server::start(&workspace, "serve shops.csv").json("/maps")["maps"][0]["points"], 20);
}

#[test]
fn the_demo_needs_nothing_but_the_binary() {
    let workspace = Workspace::new();
    let server = Server::start(&workspace, "demo");
    let map = server.json("/maps")["maps"][0].take();
    assert_eq!(
        (&map["roles"]["priority"], &map["roles"]["category"]),
        (&json!("population"), &json!("country"))
    );
    assert_mentions(map["attribution"].as_str().unwrap(), &["GeoNames"]);
    let world = decode(&server.get("/maps/demo/0/0/0.mvt").body);
    assert!(world["points"].iter().any(|city| city.properties["name"] == "Tokyo"));
    for page in ["/", "/maps/demo/", "/assets/viewer.js", "/assets/world.geojson"] {
        assert_eq!(server.get(page).status, 200, "{page}");
    }
}

#[test]
fn assets_keep_their_public_names_and_leave_out_types_and_templates() {
    let workspace = Workspace::new();
    let server = Server::start(&workspace, "demo");
    let asset = |name: &str| server.get(&format!("/assets/{name}"));
    for name in ["guide.js", "map/scene.js", "stipple.css", "viewer.css", "icon.svg"] {
        assert_eq!(asset(name).status, 200, "{name}");
    }
    assert_eq!(asset("guide.js").body, asset("highlights/client.js").body);
    for name in ["types.js", "maplibre-gl.d.mts", "viewer.html", "map"] {
        assert_eq!(asset(name).status, 404, "{name}");
    }
}
