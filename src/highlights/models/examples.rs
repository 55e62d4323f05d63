//! The training set: what the reader's actions have said about particular values.
//!
//! After Healey and Dennis (2012), sections 5.3 to 5.5.

use serde::{Deserialize, Serialize};

use super::classifier::Instance;
use crate::facets::{Facet, MISSING};
use crate::highlights::request::MOST_ATTRIBUTES;
use crate::highlights::sample::levels::{Term, ones};

/// The certainty of one implicit event: β in Healey and Dennis.
pub const IMPLICIT_CERTAINTY: f32 = 0.2;

const KEPT_JUDGEMENTS: usize = 80;
const KEPT_IMPLICIT: usize = 120;
/// The factor on an example's certainty for each later example of its kind, explicit or implicit.
const DECAY: f64 = 0.98;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Source {
    /// A like or dislike of a point that the reader found unaided.
    Found,
    /// A like or dislike of a point that was suggested.
    Suggested,
    /// Inferred from a view or an inspection.
    Implicit,
    /// A judgement of a point that the reader found unaided, passing over the last answer's suggestions.
    Instead,
    /// Inferred from a region where the pointer lingered.
    Lingered,
    /// Inferred from an initial view that the reader chose or passed over.
    Start,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Example {
    /// The point's level of each facet.
    pub levels: Vec<u8>,
    pub interesting: bool,
    pub certainty: f32,
    pub source: Source,
    /// A bit for each facet that the reader gave as the reason: a "fine critique" in Healey and Dennis.
    pub attributes: u128,
}

impl Example {
    pub fn implicit(levels: Vec<u8>, interesting: bool, certainty: f32) -> Self {
        Self { levels, interesting, certainty, source: Source::Implicit, attributes: 0 }
    }

    pub fn is_judgement(&self) -> bool {
        matches!(self.source, Source::Found | Source::Suggested | Source::Instead)
    }

    /// Whether the example is an initial view that was passed over, which counts in both classes.
    fn is_indifference(&self) -> bool {
        self.source == Source::Start && !self.interesting
    }

    pub fn fits(&self, terms: &[Term]) -> bool {
        terms.iter().all(|term| term.levels.contains(self.levels[term.facet]))
    }

    pub fn bins(&self, facets: &[Facet]) -> Vec<(usize, u8)> {
        let bins = facets.iter().zip(&self.levels).map(|(facet, &level)| facet.bin(level));
        bins.enumerate().filter(|&(_, bin)| bin != MISSING).collect()
    }

    /// A plain example gives one instance. A fine critique gives one for each subset of its
    /// attributes, weighted by the subset's size, and one in each class for every other attribute.
    pub fn instances(&self, facets: &[Facet]) -> Vec<Instance> {
        let instance = |bins, interesting, times: usize| Instance {
            bins,
            interesting,
            certainty: f64::from(self.certainty) * times as f64,
        };
        if self.is_indifference() {
            return vec![
                instance(self.bins(facets), true, 1),
                instance(self.bins(facets), false, 1),
            ];
        }
        if self.attributes == 0 {
            return vec![instance(self.bins(facets), self.interesting, 1)];
        }
        let (named, ignored): (Vec<_>, Vec<_>) =
            self.bins(facets).into_iter().partition(|(facet, _)| self.attributes >> facet & 1 == 1);
        let subsets = (1..1u64 << named.len()).map(|subset| {
            let bins = ones(subset).map(|i| named[i]).collect();
            instance(bins, self.interesting, subset.count_ones() as usize)
        });
        let indifferent =
            |bin| [true, false].map(|interesting| instance(vec![bin], interesting, 1));
        subsets.chain(ignored.into_iter().flat_map(indifferent)).collect()
    }
}

/// The training set, oldest first.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Examples(pub Vec<Example>);

impl Examples {
    pub fn is_valid(&self, facets: &[Facet]) -> bool {
        let is_valid = |example: &Example| {
            let known = |(facet, &level): (&Facet, &u8)| {
                level == MISSING || usize::from(level) < facet.levels()
            };
            example.levels.len() == facets.len()
                && facets.iter().zip(&example.levels).all(known)
                && (1e-3..=2.0).contains(&example.certainty)
                && example.attributes.count_ones() as usize <= MOST_ATTRIBUTES
        };
        self.0.len() <= KEPT_JUDGEMENTS + KEPT_IMPLICIT && self.0.iter().all(is_valid)
    }

    /// Adds an example. A judgement replaces implicit examples and opposite judgements with the same values.
    /// Implicit examples that agree merge, and their certainty is the chance that at least one is right.
    pub fn add(&mut self, mut new: Example) {
        self.0.retain(|old| {
            let agrees = old.interesting == new.interesting;
            if old.levels != new.levels {
                return true;
            }
            if new.is_judgement() {
                return agrees && old.is_judgement();
            }
            if agrees && !old.is_judgement() {
                let either = 1.0 - (1.0 - old.certainty.min(1.0)) * (1.0 - new.certainty.min(1.0));
                new.certainty = either.max(old.certainty).max(new.certainty);
                return false;
            }
            true
        });
        let is_alike = |old: &Example| old.is_judgement() == new.is_judgement();
        let room = if new.is_judgement() { KEPT_JUDGEMENTS } else { KEPT_IMPLICIT };
        if self.0.iter().filter(|old| is_alike(old)).count() >= room
            && let Some(oldest) = self.0.iter().position(is_alike)
        {
            self.0.remove(oldest);
        }
        self.0.push(new);
    }

    /// Forgets the latest like, or dislike, of a point with these levels.
    pub fn forget_judgement(&mut self, levels: &[u8], liked: bool) {
        let is_it = |example: &Example| {
            example.is_judgement() && example.interesting == liked && example.levels == levels
        };
        if let Some(place) = self.0.iter().rposition(is_it) {
            self.0.remove(place);
        }
    }

    /// Forgets up to ten of the oldest examples, implicit ones first. Returns false if there were none.
    pub fn forget_oldest(&mut self) -> bool {
        let had_any = !self.0.is_empty();
        for _ in 0..self.0.len().min(10) {
            self.0.remove(self.0.iter().position(|example| !example.is_judgement()).unwrap_or(0));
        }
        had_any
    }

    /// Whether the reader has inspected or dwelt on a point with these levels, and not judged it.
    pub fn has_looked_at(&self, levels: &[u8]) -> bool {
        self.0.iter().any(|example| example.source == Source::Implicit && example.levels == levels)
    }

    /// The likes and dislikes, newest first.
    pub fn judgements(&self) -> impl Iterator<Item = &Example> {
        self.0.iter().rev().filter(|example| example.is_judgement())
    }

    /// The liked examples, or else all the positive ones. A learnt rule must match at least one of them.
    pub fn witnesses(&self) -> Vec<&Example> {
        let positives = || self.0.iter().rev().filter(|example| example.interesting);
        let has_likes = positives().any(Example::is_judgement);
        positives().filter(|example| example.is_judgement() == has_likes).collect()
    }

    pub fn instances(&self, facets: &[Facet]) -> Vec<Instance> {
        let (mut instances, mut recency) = (Vec::new(), [1.0; 2]);
        for example in self.0.iter().rev() {
            let weight = &mut recency[usize::from(example.is_judgement())];
            for mut instance in example.instances(facets) {
                instance.certainty *= *weight;
                instances.push(instance);
            }
            *weight *= DECAY;
        }
        instances
    }
}
