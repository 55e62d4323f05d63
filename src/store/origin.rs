//! What a store was built from, as far as `stipple serve FILE` must know before it replaces one.
//! It names no column and no path, so it gives away nothing that was left out.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// Whether no option was given that could change the store.
    pub default_options: bool,
    /// A hash of the inputs' file names and sizes.
    pub inputs: String,
}

impl Origin {
    pub fn new(default_options: bool, inputs: &[PathBuf]) -> Self {
        let mut hasher = Xxh3Default::new();
        for path in inputs {
            hasher.update(path.file_name().unwrap_or_default().as_encoded_bytes());
            let about = path.metadata().ok().filter(std::fs::Metadata::is_file);
            hasher.update(&about.map_or(0, |about| about.len()).to_le_bytes());
        }
        Self { default_options, inputs: format!("{:016x}", hasher.digest()) }
    }
}
