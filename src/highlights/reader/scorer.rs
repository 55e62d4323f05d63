//! One score from all the evidence in a profile, and the interest that each point belongs to.

use super::profile::{Profile, StatedRule};
use super::unasked::ColdStart;
use crate::highlights::highlighter::Highlighter;
use crate::highlights::models::classifier::{self, Instance};
use crate::highlights::models::examples::Source;
use crate::highlights::models::linear::Linear;
use crate::highlights::models::posterior::Posterior;
use crate::highlights::request::Model;
use crate::highlights::rules::conditions::Conditions;
use crate::highlights::sample::levels::{Levels, Term};
use crate::highlights::sample::pool::CodedPoints;

/// The weight in the score of each kind of evidence that the profile has.
const JUDGEMENTS_WEIGHT: f32 = 1.0;
const POINTER_WEIGHT: f32 = 0.5;
const STARTS_WEIGHT: f32 = 0.5;
const CLASSIFIER_WEIGHT: f32 = 0.1;
const IMPORTANCE_WEIGHT: f32 = 0.001;
/// Points that fit a rule stated as interesting score at least this, and all others score less.
const STATED_FLOOR: f32 = 0.6;
/// Once a rule is stated as interesting, the most that a point which fits no stated rule can score.
const UNSTATED_CEILING: f32 = 0.3;

/// A point counts as interesting if it has this share of the best score in its interest.
const INTERESTING: f32 = 0.55;

/// Uncertainty sampling: once a reader starts to judge suggestions, points near even odds get this
/// bonus, since judgements of them are the most informative.
const EXPLORATION: f32 = 1.1;
/// The exploration bonus falls at a rate that would bring it to zero after this many judged suggestions.
const EXPLORATION_JUDGEMENTS: f32 = 24.0;
/// The exploration bonus ends at this size: a smaller one changes no order, and only narrows the top scores.
const LEAST_EXPLORATION: f32 = 0.25;
/// While exploring, an interest's scores are divided by its likes to this power, so that each gets a turn.
const TURN_TAKING: f32 = 0.3;

/// A pseudo-count of examples in each class, with the map's own mix of values.
const SMOOTHING: f64 = 2.0;
const LEAST_SMOOTHING: f64 = 0.02;

pub struct Scorer<'a> {
    pub(super) highlighter: &'a Highlighter<'a>,
    pub(super) profile: &'a Profile,
    pub(super) posterior: Option<Posterior>,
    pub(super) pointer: Option<NormalisedLinear>,
    pub(super) classifier: Option<NormalisedLinear>,
    pub(super) unasked: Option<ColdStart>,
    exploration: f32,
}

/// The scores of a pool's points, in arrays parallel to the pool.
pub struct Scores {
    /// Each point's score from 0 to 1, or -1 if a stated rule excludes the point.
    pub plain: Vec<f32>,
    /// Each point's score with the exploration bonus, while that bonus applies.
    exploring: Option<Vec<f32>>,
    /// The interest that each point is nearest to or, before there are any, its group of categories.
    pub interests: Vec<u8>,
}

impl Scores {
    /// The scores that suggestions are chosen by.
    pub fn ranking(&self) -> &[f32] {
        self.exploring.as_ref().unwrap_or(&self.plain)
    }
}

/// A linear model, rescaled so that the map's mean score is 0 and its best points score 1.
pub(super) struct NormalisedLinear {
    pub linear: Linear,
    mean: f32,
    range: f32,
}

