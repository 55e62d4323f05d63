//! The advice, with the recipe's overrides laid over it: as the options of a style, and as JSON.

use serde_json::{Value, json};

use super::Ramp;
use super::options::Options;
use crate::advice::{self, Advised, MapType, Overrides, Tone, Verdict};
use crate::grid::Resolution;
use crate::layers::{Kind, dots};
use crate::store::{Grain, Manifest};
use crate::words;

pub struct Choices<'a> {
    pub verdict: &'a Verdict,
    pub overrides: &'a Overrides,
    /// Those that the map has.
    pub layers: &'a [Kind],
    pub has_dots: bool,
    /// How many different ones its points have.
    pub categories: u64,
}

impl<'a> Choices<'a> {
    pub fn of(manifest: &'a Manifest) -> Self {
        Self {
            verdict: &manifest.advice,
            overrides: &manifest.overrides,
            layers: &manifest.layers,
            has_dots: manifest.has(dots::NAME),
            categories: manifest.category_count,
        }
    }

    /// The types that the map has the layers for, best first.
    pub fn types(&self) -> Vec<MapType> {
        let ranked = self.verdict.ranking().into_iter().map(|(kind, _)| kind);
        let mut types: Vec<_> = ranked.chain([MapType::Dots, MapType::Shapes]).collect();
        types.retain(|&kind| match kind {
            MapType::Dots => self.has_dots,
            _ => self.layers.iter().any(|layer| layer.name() == kind.needs()),
        });
        // Hexagons and a heatmap would lose the categories, which dots keep.
        let suits_dots = matches!(types.first(), Some(MapType::Hexbin | MapType::Heatmap))
            && self.categories > 1
            && self.verdict.points <= Manifest::MOST_DRAWN_UNASKED;
        types.sort_by_key(|&kind| {
            (Some(kind) != self.overrides.map_type, !(kind == MapType::Dots && suits_dots))
        });
        types
    }

    pub fn colours(&self, tone: Tone) -> Vec<Advised> {
        let (chosen, advised) = (&self.overrides.colours, advice::advised(tone));
        let others = advised.iter().copied().filter(|one| !chosen.contains(&one.colour));
        chosen
            .iter()
            .map(|&colour| Advised::rate(colour, tone))
            .chain(others)
            .take(advised.len())
            .collect()
    }

    /// For a tone, or else the advised one.
    pub fn options(&self, tone: Option<Tone>) -> Options {
        let tone = tone.or(self.overrides.tone).unwrap_or(self.verdict.tone);
        let (map_type, colour) = (
            self.types().first().copied().unwrap_or(MapType::Scatter),
            self.colours(tone)[0].colour,
        );
        Options {
            map_type,
            tone,
            colour,
            ramp: Ramp::made_from(colour, tone),
            grain: Grain::default(),
            resolution: Resolution::Single,
            is_by_count: self.categories == 0,
        }
    }

    pub fn to_json(&self) -> Value {
        let Options { map_type, tone, .. } = self.options(None);
        let ranked = |(kind, probability): (MapType, f64)| json!({ "type": kind, "probability": probability });
        json!({
            "types": self.verdict.ranking().into_iter().map(ranked).collect::<Value>(),
            "type": map_type,
            "tone": tone,
            "colours": self.colours_json(tone),
            "points": self.verdict.points,
            "reasons": self.reasons(),
        })
    }

    pub fn colours_json(&self, tone: Tone) -> Value {
        let entry = |Advised { colour, harmony, contrast }| {
            let ramp = Ramp::made_from(colour, tone);
            json!({
                "colour": colour,
                "harmony": words::significant(harmony, 3),
                "contrast": words::significant(contrast, 3),
                "ramp": ramp.to_string(),
                "stops": ramp.classes(7).collect::<Vec<_>>(),
            })
        };
        self.colours(tone).into_iter().map(entry).collect()
    }

    pub fn reasons(&self) -> String {
        let (Options { map_type, tone, .. }, Verdict { points, overdraw, .. }) =
            (self.options(None), self.verdict);
        let drawn = match map_type {
            _ if self.overrides.map_type.is_some() => "the recipe chooses the map's type",
            _ if map_type != self.verdict.ranking()[0].0 => {
                "the type is the best that the map has layers for"
            }
            MapType::Scatter | MapType::Shapes | MapType::Dots => {
                "that is few enough to give each its own dot"
            }
            MapType::Bubble => "they gather in tight, separate clumps, which bubbles can count",
            MapType::Hexbin => "they spread evenly enough for hexagons to count them faithfully",
            MapType::Heatmap => "their pattern is finer than hexagons, which a heatmap keeps",
        };
        let ground = match tone {
            _ if self.overrides.tone.is_some() => "the recipe chooses the basemap",
            Tone::Light => "a light basemap suits their even cover",
            Tone::Dark => "a dark basemap brings out their peaks",
            Tone::Streets => "they leave room for a street map",
        };
        format!(
            "Of the {} in the frame, {:.0}% would be hidden as dots; {drawn}, and {ground}.",
            words::count(*points, "point"),
            overdraw * 100.0
        )
    }
}
