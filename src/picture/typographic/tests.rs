use geo::{Area, BooleanOps, Distance, Euclidean, LineString, Point, Polygon};

use super::contour::Contour;
use super::letters::{self, TRACKING};
use super::setter::NamePlacer;
use crate::fonts::{Fonts, Line, Typesetter};
use crate::picture::room::CollisionIndex;
use crate::picture::scene::{LetterPose, Xy};

const NAMES: [&str; 8] = [
    "Tim Hortons",
    "WAVY AVENUE",
    "il",
    "Café Müller & Söhne",
    "Ψαροταβέρνα",
    "مطعم الشام",
    "Q\u{301}",
    "Fish 'n' Chips, 24/7",
];
const SIZE: f64 = 10.0;

fn lines() -> Vec<Line> {
    let mut typesetter = Typesetter::new(Fonts::load(&[]).unwrap().files());
    NAMES.iter().map(|name| typesetter.shape(name, 500.0)).collect()
}

/// A random clockwise ring, which may be anything from a jagged star to a smooth blob.
fn outline(random: &mut fastrand::Rng) -> Vec<Xy> {
    let (count, radius, jitter) =
        (random.usize(3..150), 25.0 + random.f64() * 150.0, random.f64().powi(4) * 0.6);
    let lobes = f64::from(random.u8(2..7));
    let depth = random.f64() * 0.45;
    let centre = [(); 2].map(|()| 50.0 + random.f64() * 400.0);
    let vertex = |i: usize| {
        let angle = i as f64 / count as f64 * std::f64::consts::TAU;
        let reach = radius * (1.0 + depth * (lobes * angle).sin()) * (1.0 - jitter * random.f64());
        [centre[0] + reach * angle.cos(), centre[1] + reach * angle.sin()]
    };
    (0..count).map(vertex).collect()
}

#[test]
fn on_any_outlines_names_are_whole_upright_on_the_path_and_apart() {
    let (lines, mut set) = (lines(), 0);
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut room = CollisionIndex::new([500.0; 2]);
        let mut boxes = Vec::<Polygon>::new();
        for _ in 0..3 {
            let ring = outline(&mut random);
            let path = Polygon::new(LineString::from(ring.clone()), Vec::new());
            let mut setter = NamePlacer::new(ring, [500.0; 2]);
            for line in (0..14).map(|_| &lines[random.usize(..lines.len())]) {
                let Some(stands) = setter.set(line, SIZE, &mut room) else { continue };
                assert_eq!(stands.len(), line.letters.len());
                for (number, stand) in stands.into_iter().enumerate() {
                    let corners =
                        letters::letter_box(stand, letters::base(line, number, SIZE), SIZE).0;
                    assert!(
                        (stand.along[0].hypot(stand.along[1]) - 1.0).abs() < 1e-6,
                        "it is distorted"
                    );
                    assert!(stand.along[0] > -0.11, "it is upside down");
                    assert!(
                        corners.as_flattened().iter().all(|n| (0.0..=500.0).contains(n)),
                        "it is cut"
                    );
                    assert!(corners[..2].iter().all(|&at| Euclidean.distance(&Point::from(at), path.exterior()) < 0.25));
                    boxes.push(Polygon::new(corners.to_vec().into(), Vec::new()));
                }
                set += 1;
            }
        }
        for (place, one) in boxes.iter().enumerate() {
            let is_near = |other: &&Polygon| {
                Euclidean.distance(one.exterior()[0], other.exterior()[0]) < 3.0 * SIZE
            };
            for other in boxes[..place].iter().filter(is_near) {
                assert!(one.intersection(other).unsigned_area() < 1e-4, "seed {seed}");
            }
        }
    }
    assert!(set > 500, "{set}");
}

#[test]
fn tracking_opens_at_concave_corners_and_closes_at_convex_ones() {
    let line = &lines()[0];
    let gap = |contour: &Contour, start: f64| {
        let stands: Vec<LetterPose> =
            letters::stand(contour, start, (line, SIZE), |_, _| true).unwrap().stands;
        let (end, next) = (stands[0].place([letters::base(line, 0, SIZE), 0.0]), stands[1].at);
        (next[0] - end[0]).hypot(next[1] - end[1]) / SIZE
    };
    let circle = Contour::new(
        (0..360)
            .map(|degrees| f64::from(degrees).to_radians())
            .map(|angle| [-60.0 * angle.cos(), -60.0 * angle.sin()])
            .collect(),
    );
    let square = Contour::new(vec![[0.0, 0.0], [200.0, 0.0], [200.0, 200.0], [0.0, 200.0]]);
    assert!((gap(&square, 0.0) - TRACKING).abs() < 1e-9);
    assert!(gap(&circle, 60.0) < TRACKING / 2.0 && gap(&circle.reversed(), 60.0) > TRACKING * 1.5);
}

#[test]
fn an_outline_seen_from_close_up_is_only_followed_through_the_picture() {
    let ring = vec![[-1e9, 250.0], [1e9, 250.0], [1e9, 1e9], [-1e9, 1e9]];
    let mut setter = NamePlacer::new(ring, [500.0; 2]);
    let mut room = CollisionIndex::new([500.0; 2]);
    let stands = setter.set(&lines()[0], SIZE, &mut room).unwrap();
    assert!(stands.iter().all(|stand| (stand.at[1] - 250.0).abs() < 0.01));
    let bare = setter.bare(2.0, &room).concat();
    assert!(!bare.is_empty() && bare.iter().all(|at| (-20.0..520.0).contains(&at[0])));
}
