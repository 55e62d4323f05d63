//! Works out a table, and gives its text a piece at a time.

use super::areas::AreaTable;
use super::records::{self, Record};
use super::text::Format;
use crate::advice::MapType;
use crate::grid::Zoom;
use crate::layers::hexbins::Lattice;
use crate::store::Fault;
use crate::style::Options;
use crate::view::View;

/// A piece of the text ends with the record that takes it past this many bytes.
const PIECE_BYTES: usize = 64 << 10;

pub struct Table {
    names: Vec<String>,
    records: Box<dyn Iterator<Item = Record> + Send>,
}

impl Table {
    /// The areas, or for another map type the hexagons of `zoom`, which defaults to the first view's. `view`
    /// must be evaluating [`Options::measure_of_table`].
    pub fn new(view: &View, options: &Options, zoom: Option<Zoom>) -> Result<Self, Fault> {
        let manifest = &view.store.manifest;
        let measured = view.measured().unwrap_or_else(|| unreachable!("the view has a measure"));
        let (names, records) = if options.map_type == MapType::Areas {
            let areas = AreaTable::new(view)?;
            let each = |areas: &AreaTable| {
                (0..areas.ids().len()).map(|place| areas.record(place)).collect()
            };
            let records: Vec<_> = areas.as_ref().map(each).unwrap_or_default();
            (
                areas.map(|areas| areas.names()).unwrap_or_default(),
                Box::new(records.into_iter()) as _,
            )
        } else {
            let zoom = zoom.unwrap_or(Zoom::clamped(manifest.camera().1 as u8));
            let zoom = zoom.clamp(manifest.min_zoom, manifest.max_zoom);
            let width = options.granularity.hexagon.unwrap_or(manifest.hexagon());
            records::of_hexagons(measured, Lattice::new(zoom, width))?
        };
        Ok(Self { names, records })
    }

    pub fn pieces(self, format: Format) -> impl Iterator<Item = Vec<u8>> {
        let Self { names, records } = self;
        let opening = format.opening(&names);
        let mut records = records.enumerate();
        let body = std::iter::from_fn(move || {
            let mut text = Vec::new();
            while text.len() < PIECE_BYTES
                && let Some((place, record)) = records.next()
            {
                format.write(&record, &names, place == 0, &mut text);
            }
            (!text.is_empty()).then_some(text)
        });
        std::iter::once(opening).chain(body).chain([format.closing().into()])
    }
}
