//! What each column holds and what it is for.

mod forcing;
mod names;
mod roles;
mod typing;

pub use forcing::{admit, impose};
pub use names::{find_column, unique_names};
pub use roles::Roles;
pub use typing::{Evidence, Field};
