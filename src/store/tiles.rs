//! Reads tiles from a store, and says which there are.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

use super::{Fault, Store, tables};
use crate::encode::gzip::{self, Deflater};
use crate::encode::mvt::{self, LayerWriter};
use crate::encode::png;
use crate::grid::{Address, Rect, TileId, Zoom};
use crate::layers::points;

impl Store {
    /// The gzipped vector tile, unless it is empty.
    pub fn vector_tile(&self, tile: TileId) -> Result<Option<Vec<u8>>, Fault> {
        self.checked(tile, self.database.tile(&tables::TILES, tile.into())?)
    }

    /// [`Store::vector_tile`], unless that would have to wait for another thread's read.
    pub fn vector_tile_if_idle(&self, tile: TileId) -> Option<Result<Option<Vec<u8>>, Fault>> {
        let stored = self.database.tile_if_idle(&tables::TILES, tile.into())?;
        Some(stored.and_then(|stored| self.checked(tile, stored)))
    }

    /// Holds a tile to its gzip checksum, unless the whole store is known to be sound.
    fn checked(&self, tile: TileId, stored: Option<Vec<u8>>) -> Result<Option<Vec<u8>>, Fault> {
        let is_sound =
            |stored: &Vec<u8>| self.is_checked.load(Relaxed) || gzip::inflate(stored).is_some();
        if stored.as_ref().is_none_or(is_sound) {
            Ok(stored)
        } else {
            Err(Fault::damaged_tile(tile))
        }
    }

    /// Some of a vector tile's layers, not compressed.
    pub fn vector_layers(
        &self,
        tile: TileId,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<u8>, Fault> {
        let Some(stored) = self.database.tile(&tables::TILES, tile.into())? else {
            return Ok(Vec::new());
        };
        gzip::inflate(&stored)
            .and_then(|plain| mvt::subset(&plain, wanted))
            .ok_or_else(|| Fault::damaged_tile(tile))
    }

    /// A tile's points with only some of their attributes, not compressed.
    pub fn bare_points(&self, tile: TileId, columns: &[&str]) -> Result<Vec<u8>, Fault> {
        let whole = self.vector_layers(tile, |layer| layer == points::LAYER)?;
        let (mut writer, mut bare) = (LayerWriter::default(), Vec::new());
        for feature in mvt::layers(&whole)
            .ok_or_else(|| Fault::damaged_tile(tile))?
            .iter()
            .flat_map(|layer| &layer.features)
        {
            for (key, name) in columns.iter().enumerate() {
                feature.get(name).inspect(|&value| writer.tag(key, value));
            }
            writer.point(feature.id, feature.vertices[0]);
        }
        writer.finish(points::LAYER, columns, &mut bare);
        Ok(bare)
    }

    /// The density as a PNG, stored or drawn now, unless no point is near.
    pub fn density_picture(
        &self,
        tile: TileId,
        palette: &png::Palette,
    ) -> Result<Option<Vec<u8>>, Fault> {
        match &self.manifest.plan.density {
            Some(plan) if self.manifest.density_drawn_to.is_none_or(|last| tile.zoom > last) => {
                let pixels = self
                    .draw_density(plan, tile)?
                    .filter(|pixels| pixels.iter().fold(0, |any, pixel| any | pixel) != 0);
                Ok(pixels.map(|pixels| png::encode(&pixels, palette, &mut Deflater::default())))
            }
            _ => {
                let stored = self.database.tile(&tables::DENSITY, tile.into())?;
                stored
                    .map(|stored| {
                        png::recolour(&stored, palette).ok_or_else(|| Fault::damaged_tile(tile))
                    })
                    .transpose()
            }
        }
    }

    /// The vector tiles of one zoom that are not empty.
    pub fn vector_tiles_at(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault> {
        let connection = self.database.connection();
        let mut select =
            connection.prepare("SELECT tile_column, tile_row FROM tiles WHERE zoom_level = ?")?;
        let tile = |row: rusqlite::Result<(u32, u32)>| {
            let (x, row) = row?;
            let flipped =
                Address::new(zoom.get(), x, row).and_then(|at| TileId::new(zoom, x, at.tms_row()));
            flipped.ok_or_else(|| Fault::damaged("the list of tiles"))
        };
        select.query_map([zoom.get()], |row| row.try_into())?.map(tile).collect()
    }

    /// The tiles of one zoom that some point is near enough to tint.
    pub fn density_tiles_at(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault> {
        let reach = self
            .manifest
            .plan
            .density
            .as_ref()
            .map_or(0, |plan| i64::from(plan.reach()) << zoom.unit_shift());
        let mut tiles = BTreeSet::new();
        for block in self.directory.all() {
            let keys = self.places(block.number)?.keys;
            for run in keys.chunk_by(|a, b| a.cell(zoom.level()) == b.cell(zoom.level())) {
                let around = TileId::holding(run[0].position(), zoom).block().into_iter().flatten();
                let is_tinted = |&tile: &TileId| {
                    Rect::around(tile, reach)
                        .any(|(rect, _)| run.iter().any(|key| rect.contains(key.position())))
                };
                let new: Vec<_> = around
                    .map(|(tile, _)| tile)
                    .filter(|tile| !tiles.contains(tile))
                    .filter(is_tinted)
                    .collect();
                tiles.extend(new);
            }
        }
        Ok(tiles.into_iter().collect())
    }
}
