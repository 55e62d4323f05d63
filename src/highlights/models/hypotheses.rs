//! Learns from few likes and dislikes by weighing the short rules that could explain them.
//!
//! A naive Bayes classifier spreads its belief over all of a liked point's values, but readers care
//! about few. This is Bayesian concept learning (Tenenbaum, 1999). A hypothesis is up to three
//! interests, each a rule of up to three terms. The posterior is sampled by sequential Monte Carlo:
//! a population is drawn from the prior, and the likelihood is brought in by tempering.

use fastrand::Rng;

use super::examples::{Example, Source};
use super::log_weights::resample;
use super::prior::PriorSample;
use crate::facets::Facet;
use crate::highlights::sample::bitmap_index::BitmapIndex;
use crate::highlights::sample::levels::Term;

pub const MOST_INTERESTS: usize = 3;
/// The largest population of hypotheses, which fills the bits of a few `u128`s. See [`particles`].
pub const MOST_PARTICLES: usize = 6 * u128::BITS as usize;
/// With no more facets than this, there are few rules to choose among.
const FEW_FACETS: usize = 16;
/// The number of latest judgements that count: one for each bit of a `u64`.
pub const WINDOW: usize = u64::BITS as usize;

/// The prior that a reader has a first, a second and a third interest.
const INTEREST_PRIORS: [f32; MOST_INTERESTS] = [1.0, 0.05, 0.03];
/// Replaces `INTEREST_PRIORS` for as many interests as the reader has liked points unaided. Otherwise one
/// wide rule would explain two dissimilar finds, and only one of them would be followed up.
const PRIORS_BY_FINDS: [f32; MOST_INTERESTS] = [1.0, 0.8, 0.15];
/// The prior that a rule has a second and a third term.
const TERM_PRIORS: [f32; 2] = [0.6, 0.3];
/// How often a reader may judge against their own rule, and the prior of each rate.
const SLIP_RATES: [(f32, f32); 3] = [(0.01, 0.45), (0.08, 0.12), (0.2, 0.43)];
/// The log of the factor by which a like is less often a mistake if the reader found the point unaided.
const SLIP_OF_A_FIND: f32 = -3.0;
/// The prior on the share of the map that an interest matches: a mixture of log-normals, for usual
/// interests and rare ones. Each is `[weight, median, standard deviation of the logarithm]`.
const SIZES: [[f32; 3]; 2] = [[0.85, 0.05, 0.75], [0.15, 0.008, 1.0]];

const STAGES: usize = 8;
/// The first draw from the prior is this many times the size of the population.
const FIRST_DRAWS: usize = 2;
/// The most terms that one move tries. It estimates the share of the map for at most `SIZINGS` of them.
const TRIES: usize = 256;
const SIZINGS: usize = 3;

/// One interest of one hypothesis.
pub struct Interest {
    pub terms: Vec<Term>,
    /// A bit for each judged point that the interest matches.
    pub holds: u64,
}

/// Samples hypotheses from the posterior, in random order. Empty if nothing could explain a like.
pub fn sample(facets: &[Facet], bitmaps: &BitmapIndex, judged: &[&Example]) -> Vec<Vec<Interest>> {
    // A new seed after each judgement, so that what one sample misses the next may not.
    let mut rng = Rng::with_seed(1 + judged.len() as u64);
    let prior = PriorSample::draw(facets, bitmaps, judged, &mut rng);
    if prior.draws.is_empty() {
        return Vec::new();
    }
    let mut sampler = Sampler::new(prior, bitmaps, judged, rng);
    let particles = particles(sampler.found.count_ones(), facets.len());
    let mut population: Vec<_> = (0..FIRST_DRAWS * particles).map(|_| sampler.draw()).collect();
    let mut before = 0.0;
    for stage in 1..=STAGES + 1 {
        let heat = (stage as f32 / STAGES as f32).powi(2).min(1.0);
        let weigh = |hypothesis| (heat - before) * sampler.log_likelihood(hypothesis);
        let drawn = resample(&population.iter().map(weigh).collect::<Vec<_>>(), particles);
        let copies = |(index, times)| std::iter::repeat_n(population[index], times);
        population = drawn.into_iter().flat_map(copies).collect();
        for hypothesis in &mut population {
            sampler.stir(hypothesis, heat);
        }
        before = heat;
    }
    sampler.rng.shuffle(&mut population);
    population.iter().map(|hypothesis| sampler.interests(hypothesis)).collect()
}

/// The population's size. It falls as the reader finds points, since each adds work and leaves less doubt.
fn particles(finds: u32, facets: usize) -> usize {
    match finds {
        0 | 1 => MOST_PARTICLES,
        4.. if facets <= FEW_FACETS => MOST_PARTICLES / 3,
        _ => MOST_PARTICLES / 2,
    }
}

