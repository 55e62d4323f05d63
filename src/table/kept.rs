//! A table that one process saves in the work folder, array by array, for others to load.

use bytemuck::Pod;
use serde::{Deserialize, Serialize};

use super::array::{Array, Scratch};
use super::points::Table;
use crate::work::{Exchange, Folder, Halt, Payload};

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedTable {
    /// The table without its points.
    pub blank: Payload,
    arrays: Vec<Payload>,
}

impl SavedTable {
    pub fn new(mut table: Table, exchange: &Exchange) -> Result<Self, Halt> {
        let arrays = arrays(&mut table).into_iter().map(|array| array.move_to(exchange));
        Ok(Self { arrays: arrays.collect::<Result<_, _>>()?, blank: exchange.keep_value(&table)? })
    }

    pub fn fetch(&self, folder: &Folder, scratch: &Scratch) -> Result<Table, Halt> {
        let mut table = folder.value(&self.blank)?;
        for (array, payload) in arrays(&mut table).into_iter().zip(&self.arrays) {
            array.fetch(folder, payload, scratch)?;
        }
        Ok(table)
    }
}

/// An `Array` with its element type erased, so that a table's arrays can be saved and loaded in one loop.
trait AnyArray {
    fn move_to(&mut self, exchange: &Exchange) -> Result<Payload, Halt>;
    fn fetch(&mut self, folder: &Folder, payload: &Payload, scratch: &Scratch) -> Result<(), Halt>;
}

impl<T: Pod> AnyArray for Array<T> {
    fn move_to(&mut self, exchange: &Exchange) -> Result<Payload, Halt> {
        exchange.keep(bytemuck::cast_slice(&std::mem::take(self)))
    }

    fn fetch(&mut self, folder: &Folder, payload: &Payload, scratch: &Scratch) -> Result<(), Halt> {
        scratch.fetch(folder, payload).map(|array| *self = array)
    }
}

/// All of a table's arrays but `ranks` and `min_zooms`, which are empty until it is thinned.
fn arrays(table: &mut Table) -> Vec<&mut dyn AnyArray> {
    let numbers = table.priority.iter_mut().chain(&mut table.weight).chain(&mut table.measures);
    let labels = table.category.iter_mut().chain(&mut table.region).chain(&mut table.cluster);
    let tags = table.tags.iter_mut().map(|tags| &mut tags.codes);
    let codes = labels.map(|labels| &mut labels.codes).chain(tags);
    let mut all: Vec<&mut dyn AnyArray> =
        vec![&mut table.keys, &mut table.ids, &mut table.row_ends, &mut table.rows];
    all.extend(numbers.map(|array| array as &mut dyn AnyArray));
    all.extend(codes.map(|array| array as &mut dyn AnyArray));
    all
}
