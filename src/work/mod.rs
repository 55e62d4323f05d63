//! How the processes of a staged build work together through a folder, with no connection between them.
//!
//! A build goes in *rounds*. Between rounds a *coordinator* runs the build's code from the top, and
//! stops at the steps that need the tasks. In a round each *task* runs the same code, does its share
//! of those steps, and stops there too. Earlier steps cost nothing the next time, because their
//! results are in the round's *state*.
//!
//! | In the job's folder | Written by | Holds |
//! |---|---|---|
//! | `boards/ROUND` | The coordinator | The state: all that is known when the round begins |
//! | `posts/ROUND/TASK` | A task | The task's *output*: what it adds to the state |
//! | `data/RANDOM` | Either | The [`Payload`]s that are too long to go inline in a state or an output |
//!
//! Everything that is read is verified against a checksum.
//! A file appears whole or not at all, and a state or an output only after its data. Two runs of one
//! task write equivalent outputs that each point to their own data, so it does not matter which is kept.

mod exchange;
mod folder;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod halt;
mod payload;
pub mod plain;
mod round;
mod team;

pub use exchange::{Exchange, Next};
pub use folder::Folder;
pub use halt::{Halt, settled};
pub use payload::Payload;
pub use plain::Json;
pub use round::Round;
pub use team::Team;
