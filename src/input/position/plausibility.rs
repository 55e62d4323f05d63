//! Signs, gathered over a whole file, that its positions are not what they seem.

use serde::{Deserialize, Serialize};

use crate::grid::LonLat;
use crate::input::error::Fault;
use crate::words::count;

/// The least longitude that counts as past 180°. Exports cut at the date line overshoot by less, in rounding.
pub const PAST_180: f64 = 180.000_001;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Plausibility {
    seen: u64,
    /// The number of positions far too large to be degrees.
    huge: u64,
    /// The numbers of latitudes and longitudes past 90°, which show whether the axes are swapped.
    lats_past_90: u64,
    lons_past_90: u64,
    negative_lons: u64,
    lons_past_180: u64,
    at_origin: u64,
    /// The number of positions small enough to be degrees, though a projected system was named.
    small: u64,
    example: Option<LonLat>,
}

impl Plausibility {
    /// Records a position that should be in degrees, but is not if the file's projection is undeclared.
    #[inline]
    pub fn observe(&mut self, at: LonLat) {
        let (lon, lat) = (at.lon.abs(), at.lat.abs());
        self.seen += 1;
        self.negative_lons += u64::from((-180.0..0.0).contains(&at.lon));
        self.at_origin += u64::from(lon.max(lat) <= 0.0);
        if lat <= 90.0 && lon <= 360.0 {
            self.lons_past_90 += u64::from(lon > 90.0);
            self.lons_past_180 += u64::from(at.lon >= PAST_180);
        } else if lon.max(lat).is_finite() {
            self.lats_past_90 += u64::from(lon <= 90.0 && lat <= 360.0);
            self.huge += u64::from(lon.max(lat) > 1000.0);
            self.example.get_or_insert(at);
        }
    }

    /// Records a position in a projected system, before it is converted.
    pub fn observe_projected(&mut self, at: LonLat) {
        self.small += u64::from(at.lon.abs() <= 180.0 && at.lat.abs() <= 90.0);
    }

    pub fn absorb(&mut self, later: &Self) {
        self.seen += later.seen;
        self.huge += later.huge;
        self.lats_past_90 += later.lats_past_90;
        self.lons_past_90 += later.lons_past_90;
        self.negative_lons += later.negative_lons;
        self.lons_past_180 += later.lons_past_180;
        self.at_origin += later.at_origin;
        self.small += later.small;
        self.example = self.example.or(later.example);
    }

    /// Whether longitudes run from 0 to 360°, or else those past 180° are mistakes. Call at the file's end.
    pub fn runs_to_360(&self) -> bool {
        self.lons_past_180 > self.negative_lons
    }

    /// Fails if most positions are too large to be degrees. May be called after any block.
    pub fn check_scale(&self) -> Result<(), Fault> {
        match self.example {
            Some(at) if self.huge * 2 > self.seen - self.at_origin => {
                Err(Fault::Projected(at.lon, at.lat))
            }
            _ => Ok(()),
        }
    }

    /// Fails if the axes seem swapped; a few bad latitudes are only skipped rows. Call at the file's end.
    pub fn check_order(&self) -> Result<(), Fault> {
        let are_many = self.lats_past_90 == self.seen
            || (self.lats_past_90 >= 3 && self.lats_past_90 * 10 >= self.seen);
        match self.example {
            Some(at) if are_many && self.lons_past_90 == 0 => Err(Fault::Swapped(at.lat)),
            _ => Ok(()),
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let note = "longitudes run from 0 to 360, so those past 180 are mapped to the west";
        self.runs_to_360().then(|| note.to_owned()).into_iter()
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let pile = (self.at_origin > 1).then(|| {
            let points = count(self.at_origin, "point");
            format!("{points} are at 0,0, which often stands for no position. They are mapped; --skip-zero skips them")
        });
        let small = (self.small > 0 && self.small == self.seen).then(|| {
            "the coordinates look like degrees, but were read as projected. If they are degrees, use --crs EPSG:4326".to_owned()
        });
        let is_ambiguous = self.negative_lons > 0 || self.lons_past_180 * 100 < self.seen;
        let wrapped = (self.runs_to_360() && is_ambiguous).then(|| {
            let [past, negative] = [self.lons_past_180, self.negative_lons].map(|n| count(n, "longitude"));
            format!("{past} past 180 and {negative} below 0: the first are mapped to the west, but may be mistakes")
        });
        pile.into_iter().chain(small).chain(wrapped)
    }
}