/// Terms that must all hold. A rule is absent from its hypothesis if it has no first term.
#[derive(Clone, Copy, Default)]
struct Rule {
    draws: [Option<u32>; 3],
    /// A bit for each judged point that the rule matches.
    holds: u64,
    /// The log of the share of the map that the rule matches. `size_prior` is the log prior of that share.
    size: f32,
    size_prior: f32,
}

type Hypothesis = [Rule; MOST_INTERESTS];

struct Sampler<'a> {
    prior: PriorSample,
    bitmaps: &'a BitmapIndex,
    /// The prior's terms in random order, each with a bit for each judged point that it matches.
    shuffled: Vec<(u32, u64)>,
    likes: u64,
    /// A bit for each liked point that the reader found unaided.
    found: u64,
    /// The log-likelihood, indexed by how many judgements contradict a hypothesis. It is decreasing.
    by_slips: Vec<f32>,
    log_factorials: Vec<f32>,
    rng: Rng,
}

impl<'a> Sampler<'a> {
    fn new(
        prior: PriorSample,
        bitmaps: &'a BitmapIndex,
        judged: &[&Example],
        mut rng: Rng,
    ) -> Self {
        let bits = |test: fn(&Example) -> bool| {
            judged.iter().enumerate().map(|(bit, example)| u64::from(test(example)) << bit).sum()
        };
        let by_slips = |slips: usize| {
            let chance = |(rate, prior): (f32, f32)| {
                let rate = f64::from(rate);
                f64::from(prior)
                    * rate.powi(slips as i32)
                    * (1.0 - rate).powi((judged.len() - slips) as i32)
            };
            SLIP_RATES.into_iter().map(chance).sum::<f64>().ln() as f32
        };
        let mut shuffled: Vec<_> = (0..).zip(prior.holds.iter().copied()).collect();
        rng.shuffle(&mut shuffled);
        Self {
            likes: bits(|example| example.interesting),
            found: bits(|example| example.interesting && example.source != Source::Suggested),
            by_slips: (0..=judged.len()).map(by_slips).collect(),
            log_factorials: (1..=WINDOW + MOST_INTERESTS)
                .map(|n| libm::lgammaf(n as f32))
                .collect(),
            prior,
            bitmaps,
            shuffled,
            rng,
        }
    }

    /// The chance that a rule's slot for a term is empty, given that any term in it matches a liked point.
    fn vacancy(&self, interest: usize, place: usize) -> f32 {
        let filled = match place {
            0 if interest < self.found.count_ones() as usize => PRIORS_BY_FINDS[interest],
            0 => INTEREST_PRIORS[interest],
            _ => TERM_PRIORS[place - 1],
        };
        (1.0 - filled) / (1.0 - filled + filled * self.prior.kept())
    }

    fn random_term(&mut self, interest: usize, place: usize) -> Option<u32> {
        let is_filled = self.rng.f32() >= self.vacancy(interest, place);
        is_filled.then(|| self.rng.u32(..self.prior.draws.len() as u32))
    }

    fn draw(&mut self) -> Hypothesis {
        std::array::from_fn(|interest| {
            let draws = std::array::from_fn(|place| self.random_term(interest, place));
            self.rule(draws)
        })
    }

    fn holds(&self, draws: [Option<u32>; 3]) -> u64 {
        let each = draws.iter().flatten().map(|&draw| self.prior.holds[draw as usize]);
        each.fold(u64::MAX, |all, holds| all & holds)
    }

    fn rule(&self, draws: [Option<u32>; 3]) -> Rule {
        if draws[0].is_none() {
            return Rule { draws, ..Rule::default() };
        }
        let each = || draws.iter().flatten().map(|&draw| &self.prior.draws[draw as usize]);
        let if_independent = each().map(|draw| draw.share).product();
        let share: f32 = match each().count() {
            1 => if_independent,
            _ => self.bitmaps.rough_share(each().map(|draw| &draw.term), if_independent),
        };
        let size = share.ln();
        let density = |[weight, median, deviation]: [f32; 3]| {
            weight * (-((size - median.ln()) / deviation).powi(2) / 2.0).exp()
        };
        let size_prior = SIZES.into_iter().map(density).sum::<f32>().max(1e-30).ln();
        Rule { draws, holds: self.holds(draws), size, size_prior }
    }

    fn slips(&self, holds: u64) -> usize {
        (holds ^ self.likes).count_ones() as usize
    }

    /// The log-likelihood by the size principle: a like of a point that the reader found unaided favours
    /// narrow rules. A like of a suggested point does not.
    fn by_sizes(&self, hypothesis: &Hypothesis) -> f32 {
        let (mut unexplained, mut sum, mut interests, mut explained) = (self.found, 0.0, 0, 0);
        for rule in hypothesis.iter().filter(|rule| rule.draws[0].is_some()) {
            let found = (rule.holds & unexplained).count_ones() as usize;
            sum += rule.size_prior - found as f32 * rule.size + self.log_factorials[found];
            (unexplained, interests, explained) =
                (unexplained & !rule.holds, interests + 1, explained + found);
        }
        sum += SLIP_OF_A_FIND * unexplained.count_ones() as f32;
        // How the likes fall among the interests is Dirichlet-multinomial.
        sum + self.log_factorials[interests - 1] - self.log_factorials[explained + interests - 1]
    }