/// Trains the classifier on a profile's examples and stated rules. `None` if it has neither.
pub fn classifier(highlighter: &Highlighter, profile: &Profile) -> Option<Linear> {
    let facets = highlighter.facets();
    let mut instances = profile.examples.instances(facets);
    for StatedRule { conditions, interesting } in &profile.stated {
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
    pub fn of(highlighter: &'a Highlighter, profile: &'a Profile, model: Model) -> Self {
        let bitmaps = &highlighter.index.bitmaps;
        let judgements = profile.examples.judgements().collect::<Vec<_>>();
        let scaled = |linear: Linear| {
            NormalisedLinear::fit(highlighter, linear.by_meaning(&bitmaps.meanings))
        };
        let pointer = (!profile.feedback.is_empty())
            .then(|| profile.feedback.similarity(&bitmaps.base_rates));
        let posterior = (model != Model::Classifier)
            .then(|| Posterior::infer(highlighter.facets(), bitmaps, &judgements))
            .flatten();
        let classifier =
            (model != Model::Rules).then(|| classifier(highlighter, profile)).flatten();
        let answered =
            judgements.iter().filter(|example| example.source == Source::Suggested).count();
        let bonus = EXPLORATION * (1.0 - answered as f32 / EXPLORATION_JUDGEMENTS);
        let exploration = if answered > 0 && bonus > LEAST_EXPLORATION { bonus } else { 0.0 };
        let (pointer, classifier) = (pointer.and_then(scaled), classifier.and_then(scaled));
        let mut scorer = Self {
            highlighter,
            profile,
            posterior,
            pointer,
            classifier,
            unasked: None,
            exploration,
        };
        scorer.unasked = (!scorer.has_interest()).then(|| ColdStart::of(highlighter));
        scorer
    }

    /// Whether the profile has any positive evidence: an example, pointer feedback or a stated rule.
    pub fn has_interest(&self) -> bool {
        self.profile.examples.0.iter().any(|example| example.interesting)
            || self.pointer.is_some()
            || self.positive_rules().next().is_some()
    }

    pub(super) fn positive_rules(&self) -> impl Iterator<Item = &Conditions> {
        self.profile.stated.iter().filter(|rule| rule.interesting).map(|rule| &rule.conditions)
    }

    pub fn scores(&self, pool: &CodedPoints) -> Scores {
        let linear = |scaled: &Option<NormalisedLinear>| {
            scaled.as_ref().map(|scaled| scaled.of_all(self.highlighter, pool))
        };
        let (merits, kinds) = match &self.unasked {
            Some(unasked) => (unasked.merits(self.highlighter, pool), unasked.kinds(pool)),
            None => (pool.importance.clone(), vec![0; pool.len()]),
        };
        let parts = [
            (POINTER_WEIGHT, linear(&self.pointer)),
            (CLASSIFIER_WEIGHT, linear(&self.classifier)),
            (IMPORTANCE_WEIGHT, Some(merits)),
        ];
        let (mut plain, mut total) = (vec![0.0; pool.len()], 0.0);
        for (weight, part) in parts.into_iter().filter_map(|(weight, part)| Some((weight, part?))) {
            plain.iter_mut().zip(part).for_each(|(score, more)| *score += more * weight);
            total += weight;
        }
        let mut scores = Scores { plain, exploring: None, interests: kinds };
        if let Some(posterior) = &self.posterior {
            self.add_judgements(posterior, pool, &mut scores);
            total += JUDGEMENTS_WEIGHT;
        } else if !self.profile.choices.starts.is_empty() {
            self.add_starts(pool, &mut scores);
            total += STARTS_WEIGHT;
        }
        for score in scores.plain.iter_mut().chain(scores.exploring.iter_mut().flatten()) {
            *score /= total;
        }
        if !self.profile.stated.is_empty() {
            self.apply_stated(pool, &mut scores);
        }
        scores
    }

    fn add_judgements(&self, posterior: &Posterior, pool: &CodedPoints, scores: &mut Scores) {
        let (chances, interests) = posterior.of_columns(&pool.levels, pool.len());
        let likes = || posterior.interests.iter().map(|interest| interest.likes as f32);
        let fewest = likes().fold(f32::MAX, f32::min);
        let turns: Vec<f32> = likes().map(|likes| (fewest / likes).powf(TURN_TAKING)).collect();
        let exploring = |((score, &chance), &interest): ((&f32, &f32), &u8)| {
            turns[usize::from(interest)]
                * (score + JUDGEMENTS_WEIGHT * with_exploration(chance, self.exploration))
        };
        scores.exploring = (self.exploration > 0.0)
            .then(|| scores.plain.iter().zip(&chances).zip(&interests).map(exploring).collect());
        for (score, chance) in scores.plain.iter_mut().zip(chances) {
            *score += JUDGEMENTS_WEIGHT * chance;
        }
        scores.interests = interests;
    }

    /// Makes each chosen initial view an interest, until likes say more. Points that fit none form one more
    /// interest if the pointer has lingered, and otherwise rank last in the first interest.
    fn add_starts(&self, pool: &CodedPoints, scores: &mut Scores) {
        let starts = &self.profile.choices.starts;
        let others = if self.pointer.is_some() { starts.len() } else { 0 };
        for point in 0..pool.len() {
            let fitted = starts.iter().position(|start| start.holds(pool, point));
            scores.plain[point] += fitted.map_or(0.0, |_| STARTS_WEIGHT);
            scores.interests[point] = fitted.unwrap_or(others) as u8;
        }
    }

    /// Adjusts scores by the stated rules. Each rule stated as interesting becomes an interest.
    fn apply_stated(&self, pool: &CodedPoints, scores: &mut Scores) {
        let has_positive_rules = self.positive_rules().next().is_some();
        for point in 0..pool.len() {
            let fitted = self.stated_of(pool, point);
            for all in std::iter::once(&mut scores.plain).chain(&mut scores.exploring) {
                let score = all[point];
                all[point] = match fitted {
                    Some((_, rule)) if rule.interesting => {
                        STATED_FLOOR + (1.0 - STATED_FLOOR) * score
                    }
                    Some(_) => -1.0,
                    None if has_positive_rules => UNSTATED_CEILING * score,
                    None => score,
                };
            }
            if has_positive_rules {
                let first = self.profile.stated.iter().position(|rule| rule.interesting);
                scores.interests[point] =
                    fitted.map(|(number, _)| number).or(first).unwrap_or(0) as u8;
            }
        }
    }

    /// A stated rule that the point fits, with its index. A rule that excludes the point takes precedence.
    pub(super) fn stated_of(
        &self,
        pool: &CodedPoints,
        point: usize,
    ) -> Option<(usize, &StatedRule)> {
        let rules = self.profile.stated.iter().enumerate();
        rules
            .filter(|(_, rule)| rule.conditions.holds(pool, point))
            .min_by_key(|(_, rule)| rule.interesting)
    }

    /// The value of a score when suggestions are shared among interests.
    pub fn worth(&self, interest: usize, score: f32) -> f32 {
        self.unasked.as_ref().map_or(score, |unasked| unasked.worth(interest, score))
    }

    /// For each interest, the least score of an interesting point, given the sample's scores.
    pub fn thresholds(&self, scores: &Scores) -> [f32; 256] {
        let mut best = [0f32; 256];
        for &point in &self.highlighter.index.bitmaps.points {
            let own = &mut best[usize::from(scores.interests[point])];
            *own = own.max(scores.plain[point]);
        }
        match () {
            () if self.positive_rules().next().is_some() => [STATED_FLOOR; 256],
            () if self.has_interest() => {
                best.map(|best| if best > 0.0 { best * INTERESTING } else { f32::MAX })
            }
            () => [f32::MAX; 256],
        }
    }
}

/// Adds a bonus that is greatest at even odds, and scales the result to at most 1.
fn with_exploration(chance: f32, exploration: f32) -> f32 {
    let raised = |chance: f32| chance + exploration * 4.0 * chance * (1.0 - chance);
    raised(chance) / raised((0.5 + 0.125 / exploration).min(1.0))
}

impl NormalisedLinear {
    /// `None` if the model gives every point the same score.
    fn fit(highlighter: &Highlighter, linear: Linear) -> Option<Self> {
        let bitmaps = &highlighter.index.bitmaps;
        let mut scores = linear.of_columns(highlighter.facets(), &bitmaps.levels, bitmaps.len());
        if scores.is_empty() {
            return None;
        }
        let mean = scores.iter().sum::<f32>() / scores.len() as f32;
        // Scale by the 99.5th percentile: points above it are outliers, and no better as suggestions.
        let place = scores.len() / 200;
        let best = *scores.select_nth_unstable_by(place, |a, b| b.total_cmp(a)).1;
        let best = if best > mean { best } else { scores.iter().copied().fold(best, f32::max) };
        (best - mean > 1e-3).then_some(Self { linear, mean, range: best - mean })
    }

    fn of_all(&self, highlighter: &Highlighter, pool: &CodedPoints) -> Vec<f32> {
        let mut scores = self.linear.of_columns(highlighter.facets(), &pool.levels, pool.len());
        for score in &mut scores {
            // Scores outside 0 to 1 are squashed, which keeps their order but gives them little weight.
            let scaled = (*score - self.mean) / self.range;
            let inside = scaled.clamp(0.0, 1.0);
            let beyond = scaled - inside;
            *score = 0.05 + 0.9 * inside + 0.05 * beyond / (0.25 + beyond.abs());
        }
        scores
    }
}
