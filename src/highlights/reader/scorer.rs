//! One score from all the evidence in a profile, and the reason for it.

use super::profile::{Profile, Stated};
use crate::highlights::highlighter::Highlighter;
use crate::highlights::models::classifier::{self, Instance};
use crate::highlights::models::examples::{Example, Source};
use crate::highlights::models::hypotheses::Posterior;
use crate::highlights::models::linear::Linear;
use crate::highlights::rules::conditions::Where;
use crate::highlights::rules::mining::Rule;
use crate::highlights::sample::levels::{Levels, Term};
use crate::highlights::sample::pool::Pool;

/// The weight in the score of each kind of evidence that the profile has.
const JUDGEMENTS_WEIGHT: f32 = 1.0;
const POINTER_WEIGHT: f32 = 0.5;
const CLASSIFIER_WEIGHT: f32 = 0.05;
const IMPORTANCE_WEIGHT: f32 = 0.001;
/// Once the reader states what is interesting, points that fit score above this and others below.
const STATED_FLOOR: f32 = 0.6;
/// The most that a point which fits no such rule can score.
const UNSTATED_CEILING: f32 = 0.3;

/// A point is interesting if it has this share of the best score.
const INTERESTING: f32 = 0.55;

/// Uncertainty sampling: once a reader starts to judge suggestions, points near even odds get this
/// bonus, since judgements of them are the most informative.
const EXPLORATION: f32 = 1.3;
/// The bonus falls to nothing over this many judgements.
const EXPLORATION_JUDGEMENTS: f32 = 22.0;

/// A pseudo-count of examples in each class, with the map's own mix of values.
const SMOOTHING: f64 = 2.0;
const LEAST_SMOOTHING: f64 = 0.02;

pub struct Scorer<'a> {
    highlighter: &'a Highlighter<'a>,
    stated: &'a [Stated],
    posterior: Option<Posterior>,
    pointer: Option<Scaled>,
    classifier: Option<Scaled>,
    has_likes: bool,
    has_positives: bool,
    pub exploration: f32,
}

/// A linear score, moved so that the map's mean is 0 and its best points are 1.
struct Scaled {
    linear: Linear,
    mean: f32,
    range: f32,
}

/// Trains the classifier on a profile's examples and stated rules. `None` if it has neither.
pub fn classifier(highlighter: &Highlighter, profile: &Profile) -> Option<Linear> {
    let facets = highlighter.facets();
    let mut instances = profile.examples.instances(facets);
    for Stated { conditions, interesting } in &profile.stated {
        for Term { facet, levels } in conditions.terms(facets) {
            let bins: Levels = levels.iter().map(|level| facets[facet].bin(level)).collect();
            let certainty = 2.0 / bins.iter().count() as f64;
            let instance =
                |bin| Instance { bins: vec![(facet, bin)], interesting: *interesting, certainty };
            instances.extend(bins.iter().map(instance));
        }
    }
    let smooth =
        |rates: &Vec<f64>| rates.iter().map(|rate| rate * SMOOTHING + LEAST_SMOOTHING).collect();
    let smoothing: Vec<_> = highlighter.index.bitmaps.base_rates.iter().map(smooth).collect();
    (!instances.is_empty()).then(|| classifier::train(&instances, &smoothing))
}

impl<'a> Scorer<'a> {
    pub fn of(highlighter: &'a Highlighter, profile: &'a Profile) -> Self {
        let (bitmaps, judgements) =
            (&highlighter.index.bitmaps, profile.examples.judgements().collect::<Vec<_>>());
        let pointer = (!profile.feedback.is_empty())
            .then(|| profile.feedback.similarity(&bitmaps.base_rates));
        let positives = || profile.examples.0.iter().filter(|example| example.interesting);
        Self {
            highlighter,
            stated: &profile.stated,
            posterior: Posterior::infer(highlighter.facets(), bitmaps, &judgements),
            pointer: pointer.and_then(|linear| Scaled::fit(highlighter, linear)),
            classifier: classifier(highlighter, profile)
                .and_then(|linear| Scaled::fit(highlighter, linear)),
            has_likes: positives().any(Example::is_judgement),
            exploration: match judgements
                .iter()
                .filter(|example| example.source == Source::Suggested)
                .count()
            {
                0 => 0.0,
                answered => EXPLORATION * (1.0 - answered as f32 / EXPLORATION_JUDGEMENTS).max(0.0),
            },
            has_positives: positives().next().is_some(),
        }
    }

    /// Whether anything has been found interesting.
    pub fn has_interest(&self) -> bool {
        self.has_positives || self.pointer.is_some() || self.positive_rules().next().is_some()
    }

    fn positive_rules(&self) -> impl Iterator<Item = &Where> {
        self.stated.iter().filter(|rule| rule.interesting).map(|rule| &rule.conditions)
    }

