//! Short rules that describe a set of points.
//!
//! After Healey and Dennis (2012), section 5.6: a frequent combination of ranges scores the square
//! of its support in the set over its support in the map, and neighbouring ranges are merged.
//! A term on a facet of low prior relevance lowers the score.

use crate::facets::Facet;
use crate::highlights::models::examples::Example;
use crate::highlights::sample::bitmap_index::BitmapIndex;
use crate::highlights::sample::levels::{Bits, Levels, Term};

/// A rule must match at least this share of the set that it describes.
const LEAST_SUPPORT: f64 = 0.3;
/// A rule must score at least this, and each further term must multiply its score by at least this.
const LEAST_GAIN: f64 = 1.15;
const MOST_TERMS: usize = 3;
/// The width of the beam search: how many of the best rules of each length are extended.
const BEAM: usize = 4;
const MOST_NAMES: usize = 4;
/// The factor on the score of a range that is not "up to" or "at least".
const TWO_ENDS: f64 = 0.96;
/// A facet whose prior relevance is below 1 multiplies a rule's score by that relevance to this power.
const BY_MEANING: f32 = 0.4;

#[derive(Clone, Debug)]
pub struct Rule {
    /// The terms, sorted by facet.
    pub terms: Vec<Term>,
    pub score: f64,
    /// The share of the described set that the rule matches.
    pub support: f64,
}

pub struct Miner<'a> {
    pub facets: &'a [Facet],
    pub bitmaps: &'a BitmapIndex,
    pub set: &'a Bits,
    /// Examples of which each rule must match at least one, unless there are none.
    pub witnesses: &'a [&'a Example],
    /// For each facet, a further factor on the score of a rule that uses it. A factor of 0 bars the facet.
    pub favour: &'a [f32],
}

impl Miner<'_> {
    /// The best rule for each combination of facets that has a good one, best first.
    pub fn rules(&self) -> Vec<Rule> {
        let mut rules = Vec::new();
        let mut beam = vec![Rule { terms: Vec::new(), score: 1.0, support: 1.0 }];
        for _ in 0..MOST_TERMS {
            let mut longer: Vec<Rule> =
                beam.iter().flat_map(|rule| self.extensions(rule)).collect();
            longer.sort_by(|a, b| b.score.total_cmp(&a.score));
            beam.clear();
            for rule in longer.into_iter().take(3 * BEAM).map(|rule| self.refit(rule)) {
                let outdoes = |other: &Rule| {
                    let is_part = other.terms.iter().all(|term| rule.uses(term.facet));
                    is_part && other.score * LEAST_GAIN > rule.score
                };
                if !rules.iter().chain(&beam).any(outdoes) {
                    beam.retain(|other| !other.terms.iter().all(|term| rule.uses(term.facet)));
                    beam.push(rule);
                }
            }
            beam.sort_by(|a, b| b.score.total_cmp(&a.score));
            rules.extend(beam.clone());
            beam.truncate(BEAM);
        }
        rules.sort_by(|a, b| b.score.total_cmp(&a.score));

        rules
    }

    fn extensions(&self, rule: &Rule) -> Vec<Rule> {
        let fitting = self.bitmaps.fitting(&rule.terms);
        let unused =
            (0..self.facets.len()).filter(|&facet| !rule.uses(facet) && self.favour[facet] > 0.0);
        let longer = unused.filter_map(|facet| self.extend(&rule.terms, &fitting, facet));
        longer.filter(|longer| longer.score >= rule.score * LEAST_GAIN).collect()
    }

    /// Re-optimises each term of a rule in turn, with the other terms fixed.
    fn refit(&self, mut rule: Rule) -> Rule {
        for place in 0..rule.terms.len() {
            let mut others = rule.terms.clone();
            let facet = others.remove(place).facet;
            rule = self.extend(&others, &self.bitmaps.fitting(&others), facet).unwrap_or(rule);
        }
        rule
    }

    /// Adds the best term on one more facet to `terms`. `fitting` has the points that fit `terms`.
    fn extend(&self, terms: &[Term], fitting: &Bits, facet: usize) -> Option<Rule> {
        let mut is_witnessed = [self.witnesses.is_empty(); 256];
        for witness in self.witnesses.iter().filter(|witness| witness.fits(terms)) {
            is_witnessed[usize::from(witness.levels[facet])] = true;
        }
        let used = terms.iter().map(|term| term.facet).chain([facet]);
        let weight = |facet: usize| {
            self.bitmaps.meanings[facet].min(1.0).powf(BY_MEANING) * self.favour[facet]
        };
        let weight: f32 = used.map(weight).product();
        let histogram = |points: &Bits| {
            let mut counts = [0f64; 256];
            points
                .iter()
                .for_each(|point| counts[usize::from(self.bitmaps.levels[facet][point])] += 1.0);
            counts
        };
        let (in_set, in_map) = (histogram(&fitting.clone().and(self.set)), histogram(fitting));
        let (set_len, map_len) = (f64::from(self.set.count()), self.bitmaps.len() as f64);

        // Ranges of numbers merge with their neighbours. Names merge in order of their own scores.
        let is_numeric = self.facets[facet].is_numeric();
        let mut order: Vec<usize> = (0..self.facets[facet].levels()).collect();
        if !is_numeric {
            let score_alone = |level: usize| in_set[level].powi(2) / f64::max(in_map[level], 1.0);
            order.sort_by(|&a, &b| score_alone(b).total_cmp(&score_alone(a)));
            order.retain(|&level| is_witnessed[level]);
            order.truncate(MOST_NAMES);
        }
        let mut best = None;
        for first in 0..if is_numeric { order.len() } else { 1 } {
            let (mut of_set, mut of_map, mut has_witness) = (0.0, 0.0, false);
            for (last, &level) in order.iter().enumerate().skip(first) {
                (of_set, of_map) = (of_set + in_set[level], of_map + in_map[level]);
                let support = of_set / set_len;
                let score = f64::from(weight) * support * support / (of_map / map_len);
                let is_open = !is_numeric || first == 0 || last + 1 == order.len();
                let score = if is_open { score } else { score * TWO_ENDS };
                has_witness |= is_witnessed[level];
                if has_witness
                    && support >= LEAST_SUPPORT
                    && best.as_ref().is_none_or(|(best, _, _)| score > *best)
                {
                    best = Some((score, support, first..=last));
                }
            }
        }
        let (score, support, merged) = best?;
        let levels: Levels = order[merged].iter().map(|&level| level as u8).collect();
        let mut terms = [terms, &[Term { facet, levels }]].concat();
        terms.sort_by_key(|term| term.facet);
        Some(Rule { terms, score, support })
    }
}

impl Rule {
    pub fn uses(&self, facet: usize) -> bool {
        self.terms.iter().any(|term| term.facet == facet)
    }
}
