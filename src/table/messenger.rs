//! Messages from one partition straight to another, for data that is too large for a summary.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::extent::Extents;
use crate::grid::Key;
use crate::work::{Exchange, Halt};

/// Carries messages between partitions. A partition that is the whole table sends none, and gets none.
#[derive(Clone, Default)]
pub struct Messenger(pub(super) Option<(Arc<Exchange>, Arc<Extents>)>);

/// Identifies the partition that a message is for.
#[derive(Clone, Copy)]
pub enum Recipient {
    HolderOf {
        row: u64,
    },
    OwnerOf(Key),
    /// An arbitrary partition, but always the same one for the same hash.
    ByHash(u64),
}

/// The address of a task's messages on a topic. No step's name starts with `@`, so they outlast the step.
pub(super) fn address(topic: &str, task: usize) -> String {
    format!("@{topic}/{task}")
}

impl Messenger {
    pub fn is_needed(&self) -> bool {
        self.0.is_some()
    }

    /// The number of the partition that `recipient` identifies.
    pub fn find(&self, recipient: Recipient) -> usize {
        self.0.as_ref().map_or(0, |(_, extents)| match recipient {
            Recipient::HolderOf { row } => extents.holder(row),
            Recipient::OwnerOf(key) => extents.owner(key),
            Recipient::ByHash(hash) => (hash % extents.0.len() as u64) as usize,
        })
    }

    pub fn is_own(&self, recipient: Recipient) -> bool {
        self.0.as_ref().is_none_or(|(exchange, _)| exchange.task == Some(self.find(recipient)))
    }

    /// Sends each item to the partition whose number is paired with it, to be received in a later step.
    pub fn send<T: Serialize>(
        &self,
        topic: &str,
        items: impl IntoIterator<Item = (usize, T)>,
    ) -> Result<(), Halt> {
        let mut bundles: BTreeMap<usize, Vec<T>> = BTreeMap::new();
        for (to, item) in items {
            bundles.entry(to).or_default().push(item);
        }
        bundles.into_iter().try_for_each(|(to, bundle)| match &self.0 {
            Some((exchange, _)) => exchange.send(&address(topic, to), &bundle),
            None => unreachable!("the whole table shares nothing"),
        })
    }

    /// The items that were sent to this partition on `topic`, in no particular order.
    pub fn receive<T: DeserializeOwned>(&self, topic: &str) -> Result<Vec<T>, Halt> {
        let mut items = Vec::new();
        if let Some((exchange, _)) = &self.0
            && let Some(task) = exchange.task
        {
            for bundle in exchange.receive::<Vec<T>>(&address(topic, task))? {
                items.extend(bundle?);
            }
        }
        Ok(items)
    }
}
