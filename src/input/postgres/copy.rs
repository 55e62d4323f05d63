//! Cuts the binary form of `COPY` into blocks of rows.
//!
//! After a header, each row is its number of fields in two bytes, and each field its length in four and then
//! its bytes. A length of -1 is NULL, and a row of -1 fields is the end.

use std::pin::Pin;

use futures_util::TryStreamExt;
use tokio_postgres::CopyOutStream;

use super::error::failed;
use super::selection::SelectedColumn;
use super::types::integer;
use crate::input::cell::{Cell, OwnedCell};
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::place::Place;
use crate::input::position::{Location, wkb};
use crate::input::record::{Block, Record, Visitor};
use crate::input::skipped::Reason;

/// The signature, no flags and no extension.
const HEADER: &[u8; 19] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";

/// The number of the column that holds the rows' own geometry, and its SRID.
type Geometry = (usize, Option<u32>);

pub struct Blocks<'a> {
    stream: Pin<Box<CopyOutStream>>,
    columns: &'a [SelectedColumn],
    geometry: Option<Geometry>,
    rows: u64,
    has_begun: bool,
    has_ended: bool,
}

pub struct RowBlock<'a> {
    bytes: Vec<u8>,
    columns: &'a [SelectedColumn],
    geometry: Option<Geometry>,
    rows_before: u64,
}

fn damaged() -> Fault {
    Fault::damaged("data from Postgres")
}

/// Takes one row from `bytes`, and gives `visit` each of its fields. `None` if the row is not all there.
#[inline]
fn take_row<'a>(bytes: &mut &'a [u8], mut visit: impl FnMut(Option<&'a [u8]>)) -> Option<i64> {
    let fields = integer(bytes.split_off(..2)?)?;
    for _ in 0..fields {
        visit(match usize::try_from(integer(bytes.split_off(..4)?)?) {
            Ok(len) => Some(bytes.split_off(..len)?),
            Err(_) => None,
        });
    }
    Some(fields)
}

impl<'a> Blocks<'a> {
    pub fn new(
        stream: CopyOutStream,
        columns: &'a [SelectedColumn],
        geometry: Option<Geometry>,
    ) -> Self {
        Self {
            stream: Box::pin(stream),
            columns,
            geometry,
            rows: 0,
            has_begun: false,
            has_ended: false,
        }
    }

    pub async fn next(&mut self) -> Result<Option<RowBlock<'a>>, Fault> {
        let rows_before = self.rows;
        let mut bytes =
            Vec::with_capacity(if self.has_ended { 0 } else { 2 * limits::BLOCK_BYTES });
        // The length of the whole rows in `bytes`. The server sends a row at a time, so it is seldom less than all.
        let mut whole = 0;
        while !self.has_ended && (whole < limits::BLOCK_BYTES || whole < bytes.len()) {
            let message = self.stream.try_next().await.map_err(|error| failed(&error))?;
            let mut more = message.as_deref().ok_or_else(damaged)?;
            if !std::mem::replace(&mut self.has_begun, true) {
                more = more.strip_prefix(HEADER).ok_or_else(damaged)?;
            }
            if bytes.len() - whole + more.len() > limits::FEATURE_BYTES {
                return Err(
                    Fault::too_long("the row", limits::FEATURE_BYTES).at(Place::Row(self.rows + 1))
                );
            }
            bytes.extend_from_slice(more);
            let mut rest = &bytes[whole..];
            while let Some(fields) = take_row(&mut rest, |_| ()) {
                if fields < 0 {
                    self.has_ended = true;
                    break;
                }
                whole = bytes.len() - rest.len();
                self.rows += 1;
            }
        }
        bytes.truncate(whole);
        let Self { columns, geometry, .. } = *self;
        Ok((whole > 0).then_some(RowBlock { bytes, columns, geometry, rows_before }))
    }
}

fn locate(field: Option<&[u8]>, srid: Option<u32>) -> Result<Location, Reason> {
    let (location, own_srid) = wkb::locate(field.ok_or(Reason::MissingPosition)?)?;
    let is_other = own_srid.is_some_and(|own| own != srid.unwrap_or(4326));
    if is_other { Err(Reason::OtherSystem) } else { Ok(location) }
}

impl Block for RowBlock<'_> {
    fn visit(&self, visitor: &mut dyn Visitor) -> Result<(), Fault> {
        let mut rest = &self.bytes[..];
        let mut fields = Vec::new();
        let mut cells = Vec::new();
        let mut row = self.rows_before;
        while !rest.is_empty() {
            row += 1;
            fields.clear();
            cells.clear();
            take_row(&mut rest, |field| fields.push(field));
            if fields.len() != self.columns.len() {
                return Err(damaged().at(Place::Row(row)));
            }
            let mut location = None;
            for (number, (column, &field)) in self.columns.iter().zip(&fields).enumerate() {
                match (self.geometry, field) {
                    (Some((own, srid)), _) if own == number => location = Some(locate(field, srid)),
                    (_, None) => cells.push(OwnedCell::Cell(Cell::Empty)),
                    (_, Some(bytes)) => cells.push(
                        column
                            .encoding
                            .decode(bytes)
                            .ok_or_else(|| damaged().at(Place::Row(row)))?,
                    ),
                }
            }
            let place = || Place::Row(row);
            let cell = |column: usize| cells[column].cell();
            visitor.record(Record {
                len: cells.len(),
                cell: &cell,
                location,
                ..Record::at(&place)
            })?;
        }
        Ok(())
    }
}
