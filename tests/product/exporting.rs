//! `stipple export`. Other readers of its files are in `tests/clients`.

use serde_json::{Value, json};

use crate::serving::served;
use crate::support::store::decode;
use crate::support::workspace::gunzip;
use crate::support::{Server, Store, assert_mentions};

#[test]
fn every_container_has_the_stores_own_tiles() {
    let (workspace, store, _) = served("");
    for output in ["out/a.pmtiles", "out/b.mbtiles", "site"] {
        assert_mentions(
            &workspace.succeed(&format!("export map.mbtiles {output}")),
            &["zooms 0 to 10"],
        );
    }
    let server = Server::start(&workspace, "serve out");
    for zoom in 0..=10 {
        for ((x, y), stored) in store.blobs("tiles", zoom) {
            let plain = gunzip(&stored);
            assert_eq!(server.get(&format!("/a/{zoom}/{x}/{y}")).body, plain);
            assert_eq!(server.get(&format!("/b/{zoom}/{x}/{y}")).body, plain);
            assert_eq!(workspace.read(&format!("site/{zoom}/{x}/{y}.mvt")), plain);
        }
    }
}

#[test]
fn density_past_the_stored_zooms_is_what_the_server_draws() {
    let (workspace, _, _) = served("");
    workspace.write("lazy.toml", "density.precompute_tiles = 5");
    workspace.build("shops.csv --max-zoom 8 --config lazy.toml");
    workspace.succeed("export map.mbtiles density.mbtiles --layer density --ramp viridis");
    let server = Server::start(&workspace, "serve map.mbtiles density.mbtiles");
    let mut tinted = 0;
    for (x, y) in (135..141).flat_map(|x| (81..87).map(move |y| (x, y))) {
        let [drawn, exported] = ["map/viridis", "density"]
            .map(|map| server.get(&format!("/maps/{map}/8/{x}/{y}.png")).body);
        assert_eq!(drawn, exported);
        tinted += usize::from(drawn.len() > 3000);
    }
    assert!(tinted > 1);
    assert_eq!(server.json("/density")["tileSize"], 512);
}

#[test]
fn a_folder_has_what_its_style_names() {
    let (workspace, _, _) = served("");
    workspace.succeed(
        "export map.mbtiles site --layer bubbles --max-zoom 3 --public-url https://example.org/m",
    );
    let style: Value = serde_json::from_slice(&workspace.read("site/style.json")).unwrap();
    assert_eq!(
        style["sources"]["stipple"]["tiles"],
        json!(["https://example.org/m/{z}/{x}/{y}.mvt"])
    );
    assert_eq!(
        (&style["metadata"]["stipple:type"], &style["sources"]["stipple"]["maxzoom"]),
        (&json!("bubble"), &json!(3))
    );
    assert_eq!(
        decode(&workspace.read("site/0/0/0.mvt")).into_keys().collect::<Vec<_>>(),
        ["bubbles"]
    );
    assert_eq!(workspace.list("site/assets"), ["context.geojson", "world.geojson"]);

    for raster in ["dots", "density"] {
        workspace.succeed(&format!("export map.mbtiles {raster} --layer {raster} --max-zoom 1 --public-url https://example.org"));
        let style: Value =
            serde_json::from_slice(&workspace.read(&format!("{raster}/style.json"))).unwrap();
        assert_eq!(
            style["sources"]["stipple"]["tiles"],
            json!(["https://example.org/{z}/{x}/{y}.png"])
        );
        assert!(workspace.read(&format!("{raster}/0/0/0.png")).starts_with(b"\x89PNG"));
    }
}

#[test]
fn it_destroys_nothing() {
    let (workspace, _, _) = served("--layers points");
    workspace.write("site/index.html", "mine");
    assert_mentions(&workspace.fail("export map.mbtiles site"), &["site", "already there"]);
    assert_mentions(&workspace.fail("export map.mbtiles ./map.mbtiles"), &["replace the store"]);
    assert_mentions(
        &workspace.fail("export map.mbtiles a.pmtiles --layer density"),
        &["`density`", "`points`"],
    );
}

#[test]
fn a_tinted_tile_has_all_its_children_even_if_they_are_clear() {
    let (workspace, store, server) = served("--layers density");
    workspace.succeed("export map.mbtiles site");
    workspace.succeed("export map.mbtiles density.mbtiles");
    let exported = Store::open(&workspace.path("density.mbtiles"), Value::Null);
    let (blank, mut clear) = (server.get("/maps/map/9/0/0.png").body, 0);
    for zoom in 1..=10 {
        let in_file = exported.blobs("tiles", zoom);
        for (x, y) in store.blobs("stipple_density", zoom - 1).into_keys() {
            for (x, y) in [0, 1, 2, 3].map(|child| (2 * x + child % 2, 2 * y + child / 2)) {
                let tile = workspace.read(&format!("site/{zoom}/{x}/{y}.png"));
                assert!(tile == server.get(&format!("/maps/map/{zoom}/{x}/{y}.png")).body);
                assert!(tile == in_file[&(x, y)]);
                clear += usize::from(tile == blank);
            }
        }
    }
    assert!(clear > 10);
}
