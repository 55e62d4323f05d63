//! The density tiles that are drawn ahead of time.

use crate::encode::gzip::Deflater;
use crate::encode::png;
use crate::grid::Zoom;
use crate::layers::density::Plan;
use crate::parallel;
use crate::store::{Fault, Writer};
use crate::style::Ramp;
use crate::table::{Neighbourhood, Table};

pub struct Ahead<'a> {
    table: &'a Table,
    plan: &'a Plan,
    tiles: Vec<Neighbourhood>,
    pub last_zoom: Option<Zoom>,
}

impl<'a> Ahead<'a> {
    /// As many whole zooms as fit in `budget` tiles.
    pub fn choose(
        table: &'a Table,
        plan: &'a Plan,
        (bottom, top): (Zoom, Zoom),
        budget: usize,
    ) -> Self {
        let mut ahead = Self { table, plan, tiles: Vec::new(), last_zoom: None };
        for zoom in bottom.through(top) {
            let room = budget - ahead.tiles.len();
            let tiles = Neighbourhood::walk(&table.keys, zoom, plan.reach())
                .filter(|around| around.tile.zoom == zoom);
            let tiles: Vec<_> = tiles.take(room.saturating_add(1)).collect();
            if tiles.len() > room {
                break;
            }
            ahead.tiles.extend(tiles);
            ahead.last_zoom = Some(zoom);
        }
        ahead
    }

    pub fn len(&self) -> u64 {
        self.tiles.len() as u64
    }

    pub fn write(&self, writer: &mut Writer, advance: &mut dyn FnMut(u64)) -> Result<(), Fault> {
        let palette = Ramp::default().palette();
        let draw = |deflater: &mut Deflater, around: &Neighbourhood| {
            let pixels = self.plan.draw_from(self.table, around);
            let tinted = pixels.iter().fold(0, |any, pixel| any | pixel) != 0;
            tinted.then(|| (around.tile, png::encode(&pixels, &palette, deflater)))
        };
        parallel::in_order(self.tiles.iter(), draw, |tile| {
            advance(1);
            writer.density_tiles(tile.as_slice())
        })
    }
}
