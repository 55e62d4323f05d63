//! Checks shapes' outlines against the predicates of the `geo` crate.

use std::f64::consts::{PI, TAU};

use geo::{
    Area, BooleanOps, ConcaveHull, Contains, ConvexHull, Intersects, MultiPoint, MultiPolygon,
    Polygon, Validation,
};
use proptest::prelude::*;

use super::members::{MemberCollector, Members};
use super::*;
use crate::grid::{Position, Zoom};
use crate::polygons::ring::{self, Point};
use crate::table::{Layout, Value};
use crate::testing::{self, seeded};

const ZOOM: Zoom = Zoom::clamped(4);
/// The world's width in tile units at `ZOOM`.
const WORLD: i64 = 4096 << 4;

fn polygon<N: Copy + Into<i64>>(ring: &[[N; 2]]) -> Polygon {
    Polygon::new(ring.iter().map(|at| (at[0].into() as f64, at[1].into() as f64)).collect(), vec![])
}

fn middle([x, y]: Point) -> geo::Point {
    geo::Point::new(x as f64 + 0.5, y as f64 + 0.5)
}

/// Treats the points as one given cluster, and returns its outline and its shape.
fn wrapped(points: &[Point]) -> (outline::Outline, Shape<'static>) {
    let position = |at: &Point| {
        let [x, y] = at.map(|units| ((units.rem_euclid(WORLD) << 16) + (1 << 15)) as u32);
        (Position { x, y }, [Value::Text("all"), Value::Text("A name")])
    };
    let layout = Layout { cluster: Some(0), attributes: vec![1], ..Layout::default() };
    let table = &*Box::leak(Box::new(testing::table(points.iter().map(position), &layout)));
    let count = points.len() as u64;
    let Ok(context) = Context::new(&table, table, count, Box::leak(Box::default()), None);
    let context = Context { label: Some(0), ..context };
    let district = District { zoom: ZOOM, rows: 0..count, first_id: 1 };
    let chosen = find::choose(&context, &table, &district).unwrap().remove(0);
    let gather = || MemberCollector::new(&context, table, ZOOM).gather(&chosen.cluster);
    let shape = chosen.shape(&context, ZOOM, gather());
    let reach = chosen.cluster.reach(ZOOM);
    assert_eq!(reach.union(shape.span()), reach, "the shape passes its cluster's reach");
    let sites = Members::new(&context, gather()).sites;
    (outline::wrap(&sites, chosen.cluster.cell_units(ZOOM)), shape)
}

/// The corner of each tile that a shape may show in.
fn corners(shape: &Shape) -> impl Iterator<Item = Point> + use<> {
    let span = shape.span();
    span.tiles(ZOOM).flat_map(move |tile| {
        span.columns_of(tile).map(move |x| [x * 4096, i64::from(tile.y) * 4096])
    })
}

