//! For formats that can only be read one feature after another: gathers them into blocks.

use super::batch::Batch;
use super::columns::Header;
use super::intake::Intake;
use super::position::Location;
use super::{Fault, Place, Reason, limits};
use crate::table::{Row, Value};

pub struct Features<'a, 'b> {
    intake: &'a mut Intake<'b>,
    /// What the cells' column numbers stand for.
    pub names: Vec<String>,
    /// Each with the end of its row in `packed`.
    pending: Vec<(Place, Result<Location, Reason>, usize)>,
    packed: Vec<u8>,
}

impl<'a, 'b> Features<'a, 'b> {
    pub fn new(intake: &'a mut Intake<'b>, header: Header) -> Self {
        Self { names: intake.name_columns(header), intake, pending: Vec::new(), packed: Vec::new() }
    }

    /// The number of a column that may be new.
    pub fn column(&mut self, name: &str) -> Result<usize, Fault> {
        if let Some(known) = self.names.iter().position(|known| known == name) {
            return Ok(known);
        }
        if self.names.len() == limits::COLUMNS {
            return Err(Fault::too_many_columns());
        }
        self.names.push(name.to_owned());
        Ok(self.names.len() - 1)
    }

    /// Adds a value to the feature that [`Features::end`] will end.
    pub fn cell(&mut self, column: usize, value: Value) {
        value.pack(column, &mut self.packed);
    }

    pub fn end(&mut self, place: Place, location: Result<Location, Reason>) -> Result<(), Fault> {
        self.pending.push((place, location, self.packed.len()));
        if self.packed.len() + 64 * self.pending.len() < limits::BLOCK_BYTES {
            Ok(())
        } else {
            self.flush()
        }
    }

    /// To be called after the last feature.
    pub fn flush(&mut self) -> Result<(), Fault> {
        let Self { intake, names, pending, packed } = self;
        intake.take(|batch: &mut Batch| {
            let columns: Vec<usize> =
                names.iter().map(|name| batch.column(name)).collect::<Result<_, _>>()?;
            let mut start = 0;
            pending.iter().try_for_each(|(place, location, end)| {
                let row = Row(&packed[std::mem::replace(&mut start, *end)..*end]);
                batch.row(
                    location.clone(),
                    || *place,
                    |batch| {
                        row.for_each(|(column, value)| batch.cell(columns[column], value));
                        Ok(())
                    },
                )
            })
        })?;
        pending.clear();
        packed.clear();
        Ok(())
    }
}
