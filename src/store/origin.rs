//! What a store was built from, as far as `stipple serve FILE` must know before it replaces one, and
//! `stipple update` before it adds to one. It names no path.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use crate::input::address;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// Whether no option was given that could change the store.
    pub default_options: bool,
    /// A hash of the inputs' file names and sizes.
    pub inputs: String,
    /// What the build keeps of its recipe for new rows. Stores of earlier releases have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rules: Option<serde_json::Value>,
}

impl Origin {
    pub fn new(default_options: bool, inputs: &[PathBuf]) -> Self {
        let mut hasher = Xxh3Default::new();
        // Even a hash of an address would let its password be guessed.
        for path in inputs.iter().filter(|path| !address::is_streamed(path)) {
            hasher.update(path.file_name().unwrap_or_default().as_encoded_bytes());
            let about = path.metadata().ok().filter(std::fs::Metadata::is_file);
            hasher.update(&about.map_or(0, |about| about.len()).to_le_bytes());
        }
        Self { default_options, inputs: format!("{:016x}", hasher.digest()), rules: None }
    }
}
