//! Terms drawn from the prior over what a reader may care about, each tried against their judgements.

use fastrand::Rng;

use super::examples::Example;
use crate::facets::{Facet, MISSING};
use crate::highlights::sample::bitmap_index::BitmapIndex;
use crate::highlights::sample::levels::{Levels, Term};

/// How many terms are drawn from the prior. Those that match no liked point are discarded.
const DRAWS: usize = 32_768;
/// The factor on a facet's prior when the reader has named only other facets as reasons to like.
const UNNAMED: f32 = 0.003;
/// The share of drawn ranges that are open-ended: "up to" or "at least".
const OPEN_ENDED: f32 = 0.6;
/// The factor on the prior of a list of names, for each name after the first.
const FURTHER_NAME: f32 = 0.1;
/// A term that matches more than this share of the map is discarded as uninformative.
const WIDEST: f32 = 0.95;

#[derive(Clone, Copy)]
pub struct SampledTerm {
    pub term: Term,
    /// The share of the map that the term matches.
    pub share: f32,
}

/// Terms, each repeated in proportion to its prior, so that a uniform choice among them follows the prior.
#[derive(Default)]
pub struct PriorSample {
    /// The terms, sorted by facet.
    pub draws: Vec<SampledTerm>,
    /// For each term, a bit for each judged point that it matches.
    pub holds: Vec<u64>,
    /// The index in `draws` at which each facet's terms start, followed by the length of `draws`.
    pub starts: Vec<usize>,
}

impl PriorSample {
    /// `judged` has at most 64 examples.
    pub fn draw(
        facets: &[Facet],
        bitmaps: &BitmapIndex,
        judged: &[&Example],
        rng: &mut Rng,
    ) -> Self {
        // Only the facets named in likes count: the reason for a dislike says nothing of the likes.
        let likes = judged.iter().filter(|example| example.interesting);
        let named = likes.fold(0, |named, example| named | example.attributes);
        let prior = |(facet, meaning): (usize, &f32)| {
            meaning * if named != 0 && named >> facet & 1 == 0 { UNNAMED } else { 1.0 }
        };
        let priors: Vec<f32> = bitmaps.meanings.iter().enumerate().map(prior).collect();
        let each = DRAWS as f32 / priors.iter().sum::<f32>();
        let mut prior = Self { starts: vec![0], ..Self::default() };
        for (number, facet) in facets.iter().enumerate() {
            let sampler = TermSampler::new(number, &bitmaps.shares_below[number], judged);
            let count = priors[number] * each;
            let mut draws = if facet.is_numeric() {
                sampler.ranges(count, rng)
            } else {
                sampler.names(count, rng)
            };
            draws.retain(|(draw, _)| draw.share < WIDEST);
            prior.draws.extend(draws.iter().map(|(draw, _)| draw));
            prior.holds.extend(draws.iter().map(|(_, holds)| holds | sampler.excused));
            prior.starts.push(prior.draws.len());
        }
        prior
    }

    /// The share of the prior's mass that is on terms that match a liked point.
    pub fn kept(&self) -> f32 {
        self.draws.len() as f32 / DRAWS as f32
    }
}

/// Draws the terms of one facet.
struct TermSampler<'a> {
    facet: usize,
    shares_below: &'a [f64],
    /// For each level, a bit for each judged point at a lower level.
    judged_below: Vec<u64>,
    likes: u64,
    /// Dislikes that name only other attributes, which a term on this facet cannot explain.
    excused: u64,
}

impl<'a> TermSampler<'a> {
    fn new(facet: usize, shares_below: &'a [f64], judged: &[&Example]) -> Self {
        let (mut judged_below, mut likes, mut excused) = (vec![0; shares_below.len()], 0, 0);
        for (bit, example) in judged.iter().enumerate() {
            if example.levels[facet] != MISSING {
                for bits in &mut judged_below[usize::from(example.levels[facet]) + 1..] {
                    *bits |= 1 << bit;
                }
            }
            let names_others = example.attributes != 0 && example.attributes >> facet & 1 == 0;
            likes |= u64::from(example.interesting) << bit;
            excused |= u64::from(names_others && !example.interesting) << bit;
        }
        Self { facet, shares_below, judged_below, likes, excused }
    }

    fn levels(&self) -> usize {
        self.shares_below.len() - 1
    }

    fn share(&self, first: usize, last: usize) -> f32 {
        (self.shares_below[last + 1] - self.shares_below[first]) as f32
    }

    /// The term for levels `first..=last`, and the judged points that it matches. `None` if none is liked.
    fn draw(&self, first: usize, last: usize) -> Option<(SampledTerm, u64)> {
        let holds = self.judged_below[last + 1] ^ self.judged_below[first];
        (holds & self.likes != 0).then(|| {
            let term = Term { facet: self.facet, levels: Levels::span(first..=last) };
            (SampledTerm { term, share: self.share(first, last).max(1e-5) }, holds)
        })
    }

    fn ranges(&self, draws: f32, rng: &mut Rng) -> Vec<(SampledTerm, u64)> {
        let top = self.levels() - 1;
        let range = |_| {
            let (a, b) = (rng.usize(..=top), rng.usize(..=top));
            match rng.f32() {
                chance if chance < OPEN_ENDED / 2.0 => self.draw(0, a),
                chance if chance < OPEN_ENDED => self.draw(a, top),
                // With few values, a reader often means just one.
                chance if top < 12 && chance > 0.7 => self.draw(a, a),
                _ => self.draw(a.min(b), a.max(b)),
            }
        };
        (0..draws as usize).filter_map(range).collect()
    }

    /// Draws terms for a text facet: each liked value alone, and all the liked values together.
    fn names(&self, draws: f32, rng: &mut Rng) -> Vec<(SampledTerm, u64)> {
        let total: f32 = (0..self.levels()).map(|level| self.share(level, level).sqrt()).sum();
        let liked: Vec<_> =
            (0..self.levels()).filter_map(|level| self.draw(level, level)).collect();
        let mut priors: Vec<_> =
            liked.iter().map(|&draw| (draw, draw.0.share.sqrt() / total)).collect();
        if liked.len() > 1 {
            let levels = liked.iter().flat_map(|(draw, _)| draw.term.levels.iter()).collect();
            let share = liked.iter().map(|(draw, _)| draw.share).sum();
            let draw = SampledTerm { term: Term { facet: self.facet, levels }, share };
            let holds = liked.iter().map(|(_, holds)| holds).fold(0, |all, holds| all | holds);
            let likeliest = priors.iter().map(|(_, prior)| *prior).fold(0.0, f32::max);
            priors.push(((draw, holds), likeliest * FURTHER_NAME.powi(liked.len() as i32 - 1)));
        }
        let copies = |(draw, prior): (_, f32)| {
            std::iter::repeat_n(draw, (prior.min(1.0) * draws + rng.f32()) as usize)
        };
        let mut draws: Vec<_> = priors.into_iter().flat_map(copies).collect();
        rng.shuffle(&mut draws);
        draws
    }
}
