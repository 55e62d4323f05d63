//! Dates and times as people write them. A time is in seconds since the Unix epoch, good to a microsecond.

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
