//! Chooses among a file's sheets, layers or members, and reports which were not read.

use super::format::Context;
use crate::input::error::Fault;
use crate::words::{count, excerpt, list};

/// The index of the layer that the user has named, if they have named one.
pub fn named(names: &[String], context: &Context) -> Result<Option<usize>, Fault> {
    let Some(wanted) = &context.layer else { return Ok(None) };
    let place = names.iter().position(|name| name == wanted);
    let place = place
        .or_else(|| names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()));
    place.map(Some).ok_or_else(|| no_such(wanted, names))
}

pub fn no_such(wanted: &str, names: &[String]) -> Fault {
    Fault::NoSuchLayer { name: excerpt(wanted), known: list(names.iter().map(String::as_str)) }
}

/// Which of a file's layers were read, and which were not.
#[derive(Default)]
pub struct Outcome {
    pub read: Vec<String>,
    /// The layers that were not read and have positions, or may have.
    pub left: Vec<String>,
}

impl Outcome {
    /// The outcome of reading one of several layers that all have positions.
    pub fn of_one(mut names: Vec<String>, taken: usize) -> Self {
        Self { read: vec![names.remove(taken)], left: names }
    }

    /// `kind` is the format's word for a layer. Unread layers get no warning if the user chose one.
    pub fn report(&self, kind: &str, context: &mut Context) {
        let [read, left] =
            [&self.read, &self.left].map(|names| list(names.iter().map(String::as_str)));
        let was_read = match self.read.len() {
            1 => format!("the {kind} {read} was read"),
            several => {
                format!("{} with the same columns were read: {read}", count(several as u64, kind))
            }
        };
        if !self.left.is_empty() {
            context.consumer.note(format!("{was_read}; --input-layer chooses another: {left}"));
        } else if self.read.len() > 1 {
            context.consumer.note(format!("{was_read}; --input-layer chooses one"));
        }
        if !self.left.is_empty() && context.layer.is_none() {
            let others = count(self.left.len() as u64, &format!("other {kind}"));
            let sentence = format!("{others} not read: {left}. --input-layer chooses among them");
            context.consumer.warn(sentence);
        }
    }
}
