//! Compares the fast density field with a direct sum of Gaussians, pixel by pixel.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::*;
use crate::grid::{Position, TileId, Zoom};
use crate::layers::{Driver, Fit, FullestTile, RasterStyle, Smoothing, TableSource};
use crate::table::{Layout, Neighbourhood, Table, Value};
use crate::testing::{self, normal};

const ZOOM: Zoom = Zoom::clamped(2);
/// The world's width in pixels at `ZOOM`.
const WORLD: f64 = 2048.0;

/// A point's x and y, in pixels from the world's corner, and its weight.
type Point = [f64; 3];

/// Centre, σ and number of points.
type Blob = ([f64; 2], f64, usize);

fn sample(blobs: &[Blob], seed: u64) -> Vec<Point> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let all = blobs.iter().flat_map(|blob| std::iter::repeat_n(blob, blob.2));
    all.map(|&([x, y], sigma, _)| {
        [(x + sigma * normal(&mut rng)).rem_euclid(WORLD), y + sigma * normal(&mut rng), 1.0]
    })
    .collect()
}

fn table(points: &[Point]) -> Table {
    let unit = f64::from(1 << ZOOM.pixel_shift());
    let rows = points.iter().map(|&[x, y, weight]| {
        (Position { x: (x * unit) as u32, y: (y * unit) as u32 }, [Value::Float(weight)])
    });
    testing::table(rows, &Layout { weight: Some(0), ..Layout::default() })
}

/// The whole world's density as the tiles draw it, and the most points that a square was allowed.
fn drawn(points: &[Point], bandwidth: Bandwidth) -> (Vec<f64>, u32) {
    let table = table(points);
    let fit = Fit { rows: &table, zooms: ZOOM..=ZOOM, smoothing: Smoothing::Usual };
    let plan = Plan::fit(bandwidth, &fit, ZOOM).unwrap();
    let source = TableSource::new(&table, None);
    let mut world = vec![0.0; (WORLD * WORLD) as usize];
    for around in
        Neighbourhood::walk(&table.keys, ZOOM, plan.reach()).filter(|a| a.tile.zoom == ZOOM)
    {
        let counts = plan.count(around.tile, &source).unwrap().summed();
        let Some(field) = plan.field(&plan.bin(around.tile, &counts, &source).unwrap()) else {
            continue;
        };
        for y in 0..512 {
            let start =
                (around.tile.y as usize * 512 + y) * WORLD as usize + around.tile.x as usize * 512;
            for (pixel, &value) in world[start..].iter_mut().zip(field.row(y)) {
                *pixel = f64::from(value) * plan.total_weight / plan.points as f64;
            }
        }
    }
    (world, plan.levels[ZOOM.index()].crowd)
}

fn add_gaussian(world: &mut [f64], [x, y, weight]: Point, sigma: f64) {
    let reach = (5.0 * sigma) as i64;
    let bell = |centre: f64| {
        let pixels = centre as i64 - reach..=centre as i64 + reach;
        pixels.map(move |p| (p, (-0.5 * ((p as f64 + 0.5 - centre) / sigma).powi(2)).exp()))
    };
    let across: Vec<_> =
        bell(x).map(|(p, height)| (p.rem_euclid(WORLD as i64) as usize, height)).collect();
    for (row, down) in bell(y).filter(|(row, _)| (0..WORLD as i64).contains(row)) {
        for (column, height) in &across {
            world[row as usize * WORLD as usize + column] +=
                weight * down * height / (TAU * sigma * sigma);
        }
    }
}

/// The density computed without tiles: each point counts its neighbours among all the points.
fn brute_force(points: &[Point], bandwidth: Bandwidth, crowd: u32) -> Vec<f64> {
    let mut world = vec![0.0; (WORLD * WORLD) as usize];
    for (&point, sigma) in points.iter().zip(own_sigmas(points, bandwidth, crowd)) {
        add_gaussian(&mut world, point, sigma);
    }
    world
}

