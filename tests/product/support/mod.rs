//! What the tests share.

pub mod files;
pub mod oracle;
pub mod points;
pub mod server;
pub mod store;
pub mod workspace;

pub use points::{Known, clumps, csv};
pub use server::{Server, eventually};
pub use store::Store;
pub use workspace::{Workspace, assert_mentions};
