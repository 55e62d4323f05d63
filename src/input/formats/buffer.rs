//! Gathers records into blocks, for formats that can only be read one record after another.

use super::format::Context;
use crate::input::cell::{Cell, Cells, OwnedCell};
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::place::Place;
use crate::input::position::Location;
use crate::input::record::{Block, Named, Record, Table, Visitor};
use crate::input::skipped::Reason;

pub struct Buffer {
    /// The table's description, held until the first block is sent.
    table: Option<Table>,
    block: Gathered,
}

#[derive(Default)]
struct Gathered {
    cells: Cells,
    named: Vec<Named<'static>>,
    named_bytes: usize,
    records: Vec<RecordEnd>,
}

struct RecordEnd {
    place: Place,
    location: Option<Result<Location, Reason>>,
    /// The end indices of the record's positional cells and of its named cells.
    ends: [usize; 2],
}

impl Buffer {
    pub fn new(table: Table) -> Self {
        Self { table: Some(table), block: Gathered::default() }
    }

    /// Adds the next cell of the record that [`Buffer::end`] will end.
    pub fn push(&mut self, cell: Cell) {
        self.block.cells.push(cell);
    }

    /// Adds a named cell of untyped text, unless the text is blank.
    pub fn push_named(&mut self, name: &str, text: &str) -> Result<(), Fault> {
        if !name.is_empty() && !text.trim().is_empty() {
            self.block.named_bytes += size_of::<Named>() + name.len() + text.len();
            self.block.named.push((name.to_owned().into(), OwnedCell::Untyped(text.to_owned())));
        }
        if self.block.named_bytes > limits::BLOCK_BYTES + limits::ROW_BYTES {
            return Err(Fault::too_long("the row", limits::ROW_BYTES));
        }
        Ok(())
    }

    pub fn end(
        &mut self,
        place: Place,
        location: Option<Result<Location, Reason>>,
        context: &mut Context,
    ) -> Result<(), Fault> {
        let Gathered { cells, named, named_bytes, records } = &mut self.block;
        records.push(RecordEnd { place, location, ends: [cells.len(), named.len()] });
        let bytes = cells.bytes() + *named_bytes + size_of_val(&records[..]);
        if bytes < limits::BLOCK_BYTES { Ok(()) } else { self.flush(context) }
    }

    /// Sends the gathered records to the consumer. Must also be called after the last record.
    pub fn flush(&mut self, context: &mut Context) -> Result<(), Fault> {
        let block = std::mem::take(&mut self.block);
        match self.table.take() {
            Some(table) => context.consumer.begin(table, &block),
            None => context.consumer.take(&block),
        }
    }
}

impl Block for Gathered {
    fn visit(&self, visitor: &mut dyn Visitor) -> Result<(), Fault> {
        let mut starts = [0, 0];
        for (number, RecordEnd { place, location, ends }) in (1..).zip(&self.records) {
            let [first, first_named] = std::mem::replace(&mut starts, *ends);
            visitor.record(Record {
                place: &|| *place,
                len: ends[0] - first,
                cell: &|column| self.cells.get(first + column),
                named: &self.named[first_named..ends[1]],
                location: location.clone(),
                is_last: number == self.records.len(),
            })?;
        }
        Ok(())
    }
}
