//! Checks that a store keeps its guarantees, with what it claims beside what it holds.

mod file;
mod table;
mod tiles;

use super::{Fault, Store};
use crate::layers::{Check, Ledger};

/// Reads the whole store, and draws the tiles that a lean one leaves out. A part that cannot be read
/// at all is a failed check, not an error.
pub fn verify(store: &Store) -> Vec<Check> {
    store.database.drop_guard();
    let content = || {
        let mut ledger = Ledger::default();
        let mut checks = table::check(store, &mut ledger)?;
        checks.extend(tiles::check(store, &mut ledger)?);
        let manifest = &store.manifest;
        checks.extend(
            manifest.layers.iter().flat_map(|layer| layer.checks(manifest.schema(), &ledger)),
        );
        Ok(checks)
    };
    let (file, content) = rayon::join(|| file::check(store), content);
    let unreadable = |fault: Fault| vec![Check::equal("everything can be read", "yes", fault)];
    [file, content].into_iter().flat_map(|checks| checks.unwrap_or_else(unreadable)).collect()
}
