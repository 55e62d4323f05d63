//! Compares pixel counts with a point-by-point count, and checks that tiles join without seams.

use std::collections::BTreeMap;

use super::inks::Inks;
use super::pixels::Pixels;
use super::*;
use crate::grid::{Position, Resolution, TileId, Zoom};
use crate::layers::{Colours, Driver, RasterStyle, TableSource};
use crate::table::{Layout, Neighbourhood, Partitions, Value};
use crate::testing::{self, normal};

const COLOURS: [[u8; 3]; 3] = [[9, 9, 9], [250, 0, 10], [0, 200, 30]];

fn colours() -> Colours {
    Colours::Categories { by_code: COLOURS.into(), hot: [255; 3] }
}

/// A clump on 180°, one where four tiles meet, a pile, and strays. `a` is the commonest category.
fn points() -> Vec<(Position, &'static str)> {
    let mut rng = fastrand::Rng::with_seed(3);
    let clumps = [([0.0, 0.3], 0.002), ([0.5, 0.5], 0.004), ([0.7, 0.6], 0.0), ([0.5, 0.5], 0.1)];
    let point = |_| {
        let (centre, spread) = clumps[rng.usize(..clumps.len())];
        let [x, y] = centre.map(|share: f64| {
            ((share + spread * normal(&mut rng)).rem_euclid(1.0) * 2f64.powi(32)) as u32
        });
        (Position { x, y }, ["a", "a", "a", "b", "b", "c"][rng.usize(..6)])
    };
    (0..20_000).map(point).collect()
}

fn scale(points: &[(Position, &str)], zoom: usize) -> Scale {
    <dyn Driver>::reduce(partitions(points).any(), &scale::FitScale(zoom)).unwrap()
}

fn partitions(points: &[(Position, &str)]) -> Partitions {
    let rows = points.iter().map(|&(at, category)| (at, [Value::Text(category)]));
    testing::whole(testing::table(rows, &Layout { category: Some(0), ..Layout::default() }))
}

#[test]
fn every_point_is_counted_in_its_pixel_once_at_every_zoom() {
    let points = points();
    let partitions = partitions(&points);
    let (keys, source) = (&partitions.any().keys, TableSource::new(partitions.any(), None));
    let cases = (0..=14)
        .map(|zoom| (zoom, Resolution::Single))
        .chain([(3, Resolution::Double), (20, Resolution::Double)]);
    for (zoom, resolution) in cases {
        let (zoom, side) = (Zoom::clamped(zoom), resolution.side() as i64);
        let mut by_ink: BTreeMap<_, [u64; 3]> = BTreeMap::new();
        for (at, category) in &points {
            let pixel =
                [at.x, at.y].map(|n| i64::from(n >> (zoom.pixel_shift() - resolution.halvings())));
            let ink = ["c", "a", "b"].iter().position(|name| name == category).unwrap();
            by_ink.entry(pixel).or_default()[ink] += 1;
        }
        let leader = |counts: [u64; 3]| (0..3u8).max_by_key(|&ink| counts[ink as usize]).unwrap();
        let due: BTreeMap<_, (u64, u8)> =
            by_ink.into_iter().map(|(at, all)| (at, (all.iter().sum(), leader(all)))).collect();
        let inks = Inks::of(&colours());
        let mut found = BTreeMap::new();
        for tile in Neighbourhood::walk(keys, zoom, 0)
            .map(|around| around.tile)
            .filter(|tile| tile.zoom == zoom)
        {
            let pixels = Pixels::gather(tile, resolution, &inks, &source).unwrap().joined(&inks);
            for pixel in pixels
                .iter()
                .filter(|pixel| pixel.at.iter().all(|&n| (0..side).contains(&n.into())))
            {
                let at = [(tile.x, pixel.at[0]), (tile.y, pixel.at[1])]
                    .map(|(tiles, n)| i64::from(tiles) * side + i64::from(n));
                assert!(found.insert(at, (pixel.count, pixel.ink)).is_none());
            }
        }
        assert_eq!(found.values().map(|pixel| pixel.0).sum::<u64>(), points.len() as u64);
        assert!(found == due, "at zoom {zoom}");
    }
}

/// Draws the whole world at zoom 1, as RGBA pixels row by row.
fn world(points: &[(Position, &str)], scale: &Scale) -> Vec<[u8; 4]> {
    let partitions = partitions(points);
    let style = RasterStyle { colours: colours(), ..RasterStyle::default() };
    let mut world = vec![[0; 4]; 1024 * 1024];
    for tile in TileId::WORLD.children().unwrap() {
        let drawn = canvas::draw(tile, &style, partitions.any(), || Ok(scale.clone())).unwrap();
        for (y, row) in drawn.unwrap_or_default().chunks(512).enumerate() {
            world[(tile.y as usize * 512 + y) * 1024 + tile.x as usize * 512..][..512]
                .copy_from_slice(row);
        }
    }
    world
}

#[test]
fn moving_the_points_across_tile_edges_only_moves_the_picture() {
    let points = points();
    let scale = scale(&points, 1);
    let by = |n: u32, pixels: u32| n.wrapping_add(pixels << 22);
    let moved: Vec<_> = points
        .iter()
        .map(|&(at, kind)| (Position { x: by(at.x, 37), y: by(at.y, 21) }, kind))
        .collect();
    let (before, after) = (world(&points, &scale), world(&moved, &scale));
    assert!(before.iter().filter(|pixel| pixel[3] > 0).count() > 10_000);
    for (y, x) in (30..970).flat_map(|y| (0..1024).map(move |x| (y, x))) {
        assert_eq!(before[y * 1024 + x], after[(y + 21) * 1024 + (x + 37) % 1024], "at {x}, {y}");
    }
}

#[test]
fn a_lone_dot_grows_and_opacity_rises_with_the_count() {
    let scale = scale(&points(), 0);
    let opacities: Vec<f64> = (1..20_000).map(|count| scale.opacity(count)).collect();
    assert!(opacities.is_sorted() && opacities[0] >= 0.3 && opacities[1] > opacities[0]);
    assert!((opacities[19_998] - 1.0).abs() < 1e-9);

    let lone = world(&[(Position { x: 1 << 30, y: 1 << 30 }, "a")], &scale);
    assert!((16..30).contains(&lone.iter().filter(|pixel| pixel[3] > 0).count()));
    assert_eq!(lone[256 * 1024 + 256][..3], COLOURS[1]);
}
