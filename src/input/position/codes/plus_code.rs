//! Full Open Location Codes, such as `8FVC9G8F+6X`. A short one needs a place name to be looked up.

use super::symbols::place;
use crate::grid::LonLat;

const DIGITS: &[u8] = b"23456789CFGHJMPQRVWX";
/// This many digits alternate between latitude and longitude. Each later one picks from a grid of 4 by 5.
const PAIRED: usize = 10;

pub fn middle(code: &[u8]) -> Option<LonLat> {
    let (before, [b'+', after @ ..]) = code.split_at_checked(8)? else { return None };
    // A large cell's code is padded with zeros.
    let len = before.iter().rposition(|&digit| digit != b'0')? + 1;
    if len % 2 == 1 || after.len() == 1 || (len < before.len() && !after.is_empty()) {
        return None;
    }
    let mut corner = LonLat { lon: -180.0, lat: -90.0 };
    let [mut width, mut height] = [400.0; 2];
    for (i, &digit) in before[..len].iter().chain(after).enumerate() {
        let value = place(digit, DIGITS)?;
        if i >= PAIRED {
            width /= 4.0;
            height /= 5.0;
            corner.lon += f64::from(value % 4) * width;
            corner.lat += f64::from(value / 4) * height;
        } else if i % 2 == 0 {
            height /= 20.0;
            corner.lat += f64::from(value) * height;
        } else {
            width /= 20.0;
            corner.lon += f64::from(value) * width;
        }
    }
    let middle = LonLat { lon: corner.lon + width / 2.0, lat: corner.lat + height / 2.0 };
    (middle.lon < 180.0 && middle.lat < 90.0).then_some(middle)
}
