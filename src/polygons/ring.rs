//! Exact predicates on rings with integer coordinates. A ring does not repeat its first vertex.

pub type Point = [i64; 2];

/// Twice the signed area of a triangle: positive if it runs the way that outer rings do.
#[inline]
pub fn turn(a: Point, b: Point, c: Point) -> i64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

#[inline]
pub fn distance_squared(a: Point, b: Point) -> i64 {
    (a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2)
}

pub fn distance(a: Point, b: Point) -> f64 {
    (distance_squared(a, b) as f64).sqrt()
}

pub fn edges(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> + Clone {
    (0..ring.len()).map(|i| [ring[i], *ring.get(i + 1).unwrap_or(&ring[0])])
}

/// Twice the signed area of a ring.
pub fn area(ring: &[Point]) -> i64 {
    edges(ring).map(|[a, b]| turn(ring[0], a, b)).sum()
}

/// The least and the greatest corner of the box around some points.
pub fn extent(points: &[Point]) -> [Point; 2] {
    points.iter().fold([[i64::MAX; 2], [i64::MIN; 2]], |[min, max], at| {
        [[0, 1].map(|axis| min[axis].min(at[axis])), [0, 1].map(|axis| max[axis].max(at[axis]))]
    })
}

/// Whether two segments cross at a point that is inside both.
#[inline]
pub fn cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    turn(a, b, c).signum() * turn(a, b, d).signum() < 0
        && turn(c, d, a).signum() * turn(c, d, b).signum() < 0
}

/// Whether two segments have any point in common.
#[inline]
pub fn meet([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let slack = |i: usize| (c[i].max(d[i]) - a[i].min(b[i])) | (a[i].max(b[i]) - c[i].min(d[i]));
    slack(0) | slack(1) >= 0
        && turn(a, b, c).signum() * turn(a, b, d).signum() <= 0
        && turn(c, d, a).signum() * turn(c, d, b).signum() <= 0
}

/// Whether `at` is strictly inside the ring.
pub fn contains(ring: &[Point], at: Point) -> bool {
    let crosses_ray = |&[a, b]: &[Point; 2]| {
        (a[1] > at[1]) != (b[1] > at[1]) && (turn(a, b, at) > 0) == (b[1] > a[1])
    };
    edges(ring).filter(crosses_ray).count() % 2 == 1
        && !edges(ring).any(|edge| meet(edge, [at, at]))
}

/// Whether every ring has positive area, and no edge meets any but its two neighbours.
pub fn are_simple(rings: &[impl AsRef<[Point]>]) -> bool {
    // Each edge, with the index of the next edge in its ring.
    let mut all = Vec::new();
    for ring in rings.iter().map(AsRef::as_ref) {
        if ring.len() < 3 || area(ring) <= 0 {
            return false;
        }
        let first = all.len();
        all.extend(edges(ring).zip(first + 1..));
        all[first + ring.len() - 1].1 = first;
    }
    // Sort the edges by west end, packed with their index into one integer, since those sort fastest.
    let west = |(&([a, b], _), place): (&([Point; 2], usize), i64)| a[0].min(b[0]) << 24 | place;
    let mut order: Vec<i64> = all.iter().zip(0..).map(west).collect();
    order.sort_unstable();
    let place = |key: i64| (key & 0xff_ffff) as usize;
    // An edge that doubles back on its neighbour also meets the edge after that one.
    order.iter().enumerate().all(|(i, &key)| {
        let (edge, next) = all[place(key)];
        let abreast =
            order[i + 1..].iter().take_while(|&other| other >> 24 <= edge[0][0].max(edge[1][0]));
        abreast
            .map(|&other| place(other))
            .all(|j| j == next || all[j].1 == place(key) || !meet(edge, all[j].0))
    })
}
