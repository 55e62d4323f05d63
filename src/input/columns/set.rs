//! The union of the columns of some records.

use foldhash::HashMap;

use serde::{Deserialize, Serialize};

use super::typing::Evidence;
use crate::input::error::Fault;
use crate::input::limits;

/// Columns in order of first appearance, each with the evidence for its type.
#[derive(Default, Serialize, Deserialize)]
pub struct Columns {
    pub names: Vec<String>,
    pub evidence: Vec<Evidence>,
    numbers: HashMap<String, usize>,
}

impl Columns {
    pub fn number(&mut self, name: &str) -> Result<usize, Fault> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        if self.names.len() == limits::COLUMNS {
            return Err(Fault::too_many_columns());
        }
        self.numbers.insert(name.to_owned(), self.names.len());
        self.names.push(name.to_owned());
        self.evidence.push(Evidence::default());
        Ok(self.names.len() - 1)
    }

    /// Merges in a later block's columns, and returns their indices in this set.
    pub fn absorb(&mut self, later: Self) -> Result<Vec<usize>, Fault> {
        let add = |(name, evidence): (&String, Evidence)| {
            let number = self.number(name)?;
            self.evidence[number].absorb(evidence);
            Ok(number)
        };
        later.names.iter().zip(later.evidence).map(add).collect()
    }
}
