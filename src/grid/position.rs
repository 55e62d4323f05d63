//! Projection between degrees and world units.
//!
//! Anything written to a store is computed with `libm`, since the platform's `sin`, `exp` and `ln` differ
//! between hosts in their last bits.

use std::f64::consts::TAU;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// World units along one side of the world.
pub const WORLD: f64 = (1u64 << 32) as f64;

/// The latitude, in degrees, at which Web Mercator's square ends.
pub const MAX_LATITUDE: f64 = 85.051_128_779_806_6;

pub const EQUATOR_METRES: f64 = 40_075_016.685_578_49;

/// A WGS 84 position in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LonLat {
    pub lon: f64,
    pub lat: f64,
}

impl LonLat {
    /// Projects to fractional world units, not clamped to the world.
    pub fn to_world(self) -> (f64, f64) {
        let x = self.lon / 360.0 + 0.5;
        let y = 0.5 - libm::atanh(libm::sin(self.lat.to_radians())) / TAU;
        (x * WORLD, y * WORLD)
    }

    /// The inverse of [`LonLat::to_world`].
    pub fn from_world(x: f64, y: f64) -> Self {
        let lon = (x / WORLD - 0.5) * 360.0;
        let lat = libm::atan(libm::sinh((0.5 - y / WORLD) * TAU)).to_degrees();
        Self { lon, lat }
    }

    /// The world unit that holds this position; anything past an edge lands on that edge.
    pub fn project(self) -> Position {
        let (x, y) = self.to_world();
        Position { x: x as u32, y: y as u32 }
    }

    /// `[lon, lat]` to seven decimals, which is the precision of a world unit.
    pub fn rounded(self) -> [f64; 2] {
        [self.lon, self.lat].map(|degrees| (degrees * 1e7).round() / 1e7)
    }
}

impl FromStr for LonLat {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse().ok();
        let pair = text.split_once(',').and_then(|(lon, lat)| number(lon).zip(number(lat)));
        let place = pair.map(|(lon, lat)| Self { lon, lat });
        place
            .filter(|place| place.lon.abs() <= 540.0 && place.lat.abs() <= 90.0)
            .ok_or("give a longitude and then a latitude, in degrees, as in -87.63,41.88")
    }
}

/// A position in world units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub x: u32,
    pub y: u32,
}

impl Position {
    /// The middle of this world unit, in degrees.
    pub fn lon_lat(self) -> LonLat {
        LonLat::from_world(f64::from(self.x) + 0.5, f64::from(self.y) + 0.5)
    }

    /// This position as it is served, to seven decimals.
    pub fn served(self) -> LonLat {
        let [lon, lat] = self.lon_lat().rounded();
        LonLat { lon, lat }
    }

    /// `[lon, lat]` that project to this very position: with seven decimals where those do, or else with nine.
    #[inline]
    pub fn exact(self) -> [f64; 2] {
        const HALF_UNIT: f64 = 180.0 / WORLD;
        let LonLat { lon, lat } = self.lon_lat();
        let shortest = |degrees: f64, leeway: f64| {
            // Adding zero turns -0 into 0.
            let seven = (degrees * 1e7).round() / 1e7 + 0.0;
            if (seven - degrees).abs() <= leeway { seven } else { (degrees * 1e9).round() / 1e9 }
        };
        // The slack takes in a coordinate on the unit's very edge, as 0 is.
        let leeway = HALF_UNIT * 1.000_01;
        [shortest(lon, leeway), shortest(lat, leeway * libm::cos(lat.to_radians()))]
    }
}

/// The ground length of one world unit on the parallel at `y`.
pub fn km_per_unit(y: f64) -> f64 {
    EQUATOR_METRES / 1000.0 / WORLD / libm::cosh((0.5 - y / WORLD) * TAU)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seven_decimals_survive_the_round_trip() {
        for (lon, lat) in [(2.318_52, 48.833_49), (-122.298_98, 47.594_62), (151.2, -33.87)] {
            let [x, y] = LonLat { lon, lat }.project().lon_lat().rounded();
            assert!((x - lon).abs() < 1e-12 && (y - lat).abs() < 1e-12, "{x}, {y}");
        }
    }

    #[test]
    fn exact_degrees_are_those_that_were_given_or_else_in_the_same_unit() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let given =
                LonLat { lon: random.f64() * 360.0 - 180.0, lat: random.f64() * 170.0 - 85.0 };
            let [lon, lat] = given.project().exact();
            assert_eq!(LonLat { lon, lat }.project(), given.project());
            let [lon, lat] = given.rounded();
            assert_eq!(
                LonLat { lon, lat }.project().exact().map(f64::to_bits),
                [lon, lat].map(f64::to_bits)
            );
        }
        assert_eq!(LonLat { lon: 0.0, lat: 0.0 }.project().exact().map(f64::to_bits), [0; 2]);
    }

    #[test]
    fn the_corners_of_the_world_stay_inside_it() {
        assert_eq!(LonLat { lon: -180.0, lat: MAX_LATITUDE }.project(), Position { x: 0, y: 0 });
        let far = LonLat { lon: 180.0, lat: -MAX_LATITUDE }.project();
        assert_eq!(far, Position { x: u32::MAX, y: u32::MAX });
    }

    #[test]
    fn a_unit_at_sixty_degrees_is_half_as_long() {
        let (_, y) = LonLat { lon: 0.0, lat: 60.0 }.to_world();
        assert!((km_per_unit(y) / km_per_unit(WORLD / 2.0) - 0.5).abs() < 1e-9);
    }
}
