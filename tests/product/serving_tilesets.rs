//! Tilesets that Stipple did not build, and the URLs that martin's clients use.

use std::io::Write;

use serde_json::json;

use crate::serving::{GZIP, served};
use crate::support::store::decode;
use crate::support::workspace::gunzip;
use crate::support::{Server, Workspace, assert_mentions, eventually};

/// A bare MBTiles file with one tile, at 22/1/0.
fn mbtiles(workspace: &Workspace, name: &str, tile: &[u8], metadata: &str) {
    let database = rusqlite::Connection::open(workspace.path(name)).unwrap();
    let tables = "CREATE TABLE metadata (name, value); CREATE TABLE t (zoom_level, tile_column, tile_row, tile_data);";
    database
        .execute_batch(&format!("{tables} CREATE VIEW tiles AS SELECT * FROM t; {metadata}"))
        .unwrap();
    database.execute("INSERT INTO t VALUES (22, 1, 4194303, ?)", [tile]).unwrap();
}

#[test]
fn martins_urls_are_aliases() {
    let (_workspace, _, server) = served("");
    assert_eq!(server.json("/map"), server.json("/maps/map/vector.json"));
    assert_eq!(server.get("/map/0/0/0").body, server.get("/maps/map/0/0/0.mvt").body);
    assert_eq!(server.json("/catalog")["tiles"]["map"]["content_type"], "application/x-protobuf");
    server.get("/other").problem(404);
    server.get("/other/0/0/0").problem(404);
}

#[test]
fn a_vector_tile_is_served_however_it_is_compressed() {
    let (workspace, tile) = (Workspace::new(), b"\x1a\x05\x0a\x01a\x78\x02");
    let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    zlib.write_all(tile).unwrap();
    mbtiles(&workspace, "plain.mbtiles", tile, "");
    mbtiles(&workspace, "zlib.mbtiles", &zlib.finish().unwrap(), "");
    for (name, compression) in
        [("brotli", pmtiles::Compression::Brotli), ("zstd", pmtiles::Compression::Zstd)]
    {
        let file = std::fs::File::create(workspace.path(&format!("{name}.pmtiles"))).unwrap();
        let writer =
            pmtiles::PmTilesWriter::new(pmtiles::TileType::Mvt).tile_compression(compression);
        let mut writer = writer.max_zoom(22).create(file).unwrap();
        writer.add_tile(pmtiles::TileCoord::new(22, 1, 0).unwrap(), tile).unwrap();
        writer.finalize().unwrap();
    }
    let server = Server::start(&workspace, "serve .");
    for name in ["plain", "zlib", "brotli", "zstd"] {
        assert_eq!(server.get(&format!("/maps/{name}/22/1/0.pbf")).body, tile, "{name}");
        assert_eq!(gunzip(&server.get_with(&format!("/{name}/22/1/0"), GZIP).body), tile);
        assert_eq!(server.get(&format!("/{name}/22/1/1")).status, 204);
        assert_eq!(server.json(&format!("/{name}"))["maxzoom"], 22);
    }
    assert_mentions(&server.get("/maps/plain/points").problem(404), &["not built by Stipple"]);
}

#[test]
fn a_raster_keeps_its_format_and_its_credit_becomes_text() {
    let (workspace, jpeg) = (Workspace::new(), b"\xff\xd8\xff\xe0 a picture");
    let credit =
        r#"INSERT INTO metadata VALUES ('attribution', '<a href="x">&copy; Us</a> <img src=x>')"#;
    mbtiles(&workspace, "base.mbtiles", jpeg, credit);
    let server = Server::start(&workspace, "serve base.mbtiles");
    let tile = server.get("/maps/base/22/1/0.jpg");
    assert_eq!((tile.header("content-type"), &tile.body[..]), ("image/jpeg", &jpeg[..]));
    assert_eq!(server.get("/base/22/2/2").header("content-type"), "image/png");
    let described = server.json("/maps/base/raster.json");
    assert_eq!(
        (&described["format"], &described["attribution"]),
        (&json!("jpg"), &json!("© Us &lt;img src=x&gt;"))
    );
    assert_eq!(server.json("/maps/base/style.json")["sources"]["stipple"]["type"], "raster");
    server.get("/maps/base/22/1/0.mvt").problem(404);
}

#[test]
fn an_export_beside_its_store_goes_by_its_whole_name_and_a_cut_one_is_refused() {
    let (workspace, _, _) = served("--layers points");
    workspace.succeed("export map.mbtiles map.pmtiles");
    let server = Server::start(&workspace, "serve .");
    assert_eq!(server.get("/map.pmtiles/0/0/0").body, server.get("/map/0/0/0").body);
    let whole = workspace.read("map.pmtiles");
    workspace.write("cut.pmtiles", &whole[..whole.len() - 1]);
    assert_mentions(&workspace.fail("serve cut.pmtiles"), &["cut.pmtiles", "ends too soon"]);
}

#[test]
fn what_is_in_a_write_ahead_log_is_served_and_followed() {
    for flags in ["", "--copy-limit 0"] {
        let workspace = Workspace::new();
        mbtiles(&workspace, "live.mbtiles", b"\x1a\x01old", "PRAGMA journal_mode = WAL");
        let writer = rusqlite::Connection::open(workspace.path("live.mbtiles")).unwrap();
        let write = |tile: &[u8]| writer.execute("UPDATE t SET tile_data = ?", [tile]).unwrap();
        write(b"\x1a\x01new");
        let server = Server::start(&workspace, &format!("serve live.mbtiles {flags}"));
        assert_eq!(server.get("/live/22/1/0").body, b"\x1a\x01new");
        let before = server.json("/live")["tiles"].take();
        write(b"\x1a\x01newer");
        eventually("the change is served", || server.get("/live/22/1/0").body == b"\x1a\x01newer");
        assert_ne!(server.json("/live")["tiles"], before);
    }
}

