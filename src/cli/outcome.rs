//! What a command returns.

/// A command's result. Each error's message already names the file, the cause and the remedy.
pub type Outcome = Result<(), Box<dyn std::error::Error>>;
