//! Inner loops beside their alternatives, in one run: `cargo bench`.
//!
//! The modules are compiled in from the source, so that none has to be public to be measured.

#![allow(unused, clippy::unwrap_used, reason = "only part of each module is measured")]

#[path = "../src"]
mod source {
    pub mod encode;
    pub mod grid;
    pub mod layers;
    pub mod parallel;
    pub mod paths;
    pub mod polygons;
    pub mod storage;
    pub mod summary;
    pub mod table;
    pub mod testing;
    pub mod thinning;
    pub mod time;
    pub mod varint;
    pub mod words;
    pub mod work;
}

use std::hint::black_box;
use std::time::Instant;

use source::encode::gzip::Deflater;
use source::encode::mvt::LayerWriter;
use source::layers::{Page, shapes};
use source::table::Value;
use source::{
    encode, grid, layers, parallel, paths, polygons, storage, summary, table, testing, thinning,
    time, varint, words, work,
};

const KEYS: [&str; 4] = ["id", "name", "category", "price"];

struct Place {
    id: u32,
    at: [i32; 2],
    name: String,
    category: &'static str,
    price: i64,
}

/// The least of several runs, in seconds.
fn best<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(time).fold(f64::MAX, f64::min)
}

fn places() -> Vec<Place> {
    let mut rng = fastrand::Rng::with_seed(1);
    let place = |_| {
        let (id, category) = (rng.u32(..), ["cafe", "shop", "school", "bar"][rng.usize(..4)]);
        let at = [rng.i32(0..4096), rng.i32(0..4096)];
        Place { id, at, name: format!("Place {id}"), category, price: rng.i64(5..200) }
    };
    (0..5000).map(place).collect()
}

fn with_ours(writer: &mut LayerWriter, places: &[Place]) -> Vec<u8> {
    for place in places {
        writer.tag(0, Value::Integer((place.id / 2).into()));
        writer.tag(1, Value::Text(&place.name));
        writer.tag(2, Value::Text(place.category));
        writer.tag(3, Value::Integer(place.price));
        writer.point(place.id.into(), place.at);
    }
    let mut tile = Vec::new();
    writer.finish("points", &KEYS, &mut tile);
    tile
}

fn with_the_mvt_crate(places: &[Place]) -> Vec<u8> {
    let mut tile = mvt::Tile::new(4096);
    let mut layer = tile.create_layer("points");
    for place in places {
        let [x, y] = place.at.map(f64::from);
        let geometry = mvt::GeomEncoder::new(mvt::GeomType::Point).point(x, y).unwrap();
        let mut feature = layer.into_feature(geometry.encode().unwrap());
        feature.set_id(place.id.into());
        feature.add_tag_int(KEYS[0], (place.id / 2).into());
        feature.add_tag_string(KEYS[1], &place.name);
        feature.add_tag_string(KEYS[2], place.category);
        feature.add_tag_int(KEYS[3], place.price);
        layer = feature.into_layer();
    }
    tile.add_layer(layer).unwrap();
    tile.to_bytes().unwrap()
}

fn encoding() {
    let (places, mut writer) = (places(), LayerWriter::default());
    let ours = best(50, || with_ours(&mut writer, &places));
    let theirs = best(50, || with_the_mvt_crate(&places));
    println!(
        "a tile of 5,000 points: {:.2} ms, {:.1} times faster than the mvt crate",
        ours * 1e3,
        theirs / ours
    );

    let tile = with_ours(&mut writer, &places);
    for level in [1, 6, 9] {
        let mut deflater = Deflater::new(level);
        let (seconds, bytes) = (best(20, || deflater.gzip(&tile)), deflater.gzip(&tile).len());
        println!("its gzip at level {level}: {:.2} ms, {bytes} bytes", seconds * 1e3);
    }
}

/// Most tiles that have shapes have one or two.
fn outlines() {
    let ring: Vec<[i32; 2]> = (0..36)
        .map(|i| (f64::from(i) / 36.0 * std::f64::consts::TAU).sin_cos())
        .map(|(sin, cos)| [cos, sin].map(|along| (2000.0 + 400.0 * along) as i32))
        .collect();
    let (mut writer, mut tile) = (LayerWriter::default(), Vec::new());
    let ours = best(5000, || {
        tile.clear();
        for id in 0..2 {
            writer.tag(0, Value::Text("cafe"));
            writer.tag(1, Value::Integer(40 + id));
            writer.tag(2, Value::Float(0.25));
            writer.tag(3, Value::Integer(3));
            writer.polygons(id as u64, &[&ring]);
        }
        writer.finish("shapes", &shapes::PROPERTIES, &mut tile);
    });
    let theirs = best(5000, || {
        let mut tile = mvt::Tile::new(4096);
        let mut layer = tile.create_layer("shapes");
        for id in 0..2 {
            let mut geometry = mvt::GeomEncoder::new(mvt::GeomType::Polygon);
            for &[x, y] in &ring {
                geometry.add_point(f64::from(x), f64::from(y)).unwrap();
            }
            let mut feature = layer.into_feature(geometry.complete().unwrap().encode().unwrap());
            feature.set_id(id as u64);
            feature.add_tag_string("category", "cafe");
            feature.add_tag_int("point_count", 40 + id);
            feature.add_tag_double("relevance", 0.25);
            feature.add_tag_int("weight", 3);
            layer = feature.into_layer();
        }
        tile.add_layer(layer).unwrap();
        tile.to_bytes().unwrap()
    });
    println!(
        "a layer of two outlines: {:.2} µs, and {:.2} µs with the mvt crate",
        ours * 1e6,
        theirs * 1e6
    );
}

/// A million points in one cluster that fills a ring 1,600 px wide, from table to finished shape.
fn one_large_cluster() {
    let (mut rng, zoom) = (fastrand::Rng::with_seed(1), grid::Zoom::clamped(10));
    let points = (0..1_000_000).map(|_| {
        let (radius, (sin, cos)) = (500.0 + 300.0 * rng.f64(), (rng.f64() * 5.5).sin_cos());
        let [x, y] = [cos, sin].map(|along| (1e9 + along * radius * 8192.0) as u32);
        (grid::Position { x, y }, [Value::Text("A name")])
    });
    let table =
        testing::table(points, &table::Layout { attributes: vec![0], ..Default::default() });
    let options = shapes::Options::default();
    let find = || {
        let Ok(context) = shapes::Context::new(&&table, &table, 1_000_000, &options, Some(0));
        let Ok(districts) = shapes::District::all(&&table, &[zoom]);
        let Ok(pages) =
            shapes::pages(&context, &&table, &districts[0], shapes::EarlierShapes::default());
        let records = pages.iter().flat_map(|page: &Page| Page::records(&page.bytes));
        records.map(|record| shapes::decode(record.bytes).unwrap().count).collect::<Vec<_>>()
    };
    let (seconds, members) = (best(3, find), find()[0]);
    println!("a shape of {members} points: {seconds:.2} s (target: under 2 s)");
    assert!(members == 1_000_000 && seconds < 2.0);
}

fn main() {
    encoding();
    outlines();
    one_large_cluster();
}
