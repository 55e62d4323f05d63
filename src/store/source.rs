//! A store's table as a source of points.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::directory::Chunk;
use super::error::Fault;
use super::format2::{ChunkColumns, Rows};
use super::open::Store;
use crate::grid::TileId;
use crate::layers::{
    Area, Batch, Gatherer, Outlines, Page, PartWork, Record, Source, Totals, Unreadable, Wanted,
};
use crate::table::{Neighbourhood, Patch, Row};

/// So few chunks are not worth a hand-over to other threads.
const FEW_CHUNKS: usize = 48;

/// Each thread takes about so many stretches, since some take far longer than others.
const STRETCHES_PER_THREAD: usize = 4;

/// It keeps what it has lately decoded, since a tile's layers scan the same chunks, and so do its
/// neighbours.
pub struct StoreSource<'a> {
    store: &'a Store,
    /// The attributes that rows need have, unless that is all that tiles have.
    attributes: Option<Vec<usize>>,
    /// For one pass over a stretch of the table: its chunks, of which none is kept.
    stretch: Option<&'a [&'a Chunk]>,
    columns: Recent<ChunkColumns>,
    rows: Recent<Rows>,
    pages: Recent<Vec<u8>>,
}

impl<'a> StoreSource<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self {
            store,
            attributes: None,
            stretch: None,
            columns: Recent::new(512),
            rows: Recent::new(32),
            pages: Recent::new(64),
        }
    }

    /// The same, with only some attributes in its rows.
    pub fn narrowed(self, names: &[&str]) -> Self {
        let attributes = names.iter().filter_map(|name| self.store.manifest.column(name)).collect();
        Self { attributes: Some(attributes), ..self }
    }

    /// A chunk that is all one place to the scan is spared the reading of its keys.
    fn read_once(&self, chunk: &Chunk, wanted: Wanted) -> Result<ChunkColumns, Fault> {
        let mut columns = ChunkColumns::default();
        if chunk.is_one_place(wanted) {
            columns.first_row = self.store.first_row(chunk);
            columns.keys = vec![*chunk.keys.start(); self.store.rows_in(chunk)];
        }
        self.store.content.read(&self.store.database, chunk.number, wanted, &mut columns)?;
        Ok(columns)
    }

    /// Shows `read` a chunk's keys and its `wanted` columns.
    pub fn with_columns<T>(
        &self,
        chunk: u32,
        wanted: Wanted,
        read: impl FnOnce(&ChunkColumns) -> T,
    ) -> Result<T, Fault> {
        self.columns.with(
            chunk.into(),
            || Ok(ChunkColumns::default()),
            |columns| {
                self.store.content.read(&self.store.database, chunk, wanted, columns)?;
                Ok(read(columns))
            },
        )
    }
}

/// Many points are taken in stretches, on all cores.
impl Gatherer for StoreSource<'_> {
    fn each_part(&self, area: Area, work: PartWork) -> Result<(), Unreadable> {
        let (store, chunks) = (self.store, self.store.directory.reaching(&area.rects()));
        if chunks.len() <= FEW_CHUNKS {
            return work(self);
        }
        let size = chunks.len().div_ceil(STRETCHES_PER_THREAD * rayon::current_num_threads());
        let of_stretch =
            |some| work(&StoreSource { stretch: Some(some), ..StoreSource::new(store) });
        chunks.par_chunks(size).try_for_each(of_stretch)
    }
}

impl Source for StoreSource<'_> {
    fn scan(
        &self,
        area: Area,
        wanted: Wanted,
        visit: &mut dyn FnMut(&Batch),
    ) -> Result<(), Unreadable> {
        let mut scan = |decoded: &ChunkColumns| {
            let columns = &decoded.view();
            let show = |Patch { points, frame, .. }| visit(&Batch { columns, points, frame });
            Neighbourhood::of(columns.keys, area.tile).patches(columns.keys, area.margin, show);
        };
        if let Some(chunks) = self.stretch {
            for chunk in chunks {
                scan(&self.read_once(chunk, wanted)?);
            }
        } else {
            for chunk in self.store.directory.reaching(&area.rects()) {
                self.with_columns(chunk.number, wanted, &mut scan)?;
            }
        }
        Ok(())
    }

    fn rows(&self, numbers: &[u64], visit: &mut dyn FnMut(u64, Row)) -> Result<(), Unreadable> {
        let Store { content, database, manifest, .. } = self.store;
        let is_in_tiles = |number: usize| {
            manifest.columns.get(number).is_some_and(|column| !column.rare)
                && self.attributes.as_ref().is_none_or(|only| only.contains(&number))
        };
        let (size, mut packed) = (manifest.chunk_rows.max(1) as u64, Vec::new());
        for same_chunk in numbers.chunk_by(|a, b| a / size == b / size) {
            let chunk = (same_chunk[0] / size) as u32;
            self.rows.with(
                chunk.into(),
                || content.rows(database, chunk, &is_in_tiles),
                |rows| {
                    for number in same_chunk {
                        let id = rows.row((number % size) as usize, &mut packed);
                        visit(id.ok_or_else(|| Fault::damaged_chunk(chunk))?, Row(&packed));
                    }
                    Ok(())
                },
            )?;
        }
        Ok(())
    }

    fn categories(&self) -> Result<&[String], Unreadable> {
        Ok(self.store.content.categories(&self.store.database)?)
    }

    fn outlines(&self) -> Result<Option<&Outlines>, Unreadable> {
        Ok(self.store.areas()?.map(|areas| &areas.outlines))
    }

    fn area_totals(&self) -> Result<Arc<Vec<Totals>>, Unreadable> {
        Ok(self.store.areas()?.map(|areas| areas.totals.clone()).unwrap_or_default())
    }

    fn records(&self, tile: TileId, visit: &mut dyn FnMut(Record)) -> Result<(), Unreadable> {
        let Store { content, database, .. } = self.store;
        for page in content.pages_reaching(database, tile)? {
            self.pages.with(
                page,
                || content.page(database, page),
                |bytes| {
                    Page::records(bytes)
                        .filter(|record| record.span.contains(tile))
                        .for_each(&mut *visit);
                    Ok(())
                },
            )?;
        }
        Ok(())
    }
}

/// A cache that starts afresh when it is full.
struct Recent<V> {
    capacity: usize,
    entries: RefCell<HashMap<u64, V>>,
}

impl<V> Recent<V> {
    fn new(capacity: usize) -> Self {
        Self { capacity, entries: RefCell::default() }
    }

    fn with<T>(
        &self,
        key: u64,
        load: impl FnOnce() -> Result<V, Fault>,
        read: impl FnOnce(&mut V) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let mut entries = self.entries.borrow_mut();
        if entries.len() >= self.capacity && !entries.contains_key(&key) {
            entries.clear();
        }
        match entries.entry(key) {
            Entry::Occupied(known) => read(known.into_mut()),
            Entry::Vacant(slot) => read(slot.insert(load()?)),
        }
    }
}
