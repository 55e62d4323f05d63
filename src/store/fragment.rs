//! Rows of a store that the processes of a staged build leave in the work folder, until one process
//! copies them all into the file.

use rusqlite::types::ValueRef;
use serde::{Deserialize, Serialize};

use super::file::RowSink;
use super::tables::SqlTable;
use super::{Fault, format2};
use crate::parallel;
use crate::work::{Exchange, Halt, Payload, plain};

const ADDRESS: &str = "@store";

/// A fragment ends with the rows that take it past this size.
const FRAGMENT_BYTES: usize = 8 << 20;

#[derive(Serialize, Deserialize)]
#[serde(remote = "ValueRef")]
enum Stored<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(#[serde(serialize_with = "plain::raw::serialize")] &'a [u8]),
    Blob(#[serde(serialize_with = "plain::raw::serialize")] &'a [u8]),
}

#[derive(Serialize, Deserialize)]
struct Value<'a>(#[serde(borrow, with = "Stored")] ValueRef<'a>);

/// A table's name, the width of its rows, and their values.
type Rows<'a> = (&'a str, usize, Vec<Value<'a>>);

pub struct Fragments<'a> {
    exchange: &'a Exchange,
    /// The unfinished fragment: serialised [`Rows`], end to end.
    open: Vec<u8>,
    closed: Vec<Payload>,
}

impl<'a> Fragments<'a> {
    pub fn new(exchange: &'a Exchange) -> Self {
        Self { exchange, open: Vec::new(), closed: Vec::new() }
    }

    fn close(&mut self) -> Result<(), Halt> {
        if !self.open.is_empty() {
            self.closed.push(self.exchange.keep(&std::mem::take(&mut self.open))?);
        }
        Ok(())
    }

    pub fn send(mut self) -> Result<(), Halt> {
        self.close()?;
        if self.closed.is_empty() { Ok(()) } else { self.exchange.send(ADDRESS, &self.closed) }
    }

    /// Copies into `to` all the rows that earlier rounds have sent.
    pub fn copy(exchange: &Exchange, to: &mut dyn RowSink) -> Result<(), Fault> {
        let folder = &exchange.folder;
        let payloads = exchange.receive(ADDRESS)?.collect::<Result<Vec<Vec<Payload>>, _>>()?;
        let fetch = |(): &mut (), payload| folder.read(payload);
        parallel::in_order(payloads.iter().flatten(), fetch, |fragment| {
            let fragment = fragment?;
            let mut rest = &fragment[..];
            while !rest.is_empty() {
                let (name, width, values);
                ((name, width, values), rest) =
                    postcard::take_from_bytes::<Rows>(rest).map_err(|_| folder.damaged())?;
                let table = format2::ALL.iter().find(|table| table.name == name);
                let values: Vec<_> = values.into_iter().map(|value| value.0).collect();
                to.insert(table.ok_or_else(|| folder.damaged())?, &values, width)?;
            }
            Ok(())
        })
    }
}

impl RowSink for Fragments<'_> {
    fn insert(&mut self, table: &SqlTable, values: &[ValueRef], width: usize) -> Result<(), Fault> {
        let rows: Rows = (table.name, width, values.iter().copied().map(Value).collect());
        self.open.extend(plain::to_bytes(&rows));
        if self.open.len() >= FRAGMENT_BYTES {
            self.close()?;
        }
        Ok(())
    }
}