fn own_sigmas(points: &[Point], bandwidth: Bandwidth, crowd: u32) -> Vec<f64> {
    let sigmas: Vec<f64> = bandwidth.sigmas().collect();
    let own = |point: &Point| {
        let [x, y] = [point[0], point[1]].map(|at| (at / sigmas[0]).round() * sigmas[0]);
        let uncrowded = |&&sigma: &&f64| {
            let inside = |other: &&Point| {
                let (dx, dy) = (other[0] - x + 2.0 * sigma, other[1] - y + 2.0 * sigma);
                dx.rem_euclid(WORLD) < 4.0 * sigma && (0.0..4.0 * sigma).contains(&dy)
            };
            points.iter().filter(inside).count() <= crowd as usize
        };
        *sigmas.iter().rfind(uncrowded).unwrap_or(&sigmas[0])
    };
    points.iter().map(own).collect()
}

fn assert_matches_brute_force(points: &[Point], bandwidth: Bandwidth) {
    let (fast, crowd) = drawn(points, bandwidth);
    let slow = brute_force(points, bandwidth, crowd);
    let peak = slow.iter().copied().fold(0.0, f64::max);
    let error = fast.iter().zip(&slow).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max) / peak;
    let mass = fast.iter().sum::<f64>() / points.iter().map(|point| point[2]).sum::<f64>();
    println!(
        "{bandwidth:?}, {} points: error {:.2}% of the peak, mass {mass:.5}",
        points.len(),
        error * 100.0
    );
    assert!(error < 0.02 && (mass - 1.0).abs() < 0.01);
}

const BANDWIDTHS: [Bandwidth; 6] = [
    Bandwidth::Adaptive,
    Bandwidth::Finer,
    Bandwidth::Coarser,
    Bandwidth::Fixed(2.0),
    Bandwidth::Fixed(11.5),
    Bandwidth::Fixed(64.0),
];

#[test]
fn clumps_on_tile_corners_and_180_degrees_match_the_sum_of_their_kernels() {
    let blobs =
        [([512.0, 1024.0], 9.0, 250), ([3.0, 700.0], 30.0, 350), ([1500.0, 1000.0], 150.0, 200)];
    let mut points = sample(&blobs, 1);
    points.iter_mut().step_by(3).for_each(|point| point[2] = 2.5);
    for bandwidth in BANDWIDTHS {
        assert_matches_brute_force(&points, bandwidth);
    }
}

#[test]
fn one_kernel_has_its_shape_wherever_its_point_lies() {
    for bandwidth in BANDWIDTHS {
        assert_matches_brute_force(&[[1024.001, 1024.001, 1.0]], bandwidth);
        assert_matches_brute_force(&[[2047.3, 907.7, 1.0]; 40], bandwidth);
    }
}

#[test]
fn the_picture_is_the_same_whether_or_not_tile_edges_cross_it() {
    // A distant pile of points keeps the fullest tile's count, and so `crowd`, the same in both placements.
    let place = |x: f64, y: f64| {
        let blobs = [([x, y], 12.0, 400), ([x + 20.0, y], 45.0, 400), ([1300.0, 1800.0], 1.0, 900)];
        drawn(&sample(&blobs, 2), Bandwidth::Adaptive).0
    };
    let (inside, across) = (place(768.0, 768.0), place(0.0, 512.0));
    let peak = inside[700 * 2048..800 * 2048].iter().copied().fold(0.0, f64::max);
    for (dx, dy) in (0..500 * 500).map(|i| (i % 500, i / 500)) {
        let here = inside[(518 + dy) * 2048 + 518 + dx];
        let there = across[(262 + dy) * 2048 + (1798 + dx) % 2048];
        assert!((here - there).abs() < 1e-5 * peak, "{dx}, {dy}: {here} and {there}");
    }
}

