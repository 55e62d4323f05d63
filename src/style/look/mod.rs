//! A look as its user wrote it: keys and their texts, which are the same in a query, in flags and in a recipe.

mod encoding;
mod flags;
mod keys;
mod recipe;
mod texts;
mod values;

pub use keys::{KEY_NAMES, KEYS};
pub use texts::{Look, Refusal};
pub use values::{Breaks, NamedColours};
