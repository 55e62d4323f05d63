//! What a sample of hypotheses says of each point: its chance of interesting the reader, and which of
//! their interests it belongs to.

use std::ops::Range;

use super::examples::{Example, Source};
use super::hypotheses::{self, Interest, MOST_INTERESTS, MOST_PARTICLES, WINDOW};
use crate::facets::{Facet, MISSING};
use crate::highlights::sample::bitmap_index::BitmapIndex;
use crate::highlights::sample::levels::ones;

/// An interest is dropped once the reader has ignored suggestions this many times to like other things.
const PASSED_OVER: u32 = 5;
/// An interest is dropped once the reader has disliked this many of its points in a row.
const REJECTED: usize = 4;
/// A like starts a new interest if this share of the hypotheses explain it by a rule of no earlier interest.
const APART: f32 = 0.5;
/// Points are scored in blocks of this many, which keeps their bits in the processor's cache.
const BLOCK: usize = 256;

/// A point is scored by every batch of hypotheses only if the first batch gives it this share of the best
/// chance in its interest. Other points keep the first batch's estimate.
const PROMISING: f32 = 0.25;

/// Hypotheses are kept in batches of this many, one for each bit of a `u128`.
const BATCH: usize = u128::BITS as usize;
const MOST_BATCHES: usize = MOST_PARTICLES / BATCH;

/// A set of a batch's rules. Bit `h` of word `r` stands for rule `r` of hypothesis `h`.
type BatchRules = [u128; MOST_INTERESTS];
/// A set of rules over all the batches, such as the rules that match one point.
type Rules = [BatchRules; MOST_BATCHES];

pub struct Posterior {
    batches: Vec<Batch>,
    pub interests: Vec<InferredInterest>,
}

#[derive(Default)]
struct Batch {
    present: BatchRules,
    /// For each word of rules: the facets that they test, and for each level the rules that allow it.
    allowed: [Vec<(usize, [u128; 256])>; MOST_INTERESTS],
}

/// Counts of the hypotheses that match one point.
#[derive(Clone, Copy, Default)]
struct Votes {
    all: u16,
    /// For each interest, how many hypotheses match the point by a rule of that interest.
    by_interest: [u16; MOST_INTERESTS],
}

/// One of the reader's interests.
pub struct InferredInterest {
    /// The rules that match the interest's most representative liked point.
    rules: Rules,
    pub likes: usize,
}

impl Posterior {
    /// Infers interests from `judgements`, newest first. `None` if no rule explains a recent like.
    pub fn infer(facets: &[Facet], bitmaps: &BitmapIndex, judgements: &[&Example]) -> Option<Self> {
        let judged = &judgements[..WINDOW.min(judgements.len())];
        let sample = hypotheses::sample(facets, bitmaps, judged);
        let mut batches: Vec<_> = sample.chunks(BATCH).map(|_| Batch::default()).collect();
        let mut holding = vec![Rules::default(); judged.len()];
        for (number, interests) in sample.iter().enumerate() {
            let (batch, bit) = (number / BATCH, 1 << (number % BATCH));
            let lasting = interests.iter().filter(|interest| lasts(interest, judged));
            for (word, interest) in lasting.enumerate() {
                batches[batch].add(interest, word, bit);
                ones(interest.holds).for_each(|example| holding[example][batch][word] |= bit);
            }
        }
        let liked = holding.into_iter().zip(judged).filter(|(_, example)| example.interesting);
        let interests = group(liked.map(|(rules, _)| rules).collect(), sample.len());
        (!interests.is_empty()).then_some(Self { batches, interests })
    }

    /// The chance and the interest of each of `len` points, given a column of levels for each facet.
    pub fn of_columns(&self, levels: &[Vec<u8>], len: usize) -> (Vec<f32>, Vec<u8>) {
        let mut votes = vec![Votes::default(); len];
        self.count(0..1, levels, &mut votes);
        let mut chances: Vec<_> =
            votes.iter().map(|votes| f32::from(votes.all) / BATCH as f32).collect();
        let mut interests: Vec<_> = votes.iter().map(|votes| votes.interest()).collect();

        let mut least = [f32::MIN_POSITIVE; MOST_INTERESTS];
        for (&chance, &interest) in chances.iter().zip(&interests) {
            least[usize::from(interest)] = least[usize::from(interest)].max(chance * PROMISING);
        }
        let promising: Vec<_> = (0..len)
            .filter(|&point| chances[point] >= least[usize::from(interests[point])])
            .collect();
        let picked = |column: &Vec<u8>| promising.iter().map(|&point| column[point]).collect();
        let mut votes: Vec<_> = promising.iter().map(|&point| votes[point]).collect();
        let columns: Vec<Vec<u8>> = levels.iter().map(picked).collect();
        self.count(1..self.batches.len(), &columns, &mut votes);
        let particles = (self.batches.len() * BATCH) as f32;
        for (point, votes) in promising.into_iter().zip(votes) {
            (chances[point], interests[point]) =
                (f32::from(votes.all) / particles, votes.interest());
        }
        (chances, interests)
    }

