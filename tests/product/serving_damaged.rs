//! A damaged store never gives out damaged bytes, which caches would keep for a year.

use crate::serving::GZIP;
use crate::support::workspace::gunzip;
use crate::support::{Server, Workspace, assert_mentions, clumps, csv, eventually};

/// `tiles/map.mbtiles`, with a few bytes changed in the middle of its first tile of each kind.
fn damaged() -> Workspace {
    let workspace = Workspace::with("shops.csv", csv(&clumps(300)));
    let store = workspace.build("shops.csv --layers points,density --max-zoom 2");
    for table in ["tiles", "stipple_density"] {
        let mut tile = store.blobs(table, 0).remove(&(0, 0)).unwrap();
        let place = tile.len() - 40;
        tile[place] ^= 0x55;
        let update = format!("UPDATE {table} SET tile_data = ? WHERE zoom_level = 0");
        store.database.execute(&update, [tile]).unwrap();
    }
    workspace.write("tiles/map.mbtiles", workspace.read("map.mbtiles"));
    workspace
}

#[test]
fn a_start_refuses_what_a_reload_refuses() {
    let workspace = damaged();
    Server::start(&workspace, "serve").get_with("/maps/map/0/0/0.mvt", GZIP).problem(404);
    assert_mentions(&workspace.log(), &["map.mbtiles", "damaged"]);
    let error = workspace.fail("serve map.mbtiles --listen 127.0.0.1:99999");
    assert_mentions(&error, &["map.mbtiles", "damaged"]);
}

#[test]
fn each_tile_of_a_file_too_large_to_check_whole_is_checked_as_it_is_read() {
    let workspace = damaged();
    let foreign = rusqlite::Connection::open(workspace.path("map.mbtiles")).unwrap();
    foreign.execute("DELETE FROM metadata WHERE name LIKE 'stipple:%'", []).unwrap();
    workspace.write("tiles/theirs.mbtiles", workspace.read("map.mbtiles"));
    let server = Server::start(&workspace, "serve --copy-limit 0");
    for tile in ["map/0/0/0.mvt", "map/0/0/0.png", "theirs/0/0/0.mvt"] {
        assert_mentions(
            &server.get_with(&format!("/maps/{tile}"), GZIP).problem(500),
            &["damaged"],
        );
    }
    assert_eq!(server.get_with("/maps/map/1/1/0.mvt", GZIP).status, 200);
}

#[test]
fn a_damaged_tile_fails_an_export() {
    for output in ["a.pmtiles", "a.mbtiles", "a.pmtiles --layer density"] {
        let error = damaged().fail(&format!("export map.mbtiles {output}"));
        assert_mentions(&error, &["map.mbtiles", "tile 0/0/0"]);
    }
}

#[test]
fn a_plan_that_cannot_be_read_is_damage_and_not_a_default() {
    // An earlier release's store has no checksum of its manifest to give the change away.
    let fixture = gunzip(include_bytes!("../fixtures/format-2-lean.mbtiles.gz"));
    for part in ["thinning", "hexbins", "shapes", "dots", "sizes"] {
        let workspace = Workspace::with("map.mbtiles", &fixture);
        let update = "UPDATE metadata SET value = json_set(value, '$.plan.' || ?, 7) \
                      WHERE name = 'stipple:manifest'";
        let database = rusqlite::Connection::open(workspace.path("map.mbtiles")).unwrap();
        database.execute(update, [part]).unwrap();
        let error = workspace.fail("export map.mbtiles part.pmtiles --filter rating>2");
        assert_mentions(&error, &["map.mbtiles", "damaged", "stipple:manifest"]);
    }
}

#[test]
fn nothing_that_was_read_from_a_file_outlives_it() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(300)));
    let store = workspace.build("shops.csv --layers points --max-zoom 2");
    let (good, right) = (workspace.read("map.mbtiles"), store.blobs("tiles", 0)[&(0, 0)].clone());
    // A whole tile in another's row passes every check but that of the whole file.
    let swap = "UPDATE tiles SET tile_data = (SELECT tile_data FROM tiles WHERE zoom_level = 2)";
    store.database.execute(swap, []).unwrap();
    let server = Server::start(&workspace, "serve map.mbtiles --copy-limit 0");
    let is_right = || server.get_with("/maps/map/0/0/0.mvt", GZIP).body == right;
    assert!(!is_right());
    workspace.write("copy", good);
    std::fs::rename(workspace.path("copy"), workspace.path("map.mbtiles")).unwrap();
    eventually("the good copy's tile is served", is_right);
}
