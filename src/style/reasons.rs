//! Sentences that explain a map's advised type and tone. Each states only what was measured of that map.

use crate::advice::{MapType, Recommendation, Tone};
use crate::words::{self, figure, significant};

/// Up to this share of hidden dots, it is fair to say that nearly all can be seen.
const FEW_HIDDEN: f64 = 0.15;

pub struct Facts<'a> {
    pub verdict: &'a Recommendation,
    pub categories: u64,
    pub has_sizes: bool,
    /// The share of the points that are in an area.
    pub in_areas: f64,
}

impl Facts<'_> {
    pub fn overdraw(&self) -> String {
        let Recommendation { points, overdraw, .. } = *self.verdict;
        format!(
            "Of the {} in the frame, {:.0}% would lie under another.",
            words::count(points, "point"),
            overdraw * 100.0
        )
    }

    pub fn for_type(&self, map_type: MapType) -> String {
        let best = self.verdict.ranking()[0].0;
        match map_type {
            MapType::Areas => format!(
                "{:.0}% are in the areas, which count them.",
                (self.in_areas * 100.0).floor()
            ),
            MapType::Dots if self.categories > 1 => {
                "Dots keep every point and its category.".to_owned()
            }
            MapType::Scatter if self.has_sizes && best != MapType::Scatter => {
                "A scatter shows each one's priority by its size.".to_owned()
            }
            _ if map_type != best => {
                format!("The map has no layer for the {} that would suit them.", best.name())
            }
            MapType::Scatter if self.verdict.overdraw <= FEW_HIDDEN => {
                "That is few enough to give each its own dot.".to_owned()
            }
            MapType::Scatter => "The model still ranks a scatter first.".to_owned(),
            MapType::Bubble => "Bubbles count them, each at the middle of its points.".to_owned(),
            MapType::Hexbin => "Hexagons count them all.".to_owned(),
            _ => "A heatmap is drawn from them all.".to_owned(),
        }
    }

    pub fn for_tone(&self, tone: Tone) -> String {
        let Some((ink, peak)) = self.verdict.ink.zip(self.verdict.peak) else {
            return format!("The model chose a {} basemap.", tone.name());
        };
        let (ink, peak) = (figure(significant(ink * 100.0, 2)), figure(significant(peak, 2)));
        match tone {
            Tone::Streets => {
                format!("They cover {ink}% of the frame, which leaves room for streets.")
            }
            Tone::Dark => format!(
                "Their peaks are {peak} times the usual density, which a dark basemap brings out."
            ),
            Tone::Light => format!(
                "Their peaks are only {peak} times the usual density, so a light basemap will do."
            ),
        }
    }
}
