//! Collision detection for text: records the parts of a picture that text already covers.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::scene::{LetterPose, Xy, extent};

/// A rectangle at any angle, by its corners in order.
#[derive(Clone, Copy, Debug)]
pub struct Quad(pub [Xy; 4]);

impl Quad {
    /// The rectangle between two opposite corners, given relative to a letter's position and direction.
    pub fn on(stand: LetterPose, [[left, top], [right, bottom]]: [Xy; 2]) -> Self {
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        Self(corners.map(|corner| stand.place(corner)))
    }

    pub fn level(corners: [Xy; 2]) -> Self {
        Self::on(LetterPose { at: [0.0; 2], along: [1.0, 0.0] }, corners)
    }

    /// Whether two rectangles overlap, by the separating axis theorem. Touching does not count.
    pub fn overlaps(&self, other: &Self) -> bool {
        const SLACK: f64 = 1e-7;
        let axes = [self, other].into_iter().flat_map(|Self([a, b, c, _])| {
            [[b[0] - a[0], b[1] - a[1]], [c[0] - b[0], c[1] - b[1]]]
        });
        axes.into_iter().all(|[x, y]| {
            let [own, others] = [self, other].map(|quad| quad.0.map(|at| at[0] * x + at[1] * y));
            let least = |all: [f64; 4]| all.into_iter().fold(f64::MAX, f64::min);
            let most = |all: [f64; 4]| all.into_iter().fold(f64::MIN, f64::max);
            least(own) + SLACK < most(others) && least(others) + SLACK < most(own)
        })
    }
}

pub struct CollisionIndex {
    pub size: Xy,
    taken: RTree<GeomWithData<Rectangle<Xy>, Quad>>,
}

impl CollisionIndex {
    pub fn new(size: Xy) -> Self {
        Self { size, taken: RTree::new() }
    }

    /// Whether `quad` is wholly in the picture, and overlaps nothing already placed.
    pub fn is_free(&self, quad: &Quad) -> bool {
        let [min, max] = extent(&quad.0);
        (0..2).all(|axis| min[axis] >= 0.0 && max[axis] <= self.size[axis]) && !self.is_taken(quad)
    }

    pub fn is_taken(&self, quad: &Quad) -> bool {
        let [min, max] = extent(&quad.0);
        self.taken
            .locate_in_envelope_intersecting(AABB::from_corners(min, max))
            .any(|taken| taken.data.overlaps(quad))
    }

    pub fn take(&mut self, quad: Quad) {
        let [min, max] = extent(&quad.0);
        self.taken.insert(GeomWithData::new(Rectangle::from_corners(min, max), quad));
    }
}
