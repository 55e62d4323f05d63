//! What the tests share.

pub mod files;
pub mod oracle;
pub mod points;
pub mod repository;
pub mod server;
pub mod store;
pub mod tokens;
pub mod web;
pub mod workspace;

pub use points::{Known, clumps, csv};
pub use repository::{files_under, repository};
pub use server::{Server, eventually, filtered};
pub use store::{Store, decode};
pub use workspace::{Workspace, assert_mentions, binary, gunzip};