    /// For each facet, how many hypotheses test it in a rule of one interest.
    pub fn tests_of(&self, interest: usize, facets: usize) -> Vec<u32> {
        let mut tests = vec![0; facets];
        for (batch, rules) in self.batches.iter().zip(self.interests[interest].rules) {
            for (allowed, rules) in batch.allowed.iter().zip(rules) {
                for (facet, allowed) in allowed {
                    // No term allows a missing value, so the rules that bar it are those on this facet.
                    tests[*facet] += (rules & !allowed[usize::from(MISSING)]).count_ones();
                }
            }
        }
        tests
    }

    /// Adds to each point's `votes` the hypotheses in `batches` that match it.
    fn count(&self, batches: Range<usize>, levels: &[Vec<u8>], votes: &mut [Votes]) {
        let several = if self.interests.len() > 1 { &self.interests[..] } else { &[] };
        for batch in batches {
            for (start, votes) in (0..).step_by(BLOCK).zip(votes.chunks_mut(BLOCK)) {
                let holding = self.batches[batch].holding(levels, start..start + votes.len());
                for (votes, words) in votes.iter_mut().zip(holding) {
                    votes.all += in_batch(words) as u16;
                    for (votes, interest) in votes.by_interest.iter_mut().zip(several) {
                        *votes += in_batch(both(words, interest.rules[batch])) as u16;
                    }
                }
            }
        }
    }
}

impl Batch {
    fn add(&mut self, interest: &Interest, word: usize, bit: u128) {
        self.present[word] |= bit;
        let allowed = &mut self.allowed[word];
        for term in &interest.terms {
            let place =
                allowed.iter().position(|(facet, _)| *facet == term.facet).unwrap_or_else(|| {
                    allowed.push((term.facet, [u128::MAX; 256]));
                    allowed.len() - 1
                });
            let barred = (0..=MISSING).filter(|&level| !term.levels.contains(level));
            barred.for_each(|level| allowed[place].1[usize::from(level)] &= !bit);
        }
    }

    /// For each of `points`, the rules of this batch that match it.
    fn holding(&self, levels: &[Vec<u8>], points: Range<usize>) -> Vec<BatchRules> {
        let mut holding = vec![self.present; points.len()];
        for (word, allowed) in self.allowed.iter().enumerate() {
            for (facet, allowed) in allowed {
                for (words, &level) in holding.iter_mut().zip(&levels[*facet][points.clone()]) {
                    words[word] &= allowed[usize::from(level)];
                }
            }
        }
        holding
    }
}

impl Votes {
    /// The interest with the most votes, or the first of them in a tie.
    fn interest(self) -> u8 {
        (0..MOST_INTERESTS).rev().max_by_key(|&i| self.by_interest[i]).unwrap_or(0) as u8
    }
}

/// Whether the reader still has an interest. `judged` is newest first.
fn lasts(interest: &Interest, judged: &[&Example]) -> bool {
    let mut held = ones(interest.holds).enumerate();
    held.find(|&(_, example)| judged[example].interesting).is_some_and(|(dislikes, latest)| {
        let likes = judged[..latest].iter().filter(|later| later.interesting);
        let elsewhere = likes.filter(|later| later.source == Source::Instead);
        dislikes < REJECTED && (elsewhere.count() as u32) < PASSED_OVER
    })
}

/// How many of a batch's hypotheses have at least one rule in `words`.
fn in_batch(words: BatchRules) -> u32 {
    words.iter().fold(0, |any, word| any | word).count_ones()
}

fn both(a: BatchRules, b: BatchRules) -> BatchRules {
    std::array::from_fn(|word| a[word] & b[word])
}

/// How many hypotheses have a rule that is in both sets.
fn shared(a: &Rules, b: &Rules) -> u32 {
    a.iter().zip(b).map(|(&a, &b)| in_batch(both(a, b))).sum()
}

/// Groups likes into interests, given the rules that match each like.
fn group(mut likes: Vec<Rules>, particles: usize) -> Vec<InferredInterest> {
    likes.retain(|&rules| rules != Rules::default());
    // The likes that share the most rules with others come first, and represent their interests.
    let all = likes.clone();
    likes.sort_by_cached_key(|like| {
        std::cmp::Reverse(all.iter().map(|other| shared(like, other)).sum::<u32>())
    });
    let mut interests = Vec::<InferredInterest>::new();
    let mut free = [[u128::MAX; MOST_INTERESTS]; MOST_BATCHES];
    for rules in likes {
        let is_apart = shared(&rules, &free) as f32 >= APART * particles as f32
            && interests.len() < MOST_INTERESTS;
        let nearest =
            interests.iter_mut().rev().max_by_key(|interest| shared(&interest.rules, &rules));
        if let Some(nearest) = nearest.filter(|_| !is_apart) {
            nearest.likes += 1;
        } else {
            interests.push(InferredInterest { rules, likes: 1 });
            for (free, taken) in free.as_flattened_mut().iter_mut().zip(rules.as_flattened()) {
                *free &= !taken;
            }
        }
    }
    interests
}