/// Scatters, lines, arcs and piles of points, centred on a tile corner, on 180° or inside a tile.
fn awkward_cluster() -> impl Strategy<Value = Vec<Point>> {
    let part = (
        any::<u64>(),
        prop_oneof![1..3usize, 3..150usize],
        0..4u8,
        prop_oneof![1..40i64, 40..5000i64],
    );
    let centre = prop_oneof![Just([8192, 8192]), Just([WORLD, 20_000]), Just([30_000, 41_234])];
    (centre, prop::collection::vec(part, 1..4)).prop_map(|([x, y], parts)| {
        let points = parts.into_iter().flat_map(|(seed, count, kind, reach)| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let [slope, dx, dy] =
                [rng.i64(-1..=1), rng.i64(-reach..reach) / 2, rng.i64(-reach..reach) / 2];
            (0..count).map(move |_| {
                let (t, (sin, cos)) = (rng.i64(-reach..=reach), (rng.f64() * 5.8).sin_cos());
                match kind {
                    0 => [dx, dy],
                    1 => [dx + t, dy + slope * t],
                    2 => [dx + (cos * reach as f64) as i64, dy + (sin * reach as f64) as i64],
                    _ => [dx + t, dy + rng.i64(-reach..=reach)],
                }
            })
        });
        points.map(|at| [x + at[0], y + at[1]]).collect()
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn an_outline_is_a_simple_polygon_around_its_members_in_every_tile(points in awkward_cluster()) {
        let (outline, shape) = wrapped(&points);
        let (packed, smooth) = (polygon(&outline.packed), polygon(&shape.outline));
        prop_assert!(packed.is_valid() && smooth.is_valid());
        prop_assert!(packed.signed_area() > 0.0 && smooth.signed_area() > 0.0);
        prop_assert!(smooth.contains(&middle(shape.label)));

        let mut area = 0.0;
        for corner in corners(&shape) {
            let pieces = MultiPolygon(shape.rings(corner).iter().map(|ring| polygon(ring)).collect());
            prop_assert!(pieces.is_valid() && pieces.iter().all(|piece| piece.signed_area() > 0.0));
            area += pieces.intersection(&polygon(&[[0, 0], [4096, 0], [4096, 4096], [0, 4096]])).unsigned_area();
        }
        prop_assert!((area / smooth.unsigned_area() - 1.0).abs() < 0.002, "the tiles do not add up to the shape");
        prop_assert_eq!(corners(&shape).filter_map(|corner| shape.label_in(corner)).count(), 1);
        let mut names = 0;
        corners(&shape).for_each(|corner| shape.names_in(corner, |_, _, _| names += 1));
        prop_assert_eq!(names, shape.names.len());

        let shift = if shape.label[0] < 10_000 && points[0][0] > 50_000 { WORLD } else { 0 };
        for at in points.iter().map(|at| middle([at[0] - shift, at[1]])) {
            prop_assert!(packed.contains(&at) && smooth.contains(&at), "{:?} is outside", at);
        }
    }

    #[test]
    fn simplicity_is_judged_as_geo_judges_it(ring in prop::collection::vec([0..6i64, 0..6i64], 3..7)) {
        let repeats = ring::edges(&ring).any(|[a, b]| a == b);
        prop_assume!(!repeats);
        let valid = polygon(&ring).is_valid() && polygon(&ring).signed_area() > 0.0;
        prop_assert!(valid || !ring::are_simple(&[&ring]));
        let folds = (0..ring.len()).any(|i| ring::turn(ring[i], ring[(i + 1) % ring.len()], ring[(i + 2) % ring.len()]) == 0);
        prop_assert!(folds || valid == ring::are_simple(&[&ring]));
    }
}

/// A band `width` wide along an arc, in pixels.
fn arc([x, y]: [f64; 2], radius: f64, width: f64, (from, to): (f64, f64)) -> MultiPolygon {
    let side = move |radius: f64| {
        (0..=60)
            .map(move |i| (from + (to - from) * f64::from(i) / 60.0).sin_cos())
            .map(move |(sin, cos)| (x + radius * cos, y + radius * sin))
    };
    Polygon::new(
        side(radius + width / 2.0).chain(side(radius - width / 2.0).rev()).collect(),
        vec![],
    )
    .into()
}

#[test]
fn letters_are_wrapped_closely() {
    let letter_l = polygon(&[[0, 0], [70, 0], [70, 230], [220, 230], [220, 300], [0, 300]]);
    let upper = arc([150.0, 90.0], 75.0, 55.0, (PI / 2.0 - 0.01, TAU - 0.4));
    let letters = [
        ("C", arc([150.0, 150.0], 115.0, 70.0, (0.6, TAU - 0.6))),
        ("L", letter_l.into()),
        ("S", upper.union(&arc([150.0, 240.0], 75.0, 55.0, (-PI / 2.0 - 0.01, PI - 0.4)))),
    ];
    for ((name, letter), count) in
        letters.iter().flat_map(|letter| [(letter, 1000), (letter, 10_000)])
    {
        let truth =
            geo::MapCoords::map_coords(letter, |at| at * 8.0 + geo::Coord { x: 7000.0, y: 7000.0 });
        let mut rng = fastrand::Rng::with_seed(3);
        let anywhere = std::iter::repeat_with(|| [rng.i64(6000..10_500), rng.i64(6000..10_500)]);
        let points: Vec<Point> =
            anywhere.filter(|&at| truth.intersects(&middle(at))).take(count).collect();
        let cloud: MultiPoint = points.iter().map(|&at| middle(at)).collect();
        let [ours, convex, concave] =
            [polygon(&wrapped(&points).0.packed), cloud.convex_hull(), cloud.concave_hull()].map(
                |outline| {
                    truth.intersection(&outline).unsigned_area()
                        / truth.union(&outline).unsigned_area()
                },
            );
        println!(
            "{name}, {count} points: ours {ours:.3}, convex hull {convex:.3}, geo's concave hull {concave:.3}"
        );
        assert!(ours >= 0.85, "{name}: {ours}");
    }
}
