//! What each column holds and what it is for.

mod deciding;
mod distinct;
mod field;
mod forcing;
mod names;
mod roles;
mod set;
mod time_names;
mod typing;

pub use deciding::decide;
pub use field::Field;
pub use forcing::{admit, require_times};
pub use names::{Header, Repeat, final_names, find_column, likely_name};
pub use roles::Roles;
pub use set::Columns;
