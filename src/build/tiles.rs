//! Draws, encodes and compresses the vector tiles.

use super::shapes::Atlas;
use super::tally::Tallies;
use super::{Choices, Settings};
use crate::encode::gzip::Deflater;
use crate::encode::mvt::LayerWriter;
use crate::grid::{EXTENT, TileId, Zoom};
use crate::layers::Kind;
use crate::layers::hexbins::{self, Binner};
use crate::layers::points::{self, MinZooms};
use crate::store::{Fault, Writer, ZoomSummary};
use crate::table::{Neighbourhood, Table, Value};
use crate::{parallel, words};

/// Jobs are measured in bytes of rows looked at; a tile and a point each cost something besides.
const JOB_COST: usize = 4 << 20;
const TILE_COST: usize = 4 << 10;
const POINT_COST: usize = 32;

pub struct Drawing<'a> {
    pub table: &'a Table,
    pub min_zooms: &'a MinZooms,
    pub choices: &'a Choices,
    pub settings: &'a Settings,
    pub shapes: Option<&'a Atlas>,
}

/// A worker's reusable memory.
#[derive(Default)]
struct Workbench {
    layer: LayerWriter,
    bubbles: LayerWriter,
    binner: Binner,
    deflater: Deflater,
    tile: Vec<u8>,
    abbreviated: String,
}

#[derive(Default)]
struct Drawn {
    tiles: Vec<(TileId, Vec<u8>)>,
    tallies: Tallies,
    /// The points that these tiles cover, shown or not.
    covered: u64,
}

impl Drawing<'_> {
    pub fn write(
        &self,
        writer: &mut Writer,
        advance: &mut dyn FnMut(u64),
    ) -> Result<Vec<ZoomSummary>, Fault> {
        let Settings { min_zoom, max_zoom, .. } = *self.settings;
        let margin = if self.has(Kind::Hexbins) { hexbins::MARGIN } else { points::BUFFER };
        let tiles = Neighbourhood::walk(&self.table.keys, max_zoom, margin)
            .filter(|around| around.tile.zoom >= min_zoom);
        // The middle of a large shape can be far from any point.
        let tiles = Neighbourhood::and_also(tiles, self.shapes.into_iter().flat_map(Atlas::tiles));
        let point_cost = POINT_COST + self.table.bytes_per_row();
        let jobs = parallel::batches(tiles, JOB_COST, |around| {
            TILE_COST + around.own().len() * point_cost
        });

        let columns: Vec<&str> = self.choices.columns.iter().map(|column| &*column.name).collect();
        let aggregates = self.choices.aggregates.iter().map(|aggregate| &*aggregate.name);
        let figures: Vec<&str> =
            hexbins::PROPERTIES.iter().map(|property| property.0).chain(aggregates).collect();
        let draw = |bench: &mut Workbench, job: Vec<Neighbourhood>| {
            let mut drawn = Drawn::default();
            for around in &job {
                bench.tile.clear();
                if self.has(Kind::Hexbins) {
                    self.hexbins(bench, around, &mut drawn.tallies);
                    bench.layer.finish(hexbins::LAYER, &figures, &mut bench.tile);
                    bench.bubbles.finish(hexbins::BUBBLE_LAYER, &figures, &mut bench.tile);
                }
                if let Some(shapes) = self.shapes {
                    shapes.draw(around.tile, &mut bench.layer, &mut bench.tile);
                }
                if self.has(Kind::Points) {
                    self.points(&mut bench.layer, around, &mut drawn.tallies);
                    bench.layer.finish(points::LAYER, &columns, &mut bench.tile);
                }
                if !bench.tile.is_empty() {
                    let gzipped = bench.deflater.gzip(&bench.tile);
                    drawn.tallies.at(around.tile.zoom).add_tile(gzipped.len());
                    drawn.tiles.push((around.tile, gzipped));
                }
                drawn.covered += around.own().len() as u64;
            }
            drawn
        };

        let mut tallies = Tallies::default();
        parallel::in_order(jobs, draw, |drawn| {
            tallies.absorb(drawn.tallies);
            advance(drawn.covered);
            writer.tiles(&drawn.tiles)
        })?;
        let shapes = |zoom: Zoom| self.shapes.map_or(0, |shapes| shapes.counts[zoom.index()]);
        Ok(min_zoom
            .through(max_zoom)
            .map(|zoom| tallies.at(zoom).summary(zoom, shapes(zoom)))
            .collect())
    }

    fn has(&self, layer: Kind) -> bool {
        self.settings.layers.contains(&layer)
    }

    fn points(&self, layer: &mut LayerWriter, around: &Neighbourhood, tallies: &mut Tallies) {
        let mut owned = 0;
        points::visible(self.table, self.min_zooms, around).for_each(|(index, at)| {
            let cells =
                self.table.row(index).filter(|&(column, _)| !self.choices.columns[column].rare);
            cells.for_each(|(column, value)| layer.tag(column, value));
            layer.point(self.table.ids[index], at);
            owned += u64::from(around.own().contains(&index));
        });
        tallies.at(around.tile.zoom).add_points(owned);
    }

    fn hexbins(&self, bench: &mut Workbench, around: &Neighbourhood, tallies: &mut Tallies) {
        // Places in `hexbins::PROPERTIES`, which the aggregates follow.
        let [count, density, top_category, abbreviated, first_aggregate] = [0, 1, 2, 3, 4];
        let tile = around.tile;
        bench.binner.fill(self.table, around);
        for (bin, value_of) in bench.binner.bins() {
            let (outline, bubble) = (bin.hex.outline(tile), bin.bubble(tile));
            if outline.is_none() && bubble.is_none() {
                continue;
            }
            let (id, per_km2) = (bin.hex.id(tile.zoom), bin.density(tile.zoom));
            let tag = |layer: &mut LayerWriter| {
                layer.tag(count, Value::Integer(bin.count as i64));
                layer.tag(density, Value::Float(per_km2));
                if let Some((labels, code)) = self.table.category.as_ref().zip(bin.top_category()) {
                    layer.tag(top_category, Value::Text(labels.name(code)));
                }
                for (aggregate, key) in self.choices.aggregates.iter().zip(first_aggregate..) {
                    value_of(aggregate).inspect(|&value| layer.tag(key, Value::Float(value)));
                }
            };
            if let Some(corners) = outline {
                tag(&mut bench.layer);
                bench.layer.polygons(id, &[corners]);
            }
            if let Some(at) = bubble {
                tag(&mut bench.bubbles);
                words::abbreviate(bin.count, &mut bench.abbreviated);
                bench.bubbles.tag(abbreviated, Value::Text(&bench.abbreviated));
                bench.bubbles.point(id, at);
                if at.iter().all(|axis| (0..EXTENT).contains(axis)) {
                    tallies.at(tile.zoom).add_hexagon(bin.count);
                }
            }
        }
    }
}
