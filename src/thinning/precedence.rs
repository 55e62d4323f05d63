//! The order of points by importance.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::table::Table;

/// A sort key that puts the most important point first. No two points have the same key.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(C)]
pub struct Precedence {
    priority: u64,
    tie_break: u64,
}

impl Precedence {
    /// Orders points by priority, missing last, and then by `tie_break`.
    #[inline]
    pub fn new(priority: Option<f64>, tie_break: u64) -> Self {
        Self { priority: priority.map_or(0, descending), tie_break }
    }

    /// Returns a function that gives each point of `table` its precedence: by priority, missing last,
    /// then by hashed id.
    pub fn in_table(table: &Table) -> impl Fn(usize) -> Self + Sync {
        let (ids, priorities) = (&table.ids[..], table.priority.as_deref());
        move |index| Self::new(priorities.map(|all| all[index]), scramble(ids[index]))
    }
}

/// A sort key that orders doubles from greatest to least, with NaN last.
fn descending(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    match value {
        _ if value.is_nan() => u64::MAX,
        ..0.0 => bits,
        _ => !bits & (u64::MAX >> 1),
    }
}

/// The finaliser of `SplitMix64`: one-to-one, and unrelated to the order of its input.
pub fn scramble(n: u64) -> u64 {
    let n = (n ^ n >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let n = (n ^ n >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    n ^ n >> 31
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn priorities_sort_from_highest_to_missing() {
        let order = [f64::MAX, 2.5, 1e-300, 0.0, -1e-300, -7.0, f64::MIN, f64::NAN].map(descending);
        assert!(order.is_sorted_by(|a, b| a < b));
        assert_eq!(descending(-0.0), descending(0.0));
    }
}
