//! Picks rows by the zoom at which they first show. A whole map has that stored, and a filter's matches
//! are thinned afresh.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::masks::View;
use super::rows::RowSet;
use crate::grid::Zoom;
use crate::store::{Chunk, Fault, Mask, Store, StoredColumn};

/// The rows that first show at one of a range of zooms.
pub enum FirstShown {
    Stored(RangeInclusive<Zoom>),
    /// The rows that show at the range's last zoom, less those that show at any zoom before its first.
    /// A set that is `None` has every row.
    Thinned {
        at_last: Arc<Option<RowSet>>,
        before: Option<Arc<Option<RowSet>>>,
    },
}

impl View<'_> {
    /// The first zoom from which no row is thinned out.
    pub fn complete_zoom(&self) -> Result<Zoom, Fault> {
        let manifest = &self.store.manifest;
        for summary in &manifest.zooms {
            let is_complete = match self.subset() {
                Some(filtered) => filtered.shown(summary.zoom)?.is_none(),
                None => summary.points == manifest.points,
            };
            if is_complete {
                return Ok(summary.zoom);
            }
        }
        Ok(manifest.max_zoom)
    }

    /// The first call for a zoom may have to thin the matches, so it must not come from the view's own threads.
    pub(super) fn first_shown(&self, zooms: RangeInclusive<Zoom>) -> Result<FirstShown, Fault> {
        let Some(filtered) = self.subset() else { return Ok(FirstShown::Stored(zooms)) };
        let first = *zooms.start();
        let before = (first > self.store.manifest.min_zoom)
            .then(|| filtered.shown(Zoom::clamped(first.get() - 1)));
        Ok(FirstShown::Thinned {
            at_last: filtered.shown(*zooms.end())?,
            before: before.transpose()?,
        })
    }
}

impl FirstShown {
    /// The rows among a chunk's `rows` that first show at one of the zooms.
    pub fn among(&self, store: &Store, chunk: &Chunk, rows: &Mask) -> Result<Mask, Fault> {
        let shown = |set: &Option<RowSet>| match set {
            Some(set) => set.among(store.first_row(chunk), rows.clone()),
            None => rows.clone(),
        };
        Ok(match self {
            Self::Thinned { at_last, before: None } => shown(at_last),
            Self::Thinned { at_last, before: Some(before) } => &shown(at_last) - &shown(before),
            Self::Stored(zooms) => match chunk.first_shown_at(zooms) {
                0 => Mask::NONE,
                count if count == store.rows_in(chunk) || rows.is_empty() => rows.clone(),
                _ => {
                    let levels = u64::from(zooms.start().get())..=u64::from(zooms.end().get());
                    store
                        .values(chunk, StoredColumn::MinZooms)?
                        .select(rows, |zoom| levels.contains(&zoom))
                }
            },
        })
    }

    /// How many of all the chunk's rows first show at these zooms, if that is known without reading them.
    pub fn count_in(&self, chunk: &Chunk) -> Option<usize> {
        if let Self::Stored(zooms) = self { Some(chunk.first_shown_at(zooms)) } else { None }
    }
}
