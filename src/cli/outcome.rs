//! What a command returns.

/// Every error's own message already names the file, the cause and the remedy.
pub type Outcome = Result<(), Box<dyn std::error::Error>>;