    fn log_likelihood(&self, hypothesis: &Hypothesis) -> f32 {
        self.by_slips[self.slips(union(hypothesis))] + self.by_sizes(hypothesis)
    }

    /// A Markov chain move, which preserves the posterior with its likelihood raised to the power `heat`.
    fn stir(&mut self, hypothesis: &mut Hypothesis, heat: f32) {
        for interest in 0..MOST_INTERESTS {
            match &mut hypothesis[interest].draws {
                [None, ..] => {
                    hypothesis[interest].draws =
                        [None, self.random_term(interest, 1), self.random_term(interest, 2)];
                }
                // The first term cannot be removed alone, so swap it with the second now and then.
                [first, second @ Some(_), _] if self.rng.bool() => std::mem::swap(first, second),
                _ => {}
            }
            for place in 0..3 {
                if place == 0 || hypothesis[interest].draws[0].is_some() {
                    self.replace(hypothesis, [interest, place], heat);
                }
            }
        }
        if hypothesis[1].draws[0].is_some() && self.rng.bool() {
            hypothesis.swap(0, 1);
        }
    }

    /// Resamples one term by slice sampling: takes the first draw from the prior that passes two random
    /// thresholds below the current likelihoods. The one on contradictions is cheap, and rejects most draws.
    fn replace(&mut self, hypothesis: &mut Hypothesis, [interest, place]: [usize; 2], heat: f32) {
        let least_by_slips =
            self.by_slips[self.slips(union(hypothesis))] + self.rng.f32().ln() / heat;
        let most_slips = self.by_slips.partition_point(|&fit| fit >= least_by_slips) - 1;
        let least_by_sizes = self.by_sizes(hypothesis) + self.rng.f32().ln() / heat;

        let (old, mut changed) = (hypothesis[interest].draws[place], *hypothesis);
        let mut draws = hypothesis[interest].draws;
        (draws[place], changed[interest].holds) = (None, 0);
        let (rest, others) = (self.holds(draws), union(&changed));
        let (is_near, start, luck) =
            (self.rng.bool(), self.rng.usize(..usize::MAX), self.rng.f32());
        let mut take = |draw: Option<u32>| {
            draws[place] = draw;
            changed[interest] = self.rule(draws);
            let is_good = self.slips(union(&changed)) <= most_slips
                && self.by_sizes(&changed) >= least_by_sizes;
            if is_good {
                *hypothesis = changed;
            }
            is_good
        };
        let passes = |&(_, holds): &(u32, u64)| self.slips(holds & rest | others) <= most_slips;

        // Half of the moves keep the term's facet, since most draws from the prior are on other facets.
        if is_near {
            let Some(old) = old else { return };
            let facet = self.prior.draws[old as usize].term.facet;
            let near = self.prior.starts[facet]..self.prior.starts[facet + 1];
            let draws = (near.start + start % near.len()..near.end).chain(near).take(TRIES / 4);
            let draws = draws.map(|draw| (draw as u32, self.prior.holds[draw]));
            draws.filter(passes).take(SIZINGS).any(|(draw, _)| take(Some(draw)));
            return;
        }
        let without = if place == 0 { others } else { rest | others };
        let may_empty = self.slips(without) <= most_slips;
        let before_vacancy =
            (luck.ln() / (1.0 - self.vacancy(interest, place)).ln()).abs() as usize;
        let before_vacancy = if may_empty { before_vacancy.min(TRIES) } else { TRIES };
        let draws =
            self.shuffled[start % self.shuffled.len()..].iter().chain(&self.shuffled).copied();
        let mut passing = draws.take(before_vacancy).filter(passes).take(SIZINGS);
        if !passing.any(|(draw, _)| take(Some(draw))) && before_vacancy < TRIES {
            take(None);
        }
    }

    /// The rules of a hypothesis that match a liked point.
    fn interests(&self, hypothesis: &Hypothesis) -> Vec<Interest> {
        let term = |&draw: &u32| self.prior.draws[draw as usize].term;
        let interest = |rule: &Rule| Interest {
            terms: rule.draws.iter().flatten().map(term).collect(),
            holds: rule.holds,
        };
        hypothesis.iter().filter(|rule| rule.holds & self.likes != 0).map(interest).collect()
    }
}

fn union(hypothesis: &Hypothesis) -> u64 {
    hypothesis.iter().fold(0, |holds, rule| holds | rule.holds)
}