    /// Each point's score from 0 to 1, or -1 if a stated rule excludes it.
    pub fn scores(&self, pool: &Pool, exploration: f32) -> Vec<f32> {
        let linear = |scaled: &Option<Scaled>| {
            scaled.as_ref().map(|scaled| scaled.of_all(self.highlighter, pool))
        };
        let parts = [
            (
                JUDGEMENTS_WEIGHT,
                self.posterior.as_ref().map(|posterior| {
                    posterior
                        .of_all(pool)
                        .into_iter()
                        .map(|chance| with_exploration(chance, exploration))
                        .collect()
                }),
            ),
            (POINTER_WEIGHT, linear(&self.pointer)),
            (CLASSIFIER_WEIGHT, linear(&self.classifier)),
            (IMPORTANCE_WEIGHT, Some(pool.importance.clone())),
        ];
        let parts: Vec<_> =
            parts.into_iter().filter_map(|(weight, part)| Some((weight, part?))).collect();
        let total: f32 = parts.iter().map(|(weight, _)| weight).sum();
        let mut scores = vec![0.0; pool.len()];
        for (weight, part) in parts {
            scores.iter_mut().zip(part).for_each(|(score, more)| *score += more * weight / total);
        }
        if !self.stated.is_empty() {
            let has_positive_rules = self.positive_rules().next().is_some();
            for (point, score) in scores.iter_mut().enumerate() {
                *score = match self.stated_of(pool, point) {
                    Some(rule) if rule.interesting => STATED_FLOOR + (1.0 - STATED_FLOOR) * *score,
                    Some(_) => -1.0,
                    None if has_positive_rules => UNSTATED_CEILING * *score,
                    None => *score,
                };
            }
        }
        scores
    }

    /// A stated rule that the point fits. One that excludes it comes first.
    fn stated_of(&self, pool: &Pool, point: usize) -> Option<&Stated> {
        self.stated
            .iter()
            .filter(|rule| rule.conditions.holds(pool, point))
            .min_by_key(|rule| rule.interesting)
    }

    /// The least score of an interesting point, given the sample's scores.
    pub fn threshold(&self, scores: &[f32]) -> f32 {
        let bitmaps = self.highlighter.index.bitmaps.points.iter().map(|&point| scores[point]);
        match () {
            () if self.positive_rules().next().is_some() => STATED_FLOOR,
            () if self.has_interest() => bitmaps.fold(0.0, f32::max) * INTERESTING,
            () => f32::MAX,
        }
    }

    /// Why a point is suggested.
    pub fn because(&self, pool: &Pool, point: usize, rules: &[Rule]) -> String {
        let (manifest, facets) = (&self.highlighter.store.manifest, self.highlighter.facets());
        if let Some(rule) = self.stated_of(pool, point) {
            return format!("Fits your rule: {}", rule.conditions.to_words(manifest));
        }
        let (lead, linear) = match (&self.pointer, &self.classifier) {
            (_, Some(learnt)) if self.has_likes => ("Like the points that you liked", learnt),
            (Some(pointer), _) => ("Like the points where you lingered", pointer),
            (_, Some(learnt)) if self.has_positives => {
                ("Like the points that you looked at", learnt)
            }
            (_, Some(learnt)) => ("Unlike the points that you passed over", learnt),
            (None, None) => {
                return match &manifest.roles.priority {
                    Some(priority) => format!("Among the highest by {priority}"),
                    None => "One of a spread of points across the map".to_owned(),
                };
            }
        };
        let rule = rules.iter().find(|rule| pool.fits(point, &rule.terms));
        let terms = rule.map_or_else(
            || linear.best_values(self.highlighter, pool, point),
            |rule| rule.terms.clone(),
        );
        if terms.is_empty() {
            return lead.to_owned();
        }
        format!("{lead}: {}", Where::of(facets, &terms).to_words(manifest))
    }
}

/// Adds a bonus that is greatest at even odds, and scales the result to at most 1.
fn with_exploration(chance: f32, exploration: f32) -> f32 {
    let raised = |chance: f32| chance + exploration * 4.0 * chance * (1.0 - chance);
    raised(chance) / raised((0.5 + 0.125 / exploration).min(1.0))
}

impl Scaled {
    /// `None` if the model gives every point the same score.
    fn fit(highlighter: &Highlighter, linear: Linear) -> Option<Self> {
        let bitmaps = &highlighter.index.bitmaps;
        let mut scores = linear.of_columns(highlighter.facets(), &bitmaps.levels, bitmaps.len());
        if scores.is_empty() {
            return None;
        }
        let mean = scores.iter().sum::<f32>() / scores.len() as f32;
        // The very best are outliers, and are no better suggestions than those just below them.
        let place = scores.len() / 200;
        let best = *scores.select_nth_unstable_by(place, |a, b| b.total_cmp(a)).1;
        let best = if best > mean { best } else { scores.iter().copied().fold(best, f32::max) };
        (best - mean > 1e-3).then_some(Self { linear, mean, range: best - mean })
    }

    fn of_all(&self, highlighter: &Highlighter, pool: &Pool) -> Vec<f32> {
        let mut scores = self.linear.of_columns(highlighter.facets(), &pool.levels, pool.len());
        for score in &mut scores {
            // Past either end the order is kept, but it hardly counts.
            let scaled = (*score - self.mean) / self.range;
            let inside = scaled.clamp(0.0, 1.0);
            let beyond = scaled - inside;
            *score = 0.05 + 0.9 * inside + 0.05 * beyond / (0.25 + beyond.abs());
        }
        scores
    }

    /// The two values of a point that add most to its score.
    fn best_values(&self, highlighter: &Highlighter, pool: &Pool, point: usize) -> Vec<Term> {
        let bins = highlighter
            .facets()
            .iter()
            .zip(&pool.levels)
            .map(|(facet, levels)| facet.bin(levels[point]));
        let weight = |&(facet, bin): &(usize, u8)| self.linear.weight(facet, bin);
        let mut bins: Vec<_> = bins.enumerate().filter(|bin| weight(bin) > 0.1).collect();
        bins.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        bins.into_iter()
            .take(2)
            .map(|(facet, bin)| Term::of_bin(highlighter.facets(), facet, bin))
            .collect()
    }
}
