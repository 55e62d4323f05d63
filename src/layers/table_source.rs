//! A partition of the builder's table as a source.

use std::sync::Arc;

use super::outlines::{CountedAreas, Outlines, Totals};
use super::records::{Record, RecordIndex};
use super::source::{Batch, Columns, ScanRequest, Source, SourceError, TileWindow};
use crate::grid::TileId;

use crate::table::{Neighbourhood, Patch, Row, Table};

pub struct TableSource<'a> {
    table: &'a Table,
    pub columns: Columns<'a>,
    records: Option<&'a RecordIndex>,
    /// The row ranges in and around one tile, if the caller has found them already. This saves a search.
    pub around: Option<Neighbourhood>,
    pub areas: Option<&'a CountedAreas>,
}

impl<'a> TableSource<'a> {
    pub fn new(table: &'a Table, records: Option<&'a RecordIndex>) -> Self {
        let columns = Columns {
            first_row: table.row_number(0),
            places: None,
            counts: None,
            keys: &table.keys,
            min_zooms: &table.min_zooms,
            categories: table.category.as_ref().map(|labels| &labels.codes[..]),
            weights: table.weight.as_deref(),
            measures: table.measures.iter().map(|measure| &measure[..]).collect(),
        };
        Self { table, columns, records, around: None, areas: None }
    }
}

impl Source for TableSource<'_> {
    fn scan(
        &self,
        window: TileWindow,
        _: ScanRequest,
        visit: &mut dyn FnMut(&Batch),
    ) -> Result<(), SourceError> {
        let columns = &self.columns;
        let show = |Patch { points, frame, .. }| visit(&Batch { columns, points, frame });
        match self.around.as_ref().filter(|around| around.tile == window.tile) {
            Some(around) => around.patches(columns.keys, window.margin, show),
            None => {
                Neighbourhood::of(columns.keys, window.tile).patches(
                    columns.keys,
                    window.margin,
                    show,
                );
            }
        }
        Ok(())
    }

    fn rows(&self, numbers: &[u64], visit: &mut dyn FnMut(u64, Row)) -> Result<(), SourceError> {
        for index in numbers.iter().map(|row| (row - self.columns.first_row) as usize) {
            visit(self.table.ids[index], self.table.row(index));
        }
        Ok(())
    }

    fn categories(&self) -> Result<&[String], SourceError> {
        Ok(self.table.category.as_ref().map_or(&[], |labels| &labels.names))
    }

    fn records(&self, tile: TileId, visit: &mut dyn FnMut(Record)) -> Result<(), SourceError> {
        self.records.into_iter().flat_map(|index| index.reaching(tile)).for_each(visit);
        Ok(())
    }

    fn outlines(&self) -> Result<Option<&Outlines>, SourceError> {
        Ok(self.areas.map(|areas| &areas.outlines))
    }

    fn area_totals(&self) -> Result<Arc<Vec<Totals>>, SourceError> {
        Ok(self.areas.map(|areas| areas.totals.clone()).unwrap_or_default())
    }
}
