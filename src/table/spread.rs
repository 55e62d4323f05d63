//! A table that is spread over the tasks of a staged build, as one process sees it.

use std::sync::{Arc, OnceLock};

use super::array::Scratch;
use super::extent::Extents;
use super::kept::SavedTable;
use super::messenger::address;
use super::points::Table;
use crate::work::{Exchange, Halt, Payload, Team};

/// The topic on which a task sends itself its ranks and minimum zooms, whenever they change.
const THINNED: &str = "thinned";

pub struct DistributedTable {
    pub exchange: Arc<Exchange>,
    pub extents: Arc<Extents>,
    /// A [`SavedTable`] for each partition.
    pub tables: Vec<Payload>,
    /// The columns and their dictionaries, with no points.
    pub blank: Table,
    pub scratch: Scratch,
    /// This task's partition, once a step has needed it.
    pub own: OnceLock<Table>,
}

impl DistributedTable {
    pub fn team(&self) -> Team<'_> {
        Team::of_tasks(&self.exchange, self.extents.0.len())
    }

    /// This process's partition, which is loaded on first use. `task` must be this process's number.
    pub fn table(&self, task: usize) -> Result<&Table, Halt> {
        match self.own.get() {
            Some(table) => Ok(table),
            None => self.fetch(task).map(|table| self.own.get_or_init(|| table)),
        }
    }

    pub fn fetch(&self, task: usize) -> Result<Table, Halt> {
        let (folder, scratch) = (&self.exchange.folder, &self.scratch);
        let kept: SavedTable = folder.value(&self.tables[task])?;
        let mut table = Table { edges: self.extents.edges(task), ..kept.fetch(folder, scratch)? };
        if let Some(latest) = self.exchange.receive(&address(THINNED, task))?.next_back() {
            let [ranks, min_zooms]: [Payload; 2] = latest?;
            table.ranks = scratch.fetch(folder, &ranks)?;
            table.min_zooms = scratch.fetch(folder, &min_zooms)?;
        }
        Ok(table)
    }

    /// Saves the partition's ranks and minimum zooms, for later rounds to fetch.
    pub fn keep_thinned(&self, task: usize, table: &Table) -> Result<(), Halt> {
        let ranks = self.exchange.keep(bytemuck::cast_slice(&table.ranks))?;
        self.exchange.send(&address(THINNED, task), &[ranks, self.exchange.keep(&table.min_zooms)?])
    }
}
