//! Dates and times as people write them. A time is a number of seconds since 1970 began in UTC, good
//! to a microsecond.

mod evidence;
mod parse;
mod part;
mod token;
mod write;

pub use evidence::{Evidence, Finding, Times};
pub use parse::{DateOrder, parse};
pub use part::TimePart;
pub use write::iso;

pub const DAY: f64 = 86_400.0;
