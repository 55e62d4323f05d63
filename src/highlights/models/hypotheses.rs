//! Learns from few likes and dislikes by weighing every short rule that could explain them.
//!
//! A naive Bayes classifier spreads its belief over all of a liked point's values, but readers
//! mostly care about one or two. This is Bayesian concept learning (Tenenbaum, 1999): a hypothesis
//! is a range of one facet, or of two, and a point scores the posterior share of those that hold
//! it.

use super::examples::{Example, Source};
use super::log_weights::{log_sum_exp, resample};
use crate::facets::{Facet, MISSING};
use crate::highlights::sample::bitmap_index::BitmapIndex;
use crate::highlights::sample::levels::{Levels, Term, ones};
use crate::highlights::sample::pool::Pool;

/// The chance that a judgement goes against the reader's own rule.
const LABEL_NOISE: f32 = 0.02;
/// The prior over the share of the map that is of interest is log-normal, with this median...
const USUAL_SHARE: f32 = 0.07;
/// ...and this standard deviation of its logarithm.
const SHARE_SPREAD: f32 = 1.0;
/// The factor on a facet's prior when the reader has named only other facets as reasons.
const UNNAMED: f32 = 0.01;

/// The number of latest judgements that count: one for each bit of a word.
const WINDOW: usize = u64::BITS as usize;
/// How many judgements ago the reader's interest may have changed, and the prior of each case.
const CHANGE_POINTS: [usize; 3] = [5, 12, 24];
const CHANGE_PRIOR: f32 = 0.01;

/// The approximate number of pairs of terms that are evaluated.
const PAIRS: usize = 200_000;
const MOST_TERMS_PER_FACET: usize = 160;
/// The number of hypotheses drawn using estimated sizes. [`KEPT`] are redrawn using counted sizes.
const DRAWN: usize = 512;
const KEPT: usize = u128::BITS as usize;

/// A sample of the posterior: for each facet and level, a bit for each hypothesis that allows it.
pub struct Posterior(Vec<[u128; 256]>);

/// What the posterior needs to know of a rule of one or two terms.
#[derive(Clone, Copy)]
struct Hypothesis {
    /// A bit for each judged point that it holds.
    holds: u64,
    /// The logarithm of the share of all points that it holds.
    size: f32,
    /// The logarithm of its prior divided by its chance of being shortlisted.
    prior: f32,
}

impl Hypothesis {
    fn and(self, other: Self, prior: f32) -> Self {
        Self {
            holds: self.holds & other.holds,
            size: self.size + other.size,
            prior: self.prior + other.prior + prior,
        }
    }
}

/// The hypotheses that were evaluated.
struct Space {
    singles: Vec<(Term, Hypothesis)>,
    /// The terms that were shortlisted for pairs.
    halves: Vec<(Term, Hypothesis)>,
    /// Indices into `halves`.
    pairs: Vec<[u32; 2]>,
    pair_prior: f32,
    /// The logarithm of the posterior weight of each single, then of each pair.
    weights: Vec<f32>,
}

impl Posterior {
    /// `judgements` are newest first. `None` if none of the latest is a like.
    ///
    /// If two rules, one after the other, explain them better than one, only the later counts.
    pub fn infer(facets: &[Facet], bitmaps: &BitmapIndex, judgements: &[&Example]) -> Option<Self> {
        let judged = &judgements[..WINDOW.min(judgements.len())];
        let has_like = |judged: &[&Example]| judged.iter().any(|example| example.interesting);
        // How well one rule explains some judgements. With no like, nearly any rule does.
        let log_evidence = |judged| {
            let evidence =
                has_like(judged).then(|| Evidence::new(judged).space(facets, bitmaps, PAIRS / 16));
            evidence.map_or(0.0, |space| log_sum_exp(&space.weights) - (facets.len() as f32).ln())
        };
        let changes = CHANGE_POINTS
            .into_iter()
            .filter(|&change| change < judged.len() && has_like(&judged[..change]));
        let mut explanations: Vec<_> = changes
            .map(|change| {
                (
                    change,
                    CHANGE_PRIOR.ln()
                        + log_evidence(&judged[..change])
                        + log_evidence(&judged[change..]),
                )
            })
            .collect();
        if !explanations.is_empty() {
            explanations.push((judged.len(), log_evidence(judged)));
        }
        let current = explanations
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(judged.len(), |explanation| explanation.0);
        let rules = Evidence::new(&judged[..current]).sample(facets, bitmaps);

        let mut allowed = vec![[u128::MAX; 256]; facets.len()];
        for (bit, terms) in rules.iter().enumerate() {
            for term in terms {
                let barred = (0..=MISSING).filter(|&level| !term.levels.contains(level));
                barred.for_each(|level| allowed[term.facet][usize::from(level)] &= !(1 << bit));
            }
        }
        (rules.len() == KEPT).then_some(Self(allowed))
    }

