//! Boxes, in degrees and in world units.

use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Frame, Key, LonLat, MAX_LATITUDE, Position, TileId, Zoom};

/// A box in degrees, written `[west, south, east, north]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f64; 4]", into = "[f64; 4]")]
pub struct Bounds {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl Bounds {
    pub const WORLD: Self =
        Self { west: -180.0, south: -MAX_LATITUDE, east: 180.0, north: MAX_LATITUDE };

    /// The empty box. Adding points to it gives exactly their bounds.
    pub const EMPTY: Self =
        Self { west: f64::MAX, south: f64::MAX, east: f64::MIN, north: f64::MIN };

    pub fn add(&mut self, LonLat { lon, lat }: LonLat) {
        *self = self.union(Self { west: lon, south: lat, east: lon, north: lat });
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            west: self.west.min(other.west),
            south: self.south.min(other.south),
            east: self.east.max(other.east),
            north: self.north.max(other.north),
        }
    }

    /// The box grown by `degrees` on every side, but not past the edges of the world.
    pub fn padded(self, degrees: f64) -> Self {
        Self {
            west: (self.west - degrees).max(-180.0),
            south: (self.south - degrees).max(-MAX_LATITUDE),
            east: (self.east + degrees).min(180.0),
            north: (self.north + degrees).min(MAX_LATITUDE),
        }
    }

    /// Whether two boxes have a place in common, on either side of 180°.
    pub fn meets(self, other: Self) -> bool {
        let others = other.rects();
        self.rects().iter().any(|own| others.iter().any(|&rect| own.meets(rect)))
    }

    /// The box in world units: two rectangles if it crosses 180°, which a box does either with its west
    /// edge east of its east edge or with a longitude past ±180°.
    pub fn rects(self) -> Vec<Rect> {
        let rect = |west, east| Rect {
            min: LonLat { lon: west, lat: self.north.clamp(-90.0, 90.0) }.project(),
            max: LonLat { lon: east, lat: self.south.clamp(-90.0, 90.0) }.project(),
        };
        let wrap = |lon: f64| {
            if lon.abs() <= 180.0 { lon } else { (lon + 180.0).rem_euclid(360.0) - 180.0 }
        };
        let (west, east) = (wrap(self.west), wrap(self.east));
        if self.east - self.west >= 360.0 {
            vec![rect(-180.0, 180.0)]
        } else if west <= east {
            vec![rect(west, east)]
        } else {
            vec![rect(-180.0, east), rect(west, 180.0)]
        }
    }
}

impl From<[f64; 4]> for Bounds {
    fn from([west, south, east, north]: [f64; 4]) -> Self {
        Self { west, south, east, north }
    }
}

impl From<Bounds> for [f64; 4] {
    fn from(bounds: Bounds) -> Self {
        [bounds.west, bounds.south, bounds.east, bounds.north]
    }
}

impl FromStr for Bounds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers: Option<Vec<f64>> = text
            .split(',')
            .map(|n| n.trim().parse().ok().filter(|n: &f64| n.is_finite()))
            .collect();
        let edges = numbers.and_then(|numbers| <[f64; 4]>::try_from(numbers).ok());
        let bounds = Self::from(edges.ok_or("give four numbers: west,south,east,north")?);
        if bounds.south > bounds.north {
            return Err("its south edge is north of its north edge");
        }
        Ok(bounds)
    }
}

/// A rectangle in world units, edges included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    pub min: Position,
    pub max: Position,
}

impl Rect {
    pub const WORLD: Self =
        Self { min: Position { x: 0, y: 0 }, max: Position { x: u32::MAX, y: u32::MAX } };

    /// The smallest rectangle whose keys are a range that holds these two. It is a quadtree cell, or half of one.
    pub fn spanning(first: Key, last: Key) -> Self {
        let differing = u64::MAX.checked_shr((first.0 ^ last.0).leading_zeros()).unwrap_or(0);
        let [min, max] = [first.0 & !differing, first.0 | differing].map(|key| Key(key).position());
        Self { min, max }
    }

    pub fn meets(self, other: Self) -> bool {
        self.min.x.max(other.min.x) <= self.max.x.min(other.max.x)
            && self.min.y.max(other.min.y) <= self.max.y.min(other.max.y)
    }

    /// A tile grown by `margin` world units, as one rectangle for each copy of the world that it
    /// reaches, with the frame that measures the points there from the tile's corner.
    pub fn around(tile: TileId, margin: i64) -> impl Iterator<Item = (Self, Frame)> {
        let last = tile.zoom.tile_side() - 1 + margin;
        (-1..=1).filter_map(move |copy| {
            let frame = tile.frame().seen_from_world(copy);
            let corner = |by: i64| {
                let [x, y] = [frame.x, frame.y].map(|n| (n + by).clamp(0, u32::MAX.into()) as u32);
                Position { x, y }
            };
            let reached = frame.x + last >= 0 && frame.x - margin <= u32::MAX.into();
            reached.then(|| (Self { min: corner(-margin), max: corner(last) }, frame))
        })
    }

    pub fn contains(self, at: Position) -> bool {
        (self.min.x..=self.max.x).contains(&at.x) && (self.min.y..=self.max.y).contains(&at.y)
    }

    /// At most 81 ranges of Morton keys that together cover the rectangle and little else.
    pub fn cover(self) -> impl Iterator<Item = RangeInclusive<Key>> {
        let side = (self.max.x - self.min.x).max(self.max.y - self.min.y);
        let zoom = Zoom::clamped(side.leading_zeros() as u8 + 3);
        let (first, last) = (TileId::holding(self.min, zoom), TileId::holding(self.max, zoom));
        (first.y..=last.y)
            .flat_map(move |y| (first.x..=last.x).map(move |x| TileId { zoom, x, y }.keys()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(bbox: &str, lon: f64) -> bool {
        let at = LonLat { lon, lat: 0.0 }.project();
        let covers = |rect: Rect| rect.cover().any(|keys| keys.contains(&at.key()));
        bbox.parse::<Bounds>().unwrap().rects().into_iter().any(|r| r.contains(at) && covers(r))
    }

    #[test]
    fn both_ways_of_crossing_180_degrees_mean_the_same() {
        for bbox in ["170,-5,-170,5", "170,-5,190,5", "-190,-5,-170,5"] {
            assert!(holds(bbox, 175.0) && holds(bbox, -175.0) && !holds(bbox, 0.0), "{bbox}");
        }
        assert!(holds("-400,-100,400,100", 0.0));
    }

    #[test]
    fn malformed_boxes_are_refused() {
        for bbox in ["", "1,2,3", "1,2,3,x", "0,5,1,4", "NaN,0,1,1"] {
            assert!(bbox.parse::<Bounds>().is_err(), "{bbox}");
        }
    }
}
