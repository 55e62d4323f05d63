//! Decodes batches of rows. A column that cannot be decoded is left out, and the others are kept.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_ipc::reader::{read_dictionary, read_record_batch};
use arrow_schema::SchemaRef;

use super::messages::{Messages, RawMessage};
use super::schema::NAME;
use crate::input::error::Fault;
use crate::input::guard;

#[derive(Default)]
pub struct Batch {
    pub len: usize,
    /// The array of each top-level field, unless it could not be decoded.
    pub arrays: Vec<Option<ArrayRef>>,
}

pub struct Batches {
    messages: Messages,
    schema: SchemaRef,
    dictionaries: HashMap<i64, ArrayRef>,
    /// For each top-level field that has failed: why it first did, and how many rows have lost it.
    pub failures: BTreeMap<usize, (Fault, u64)>,
}

impl Batches {
    pub fn new(messages: Messages, schema: SchemaRef) -> Self {
        Self { messages, schema, dictionaries: HashMap::new(), failures: BTreeMap::new() }
    }

    pub fn next(&mut self) -> Result<Option<Batch>, Fault> {
        while let Some(message) = self.messages.next()? {
            let header = message.header()?;
            let Some(dictionary) = header.header_as_dictionary_batch() else {
                return self.decode(&message).map(Some);
            };
            let Self { schema, dictionaries, .. } = self;
            let read = || {
                read_dictionary(&message.body, dictionary, schema, dictionaries, &header.version())
            };
            // The columns that use this dictionary will then fail.
            if guard::parse(NAME, read).is_err() {
                dictionaries.remove(&dictionary.id());
            }
        }
        Ok(None)
    }

    fn decode(&mut self, message: &RawMessage) -> Result<Batch, Fault> {
        let header = message.header()?;
        let encoded = header.header_as_record_batch().ok_or_else(|| Fault::damaged(NAME))?;
        let read = |only: Option<&[usize]>| {
            let schema = Arc::clone(&self.schema);
            let read = || {
                read_record_batch(
                    &message.body,
                    encoded,
                    schema,
                    &self.dictionaries,
                    only,
                    &header.version(),
                )
            };
            guard::parse(NAME, read).map(|batch| batch.into_parts().1)
        };
        let len = encoded.length() as usize;
        let fault = match read(None) {
            Ok(arrays) => return Ok(Batch { len, arrays: arrays.into_iter().map(Some).collect() }),
            Err(fault) => fault,
        };
        let each: Vec<_> =
            (0..self.schema.fields().len()).map(|field| read(Some(&[field]))).collect();
        if each.iter().all(Result::is_err) {
            return Err(fault);
        }
        let keep = |(field, read): (usize, Result<Vec<ArrayRef>, Fault>)| match read {
            Ok(mut only) => only.pop(),
            Err(fault) => {
                self.failures.entry(field).or_insert((fault, 0)).1 += len as u64;
                None
            }
        };
        Ok(Batch { len, arrays: each.into_iter().enumerate().map(keep).collect() })
    }
}
