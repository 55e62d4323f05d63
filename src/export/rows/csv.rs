//! Rows as CSV: the position, and then the attributes as they are stored.

use super::encoder::{Encoder, PIECE_BYTES};
use super::field::{self, Field};
use crate::export::csv::{Formulas, line};
use crate::store::Fault;
use crate::table::Value;
use crate::view::ListedRow;

pub struct Csv {
    formulas: Formulas,
    text: Vec<u8>,
}

impl Csv {
    pub fn new(fields: &[Field], formulas: Formulas) -> Self {
        let (attributes, mut text) = (field::names(fields), Vec::new());
        let position = field::position_names(&attributes);
        let names = position.iter().map(String::as_str).chain(attributes);
        line(names.map(|name| Some(Value::Text(name))), formulas, &mut text);
        Self { formulas, text }
    }
}

impl Encoder for Csv {
    fn push(&mut self, row: ListedRow) {
        let position = row.position.exact().map(|degrees| Some(Value::Float(degrees)));
        line(position.into_iter().chain(row.cells.iter().copied()), self.formulas, &mut self.text);
    }

    fn is_full(&self) -> bool {
        self.text.len() >= PIECE_BYTES
    }

    fn take(&mut self, _: bool) -> Result<Vec<u8>, Fault> {
        Ok(self.text.split_off(0))
    }
}
