//! A file of rows that is being made.

use std::ops::ControlFlow;

use super::csv::Csv;
use super::encoder::Encoder;
use super::field::Field;
use super::flatgeobuf::FlatGeobuf;
use super::format::Format;
use super::geojson::{Dialect, GeoJson};
use super::parquet::Parquet;
use crate::export::csv::Formulas;
use crate::store::Fault;
use crate::view::{ListRequest, Listing, View};

pub struct Download {
    listing: Listing,
    encoder: Box<dyn Encoder>,
}

impl Download {
    pub fn new(
        view: &View,
        request: &ListRequest,
        format: Format,
        formulas: Formulas,
    ) -> Result<Self, Fault> {
        let listing = view.list(request)?;
        let fields = Field::all(&view.store.manifest, &request.columns);
        let encoder: Box<dyn Encoder> = match format {
            Format::Csv => Box::new(Csv::new(&fields, formulas)),
            Format::GeoJson => {
                Box::new(GeoJson::new(fields, Dialect::Table, &serde_json::Map::new()))
            }
            Format::Parquet => Box::new(Parquet::new(&fields).map_err(Fault::write)?),
            Format::FlatGeobuf => {
                Box::new(FlatGeobuf::new(&view.store.about.name, fields, listing.remaining))
            }
        };
        Ok(Self { listing, encoder })
    }

    pub fn of_features(listing: Listing, encoder: GeoJson) -> Self {
        Self { listing, encoder: Box::new(encoder) }
    }

    /// How many rows are in no piece yet.
    pub fn remaining(&self) -> u64 {
        self.listing.remaining
    }

    /// The next piece of the file. It is the last if no rows then remain.
    pub fn next_piece(&mut self, view: &View) -> Result<Vec<u8>, Fault> {
        let Self { listing, encoder } = self;
        listing.read(view, |row| {
            encoder.push(row);
            if encoder.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        encoder.take(listing.remaining == 0)
    }
}
