//! The first zoom at which a bubble's points part. The hexagons of one zoom do not nest in another's, so
//! this is found from the points themselves.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::lattice::Lattice;
use super::width::Width;
use crate::grid::{Key, Zoom};
use crate::summary::Summary;

/// A bubble's property, and the name of the plan's entry that says that tiles have it.
pub const EXPANSION_ZOOM: &str = "expansion_zoom";

/// Whether the points of one hexagon have been seen to part.
#[derive(Serialize, Deserialize)]
pub struct Expansion {
    /// Any one of the points, which the others are compared with.
    first: Key,
    /// The hexagon's own zoom, and the last that is tried.
    zooms: [Zoom; 2],
    width: Width,
    /// The first zoom at which the points are in several hexagons.
    pub zoom: Option<Zoom>,
}

impl Expansion {
    /// Adds points to the expansions of their hexagons at the first of `zooms`, which are listed by id.
    pub fn add_all(all: &mut BTreeMap<u64, Self>, keys: &[Key], zooms: [Zoom; 2], width: Width) {
        let lattice = Lattice::new(zooms[0], width);
        for run in keys.chunk_by(|&a, &b| id_at(lattice, a) == id_at(lattice, b)) {
            let new = Self { first: run[0], zooms, width, zoom: None };
            let own = all.entry(id_at(lattice, run[0])).or_insert(new);
            for &key in run {
                own.add(key);
            }
        }
    }

    #[inline]
    fn add(&mut self, key: Key) {
        let sooner = self.zooms[0].through(self.zooms[1]).skip(1);
        let parts = |&zoom: &Zoom| {
            let lattice = Lattice::new(zoom, self.width);
            id_at(lattice, key) != id_at(lattice, self.first)
        };
        let found = sooner.take_while(|&zoom| Some(zoom) != self.zoom).find(parts);
        self.zoom = found.or(self.zoom);
    }
}

impl Summary for Expansion {
    fn merge(&mut self, other: Self) {
        self.zoom = self.zoom.into_iter().chain(other.zoom).min();
        self.add(other.first);
    }
}

#[inline]
fn id_at(lattice: Lattice, key: Key) -> u64 {
    let at = key.position();
    lattice.id(lattice.holding(at.x.into(), at.y.into()))
}
