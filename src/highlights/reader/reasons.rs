//! The rules that an answer shows, and why each point is suggested. Both must be true of some point
//! that drew the reader's interest: a witness.

use super::scorer::{Scorer, Scores};
use crate::facets::MISSING;
use crate::highlights::models::examples::{Example, Source};
use crate::highlights::rules::conditions::Conditions;
use crate::highlights::rules::mining::{Miner, Rule};
use crate::highlights::sample::levels::{Bits, Term};
use crate::highlights::sample::meaning;
use crate::highlights::sample::pool::CodedPoints;

const MOST_RULES: usize = 5;
/// Correlated facets describe a set about equally well. So if the hypotheses test a facet less than this
/// share as often as the most tested, its rules' scores are scaled by the shortfall to the power `BY_TESTS`.
const WELL_TESTED: f32 = 0.33;
const BY_TESTS: f32 = 0.15;
/// A pseudo-count of tests for each facet.
const SMOOTHING: f32 = 8.0;
/// A value is given as a reason only if it adds more than this to a point's score.
const LEAST_WEIGHT: f32 = 0.1;
/// A point is described as "among the highest" if its importance is at least this.
const HIGHEST: f32 = 0.9;

impl Scorer<'_> {
    /// The best rule of each interest, then the best of the rest, each with its interest's number.
    /// `scores` must be those of the index's sample.
    pub fn rules(&self, scores: &Scores, thresholds: &[f32; 256]) -> Vec<(usize, Rule)> {
        let bitmaps = &self.highlighter.index.bitmaps;
        let witnesses = self.profile.examples.witnesses();
        let set = |interest: u8| {
            let least = thresholds[usize::from(interest)];
            let is_in = |&point: &usize| {
                scores.interests[point] == interest && scores.plain[point] >= least
            };
            Bits::of(bitmaps.points.iter().map(is_in))
        };
        let last = scores.interests.iter().max().filter(|_| !witnesses.is_empty());
        let sets = last.into_iter().flat_map(|&last| 0..=last).map(|own| (own, set(own)));
        let sets = sets.filter(|(_, set)| set.count() > 0).take(MOST_RULES);
        let (facets, mut ranked) = (self.highlighter.facets(), Vec::new());
        for (interest, (own, set)) in sets.enumerate() {
            let favour = &self.favour(own.into());
            let mined = Miner { facets, bitmaps, set: &set, witnesses: &witnesses, favour }.rules();
            let mined = mined.into_iter().filter(|rule| !self.was_dismissed(rule));
            ranked.extend(mined.enumerate().map(|(rank, rule)| (rank, interest, rule)));
        }
        ranked.retain(|(rank, _, rule)| {
            *rank == 0
                || rule.terms.iter().all(|term| bitmaps.meanings[term.facet] > meaning::SLIGHT)
        });
        ranked.sort_by(|a, b| a.0.cmp(&b.0).then(b.2.score.total_cmp(&a.2.score)));
        let mut rules: Vec<(usize, Rule)> = Vec::new();
        for (_, interest, rule) in ranked {
            if rules.len() < MOST_RULES && rules.iter().all(|(_, known)| known.terms != rule.terms)
            {
                rules.push((interest, rule));
            }
        }
        rules
    }

    /// Whether the reader removed this rule, or one that differs only in where its ranges end.
    fn was_dismissed(&self, rule: &Rule) -> bool {
        let overlap = |(a, b): (&Term, &Term)| {
            a.facet == b.facet && a.levels.iter().any(|level| b.levels.contains(level))
        };
        self.profile.choices.dismissed.iter().any(|dismissed| {
            let terms = dismissed.terms(self.highlighter.facets());
            terms.len() == rule.terms.len() && terms.iter().zip(&rule.terms).all(overlap)
        })
    }

    /// For each facet, a factor up to 1 for how well the judgements support it as a reason for `interest`.
    fn favour(&self, interest: usize) -> Vec<f32> {
        let facets = self.highlighter.facets().len();
        // Stated rules replace the inferred interests, so the posterior is then ignored.
        let posterior = self.posterior.as_ref().filter(|_| self.positive_rules().next().is_none());
        let tests = posterior
            .map_or_else(|| vec![0; facets], |posterior| posterior.tests_of(interest, facets));
        let most = tests.iter().max().map_or(0.0, |&most| most as f32);
        let share = |tests: u32| (tests as f32 + SMOOTHING) / (WELL_TESTED * most + SMOOTHING);
        tests.into_iter().map(|tests| share(tests).min(1.0).powf(BY_TESTS)).collect()
    }

    /// The sentence that tells the reader why a point is suggested.
    pub fn because(&self, pool: &CodedPoints, point: usize, rules: &[(usize, Rule)]) -> String {
        let (manifest, facets) = (&self.highlighter.store.manifest, self.highlighter.facets());
        if let Some((_, rule)) = self.stated_of(pool, point) {
            return format!("Fits your rule: {}", rule.conditions.to_words(manifest));
        }
        let own = Example::implicit(pool.levels_of(point), true, 1.0);
        let witnesses = self.profile.examples.witnesses();
        let mut fitted = rules.iter().filter(|(_, rule)| own.fits(&rule.terms));
        let by_rule = fitted.find_map(|(_, rule)| {
            let witness = witnesses.iter().find(|witness| witness.fits(&rule.terms))?;
            Some((*witness, rule.terms.clone()))
        });
        let by_values = || {
            let shared = witnesses
                .iter()
                .map(|&witness| (witness, self.best_values(&own, |term| witness.fits(&[term]))));
            let best = shared.max_by(|(_, a), (_, b)| a.1.total_cmp(&b.1))?;
            Some((best.0, best.1.0)).filter(|(_, terms)| !terms.is_empty())
        };
        let words = |terms: &[Term]| Conditions::of(facets, terms).to_words(manifest);
        if let Some((witness, terms)) = by_rule.or_else(by_values) {
            let lead = match witness.source {
                Source::Found | Source::Suggested | Source::Instead => {
                    "Like the points that you liked"
                }
                Source::Lingered => "Like the points where you lingered",
                Source::Implicit => "Like the points that you looked at",
                Source::Start => "Like the start that you chose",
            };
            return format!("{lead}: {}", words(&terms));
        }
        let Some(unasked) = &self.unasked else { return "Something different to try".to_owned() };
        let passed_over = || self.profile.examples.0.iter();
        let (terms, _) =
            self.best_values(&own, |term| passed_over().all(|example| !example.fits(&[term])));
        if !terms.is_empty() && passed_over().next().is_some() {
            return format!("Unlike the points that you passed over: {}", words(&terms));
        }
        let lacks = |name: &&String| {
            let column = manifest.column(name);
            let mut levels = facets.iter().zip(&own.levels);
            levels.any(|(facet, &level)| Some(facet.column) == column && level == MISSING)
        };
        let priority = manifest.roles.priority.as_ref();
        match priority.filter(|name| pool.importance[point] >= HIGHEST && !lacks(name)) {
            Some(priority) => format!("Among the highest by {priority}"),
            None if unasked.is_typical(&own.bins(facets)) => {
                "A typical point of this map".to_owned()
            }
            None => "One of a spread of points across the map".to_owned(),
        }
    }

    /// The two values that add most to a point's score, of those that `allows` accepts, and their total.
    fn best_values(&self, own: &Example, allows: impl Fn(Term) -> bool) -> (Vec<Term>, f32) {
        let facets = self.highlighter.facets();
        let weight = |(facet, bin): (usize, u8)| {
            let models = self.pointer.iter().chain(&self.classifier);
            models.map(|scaled| scaled.linear.weight(facet, bin)).sum::<f32>()
        };
        let mut bins: Vec<_> =
            own.bins(facets).into_iter().filter(|&bin| weight(bin) > LEAST_WEIGHT).collect();
        bins.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        let terms = bins.into_iter().map(|bin| (Term::of_bin(facets, bin.0, bin.1), weight(bin)));
        let (terms, weights): (Vec<_>, Vec<f32>) =
            terms.filter(|(term, _)| allows(*term)).take(2).unzip();
        (terms, weights.iter().sum())
    }
}
