//! Dates and times as people write them.
//!
//! An *instant* is in seconds since the Unix epoch, good to a microsecond. A *local* time is what a clock in
//! some [`Zone`] shows, counted as if that were UTC.

mod clock;
mod date;
mod doubt;
mod evidence;
mod format;
mod names;
mod number;
mod parse;
mod part;
mod round;
mod token;
mod write;
mod zone;

pub use date::DateOrder;
pub use doubt::Doubt;
pub use evidence::{Claim, Evidence, Finding, Reading, is_none};
pub use format::{TimeFormat, TimeType, Times};
pub use part::{Period, TimePart};
pub use round::{last_day_before, round_times};
pub use write::{iso_in, readable};
pub use zone::Zone;

pub const DAY: f64 = 86_400.0;
/// The microseconds in a second.
const MICROS: i64 = 1_000_000;

#[cfg(test)]
pub fn iso(instant: f64) -> String {
    iso_in(instant, Zone::UTC)
}
