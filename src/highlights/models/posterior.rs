//! What a sample of hypotheses says of each point: its chance of interesting the reader, and which of
//! their interests it belongs to.

use super::examples::{Example, Source};
use super::hypotheses::{self, Interest, MOST_INTERESTS, PARTICLES, WINDOW};
use crate::facets::{Facet, MISSING};
use crate::highlights::sample::bitmap_index::BitmapIndex;
use crate::highlights::sample::levels::ones;

/// An interest is given up once the reader has so often passed over suggestions to like other things...
const PASSED_OVER: u32 = 5;
/// ...or has disliked so many of its points in a row.
const REJECTED: usize = 4;
/// A like stands for an interest of its own if this share of the hypotheses set it apart.
const APART: f32 = 0.5;
/// So many points are scored at a time, which keeps their bits in the processor's cache.
const BLOCK: usize = 256;

/// The words that have a bit for each hypothesis.
const WORDS: usize = PARTICLES / u128::BITS as usize;

/// A bit for each rule of the sample: the words of the hypotheses' first rules, then of their second...
type Rules = [u128; MOST_INTERESTS * WORDS];

pub struct Posterior {
    present: Rules,
    /// For each of those words: the facets that its rules test, and the rules that allow each level.
    allowed: [Vec<(usize, [u128; 256])>; MOST_INTERESTS * WORDS],
    pub interests: Vec<Liking>,
}

/// One of the reader's interests.
pub struct Liking {
    /// The rules that hold the like that is surest to be of this interest.
    rules: Rules,
    pub likes: usize,
}

impl Posterior {
    /// `judgements` are newest first. `None` if no rule explains a like among the latest.
    pub fn infer(facets: &[Facet], bitmaps: &BitmapIndex, judgements: &[&Example]) -> Option<Self> {
        let judged = &judgements[..WINDOW.min(judgements.len())];
        let mut posterior =
            Self { present: Rules::default(), allowed: Default::default(), interests: Vec::new() };
        let mut holding = vec![Rules::default(); judged.len()];
        let mut sample = hypotheses::sample(facets, bitmaps, judged);
        for interests in &mut sample {
            interests.retain(|interest| lasts(interest, judged));
        }
        // That leaves whole words empty, which cost nothing to score.
        sample.sort_by_key(Vec::len);
        for (number, interests) in sample.iter().enumerate() {
            for (order, interest) in interests.iter().enumerate() {
                let (word, bit) = (order * WORDS + number / 128, 1 << (number % 128));
                posterior.add(interest, word, bit);
                ones(interest.holds).for_each(|example| holding[example][word] |= bit);
            }
        }
        let liked = holding.into_iter().zip(judged).filter(|(_, example)| example.interesting);
        posterior.interests = group(liked.map(|(rules, _)| rules).collect());
        (!posterior.interests.is_empty()).then_some(posterior)
    }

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

    /// For each of `len` points, given their levels of each facet: its chance and its interest.
    pub fn of_columns(&self, levels: &[Vec<u8>], len: usize) -> (Vec<f32>, Vec<u8>) {
        let (mut chances, mut interests) = (Vec::with_capacity(len), Vec::with_capacity(len));
        for start in (0..len).step_by(BLOCK) {
            let block = start..len.min(start + BLOCK);
            let mut holding = vec![self.present; block.len()];
            for (word, allowed) in self.allowed.iter().enumerate() {
                for (facet, allowed) in allowed {
                    for (rules, &level) in holding.iter_mut().zip(&levels[*facet][block.clone()]) {
                        rules[word] &= allowed[usize::from(level)];
                    }
                }
            }
            chances.extend(
                holding.iter().map(|&rules| hypotheses_with(rules) as f32 / PARTICLES as f32),
            );
            interests.extend(holding.iter().map(|&rules| nearest(&self.interests, rules) as u8));
        }
        (chances, interests)
    }
}

/// Whether the reader still has an interest. `judged` is newest first.
fn lasts(interest: &Interest, judged: &[&Example]) -> bool {
    let mut held = ones(interest.holds).enumerate();
    held.find(|&(_, example)| judged[example].interesting).is_some_and(|(dislikes, latest)| {
        let elsewhere = judged[..latest]
            .iter()
            .filter(|later| later.interesting && later.source == Source::Instead);
        dislikes < REJECTED && (elsewhere.count() as u32) < PASSED_OVER
    })
}

fn hypotheses_with(rules: Rules) -> u32 {
    let any = |first: usize| rules[first..].iter().step_by(WORDS).fold(0, |any, word| any | word);
    (0..WORDS).map(|first| any(first).count_ones()).sum()
}

/// How many hypotheses have one rule that is in both sets.
fn shared(a: Rules, b: Rules) -> u32 {
    hypotheses_with(std::array::from_fn(|word| a[word] & b[word]))
}

fn nearest(interests: &[Liking], rules: Rules) -> usize {
    if interests.len() == 1 {
        return 0;
    }
    (0..interests.len()).rev().max_by_key(|&i| shared(interests[i].rules, rules)).unwrap_or(0)
}

/// Groups likes into interests, given the rules that hold each.
fn group(mut likes: Vec<Rules>) -> Vec<Liking> {
    likes.retain(|&rules| hypotheses_with(rules) > 0);
    // Those that share rules with most others come first, and stand for their interests.
    let all = likes.clone();
    likes.sort_by_cached_key(|&like| {
        std::cmp::Reverse(all.iter().map(|&other| shared(like, other)).sum::<u32>())
    });
    let (mut interests, mut taken) = (Vec::<Liking>::new(), Rules::default());
    for rules in likes {
        let apart = hypotheses_with(std::array::from_fn(|word| rules[word] & !taken[word]));
        let is_apart = apart as f32 >= APART * PARTICLES as f32 && interests.len() < MOST_INTERESTS;
        if is_apart || interests.is_empty() {
            interests.push(Liking { rules, likes: 1 });
            taken = std::array::from_fn(|word| taken[word] | rules[word]);
        } else {
            let own = nearest(&interests, rules);
            interests[own].likes += 1;
        }
    }
    interests
}
