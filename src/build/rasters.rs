//! The density tiles that are drawn ahead of time.

use std::collections::{BTreeMap, BTreeSet};

use super::lean::MOST_KERNELS;
use crate::encode::gzip::Deflater;
use crate::encode::png;
use crate::grid::{Resolution, TileId, Zoom};
use crate::layers::density::Plan;
use crate::store::{Fault, TileTable, Writer};
use crate::style::Ramp;
use crate::table::{Neighbourhood, Partitions};

/// Tiles are written this many at a time.
const BATCH: usize = 128;

pub struct Rasters<'a> {
    partitions: &'a Partitions,
    plan: &'a Plan,
    tiles: Vec<TileId>,
    /// The last zoom that has all its tiles among them.
    pub whole_to: Option<Zoom>,
}

impl<'a> Rasters<'a> {
    /// As many whole zooms as fit in `budget` tiles.
    pub fn whole_zooms(
        partitions: &'a Partitions,
        plan: &'a Plan,
        (bottom, top): (Zoom, Zoom),
        budget: usize,
    ) -> Self {
        let mut rasters = Self { partitions, plan, tiles: Vec::new(), whole_to: None };
        for zoom in bottom.through(top) {
            let room = budget - rasters.tiles.len();
            let tiles: BTreeSet<TileId> = partitions.summarise(|table| {
                let walk =
                    Neighbourhood::walk(&table.keys, zoom, plan.reach()).map(|around| around.tile);
                walk.filter(|tile| tile.zoom == zoom).take(room.saturating_add(1)).collect()
            });
            if tiles.len() > room {
                break;
            }
            rasters.tiles.extend(tiles);
            rasters.whole_to = Some(zoom);
        }
        rasters
    }

    /// The tiles that would be slow to draw on demand.
    pub fn slow(partitions: &'a Partitions, plan: &'a Plan, (bottom, top): (Zoom, Zoom)) -> Self {
        let margin = plan.margin();
        let mut near: BTreeMap<TileId, u64> = partitions.summarise(|table| {
            let may_be_slow = |around: &Neighbourhood| {
                around.total() as u64 > MOST_KERNELS || !table.is_alone_around(around.tile, margin)
            };
            let goes_on = |around: &Neighbourhood| around.tile.zoom < top && may_be_slow(around);
            let walk = Neighbourhood::walk_where(&table.keys, margin, goes_on).filter(may_be_slow);
            walk.map(|around| (around.tile, around.count_near(&table.keys, margin) as u64))
                .collect()
        });
        near.retain(|tile, count| tile.zoom >= bottom && *count > MOST_KERNELS);
        Self { partitions, plan, tiles: near.into_keys().collect(), whole_to: None }
    }

    pub fn len(&self) -> u64 {
        self.tiles.len() as u64
    }

    /// Gives the bytes that were written.
    pub fn write(&self, writer: &mut Writer, advance: &mut dyn FnMut(u64)) -> Result<u64, Fault> {
        let palette = Ramp::default().palette();
        let (mut batch, mut bytes) = (Vec::new(), 0);
        self.partitions.run(
            &self.tiles,
            |&tile, table| table.is_alone_around(tile, self.plan.margin()),
            |deflater: &mut Deflater, &tile, scope| {
                let pixels =
                    self.plan.draw(tile, Resolution::Single, &scope).unwrap_or_else(|error| {
                        unreachable!("the builder's table is always readable: {error}")
                    });
                pixels.map(|pixels| (tile, png::encode(&pixels, &palette, deflater)))
            },
            |picture| {
                advance(1);
                bytes += picture.as_ref().map_or(0, |(_, png)| png.len() as u64);
                batch.extend(picture);
                if batch.len() < BATCH {
                    Ok(())
                } else {
                    writer.tiles(TileTable::Density, &std::mem::take(&mut batch))
                }
            },
        )?;
        writer.tiles(TileTable::Density, &batch).map(|()| bytes)
    }
}
