//! Times as text.

use chrono::{DateTime, SecondsFormat};

/// Writes a time as RFC 3339 has it, in UTC, with a fraction only if there is one.
pub fn iso(seconds: f64) -> String {
    let time = DateTime::from_timestamp_micros((seconds * 1e6).round() as i64);
    time.unwrap_or_default().to_rfc3339_opts(SecondsFormat::AutoSi, true)
}
