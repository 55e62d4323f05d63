//! Reads a row's position from the columns that hold it.

use super::degrees::{self, Coordinate};
use super::pair::{self, AxisOrder};
use super::{Location, text, wkb};
use crate::input::Reason;
use crate::input::number::Notation;
use crate::input::tabular::Cell;
use crate::table::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Locator {
    /// `signs` is -1 for an axis that counts west or south.
    Axes { lon: usize, lat: usize, signs: [f64; 2] },
    /// `order` is for pairs of coordinates, and `srid` is what its geometries say that they are in.
    /// Geometries are x first, unless they are said to be `swapped`.
    Whole { column: usize, order: AxisOrder, swapped: bool, srid: Option<u32> },
}

impl Locator {
    pub fn columns(self) -> Vec<usize> {
        match self {
            Self::Axes { lon, lat, .. } => vec![lon, lat],
            Self::Whole { column, .. } => vec![column],
        }
    }

    /// The location of a row, and the notation that it is written in.
    #[inline]
    pub fn read<'a>(
        self,
        cell: impl Fn(usize) -> Cell<'a>,
    ) -> Result<(Location, Notation), Reason> {
        match self {
            Self::Axes { lon, lat, signs } => {
                let both = [coordinate(cell(lon), signs[0])?, coordinate(cell(lat), signs[1])?];
                let notation = if both[0].notation == Notation::Comma {
                    Notation::Comma
                } else {
                    both[1].notation
                };
                Ok((Location::Point(pair::place(both, AxisOrder::LonLat)?), notation))
            }
            Self::Whole { column, order, swapped, srid } => {
                let (mut location, own_srid) = match cell(column) {
                    Cell::Empty => return Err(Reason::MissingPosition),
                    Cell::Bytes(bytes) => wkb::locate(bytes)?,
                    Cell::Value(Value::Text(cell)) => match text::geometry(cell.trim()) {
                        Some(geometry) => geometry?,
                        None => {
                            return Ok((
                                Location::Point(pair::locate(cell.trim(), order)?),
                                Notation::Point,
                            ));
                        }
                    },
                    Cell::Value(_) => return Err(Reason::UnreadablePosition),
                };
                if own_srid.is_some_and(|own| own != srid.unwrap_or(4326)) {
                    return Err(Reason::OtherSystem);
                }
                if swapped {
                    location.swap_axes();
                }
                Ok((location, Notation::Point))
            }
        }
    }
}

#[inline]
fn coordinate(cell: Cell, sign: f64) -> Result<Coordinate, Reason> {
    let mut read = match cell {
        Cell::Value(Value::Text(text)) => degrees::parse(text.trim())?,
        Cell::Value(Value::Float(n)) => Coordinate::plain(n),
        Cell::Value(Value::Integer(n)) => Coordinate::plain(n as f64),
        Cell::Empty => return Err(Reason::MissingPosition),
        Cell::Value(Value::Boolean(_)) | Cell::Bytes(_) => return Err(Reason::UnreadablePosition),
    };
    if read.axis.is_none() && read.value > 0.0 {
        read.value *= sign;
    }
    Ok(read)
}
