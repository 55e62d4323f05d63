//! Catches panics in other crates' parsers, some of which index by unchecked values from a damaged file.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::error::Fault;

thread_local! {
    static CONTAINING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, or silently returns `None` if it panics. Any state it was using must then be discarded.
pub fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CONTAINING.get() {
                usual(info);
            }
        }));
    });
    let outer = CONTAINING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    CONTAINING.set(outer);
    result.ok()
}

/// Runs a parser of `format`, and makes its errors and panics into faults.
pub fn parse<T, E: std::fmt::Display>(
    format: &'static str,
    work: impl FnOnce() -> Result<T, E>,
) -> Result<T, Fault> {
    let result = contain(work).ok_or_else(|| Fault::damaged(format))?;
    result.map_err(|cause| Fault::malformed(format, cause))
}
