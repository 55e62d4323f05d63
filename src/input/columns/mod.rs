//! What each column holds and what it is for.

mod forcing;
mod names;
mod roles;
mod typing;

pub use forcing::{admit, impose};
pub use names::{Header, Repeat, find_column};
pub use roles::Roles;
pub use typing::{Evidence, Field};
