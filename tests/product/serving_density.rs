//! Density tiles, stored and drawn on demand.

use std::io::Cursor;

use proptest::prelude::*;

use crate::guarantees::{awkward_points, seeded};
use crate::serving::served;
use crate::support::{Known, Server, Workspace, clumps, csv};

/// The palette and the indices of a tile.
fn picture(bytes: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let info = reader.info();
    assert_eq!((info.width, info.height, info.color_type), (512, 512, png::ColorType::Indexed));
    assert_eq!(info.trns.as_ref().unwrap()[0], 0, "index 0 is clear");
    let (palette, mut indices) = (info.palette.as_ref().unwrap().to_vec(), vec![0; 512 * 512]);
    reader.next_frame(&mut indices).unwrap();
    (palette, indices)
}

fn assert_drawn_as_stored(points: &[Known], bandwidth: &str, flags: &str) {
    let workspace = Workspace::with("points.csv", csv(points));
    workspace.write("ahead.toml", format!("density.bandwidth = {bandwidth}"));
    workspace.write(
        "late.toml",
        format!("density.bandwidth = {bandwidth}\ndensity.precompute_tiles = 0"),
    );
    let ahead =
        workspace.build(&format!("points.csv --config ahead.toml --layers density {flags}"));
    workspace.succeed(&format!(
        "build points.csv --config late.toml --layers density -o late.mbtiles {flags}"
    ));
    let server = Server::start(&workspace, "serve late.mbtiles");
    for zoom in 0..=ahead.top_zoom() {
        let stored = ahead.blobs("stipple_density", zoom);
        assert!(!stored.is_empty());
        for ((x, y), bytes) in stored {
            assert!(
                server.get(&format!("/maps/late/{zoom}/{x}/{y}.png")).body == bytes,
                "{zoom}/{x}/{y}"
            );
        }
    }
}

#[test]
fn a_tile_drawn_on_demand_is_the_stored_one_to_the_byte() {
    assert_drawn_as_stored(&clumps(8000), "'adaptive'", "--max-zoom 9 --tile-points 200");
    assert_drawn_as_stored(
        &clumps(3000),
        "'coarser'",
        "--max-zoom 7 --tile-points 200 --weight value",
    );
    assert_drawn_as_stored(&clumps(500), "5.5", "--max-zoom 5");
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn so_it_is_at_corners_poles_and_180_degrees(points in awkward_points()) {
        assert_drawn_as_stored(&points, "'adaptive'", "--max-zoom 3");
    }
}

#[test]
fn another_ramp_changes_only_the_palette() {
    let (_workspace, _, server) = served("--layers density");
    let usual = picture(&server.get("/maps/map/0/0/0.png").body);
    let other = picture(&server.get("/maps/map/viridis_r/0/0/0.png").body);
    assert!(usual.0 != other.0 && usual.1 == other.1);
    assert!(server.get("/maps/map/tartan/0/0/0.png").problem(404).contains("`viridis`"));
}

#[test]
fn an_empty_tile_is_a_clear_picture_of_full_size() {
    let (_workspace, _, server) = served("--layers density");
    assert!(picture(&server.get("/maps/map/6/0/0.png").body).1.iter().all(|&index| index == 0));
}

#[test]
fn the_published_scale_turns_pixels_back_into_the_points() {
    let (_workspace, store, server) = served("--layers density");
    let scale = server.json("/maps/map/raster.json")["stipple:scales"][8].take();
    let [max, knee] = ["max", "knee"].map(|name| scale[name].as_f64().unwrap());
    let pixel_km2 = (40_075.0 / 512.0 / 256.0 * 52.5f64.to_radians().cos()).powi(2);
    let indices = store.blobs("stipple_density", 8).into_values().flat_map(|tile| picture(&tile).1);
    let total: f64 = indices
        .map(|i| knee * ((1.0 + max / knee).powf(f64::from(i) / 255.0) - 1.0) * pixel_km2)
        .sum();
    assert!((total / 2000.0 - 1.0).abs() < 0.05, "{total} points");
}
