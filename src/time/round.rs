//! Round times, at which classes of times can start.

use chrono::{Datelike, NaiveDate, NaiveTime};

use super::DAY;
use super::zone::{Zone, naive};

const MONTHS: [i32; 7] = [1200, 120, 60, 12, 6, 3, 1];
const SECONDS: [f64; 7] = [DAY, 21_600.0, 3600.0, 900.0, 60.0, 10.0, 1.0];

/// `instant` rounded down in `zone`: to a century, then a decade, and so on down to a second.
pub fn round_times(instant: f64, zone: Zone) -> impl Iterator<Item = f64> {
    let local = zone.to_local(instant);
    let month = naive(local).year() * 12 + naive(local).month0() as i32;
    let by_months = MONTHS.into_iter().filter_map(move |step| {
        let first = month - month.rem_euclid(step);
        let day = NaiveDate::from_ymd_opt(first.div_euclid(12), first.rem_euclid(12) as u32 + 1, 1);
        Some(day?.and_time(NaiveTime::MIN).and_utc().timestamp() as f64)
    });
    let by_seconds = SECONDS.map(|step| local - local.rem_euclid(step));
    by_months.chain(by_seconds).map(move |local| zone.to_instant(local))
}

/// The start of the day that ends at `midnight`.
pub fn last_day_before(midnight: f64, zone: Zone) -> f64 {
    let local = zone.to_local(midnight - 1.0);
    zone.to_instant(local - local.rem_euclid(DAY))
}