#[test]
fn adapting_beats_the_rule_of_thumb_on_a_mixture_of_tight_and_wide() {
    let blobs =
        [([700.0, 720.0], 8.0, 2000), ([860.0, 800.0], 14.0, 2000), ([768.0, 768.0], 90.0, 4000)];
    let points = sample(&blobs, 3);
    let mut truth = vec![0.0; (WORLD * WORLD) as usize];
    for ([x, y], sigma, n) in blobs {
        add_gaussian(&mut truth, [x, y, n as f64], sigma);
    }
    let n = points.len() as f64;
    let variance = |axis: usize| {
        let mean = points.iter().map(|point| point[axis]).sum::<f64>() / n;
        points.iter().map(|point| (point[axis] - mean).powi(2)).sum::<f64>() / n
    };
    // Scott's rule, which in two dimensions is Silverman's too.
    let scott = f64::midpoint(variance(0), variance(1)).sqrt() * n.powf(-1.0 / 6.0);
    let squared_error = |bandwidth| -> f64 {
        drawn(&points, bandwidth).0.iter().zip(&truth).map(|(a, b)| ((a - b) / n).powi(2)).sum()
    };
    let adaptive = squared_error(Bandwidth::Adaptive);
    let fixed = squared_error(Bandwidth::Fixed(scott));
    println!("integrated squared error: adaptive {adaptive:.2e}, rule of thumb {fixed:.2e}");
    assert!(adaptive < fixed);
}

#[test]
fn a_mean_surface_is_the_kernel_weighted_mean_with_no_seam() {
    let blobs = [([512.0, 1024.0], 25.0, 900), ([560.0, 980.0], 90.0, 900)];
    let mut points = sample(&blobs, 4);
    let mut rng = fastrand::Rng::with_seed(5);
    for [x, y, number] in &mut points {
        *number = 100.0 + 40.0 * (*x / 50.0).sin() + 30.0 * (*y / 70.0).cos() + 20.0 * rng.f64();
    }
    let table = table(&points);
    let sample = Sample { points: &table, fitted_to: &table, count: 1800, range: [30.0, 190.0] };
    let fullest = <dyn Driver>::reduce(&table, &FullestTile(ZOOM)).unwrap();
    for bandwidth in [Bandwidth::Adaptive, Bandwidth::Finer, Bandwidth::Fixed(11.5)] {
        let crowd = bandwidth.crowd(fullest);
        let ones: Vec<_> = points.iter().map(|&[x, y, _]| [x, y, 1.0]).collect();
        let [sums, weights] = [&points, &ones].map(|all| brute_force(all, bandwidth, crowd));
        // The error and the right value at each pixel that is drawn solid, in the four tiles that meet in the clump.
        let mut found = BTreeMap::new();
        for [x, y] in [[0, 1], [1, 1], [0, 2], [1, 2]] {
            let (tile, style) = (TileId { zoom: ZOOM, x, y }, RasterStyle::default());
            let smoother = Smoother::new((bandwidth, ZOOM), tile, &style, &[sample]).unwrap();
            let surface = smoother.unwrap().mean(sample).unwrap();
            for pixel in (0..512 * 512).filter(|&pixel| surface.support[pixel] >= 1.0) {
                let place =
                    (y as usize * 512 + pixel / 512) * 2048 + x as usize * 512 + pixel % 512;
                let right = sums[place] / weights[place];
                let error = f64::from(surface.values[pixel]) + surface.origin - right;
                found.insert(place, (error, right));
            }
        }
        let rights = || found.values().map(|&(_, right)| right);
        let range = rights().fold(f64::MIN, f64::max) - rights().fold(f64::MAX, f64::min);
        let worst = found.values().map(|(error, _)| error.abs()).fold(0.0, f64::max) / range;
        let edges = (0..2048)
            .flat_map(|n| [[n * 2048 + 511, n * 2048 + 512], [1023 * 2048 + n, 1024 * 2048 + n]]);
        let steps: Vec<f64> = edges
            .filter_map(|[a, b]| Some((found.get(&a)?.0 - found.get(&b)?.0).abs() / range))
            .collect();
        let seam = steps.iter().copied().fold(0.0, f64::max);
        println!("{bandwidth:?}: error {:.2}%, at a seam {:.2}%", worst * 100.0, seam * 100.0);
        assert!(found.len() > 20_000 && steps.len() > 200);
        assert!(worst < 0.01 && seam < 0.003, "{bandwidth:?}: {worst}, {seam}");
    }
}