#[test]
fn the_size_of_any_picture_is_read_from_its_header() {
    let jpeg = b"\xff\xd8\xff\xe0\0\x04..\xff\xc0\0\x0b\x08\x02\0\x02\0\x01\x01\x11\0".to_vec();
    let webp = b"RIFF\x16\0\0\0WEBPVP8X\x0a\0\0\0\0\0\0\0\xff\x01\0\xff\x01\0".to_vec();
    for (tile, kind) in [(jpeg, pmtiles::TileType::Jpeg), (webp, pmtiles::TileType::Webp)] {
        let workspace = Workspace::new();
        mbtiles(&workspace, "a.mbtiles", &tile, "");
        let file = std::fs::File::create(workspace.path("b.pmtiles")).unwrap();
        let mut writer = pmtiles::PmTilesWriter::new(kind).max_zoom(5).create(file).unwrap();
        writer.add_tile(pmtiles::TileCoord::new(5, 1, 0).unwrap(), &tile).unwrap();
        writer.finalize().unwrap();
        let server = Server::start(&workspace, "serve .");
        assert_eq!(
            [server.json("/a"), server.json("/b")].map(|mut json| json["tileSize"].take()),
            [512; 2]
        );
    }
}

#[test]
fn the_stated_format_and_encoding_are_passed_on() {
    let (workspace, row) = (Workspace::new(), |row| format!("INSERT INTO metadata VALUES {row}"));
    mbtiles(&workspace, "hills.mbtiles", b"\x89PNG", &row("('encoding', 'terrarium')"));
    mbtiles(&workspace, "modern.mbtiles", b"\x05\x01tile", &row("('format', 'mlt')"));
    mbtiles(&workspace, "blank.mbtiles", b"", &row("('format', 'image/webp')"));
    mbtiles(&workspace, "text.mbtiles", b"{}", &row("('format', 'geojson')"));
    let server = Server::start(&workspace, "serve .");
    assert_eq!(server.json("/hills")["encoding"], "terrarium");
    let source = server.json("/maps/hills/style.json")["sources"]["stipple"].take();
    assert_eq!([&source["type"], &source["encoding"]], ["raster-dem", "terrarium"]);
    let modern = server.json("/maps/modern/vector.json");
    assert_eq!([&modern["format"], &modern["encoding"]], ["mlt", "mlt"]);
    let tile = server.get("/maps/modern/22/1/0.mlt");
    assert_eq!(tile.header("content-type"), "application/vnd.maplibre-tile");
    assert_eq!(server.json("/blank")["format"], "webp");
    assert_mentions(&workspace.log(), &["text.mbtiles", "does not serve"]);
}

#[test]
fn an_attribution_is_escaped_once() {
    let workspace = Workspace::with("a.csv", "lon,lat\n1,2\n");
    let credit =
        "('attribution', '<A\nhref=x><b>&#169; O&#x27;Neil</b></A> &mdash; R&amp;D &lt;3')";
    mbtiles(&workspace, "theirs.mbtiles", b"", &format!("INSERT INTO metadata VALUES {credit}"));
    workspace.build("a.csv --layers points --attribution \"Q&A's\"");
    workspace.succeed("export map.mbtiles ours.pmtiles");
    let server = Server::start(&workspace, "serve .");
    assert_eq!(server.json("/theirs")["attribution"], "© O&#39;Neil — R&amp;D &lt;3");
    assert_eq!(server.json("/ours")["attribution"], server.json("/map")["attribution"]);
}

#[test]
fn several_maps_can_be_one_source() {
    let workspace = Workspace::with("a.csv", "lon,lat,name\n1,2,Ada\n");
    workspace.write("b.csv", "lon,lat,size,name\n3,4,7,Bo\n");
    for (input, flags) in
        [("a", "points -o a"), ("b", "points -o b"), ("b", "hexbins -o c"), ("b", "density -o d")]
    {
        let zoom = if input == "a" { 2 } else { 4 };
        workspace.succeed(&format!("build {input}.csv --max-zoom {zoom} --layers {flags}.mbtiles"));
    }
    let server = Server::start(&workspace, "serve .");
    let tile = |maps: &str| server.get(&format!("/{maps}/0/0/0")).body;
    assert_eq!(tile("a,c"), [tile("a"), tile("c")].concat());
    let points = decode(&tile("a%2Cb")).remove("points").unwrap();
    let properties: Vec<_> = points.into_iter().map(|point| json!(point.properties)).collect();
    assert_eq!(properties, [json!({ "name": "Ada" }), json!({ "size": 7, "name": "Bo" })]);
    assert_eq!(server.get("/a,b/4/8/7").body, server.get("/b/4/8/7").body);
    assert_eq!(server.get("/a,b/4/0/0").status, 204);

    let described = server.json("/a,b,c");
    assert_eq!([&described["minzoom"], &described["maxzoom"]], [0, 4]);
    assert_eq!(described["vector_layers"].as_array().unwrap().len(), 3);
    assert_eq!(
        described["vector_layers"][0]["fields"],
        json!({ "name": "String", "size": "Number" })
    );
    let pinned = described["tiles"][0].as_str().unwrap().replace("{z}/{x}/{y}", "0/0/0");
    let pinned = server.get_with(&pinned, GZIP);
    assert_eq!(gunzip(&pinned.body), tile("a,b,c"));
    assert_mentions(pinned.header("cache-control"), &["immutable"]);
    assert_mentions(&server.get("/a,d/0/0/0").problem(404), &["`d`"]);
    assert_mentions(&server.get("/a,e/0/0/0").problem(404), &["`e`"]);
    server.get("/a,b/5/0/0").problem(404);
}
