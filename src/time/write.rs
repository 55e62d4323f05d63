//! Times as text.

use chrono::{DateTime, FixedOffset, SecondsFormat};

use super::format::TimeType;
use super::zone::{Zone, naive};

/// Writes an instant as RFC 3339 has it: the local time in `zone`, a fraction if there is one, and the offset.
pub fn iso_in(instant: f64, zone: Zone) -> String {
    let time = DateTime::from_timestamp_micros((instant * 1e6).round() as i64).unwrap_or_default();
    // Before railway time, offsets had seconds, which RFC 3339 cannot write. Rounding up keeps midnight in its day.
    let offset = FixedOffset::east_opt((zone.offset_at(instant) + 59).div_euclid(60) * 60);
    let local = offset.map_or(time.fixed_offset(), |offset| time.with_timezone(&offset));
    local.to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

impl TimeType {
    /// Writes an instant as ISO 8601 has this type: with no offset for a local time, and no time for a date.
    pub fn iso(self, instant: f64, zone: Zone) -> String {
        let end = match self {
            Self::Date => 'T',
            Self::Local => 'Z',
            Self::Instant => return iso_in(instant, zone),
        };
        iso_in(zone.to_local(instant), Zone::UTC).split(end).take(1).collect()
    }
}

/// Writes an instant for a reader: the date in `zone`, and as much of the time of day as is not zero.
pub fn readable(instant: f64, zone: Zone) -> String {
    let text = naive(zone.to_local(instant)).format("%Y-%m-%d %H:%M:%S").to_string();
    let short = text.strip_suffix(" 00:00:00").or(text.strip_suffix(":00"));
    short.unwrap_or(&text).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_with_seconds_changes_no_date_or_clock() {
        const MIDNIGHT: f64 = -2_036_966_400.0;
        for (name, with_offset) in [
            ("Europe/Paris", "1905-06-15T00:00:39+00:10"),
            ("America/Sao_Paulo", "1905-06-15T00:00:28-03:06"),
        ] {
            let zone: Zone = name.parse().unwrap();
            let instant = zone.to_instant(MIDNIGHT);
            assert_eq!(TimeType::Date.iso(instant, zone), "1905-06-15");
            assert_eq!(TimeType::Local.iso(instant, zone), "1905-06-15T00:00:00");
            assert_eq!(TimeType::Instant.iso(instant, zone), with_offset);
        }
    }
}
