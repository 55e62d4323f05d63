//! Times as text.

use chrono::{DateTime, FixedOffset, SecondsFormat};

use super::zone::Zone;

/// Writes an instant as RFC 3339 has it: the local time in `zone`, a fraction if there is one, and the offset.
pub fn iso_in(instant: f64, zone: Zone) -> String {
    let time = DateTime::from_timestamp_micros((instant * 1e6).round() as i64).unwrap_or_default();
    // Before railway time, offsets had seconds, which RFC 3339 cannot write.
    let offset = FixedOffset::east_opt(zone.offset_at(instant) / 60 * 60);
    let local = offset.map_or(time.fixed_offset(), |offset| time.with_timezone(&offset));
    local.to_rfc3339_opts(SecondsFormat::AutoSi, true)
}
