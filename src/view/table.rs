//! Gathers a few matches into a table, which is thinned and given shapes as in a build of those rows.

use std::sync::Arc;

use rayon::prelude::*;

use super::allowance::{Allowance, Permit};
use super::masks::{FEW_CHUNKS, Filtered};
use super::matches::MOST_HELD;
use crate::grid::{Key, Rect, TileId, Zoom};
use crate::layers::shapes::{self, District, LazyShapes};
use crate::layers::{Record, TileSpan};
use crate::store::{Chunk, Fault, StoredColumn};
use crate::table::{Array, Layout, Scratch, Segment, Table};
use crate::thinning;

/// Limits the rows of all the tables being made or clustered at once, to the largest and some small ones.
static ROWS_IN_HAND: Allowance = Allowance::new(MOST_HELD + MOST_HELD / 2);

/// About what a table takes for each row, besides its attributes.
const ROW_BYTES: usize = 48;

/// Scratch space that never spills to disk, since the table is small.
fn in_memory() -> Scratch {
    Scratch::new(usize::MAX, &std::env::temp_dir())
}

impl Filtered<'_> {
    /// The matches as a table, with labels if that one exists already. There must be 1 to [`MOST_HELD`].
    pub(super) fn any_table(&self) -> Result<Arc<Table>, Fault> {
        let named = self.matches().named_table.peek();
        named.map_or_else(
            || self.matches().table.get(|| self.wait_for_turn().and_then(|_turn| self.hold(None))),
            Ok,
        )
    }

    /// The ranks of the matches among themselves.
    pub(super) fn ranks(&self, table: &Table) -> Result<Arc<Array<u32>>, Fault> {
        self.matches().ranks.get(|| {
            let ranked = self.on_threads(|| thinning::rank(table, &in_memory()));
            Ok(ranked.map_err(Fault::write)?.0)
        })
    }

    /// The shapes of one zoom, unless the map has none, or there are no matches or too many.
    fn shapes(&self, zoom: Zoom) -> Result<Arc<Option<LazyShapes>>, Fault> {
        let manifest = &self.store.manifest;
        self.matches().shapes[zoom.index()].get(|| {
            let count = self.count()?;
            if !(manifest.has(shapes::NAME)
                && manifest.has_zoom(zoom)
                && (1..=MOST_HELD).contains(&count))
            {
                return Ok(None);
            }
            let label = self.role(manifest.roles.label.as_ref());
            let _turn = self.wait_for_turn()?;
            let table = self.matches().named_table.get(|| self.hold(label))?;
            let options = manifest.plan.get(shapes::NAME).unwrap_or_default();
            let zooms: Vec<_> = manifest.schema().zooms().collect();
            // The label is the table's one attribute.
            let label = label.map(|_| 0);
            let shapes = self.on_threads(|| LazyShapes::new(table, options, label, zoom, &zooms));
            self.matches().add_bytes(shapes.bytes());
            Ok(Some(shapes))
        })
    }

    /// Visits each shape of a zoom that `is_wanted` accepts, given its id and the tiles that it could reach.
    pub(super) fn each_shape(
        &self,
        zoom: Zoom,
        is_wanted: impl Fn(u64, TileSpan) -> bool + Send,
        visit: impl FnMut(Record),
    ) -> Result<(), Fault> {
        if let Some(shapes) = &*self.shapes(zoom)? {
            self.on_threads(|| shapes.records(is_wanted)).into_iter().for_each(visit);
        }
        Ok(())
    }

    /// Whether a shape could reach a tile. Far from every match, that is known without finding any shape.
    pub(super) fn has_shapes_near(&self, tile: TileId) -> Result<bool, Fault> {
        if self.matches().shapes[tile.zoom.index()].peek().is_none()
            && tile.zoom.tiles_across() > 32
        {
            let reach = shapes::WIDEST << tile.zoom.unit_shift();
            let around: Vec<_> = Rect::around(tile, reach).map(|(rect, _)| rect).collect();
            if self.count_within(&around)? == 0 {
                return Ok(false);
            }
        }
        Ok(self.shapes(tile.zoom)?.is_some())
    }

    /// The zoom of the shape with this id. The matches are few enough to be one district at each zoom.
    pub(super) fn zoom_of_shape(&self, id: u64) -> Option<Zoom> {
        self.store.manifest.schema().zooms().rev().nth(District::number_of(id).try_into().ok()?)
    }

    fn wait_for_turn(&self) -> Result<Permit<'static>, Fault> {
        ROWS_IN_HAND.take(self.count()?, || self.check_wanted())
    }

    pub(super) fn role(&self, column: Option<&String>) -> Option<usize> {
        self.store.manifest.stored_column(column?)
    }

    /// Gathers the matches into a table, with the `label` column as its one attribute.
    fn hold(&self, label: Option<usize>) -> Result<Table, Fault> {
        let manifest = &self.store.manifest;
        let table = self.table(&Layout {
            attributes: label.into_iter().collect(),
            priority: self.role(manifest.roles.priority.as_ref()),
            category: self.role(manifest.roles.category.as_ref()),
            region: self.role(manifest.roles.region.as_ref()),
            cluster: self.role(manifest.roles.cluster.as_ref()),
            separator: manifest.plan.separator().map(str::to_owned),
            ..Layout::default()
        })?;
        self.matches().add_bytes(ROW_BYTES * table.len() + table.row_bytes() as usize);
        Ok(table)
    }

    fn table(&self, layout: &Layout) -> Result<Table, Fault> {
        let wanted = [layout.extra_columns(|_| true), layout.attributes.clone()].concat();
        let segment = |chunks: &[&Chunk]| {
            let mut segment = Segment::new(layout);
            let mut keys = Vec::new();
            for chunk in chunks {
                let Some(matches) = self.mask(chunk)? else { continue };
                self.values(chunk, StoredColumn::Keys)?.gather(matches, &mut keys, Key);
                let rows = self.rows(chunk, &wanted)?;
                for (place, &key) in matches.places().zip(&keys) {
                    segment.push(key, rows.id(place)?);
                    rows.each_value(place, |column, value| segment.set(column, value))?;
                }
            }
            Ok(segment)
        };
        let chunks = self.store.chunks();
        let segments: Result<_, Fault> =
            self.on_threads(|| chunks.par_chunks(FEW_CHUNKS).map(segment).collect());
        Table::of_segments(segments?, layout, &in_memory()).map_err(Fault::write)
    }
}
