//! Times as text.

use chrono::{DateTime, FixedOffset, SecondsFormat};

use super::format::TimeType;
use super::zone::{Zone, naive};

/// Writes an instant as RFC 3339 has it: the local time in `zone`, a fraction if there is one, and the offset.
pub fn iso_in(instant: f64, zone: Zone) -> String {
    let time = DateTime::from_timestamp_micros((instant * 1e6).round() as i64).unwrap_or_default();
    // Before railway time, offsets had seconds, which RFC 3339 cannot write.
    let offset = FixedOffset::east_opt(zone.offset_at(instant) / 60 * 60);
    let local = offset.map_or(time.fixed_offset(), |offset| time.with_timezone(&offset));
    local.to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

impl TimeType {
    /// Writes an instant as ISO 8601 has this type: with no offset for a local time, and no time for a date.
    pub fn iso(self, instant: f64, zone: Zone) -> String {
        let full = iso_in(instant, zone);
        let end = match self {
            Self::Date => full.find('T'),
            Self::Local => full.rfind(['Z', '+', '-']),
            Self::Instant => None,
        };
        end.map_or_else(|| full.clone(), |end| full[..end].to_owned())
    }
}

/// Writes an instant for a reader: the date in `zone`, and as much of the time of day as is not zero.
pub fn readable(instant: f64, zone: Zone) -> String {
    let text = naive(zone.to_local(instant)).format("%Y-%m-%d %H:%M:%S").to_string();
    let short = text.strip_suffix(" 00:00:00").or(text.strip_suffix(":00"));
    short.unwrap_or(&text).to_owned()
}
