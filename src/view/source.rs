//! A view's rows as the source that layers draw from.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::sync::Arc;

use foldhash::HashMap;

use super::loaded::ChunkColumns;
use super::masks::{FEW_CHUNKS, View};
use super::min_zooms::FirstShown;
use crate::grid::{TileId, Zoom};
use crate::layers::{
    Batch, Gatherer, Outlines, Page, PartWork, Record, ScanRequest, Source, SourceError,
    TileWindow, Totals,
};
use crate::measure::Variable;
use crate::store::{Chunk, Fault, Rows};
use crate::table::{Neighbourhood, Patch, Row, Value};
use crate::time::TimeFormat;

/// A source that keeps what it has lately decoded, since a tile's neighbours scan the same chunks.
pub struct ViewSource<'a> {
    view: View<'a>,
    /// The numbers of the columns that rows are read with.
    attributes: Arc<[usize]>,
    /// The chunks to scan, if this source is for one pass over part of the table. Scans then cache nothing.
    range: Option<&'a [&'a Chunk]>,
    columns: RecentCache<(u32, LoadKey), ChunkColumns>,
    rows: RecentCache<u32, Rows>,
    pages: RecentCache<u64, Vec<u8>>,
}

/// What was loaded of a chunk: the zoom whose visible rows were read (`None` for all rows), and whether
/// their categories, weights and measures were.
type LoadKey = (Option<Zoom>, [bool; 3]);

impl<'a> ViewSource<'a> {
    /// A source whose rows have only the tile attributes whose names `is_wanted` accepts.
    pub fn new(view: View<'a>, is_wanted: impl Fn(&str) -> bool) -> Self {
        let columns = view.store.manifest.columns.iter().enumerate();
        let kept = columns.filter(|(_, column)| !column.rare && is_wanted(&column.name));
        Self::over(view, kept.map(|(number, _)| number).collect(), None)
    }

    fn over(view: View<'a>, attributes: Arc<[usize]>, range: Option<&'a [&'a Chunk]>) -> Self {
        let rows = RecentCache::new(if range.is_some() { 1 } else { 32 });
        Self {
            view,
            attributes,
            range,
            columns: RecentCache::new(512),
            rows,
            pages: RecentCache::new(64),
        }
    }

    /// Whether the chunks that reach `window` are few enough for one thread.
    pub fn has_few_in(&self, window: TileWindow) -> bool {
        self.view.store.chunks_reaching(&window.rects()).len() <= FEW_CHUNKS
    }

    /// Loads the view's rows in a chunk, or only those in `shown` if given. Returns whether there were any.
    fn load(
        &self,
        chunk: &Chunk,
        shown: Option<&FirstShown>,
        wanted: ScanRequest,
        loaded: &mut ChunkColumns,
    ) -> Result<bool, Fault> {
        let Some(own) = self.view.mask(chunk)? else { return Ok(false) };
        let thinned = shown.map(|shown| shown.among(self.view.store, chunk, own)).transpose()?;
        let rows = thinned.as_ref().unwrap_or(own);
        if rows.is_empty() {
            return Ok(false);
        }
        self.view.load(chunk, rows, wanted, loaded).map(|()| true)
    }
}

/// A window with many chunks is split into ranges, which run on all of the view's threads.
impl Gatherer for ViewSource<'_> {
    fn may_reach(&self, window: TileWindow) -> bool {
        !self.view.store.chunks_reaching(&window.rects()).is_empty()
    }

    fn each_part(&self, window: TileWindow, work: PartWork) -> Result<(), SourceError> {
        let Self { view, attributes, .. } = self;
        if self.has_few_in(window) {
            return work(self);
        }
        let chunks = view.store.chunks_reaching(&window.rects());
        let of_range = |range: &[&Chunk]| {
            Ok(work(&ViewSource::over(*view, Arc::clone(attributes), Some(range)))?)
        };
        Ok(view.summarise(&chunks, of_range)?)
    }
}

