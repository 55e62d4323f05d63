//! Distances by great circle.

use std::sync::LazyLock;

use super::{Bounds, LonLat, Rect, WORLD};

/// The earth's mean radius, as the IUGG gives it.
const EARTH_METRES: f64 = 6_371_008.8;

impl LonLat {
    /// The metres to another place, by the haversine formula.
    pub fn metres_to(self, to: Self) -> f64 {
        let haversine = |degrees: f64| libm::sin(degrees.to_radians() / 2.0).powi(2);
        let narrowing = libm::cos(self.lat.to_radians()) * libm::cos(to.lat.to_radians());
        let share = haversine(to.lat - self.lat) + narrowing * haversine(to.lon - self.lon);
        2.0 * EARTH_METRES * libm::asin(share.min(1.0).sqrt())
    }

    /// The metres to the nearest place in a box that does not cross 180°.
    pub fn metres_to_nearest(self, Bounds { west, south, east, north }: Bounds) -> f64 {
        let eastward = |from: f64, to: f64| (to - from).rem_euclid(360.0);
        let to = |lon, lat| self.metres_to(Self { lon, lat });
        if eastward(west, self.lon) <= east - west {
            return to(self.lon, self.lat.clamp(south, north));
        }
        let lon = if eastward(self.lon, west) < eastward(east, self.lon) { west } else { east };
        // The latitude at which that meridian, continued over the poles, passes closest.
        let (sine, cosine) = libm::sincos(self.lat.to_radians());
        let closest = libm::atan2(sine, cosine * libm::cos((lon - self.lon).to_radians()));
        match closest.to_degrees() {
            lat if (south..=north).contains(&lat) => to(lon, lat),
            _ => to(lon, south).min(to(lon, north)),
        }
    }

    /// The metres to the furthest place in a box, which is the nearest to this place's antipode.
    pub fn metres_to_furthest(self, bounds: Bounds) -> f64 {
        let antipode = Self { lon: self.lon + 180.0, lat: -self.lat };
        std::f64::consts::PI * EARTH_METRES - antipode.metres_to_nearest(bounds)
    }

    /// A box round all the places within `metres`. Its longitudes may run past 180°.
    pub fn surroundings(self, metres: f64) -> Bounds {
        let angle = metres / EARTH_METRES;
        let [south, north] = [-1.0, 1.0].map(|sign| self.lat + sign * angle.to_degrees());
        let reach = if south <= -90.0 || north >= 90.0 {
            180.0
        } else {
            libm::asin((libm::sin(angle) / libm::cos(self.lat.to_radians())).min(1.0)).to_degrees()
        };
        Bounds { west: self.lon - reach, south, east: self.lon + reach, north }
    }
}

impl Rect {
    /// The box of the rectangle's positions as they are served, to seven decimals.
    pub fn degrees(self) -> Bounds {
        let [[west, north], [east, south]] = [self.min, self.max].map(|at| at.lon_lat().rounded());
        Bounds { west, south, east, north }
    }

    /// A box that has `degrees` inside it, and is a few metres larger. It takes no trigonometry.
    #[inline]
    pub fn roughly_in_degrees(self) -> Bounds {
        /// A table has the latitude of every 2²⁰th row. A straight line between two is off by under 1e-5°.
        const STEP: u32 = 1 << 20;
        const SLACK: f64 = 2e-5;
        static LATITUDES: LazyLock<Vec<f64>> = LazyLock::new(|| {
            let rows = (0..=u32::MAX / STEP + 1).map(|step| f64::from(step) * f64::from(STEP));
            rows.map(|y| LonLat::from_world(0.0, y).lat).collect()
        });
        let latitudes = &*LATITUDES;
        let [north, south] = [self.min.y, self.max.y].map(|y| {
            let [above, below] = [0, 1].map(|next| latitudes[(y / STEP + next) as usize]);
            above + (below - above) * f64::from(y % STEP) / f64::from(STEP)
        });
        let [west, east] = [self.min.x, self.max.x].map(|x| f64::from(x) * (360.0 / WORLD) - 180.0);
        Bounds {
            west: west - SLACK,
            south: south - SLACK,
            east: east + SLACK,
            north: north + SLACK,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::grid::Position;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn a_rough_box_is_a_little_larger_than_the_exact_one(x: u32, y: u32) {
            let rect = Rect { min: Position { x, y }, max: Position { x, y } };
            let [rough, exact] = [rect.roughly_in_degrees(), rect.degrees()].map(<[f64; 4]>::from);
            for (side, outward) in [-1.0, -1.0, 1.0, 1.0].into_iter().enumerate() {
                prop_assert!((5e-6..4e-5).contains(&((rough[side] - exact[side]) * outward)));
            }
        }

        #[test]
        fn a_box_is_as_near_and_as_far_as_its_places_are(
            (lon, lat) in (-180.0..180.0, -90.0..90.0),
            (west, south) in (-180.0..100.0, -85.0..40.0),
            (width, height) in (0.0..80.0, 0.0..45.0),
        ) {
            let from = LonLat { lon, lat };
            let bounds = Bounds { west, south, east: west + width, north: south + height };
            let (mut least, mut most) = (f64::MAX, 0.0f64);
            for step in 0..41 * 41 {
                let [x, y] = [step % 41, step / 41].map(|n| f64::from(n) / 40.0);
                let metres = from.metres_to(LonLat { lon: west + x * width, lat: south + y * height });
                (least, most) = (least.min(metres), most.max(metres));
            }
            // No place in the box is more than 130 km from one that was tried.
            prop_assert!((-1.0..13e4).contains(&(least - from.metres_to_nearest(bounds))));
            prop_assert!((-1.0..13e4).contains(&(from.metres_to_furthest(bounds) - most)));
        }
    }
}
