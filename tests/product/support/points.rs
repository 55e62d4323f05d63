//! Points whose right answers are known.

use std::f64::consts::{PI, TAU};
use std::fmt::Write;

#[derive(Clone, Debug)]
pub struct Known {
    pub id: u64,
    pub lon: f64,
    pub lat: f64,
    pub category: String,
    pub value: Option<f64>,
}

impl Known {
    /// Mercator coordinates of 32 bits.
    pub fn world(&self) -> [i64; 2] {
        let y = 0.5 - (PI / 4.0 + self.lat.to_radians() / 2.0).tan().ln() / TAU;
        [self.lon / 360.0 + 0.5, y].map(|share| i64::from((share * 2f64.powi(32)) as u32))
    }

    /// Metres on the ground to a position in Mercator coordinates of 32 bits.
    pub fn metres_to(&self, [x, y]: [i64; 2]) -> f64 {
        let lon = (x as f64 / 2f64.powi(32) - 0.5) * 360.0;
        let lat = ((0.5 - y as f64 / 2f64.powi(32)) * TAU).sinh().atan().to_degrees();
        ((lon - self.lon) * self.lat.to_radians().cos()).hypot(lat - self.lat) * 111_319.5
    }
}

/// Towns of very different sizes around Berlin, with one rare category.
pub fn clumps(count: u64) -> Vec<Known> {
    let mut rng = fastrand::Rng::with_seed(count);
    let point = |id| {
        let town = rng.f64().powi(3) * 12.0;
        let (angle, distance) = (rng.f64() * TAU, rng.f64().powi(2) * 0.05);
        let category = match rng.u32(..1000) {
            0 => "lighthouse",
            1..150 => "school",
            150..450 => "cafe",
            _ => "shop",
        };
        Known {
            id,
            lon: 13.4 + town.floor() * 0.11 + distance * angle.cos(),
            lat: 52.5 + (town.floor() * 2.4).sin() * 0.3 + distance * angle.sin(),
            category: category.to_owned(),
            value: (id % 17 != 0).then(|| f64::from(rng.u32(..400)) / 4.0),
        }
    };
    (1..=count).map(point).collect()
}

pub fn csv(points: &[Known]) -> String {
    let mut text = "id,lon,lat,name,category,value\n".to_owned();
    for Known { id, lon, lat, category, value } in points {
        let value = value.map_or(String::new(), |value| value.to_string());
        writeln!(text, "{id},{lon},{lat},Place {id},{category},{value}").unwrap();
    }
    text
}