impl Source for ViewSource<'_> {
    fn scan(
        &self,
        window: TileWindow,
        wanted: ScanRequest,
        visit: &mut dyn FnMut(&Batch),
    ) -> Result<(), SourceError> {
        let rects = window.rects();
        let zoom = wanted.min_zooms.then_some(window.tile.zoom);
        let shown = zoom.map(|zoom| self.view.first_shown(Zoom::MIN..=zoom)).transpose()?;
        let mut scan = |loaded: &ChunkColumns| {
            let columns = &loaded.columns();
            let show = |Patch { points, frame, .. }| visit(&Batch { columns, points, frame });
            Neighbourhood::of(columns.keys, window.tile).patches(columns.keys, window.margin, show);
        };
        if let Some(range) = self.range {
            let mut loaded = ChunkColumns::default();
            for chunk in
                range.iter().filter(|chunk| rects.iter().any(|rect| rect.meets(chunk.rect)))
            {
                if self.load(chunk, shown.as_ref(), wanted, &mut loaded)? {
                    scan(&loaded);
                }
            }
            return Ok(());
        }
        // A cached chunk must suit the scans of other tiles too, so it has every point's exact key.
        let exact = ScanRequest { level: None, bins: None, ..wanted };
        let need = (zoom, [wanted.categories, wanted.weights, wanted.measures]);
        for chunk in self.view.store.chunks_reaching(&rects) {
            let load = || {
                let mut loaded = ChunkColumns::default();
                self.load(chunk, shown.as_ref(), exact, &mut loaded).map(|_| loaded)
            };
            self.columns.with((chunk.number, need), load, |loaded| scan(loaded))?;
        }
        Ok(())
    }

    fn rows(&self, numbers: &[u64], visit: &mut dyn FnMut(u64, Row)) -> Result<(), SourceError> {
        let store = self.view.store;
        let size = store.manifest.chunk_rows as u64;
        let mut packed = Vec::new();
        let times = self.view.times_as_seconds();
        for same_chunk in numbers.chunk_by(|a, b| a / size == b / size) {
            self.view.check_wanted()?;
            let chunk = store.chunk((same_chunk[0] / size) as u32)?;
            let read = |rows: &mut Rows| {
                same_chunk.iter().try_for_each(|number| {
                    let id = rows.row((number % size) as usize, &mut packed);
                    if let Some((column, format)) = times {
                        packed = with_seconds(Row(&packed), column, format);
                    }
                    id.map(|id| visit(id, Row(&packed)))
                })
            };
            self.rows.with(chunk.number, || self.view.rows(chunk, &self.attributes), read)??;
        }
        Ok(())
    }

    fn categories(&self) -> Result<&[String], SourceError> {
        Ok(self.view.store.categories()?)
    }

    fn outlines(&self) -> Result<Option<&Outlines>, SourceError> {
        Ok(self.view.store.areas()?.map(|areas| &areas.outlines))
    }

    fn area_totals(&self) -> Result<Arc<Vec<Totals>>, SourceError> {
        Ok(self.view.totals_of_areas()?)
    }

    fn records(&self, tile: TileId, visit: &mut dyn FnMut(Record)) -> Result<(), SourceError> {
        let mut visit = |record: Record| {
            if record.span.contains(tile) {
                visit(record);
            }
        };
        if let Some(filtered) = self.view.subset() {
            if filtered.has_shapes_near(tile)? {
                filtered.each_shape(tile.zoom, |_, reach| reach.contains(tile), visit)?;
            }
            return Ok(());
        }
        let store = self.view.store;
        for page in store.pages_reaching(tile)? {
            let read = |bytes: &mut Vec<u8>| Page::records(bytes).for_each(&mut visit);
            self.pages.with(page, || store.page_of(page), read)?;
        }
        Ok(())
    }
}

impl View<'_> {
    /// The number and the format of the view's variable, if that is a column of times written as text. Points
    /// then carry it in seconds, which a style can put in classes.
    fn times_as_seconds(&self) -> Option<(usize, TimeFormat)> {
        let Variable::Column(found) = &self.filtered()?.evaluation()?.variable else { return None };
        found.zone().and(found.column.time_format()).map(|format| (found.number, format))
    }
}

/// A packed row whose cell in `column` is turned into seconds, or left out if it is no time.
fn with_seconds(row: Row, column: usize, format: TimeFormat) -> Vec<u8> {
    let mut packed = Vec::new();
    for (number, value) in row {
        let value =
            if number == column { value.instant(format).map(Value::Float) } else { Some(value) };
        value.inspect(|value| value.pack(number, &mut packed));
    }
    packed
}

/// A cache that is emptied whenever it is full.
struct RecentCache<K, V> {
    capacity: usize,
    entries: RefCell<HashMap<K, V>>,
}

impl<K: Eq + Hash, V> RecentCache<K, V> {
    fn new(capacity: usize) -> Self {
        Self { capacity, entries: RefCell::default() }
    }

    fn with<T>(
        &self,
        key: K,
        load: impl FnOnce() -> Result<V, Fault>,
        read: impl FnOnce(&mut V) -> T,
    ) -> Result<T, Fault> {
        let mut entries = self.entries.borrow_mut();
        if entries.len() >= self.capacity && !entries.contains_key(&key) {
            entries.clear();
        }
        Ok(read(match entries.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(load()?),
        }))
    }
}