    /// The chance that each point is of interest.
    pub fn of_all(&self, pool: &Pool) -> Vec<f32> {
        let mut holding = vec![u128::MAX; pool.len()];
        for (allowed, levels) in self.0.iter().zip(&pool.levels) {
            holding
                .iter_mut()
                .zip(levels)
                .for_each(|(bits, &level)| *bits &= allowed[usize::from(level)]);
        }
        holding.into_iter().map(|bits| bits.count_ones() as f32 / KEPT as f32).collect()
    }
}

/// Up to 64 judgements, each a bit.
struct Evidence<'a> {
    judged: &'a [&'a Example],
    likes: u64,
    /// For each byte of a hypothesis's `holds`: the log-likelihood, and the number of found likes.
    tables: Vec<[[f32; 2]; 256]>,
}

impl<'a> Evidence<'a> {
    fn new(judged: &'a [&'a Example]) -> Self {
        let table = |examples: &[&Example]| {
            std::array::from_fn(|holds| {
                let mut sums = [0.0; 2];
                for (bit, example) in examples.iter().enumerate() {
                    if (holds >> bit & 1 == 1) != example.interesting {
                        sums[0] += LABEL_NOISE.ln();
                    } else if example.interesting && example.source == Source::Found {
                        sums[1] += 1.0;
                    }
                }
                sums
            })
        };
        let likes =
            judged.iter().enumerate().map(|(bit, example)| u64::from(example.interesting) << bit);
        Self { judged, likes: likes.sum(), tables: judged.chunks(8).map(table).collect() }
    }

    /// The logarithm of a hypothesis's unnormalised posterior. By the size principle, a like of a
    /// point that the reader found favours narrow rules. A like of a suggested point does not.
    fn log_posterior(&self, hypothesis: Hypothesis) -> f32 {
        let rows = self.tables.iter().zip(hypothesis.holds.to_le_bytes());
        let [fit, found] = rows.fold([0.0; 2], |[fit, found], (table, byte)| {
            let [more_fit, more_found] = table[usize::from(byte)];
            [fit + more_fit, found + more_found]
        });
        let z_score = (hypothesis.size - USUAL_SHARE.ln()) / SHARE_SPREAD;
        hypothesis.prior + fit - found * hypothesis.size - z_score * z_score / 2.0
    }

    /// Evaluates every single term, and about `most_pairs` pairs.
    fn space(&self, facets: &[Facet], bitmaps: &BitmapIndex, most_pairs: usize) -> Space {
        let each: Vec<_> =
            (0..facets.len()).map(|facet| self.terms(facet, &facets[facet], bitmaps)).collect();
        let facet_pairs = (facets.len() * facets.len().saturating_sub(1) / 2).max(1);
        let per_facet = (most_pairs / facet_pairs).isqrt().min(MOST_TERMS_PER_FACET);
        let halves: Vec<_> =
            each.iter().flat_map(|terms| self.shortlist(terms, per_facet)).collect();
        let singles = each.concat();

        // Half of the prior is on single terms, and half on pairs.
        let pair_prior = (facets.len() as f32 / facet_pairs as f32).ln();
        let mut weights: Vec<f32> =
            singles.iter().map(|(_, hypothesis)| self.log_posterior(*hypothesis)).collect();
        let mut pairs = Vec::with_capacity(most_pairs);
        for (i, (term, a)) in halves.iter().enumerate() {
            for (j, (_, b)) in halves.iter().enumerate().take_while(|(_, b)| b.0.facet < term.facet)
            {
                weights.push(self.log_posterior(a.and(*b, pair_prior)));
                pairs.push([i as u32, j as u32]);
            }
        }

        Space { singles, halves, pairs, pair_prior, weights }
    }

    fn sample(&self, facets: &[Facet], bitmaps: &BitmapIndex) -> Vec<Vec<Term>> {
        let Space { singles, halves, pairs, pair_prior, weights } =
            self.space(facets, bitmaps, PAIRS);
        // A pair's size was estimated as if its facets were independent. Count it, and draw again.
        let (mut drawn, mut corrections) = (Vec::new(), Vec::new());
        for (index, times) in resample(&weights, DRAWN) {
            let (terms, hypothesis) = singles.get(index).map_or_else(
                || {
                    let [a, b] = pairs[index - singles.len()].map(|i| halves[i as usize]);
                    (vec![a.0, b.0], a.1.and(b.1, pair_prior))
                },
                |&(term, hypothesis)| (vec![term], hypothesis),
            );
            let size = ((bitmaps.fitting(&terms).count() as f32 + 0.5) / bitmaps.len() as f32).ln();
            corrections.push(
                (times as f32).ln() + self.log_posterior(Hypothesis { size, ..hypothesis })
                    - weights[index],
            );
            drawn.push(terms);
        }
        let kept = resample(&corrections, KEPT).into_iter();
        kept.flat_map(|(index, times)| std::iter::repeat_n(drawn[index].clone(), times)).collect()
    }

    /// Every term on one facet that holds a liked point.
    fn terms(
        &self,
        number: usize,
        facet: &Facet,
        bitmaps: &BitmapIndex,
    ) -> Vec<(Term, Hypothesis)> {
        let (count, shares) = (facet.levels(), &bitmaps.shares_below[number]);
        let (mut at_level, mut explained_by_others, mut named) = ([0u64; 256], 0, 0);
        for (bit, example) in self.judged.iter().enumerate() {
            at_level[usize::from(example.levels[number])] |= 1 << bit;
            named |= example.attributes;
            // If a dislike names only other attributes, a term on this facet cannot explain it.
            let for_others = example.attributes != 0 && example.attributes >> number & 1 == 0;
            explained_by_others |= u64::from(for_others && !example.interesting) << bit;
        }
        let emphasis = if named != 0 && named >> number & 1 == 0 { UNNAMED } else { 1.0 };
        let mut terms = Vec::new();
        let mut offer = |levels: Levels, holds: u64, share: f64, prior: f32| {
            if holds & self.likes != 0 && share < 0.95 {
                let (size, prior) = ((share as f32).max(1e-5).ln(), (prior * emphasis).ln());
                terms.push((
                    Term { facet: number, levels },
                    Hypothesis { holds: holds | explained_by_others, size, prior },
                ));
            }
        };
        let share = |level: usize| shares[level + 1] - shares[level];
        for first in 0..count {
            let mut holds = 0;
            for last in first..if facet.is_numeric() { count } else { first + 1 } {
                holds |= at_level[last];
                // "Up to" and "at least" are as likely, together, as all the ranges between.
                let prior = match () {
                    () if !facet.is_numeric() => share(first).sqrt() as f32 / (count as f32).sqrt(),
                    () if first == 0 || last + 1 == count => 0.25 / count as f32,
                    () => 1.0 / (count * count) as f32,
                };
                offer(
                    Levels::span(first..=last),
                    holds,
                    shares[last + 1] - shares[first],
                    prior.max(1e-5),
                );
            }
        }
        let liked = ones(self.likes).map(|bit| self.judged[bit].levels[number]);
        let liked: Levels = liked.filter(|&level| level != MISSING).collect();
        if !facet.is_numeric() && liked.iter().count() > 1 {
            let each = || liked.iter().map(usize::from);
            let prior = (count as f32).powf(-(each().count() as f32)).max(1e-12);
            offer(liked, each().map(|level| at_level[level]).sum(), each().map(share).sum(), prior);
        }
        terms
    }

    /// Draws the terms to try in pairs. Half of a pair must hold the likes, but need not bar the
    /// dislikes.
    fn shortlist(&self, terms: &[(Term, Hypothesis)], count: usize) -> Vec<(Term, Hypothesis)> {
        if terms.len() <= count {
            return terms.to_vec();
        }
        let log_proposal = |hypothesis: &Hypothesis| {
            (self.likes & !hypothesis.holds).count_ones() as f32 * LABEL_NOISE.ln() * 0.7
                - hypothesis.size
        };
        let chances: Vec<f32> = terms
            .iter()
            .map(|(_, hypothesis)| hypothesis.prior + log_proposal(hypothesis))
            .collect();
        let total = log_sum_exp(&chances);
        let tried = |(index, times): (usize, usize)| {
            let (term, hypothesis) = terms[index];
            let prior =
                hypothesis.prior + (times as f32 / count as f32).ln() - (chances[index] - total);
            (term, Hypothesis { prior, ..hypothesis })
        };
        resample(&chances, count).into_iter().map(tried).collect()
    }
}
