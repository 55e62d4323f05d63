//! The stored point table, its index, and the stored shapes.

use rayon::prelude::*;

use super::{Check, Fingerprint};
use crate::grid::{Position, Zoom};
use crate::store::points::decode_ids;
use crate::store::{Fault, Store, decode_shape, tables};
use crate::words::grouped;

/// A point as a tile at `zoom` can know it.
pub fn record(id: u64, position: Position, zoom: Zoom) -> [u64; 3] {
    [id, (position.x >> zoom.unit_shift()).into(), (position.y >> zoom.unit_shift()).into()]
}

#[derive(Default)]
pub struct Stored {
    /// For each zoom from 0, the points that should show.
    pub shown: [Fingerprint; Zoom::MAX.index() + 1],
    /// For each zoom from 0, the shapes' ids and counts.
    pub shapes: [Fingerprint; Zoom::MAX.index() + 1],
    blocks: Fingerprint,
}

pub fn check(store: &Store) -> Result<(Stored, Vec<Check>), Fault> {
    let top = store.manifest.max_zoom;
    let each = store.directory.all().par_bridge().map(|block| {
        let mut stored = Stored::default();
        for ((id, _), key) in store.rows(block.number)?.iter().zip(store.places(block.number)?.keys)
        {
            stored.blocks.add(&[id, block.number.into()]);
            for zoom in block.min_zoom.through(top) {
                stored.shown[zoom.index()].add(&record(id, key.position(), zoom));
            }
        }
        Ok::<_, Fault>(stored)
    });
    let mut stored = each.try_reduce(Stored::default, |mut all, more| {
        all.blocks.absorb(more.blocks);
        all.shown.iter_mut().zip(more.shown).for_each(|(all, more)| all.absorb(more));
        Ok(all)
    })?;

    let mut indexed = Fingerprint::default();
    let connection = store.database.connection();
    let mut select = connection.prepare(&format!("SELECT data FROM {}", tables::IDS.name))?;
    for page in select.query_map([], |row| row.get::<_, Vec<u8>>(0))? {
        decode_ids(&page?).for_each(|(id, block)| indexed.add(&[id, block.into()]));
    }
    let mut select = connection.prepare(&format!("SELECT data FROM {}", tables::SHAPES.name))?;
    let mut misshapen = 0;
    for record in select.query_map([], |row| row.get::<_, Vec<u8>>(0))? {
        let record = record?;
        let shape = decode_shape(&record)?;
        stored.shapes[shape.zoom.index()].add(&[shape.id, shape.count]);
        misshapen += u64::from(!shape.is_sound());
    }
    let checks = vec![
        Check::equal("shapes that cross themselves or miss their label", 0, misshapen),
        Check::equal(
            "the table has every point",
            grouped(store.manifest.points),
            grouped(stored.blocks.count),
        ),
        Check::equal("the index finds each by its id", stored.blocks, indexed),
    ];
    Ok((stored, checks))
}
