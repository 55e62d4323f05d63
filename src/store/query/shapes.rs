//! The stored shapes, which are kept as pages of records.

use crate::grid::{TileId, Zoom};
use crate::layers::{Page, Record, TileSpan};
use crate::store::format2::{Packed, RELATED, SHAPES, decompress, unseal};
use crate::store::{Fault, Store};

impl Store {
    /// The first id of each page that may reach into a tile.
    pub fn pages_reaching(&self, tile: TileId) -> Result<Vec<u64>, Fault> {
        self.pages_where(tile.zoom, |span| span.contains(tile))
    }

    /// The first id of each page of a zoom whose span of tiles is wanted.
    pub fn pages_where(
        &self,
        zoom: Zoom,
        is_wanted: impl Fn(TileSpan) -> bool,
    ) -> Result<Vec<u64>, Fault> {
        const SELECT: &str = "SELECT id, zoom, west, north, east, south FROM stipple_shapes";
        if self.pages.get().is_none() {
            let mut by_zoom = vec![Vec::new(); Zoom::COUNT];
            self.database.each_row(&SHAPES, SELECT, [], |row| {
                let (id, zoom, west, north, east, south): (i64, _, _, _, _, _) = row.try_into()?;
                let span = TileSpan { min: [west, north], max: [east, south] };
                by_zoom[Zoom::clamped(zoom).index()].push((id as u64, span));
                Ok(())
            })?;
            _ = self.pages.set(by_zoom);
        }
        let pages = self.pages.get().into_iter().flat_map(|by_zoom| &by_zoom[zoom.index()]);
        Ok(pages.filter(|(_, span)| is_wanted(*span)).map(|&(page, _)| page).collect())
    }

    /// The page that would hold the record of this id, for [`Page::records`] to read.
    pub fn page_of(&self, id: u64) -> Result<Vec<u8>, Fault> {
        let Ok(id) = i64::try_from(id) else { return Ok(Vec::new()) };
        self.database.blob(&SHAPES, [id])?.map_or(Ok(Vec::new()), open_page)
    }

    /// Calls `visit` with every record and its zoom, in order of id.
    pub fn each_record(
        &self,
        mut visit: impl FnMut(Zoom, Record) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        const SELECT: &str = "SELECT zoom, data FROM stipple_shapes ORDER BY id";
        self.database.each_row(&SHAPES, SELECT, [], |row| {
            let zoom = Zoom::clamped(row.get(0)?);
            Page::records(&open_page(row.get(1)?)?).try_for_each(|record| visit(zoom, record))
        })
    }

    /// The ids of all the shapes of one zoom and category.
    pub fn related_shapes(&self, zoom: Zoom, category: Option<&str>) -> Result<Vec<u64>, Fault> {
        let mut ids = Vec::new();
        let key = (zoom.get(), category.unwrap_or(""));
        self.database.each_row(&RELATED, RELATED.select, key, |row| {
            let list =
                Packed::unseal(row.get(0)?).ok_or_else(|| Fault::damaged("a list of shapes"))?;
            ids.extend(list.map(|id| id));
            Ok(())
        })?;
        Ok(ids)
    }
}

fn open_page(blob: Vec<u8>) -> Result<Vec<u8>, Fault> {
    let page = unseal(blob).and_then(|frame| decompress(&frame));
    page.ok_or_else(|| Fault::damaged("a page of shapes"))
}
