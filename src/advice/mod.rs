//! Recommends a map type, a basemap tone and colours for a set of points. Nothing here does I/O.
//!
//! After *GeoVis: a data-driven geographic visualization recommendation system via latent space
//! encoding*. `tools/trainer/` makes the model, and says what it was taught.

mod colour;
mod counts;
mod harmony;
mod map_type;
mod network;
mod picture;
mod scheme;
#[cfg(test)]
mod tests;
mod tone;

pub use colour::{Colour, Lch};
pub use counts::CountGrid;
pub use map_type::MapType;
pub use scheme::{AdvisedLook, advised};
use serde::{Deserialize, Serialize};
pub use tone::Tone;

use self::network::MODEL;
use self::picture::DensityPicture;
use crate::words::significant;

/// The model's recommendation for a set of points, and measures of their density.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recommendation {
    /// The probability of each of [`MapType::RANKED`], rounded so that they add up to 1.
    pub probabilities: [f64; 4],
    pub tone: Tone,
    /// The number of points in the square that the model was shown.
    pub points: u64,
    /// The share of the points whose dots would be hidden under others.
    pub overdraw: f64,
    /// `ink` is the share of the square that dots would cover, and `peak` is the ratio of peak density to
    /// median density. Stores of format 1 have neither.
    #[serde(default)]
    pub ink: Option<f64>,
    #[serde(default)]
    pub peak: Option<f64>,
}

impl Recommendation {
    pub fn of(counts: &CountGrid) -> Self {
        let picture = DensityPicture::of(counts);
        let mut thousandths =
            MODEL.classify(&picture).map(|share| f64::from(share * 1000.0).round());
        let excess = thousandths.iter().sum::<f64>() - 1000.0;
        if let Some(greatest) = thousandths.iter_mut().max_by(|a, b| a.total_cmp(b)) {
            *greatest -= excess;
        }
        let measures @ [.., ink, _, peak] = picture.measures(counts);
        Self {
            probabilities: thousandths.map(|share| share / 1000.0),
            tone: MODEL.tone(measures),
            ink: Some(significant(ink, 3)),
            peak: Some(significant(peak, 3)),
            points: counts.total().round() as u64,
            overdraw: (counts.overdraw() * 100.0).floor() / 100.0,
        }
    }

    /// The map types with their probabilities, best first.
    pub fn ranking(&self) -> Vec<(MapType, f64)> {
        let mut ranking: Vec<_> = MapType::RANKED.into_iter().zip(self.probabilities).collect();
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranking
    }
}

/// The recipe's `[advice]` table: the user's choices, which override the model's.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Overrides {
    #[serde(rename = "type")]
    pub map_type: Option<MapType>,
    #[serde(alias = "basemap")]
    pub tone: Option<Tone>,
    /// These colours come before the advised ones.
    #[serde(alias = "colors")]
    pub colours: Vec<Colour>,
}

impl Overrides {
    /// The tone, which is `asked` or else the map's default, and the default colour of marks on it.
    pub fn tone_and_colour(&self, asked: Option<Tone>, advice: &Recommendation) -> (Tone, Colour) {
        let tone = asked.or(self.tone).unwrap_or(advice.tone);
        (tone, self.colours.first().copied().unwrap_or_else(|| advised(tone)[0].colour))
    }
}
