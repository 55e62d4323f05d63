//! The advice combined with the recipe's overrides, as choices and as JSON.

use serde_json::{Value, json};

use super::Ramp;
use super::reasons::Facts;
use crate::advice::{self, AdvisedLook, MapType, Overrides, Recommendation, Tone};
use crate::layers::{LayerKind, dots, points};
use crate::store::Manifest;
use crate::words;

/// Up to this many points, a scatter sized by priority is preferred to bubbles.
const MOST_SIZED: u64 = 25_000;

pub struct Choices<'a> {
    pub verdict: &'a Recommendation,
    pub overrides: &'a Overrides,
    /// The layers that the map has.
    pub layers: &'a [LayerKind],
    pub has_dots: bool,
    /// The number of distinct categories among the points.
    pub categories: u64,
    /// Whether a scatter sizes its points by their priority.
    pub has_sizes: bool,
    /// The share of the map's points that lie in an area.
    pub in_areas: f64,
}

impl<'a> Choices<'a> {
    pub fn of(manifest: &'a Manifest) -> Self {
        Self {
            verdict: &manifest.advice,
            overrides: &manifest.overrides,
            layers: &manifest.layers,
            has_dots: manifest.has(dots::NAME),
            categories: manifest.category_count,
            has_sizes: manifest.plan.has(points::Sizes::KEY),
            in_areas: manifest
                .areas()
                .map_or(0.0, |plan| plan.inside as f64 / manifest.points as f64),
        }
    }

    /// The types that the map has the layers for, best first.
    pub fn types(&self) -> Vec<MapType> {
        let ranked = self.verdict.ranking().into_iter().map(|(kind, _)| kind);
        let mut types: Vec<_> =
            ranked.chain([MapType::Dots, MapType::Areas, MapType::Shapes]).collect();
        types.retain(|&kind| match kind {
            MapType::Dots => self.has_dots,
            _ => self.layers.iter().any(|layer| layer.name() == kind.needs()),
        });
        // Hexagons and a heatmap would lose the categories, which dots keep.
        let suits_dots = matches!(types.first(), Some(MapType::Hexbin | MapType::Heatmap))
            && self.categories > 1
            && self.verdict.points <= Manifest::MOST_DRAWN_UNASKED;
        // Bubbles would lose the priorities, such as magnitudes, of points that can all be drawn.
        let suits_scatter = types.first() == Some(&MapType::Bubble)
            && self.has_sizes
            && self.verdict.points <= MOST_SIZED;
        let better = if suits_dots {
            Some(MapType::Dots)
        } else {
            suits_scatter.then_some(MapType::Scatter)
        };
        types.sort_by_key(|&kind| {
            // Whoever gives areas wants the counts in them, unless those leave out most points.
            let is_asked_for = kind == MapType::Areas && self.in_areas >= 0.5;
            (Some(kind) != self.overrides.map_type, !is_asked_for, Some(kind) != better)
        });
        types
    }

    pub fn colours(&self, tone: Tone) -> Vec<AdvisedLook> {
        let (chosen, advised) = (&self.overrides.colours, advice::advised(tone));
        let others = advised.iter().copied().filter(|one| !chosen.contains(&one.colour));
        let rated = chosen.iter().map(|&colour| AdvisedLook::rate(colour, tone));
        rated.chain(others).take(advised.len()).collect()
    }

    /// The advised map type and tone.
    pub fn best(&self) -> (MapType, Tone) {
        let (tone, _) = self.overrides.tone_and_colour(None, self.verdict);
        (self.types().first().copied().unwrap_or(MapType::Scatter), tone)
    }

    pub fn to_json(&self) -> Value {
        let (map_type, tone) = self.best();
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
        let entry = |AdvisedLook { colour, harmony, contrast }| {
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
        let (map_type, tone) = self.best();
        let facts = Facts {
            verdict: self.verdict,
            categories: self.categories,
            has_sizes: self.has_sizes,
            in_areas: self.in_areas,
        };
        let drawn = match self.overrides.map_type {
            Some(_) => "The recipe chooses the map's type.".to_owned(),
            None => facts.for_type(map_type),
        };
        let ground = match self.overrides.tone {
            Some(_) => "The recipe chooses the basemap.".to_owned(),
            None => facts.for_tone(tone),
        };
        format!("{} {drawn} {ground}", facts.overdraw())
    }
}
