//! What each column holds and what it is for.

mod distinct;
mod field;
mod forcing;
mod names;
mod roles;
mod set;
mod typing;

pub use field::Field;
pub use forcing::{admit, impose};
pub use names::{Header, Repeat, final_names, find_column};
pub use roles::Roles;
pub use set::Columns;
