//! The density tiles that are drawn ahead of time.

use std::collections::{BTreeMap, BTreeSet};

use super::lean::MOST_KERNELS;
use crate::encode::gzip::Deflater;
use crate::encode::png;
use crate::grid::{Resolution, TileId, Zoom};
use crate::layers::density::Plan;
use crate::layers::{SourceError, TableSource};
use crate::store::{Fault, TileTable, Writer};
use crate::style::Ramp;
use crate::table::{Neighbourhood, Partitions, Reach, Table, Tables};
use crate::work::Halt;

/// Tiles are written this many at a time.
const BATCH: usize = 128;

pub struct Rasters<'a> {
    partitions: &'a Partitions,
    plan: &'a Plan,
    tiles: Vec<TileId>,
    /// The last zoom whose tiles are all in `tiles`.
    pub whole_to: Option<Zoom>,
}

impl<'a> Rasters<'a> {
    /// Chooses as many whole zooms as fit in `budget` tiles.
    pub fn whole_zooms(
        partitions: &'a Partitions,
        plan: &'a Plan,
        (bottom, top): (Zoom, Zoom),
        budget: usize,
    ) -> Result<Self, Halt> {
        let find = |table: &Table| {
            let mut room = budget.saturating_add(1);
            let at = |zoom| {
                let walk =
                    Neighbourhood::walk(&table.keys, zoom, plan.reach()).map(|around| around.tile);
                let tiles: BTreeSet<TileId> =
                    walk.filter(|tile| tile.zoom == zoom).take(room).collect();
                room -= tiles.len();
                tiles
            };
            bottom.through(top).map(at).collect::<Vec<_>>()
        };
        let fit = |zooms: Vec<BTreeSet<TileId>>| {
            let (mut all, mut whole_to) = (Vec::new(), None);
            for (zoom, tiles) in bottom.through(top).zip(zooms) {
                if all.len() + tiles.len() > budget {
                    break;
                }
                all.extend(tiles);
                whole_to = Some(zoom);
            }
            (all, whole_to)
        };
        let (tiles, whole_to) = partitions.reduce("density tiles", find, fit)?;
        Ok(Self { partitions, plan, tiles, whole_to })
    }

    /// Chooses the tiles that would be slow to draw on demand.
    pub fn slow(
        partitions: &'a Partitions,
        plan: &'a Plan,
        (bottom, top): (Zoom, Zoom),
    ) -> Result<Self, Halt> {
        let margin = plan.margin();
        let near = |table: &Table| {
            let may_be_slow = |around: &Neighbourhood| {
                around.total() as u64 > MOST_KERNELS || !table.is_alone_around(around.tile, margin)
            };
            let goes_on = |around: &Neighbourhood| around.tile.zoom < top && may_be_slow(around);
            let walk = Neighbourhood::walk_where(&table.keys, margin, goes_on).filter(may_be_slow);
            walk.map(|around| (around.tile, around.count_near(&table.keys, margin) as u64))
                .collect()
        };
        let tiles =
            partitions.reduce("density tiles", near, |mut near: BTreeMap<TileId, u64>| {
                near.retain(|tile, count| tile.zoom >= bottom && *count > MOST_KERNELS);
                near.into_keys().collect()
            })?;
        Ok(Self { partitions, plan, tiles, whole_to: None })
    }

    pub fn len(&self) -> u64 {
        self.tiles.len() as u64
    }

    /// Draws a tile as palette indices. Returns `None` if they are all 0.
    fn draw<'t, T: Tables<'t>>(
        &self,
        tile: TileId,
        points: &T,
    ) -> Result<Option<Vec<u8>>, T::Error> {
        fn read<S>(outcome: Result<S, SourceError>) -> S {
            outcome.unwrap_or_else(|error| unreachable!("a table in memory is readable: {error}"))
        }
        let count = |table| read(self.plan.count(tile, &TableSource::new(table, None)));
        let counts = points.reduce("counts", count, |counts| counts)?.summed();
        let bin = |table| read(self.plan.bin(tile, &counts, &TableSource::new(table, None)));
        Ok(self.plan.pixels(tile, Resolution::Single, &points.gather("grids", bin)?))
    }

    /// Draws and writes the tiles, and returns their size in bytes.
    pub fn write(&self, writer: &mut Writer, advance: &mut dyn FnMut(u64)) -> Result<u64, Fault> {
        let palette = Ramp::default().palette();
        let mut batch = Vec::new();
        let bytes = self.partitions.run(
            "density",
            (&self.tiles, |&tile| Reach::Around(tile)),
            |deflater: &mut Deflater, &tile, points| {
                let pixels = self.draw(tile, points)?;
                Ok(pixels.map(|pixels| (tile, png::encode(&pixels, &palette, deflater))))
            },
            |picture| {
                advance(1);
                let bytes = picture.as_ref().map_or(0, |(_, png)| png.len() as u64);
                batch.extend(picture);
                if batch.len() == BATCH {
                    writer.tiles(TileTable::Density, &std::mem::take(&mut batch))?;
                }
                Ok(bytes)
            },
        );
        // Write the last batch even if other tiles are still waiting.
        writer.tiles(TileTable::Density, &batch).and(bytes)
    }
}
