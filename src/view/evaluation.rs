//! The cached results of one variable for one filter's matches.

use std::any::Any;
use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::lazy::Lazy;
use super::matches::Matches;
use crate::filter::Conjunction;
use crate::measure::{Measure, NumberedColumn, Quantity, Variable};
use crate::store::{Fault, Store, StoredColumn};

pub struct Evaluation {
    pub variable: Variable,
    /// The rows that a measure's matches are compared with.
    pub(super) versus: Option<Matches>,
    /// The rows that count towards a share.
    pub(super) share: Option<Matches>,
    /// Each result by its name, as a [`Lazy`] of its own type.
    results: Mutex<HashMap<String, Arc<dyn Any + Send + Sync>>>,
    bytes: AtomicUsize,
}

impl Evaluation {
    pub fn new(store: &Store, variable: Variable) -> Result<Self, String> {
        let matches = |text: &String| Matches::new(store, &Conjunction::new([&**text]));
        let (versus, share) = match &variable {
            Variable::Measure(measure) => match &measure.quantity {
                Quantity::Share(filter) => (measure.versus.as_ref(), Some(filter)),
                _ => (measure.versus.as_ref(), None),
            },
            Variable::Column(_) => (None, None),
        };
        Ok(Self {
            versus: versus.map(matches).transpose()?,
            share: share.map(matches).transpose()?,
            variable,
            results: Mutex::default(),
            bytes: AtomicUsize::new(size_of::<Self>()),
        })
    }

    pub(super) fn measure(&self) -> Option<&Measure> {
        if let Variable::Measure(measure) = &self.variable { Some(measure) } else { None }
    }

    /// The result called `name`, which `make` works out if it is not known. It takes about `bytes` bytes.
    pub(super) fn result<T: Send + Sync + 'static>(
        &self,
        name: String,
        bytes: usize,
        make: impl FnOnce() -> Result<T, Fault>,
    ) -> Result<Arc<T>, Fault> {
        let new_slot = || {
            self.bytes.fetch_add(bytes, Relaxed);
            Arc::new(Lazy::<T>::default()) as Arc<dyn Any + Send + Sync>
        };
        let mut results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = Arc::clone(results.entry(name).or_insert_with(new_slot));
        drop(results);
        slot.downcast::<Lazy<T>>().unwrap_or_default().get(make)
    }

    /// About how much memory the cached results take so far.
    pub fn bytes(&self) -> usize {
        let matches = self.versus.iter().chain(&self.share);
        self.bytes.load(Relaxed) + matches.map(Matches::bytes).sum::<usize>()
    }
}

/// Where a column's values are read from: for times that are written as text, their seconds.
pub(super) fn stored(column: &NumberedColumn) -> StoredColumn {
    match column.zone() {
        Some(_) => StoredColumn::Seconds(column.number),
        None => StoredColumn::Attribute(column.number),
    }
}
