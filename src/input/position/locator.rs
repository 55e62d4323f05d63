//! Reads a row's position from the columns that hold it.

use super::codes::CellCode;
use super::degrees::{self, Axis, Coordinate, compass_point};
use super::location::Location;
use super::pair::{self, AxisOrder};
use super::{text, wkb};
use crate::input::cell::Cell;
use crate::input::number::{Notation, is_missing};
use crate::input::skipped::Reason;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Locator {
    Axes {
        lon: AxisColumns,
        lat: AxisColumns,
    },
    /// One column holds the whole position. `order` applies to coordinate pairs. Geometries have x first
    /// unless `swapped`, and `srid` is the coordinate system that most of the first rows declare.
    Whole {
        column: usize,
        order: AxisOrder,
        swapped: bool,
        srid: Option<u32>,
    },
    /// One column holds the code of a grid's cell.
    Code {
        column: usize,
        code: CellCode,
    },
}

/// The columns that make up one coordinate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AxisColumns {
    pub degrees: usize,
    pub minutes: Option<usize>,
    pub seconds: Option<usize>,
    pub hemisphere: Option<usize>,
    /// Whether positive values mean west or south.
    pub is_reversed: bool,
}

impl Locator {
    pub fn columns(&self) -> Vec<usize> {
        match self {
            Self::Axes { lon, lat } => lon.columns().chain(lat.columns()).collect(),
            Self::Whole { column, .. } | Self::Code { column, .. } => vec![*column],
        }
    }

    /// The location of a row, and the notation that it is written in.
    #[inline]
    pub fn read<'a>(
        &self,
        cell: impl Fn(usize) -> Cell<'a>,
    ) -> Result<(Location, Notation), Reason> {
        match *self {
            Self::Axes { ref lon, ref lat } => {
                let both = [lon.read(Axis::Lon, &cell)?, lat.read(Axis::Lat, &cell)?];
                let has_comma = both.iter().any(|read| read.notation == Notation::Comma);
                let notation = if has_comma { Notation::Comma } else { Notation::Point };
                Ok((Location::Point(pair::place(both, AxisOrder::LonLat)?), notation))
            }
            Self::Code { column, code } => match cell(column).to_text().trim() {
                text if text.is_empty() || is_missing(text) => Err(Reason::MissingPosition),
                text => {
                    let middle = code.middle(text).ok_or(Reason::UnreadablePosition)?;
                    Ok((Location::Point(middle), Notation::Point))
                }
            },
            Self::Whole { column, order, swapped, srid } => {
                let cell = cell(column);
                let (mut location, own_srid) = match (cell, cell.as_str().map(str::trim)) {
                    (Cell::Empty, _) => return Err(Reason::MissingPosition),
                    (Cell::Bytes(bytes), _) => wkb::locate(bytes)?,
                    (_, Some(cell)) => {
                        let Some(geometry) = text::geometry(cell) else {
                            let at = pair::locate(cell, order)?;
                            return Ok((Location::Point(at), Notation::Point));
                        };
                        geometry?
                    }
                    _ => return Err(Reason::UnreadablePosition),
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

impl AxisColumns {
    pub fn of(degrees: usize) -> Self {
        Self { degrees, ..Self::default() }
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + use<> {
        [Some(self.degrees), self.minutes, self.seconds, self.hemisphere].into_iter().flatten()
    }

    #[inline]
    fn read<'a>(&self, axis: Axis, cell: impl Fn(usize) -> Cell<'a>) -> Result<Coordinate, Reason> {
        let mut read = number(cell(self.degrees))?;
        if self.minutes.is_some() || self.hemisphere.is_some() {
            read = self.with_parts(read, axis, &cell)?;
        }
        if self.is_reversed && read.axis.is_none() && read.value > 0.0 {
            read.value = -read.value;
        }
        Ok(read)
    }

    #[cold]
    fn with_parts<'a>(
        &self,
        mut read: Coordinate,
        axis: Axis,
        cell: &dyn Fn(usize) -> Cell<'a>,
    ) -> Result<Coordinate, Reason> {
        let (mut magnitude, mut is_negative, mut is_whole) =
            (read.value.abs(), read.value.is_sign_negative(), read.value.fract() == 0.0);
        for (column, per_degree) in [(self.minutes, 60.0), (self.seconds, 3600.0)] {
            let part = match column.map(|column| number(cell(column))) {
                None | Some(Err(Reason::MissingPosition)) => continue,
                Some(part) => part?.value,
            };
            // Only the last part may have a fraction. Rounding can make it 60.
            if part.abs() > 60.0 || (!is_whole && part != 0.0) {
                return Err(Reason::UnreadablePosition);
            }
            // Between 0° and 1° west, the minus can only be on a later part.
            is_negative |= part < 0.0;
            (magnitude, is_whole) = (magnitude + part.abs() / per_degree, part.fract() == 0.0);
        }
        if let Some(word) = self.hemisphere.map(cell).filter(|cell| !cell.is_blank()) {
            match compass_point(word.to_text().trim()) {
                Some((own, sign)) if own == axis && (sign < 0.0 || !is_negative) => {
                    (read.axis, is_negative) = (Some(axis), sign < 0.0);
                }
                _ => return Err(Reason::UnreadablePosition),
            }
        }
        Ok(Coordinate { value: if is_negative { -magnitude } else { magnitude }, ..read })
    }
}

#[inline]
fn number(cell: Cell) -> Result<Coordinate, Reason> {
    match cell {
        Cell::Untyped(text) | Cell::Text(text) | Cell::Cut(text) => degrees::parse(text.trim()),
        Cell::Float(n) => Ok(Coordinate::plain(n)),
        Cell::Integer(n) => Ok(Coordinate::plain(n as f64)),
        Cell::Empty => Err(Reason::MissingPosition),
        Cell::Boolean(_) | Cell::Bytes(_) => Err(Reason::UnreadablePosition),
    }
}
