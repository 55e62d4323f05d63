//! Every point as a dot, and rasters for sharp screens.

use serde_json::json;

use crate::support::server::filtered;
use crate::support::{Known, Server, Workspace, assert_mentions, clumps, csv};

/// A PNG's side, and its pixels as red, green, blue and alpha.
fn pixels(png: &[u8]) -> (u32, Vec<[u8; 4]>) {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(png));
    decoder.set_transformations(png::Transformations::EXPAND | png::Transformations::ALPHA);
    let mut reader = decoder.read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let side = reader.next_frame(&mut bytes).unwrap().width;
    (side, bytes.as_chunks().0.to_vec())
}

#[test]
fn every_point_tints_its_pixel_at_both_sizes() {
    let points = clumps(30_000);
    let workspace = Workspace::with("a.csv", csv(&points));
    workspace.build("a.csv --lean --max-zoom 9 --tile-points 100");
    let server = Server::start(&workspace, "serve map.mbtiles");
    for (suffix, bits) in [("", 9), ("@2x", 10)] {
        let (side, tile) = pixels(&server.get(&format!("/maps/map/dots/6/34/20{suffix}.png")).body);
        assert_eq!(side, 1 << bits);
        let own: Vec<_> =
            points.iter().map(Known::world).filter(|at| at.map(|n| n >> 26) == [34, 20]).collect();
        assert!(own.len() > 10_000);
        for at in own {
            let [x, y] = at.map(|n| (n >> (26 - bits)) as usize % side as usize);
            assert!(tile[y * side as usize + x][3] > 0, "{x}, {y}");
        }
        assert_eq!(pixels(&server.get(&format!("/maps/map/6/34/20{suffix}.png")).body).0, side);
    }
}

#[test]
fn filtered_dots_are_those_of_a_build_of_the_matching_rows() {
    let mut points = clumps(5000);
    let workspace = Workspace::with("all.csv", csv(&points));
    points.retain(|point| point.value.is_some_and(|value| value < 70.0));
    workspace.write("part.csv", csv(&points));
    for name in ["all", "part"] {
        workspace.succeed(&format!("build {name}.csv -o {name}.mbtiles --lean --max-zoom 9"));
    }
    let server = Server::start(&workspace, "serve all.mbtiles part.mbtiles");
    for tile in ["0/0/0", "6/34/20", "9/275/167@2x"] {
        let [all, part] = ["all", "part"].map(|map| format!("/maps/{map}/dots:dark/{tile}.png"));
        let own = server.get(&part).body;
        assert!(pixels(&own).1.iter().any(|pixel| pixel[3] > 0));
        assert!(server.get(&filtered(&all, "value < 70")).body == own, "{tile}");
    }
}

#[test]
fn dots_are_in_styles_wmts_qgis_and_exports() {
    let workspace = Workspace::with("a.csv", csv(&clumps(500)));
    workspace.build("a.csv --max-zoom 4");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let source =
        server.json("/maps/map/style.json?type=dots&tone=light&scale=2")["sources"]["stipple"]
            .take();
    assert_eq!((&source["type"], &source["tileSize"]), (&json!("raster"), &json!(512)));
    let url = source["tiles"][0].as_str().unwrap().replace("{z}/{x}/{y}", "4/8/5");
    for document in ["WMTSCapabilities.xml", "qgis.qlr"] {
        assert_mentions(
            &String::from_utf8(server.get(&format!("/maps/map/{document}")).body).unwrap(),
            &["dots:"],
        );
    }
    workspace.succeed("export map.mbtiles site --layer dots --tone light --scale 2 --public-url https://example.org/site");
    assert!(workspace.read("site/4/8/5@2x.png") == server.get(&url).body);
}
