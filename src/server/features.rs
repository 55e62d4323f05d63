//! A selection of points as GeoJSON, a piece at a time.

use std::ops::ControlFlow;

use super::stream::Piecewise;
use crate::export::rows::PIECE_BYTES;
use crate::store::{Fault, Selection};
use crate::view::View;

pub struct Features {
    /// The text before the first feature, until it is in a piece.
    opening: String,
    selection: Selection,
    /// The text that follows the last feature.
    closing: &'static str,
}

impl Features {
    /// `opening` must end with the `[` of the feature list, and `closing` must begin with the matching `]`.
    pub fn new(opening: String, selection: Selection, closing: &'static str) -> Self {
        Self { opening, selection, closing }
    }
}

impl Piecewise for Features {
    fn next_piece(&mut self, view: &View) -> Result<Vec<u8>, Fault> {
        let (store, mut text) = (view.store, std::mem::take(&mut self.opening).into_bytes());
        store.take_points(&mut self.selection, |point| {
            // Writing to memory cannot fail.
            _ = serde_json::to_writer(&mut text, &point.as_geojson(&store.manifest));
            text.push(b',');
            if text.len() < PIECE_BYTES {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        if self.has_ended() {
            text.pop_if(|last| *last == b',');
            text.extend(self.closing.as_bytes());
        }
        Ok(text)
    }

    fn has_ended(&self) -> bool {
        self.selection.is_empty()
    }
}
