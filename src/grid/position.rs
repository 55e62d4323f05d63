//! Projection between degrees and world units.
//!
//! Anything written to a store is computed with `libm`, since the platform's `sin`, `exp` and `ln` differ
//! between hosts in their last bits.

use std::f64::consts::TAU;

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
