//! A range-encoded bitmap index of a few thousand typical points, which estimates how common any
//! combination of values is in the map.

use super::levels::{Bits, Term};
use super::meaning;
use super::pool::CodedPoints;
use crate::store::Manifest;

const MOST_POINTS: usize = 8192;
/// `rough_share` counts only the points in this many 64-bit words of each bitmap.
const ROUGH_WORDS: usize = 32;

pub struct BitmapIndex {
    /// The indexed points, as indices into the sample, in a random order.
    pub points: Vec<usize>,
    /// For each facet, the level of each point.
    pub levels: Vec<Vec<u8>>,
    /// For each facet and level, the points at lower levels. A last entry has those at any level.
    below: Vec<Vec<Bits>>,
    /// Each facet's cumulative distribution, as shares of all the typical points.
    pub shares_below: Vec<Vec<f64>>,
    /// For each facet and bin, its share of the points that have a value.
    pub base_rates: Vec<Vec<f64>>,
    /// Each facet's prior relevance: how likely a reader is to care about it. An ordinary facet has 1.
    pub meanings: Vec<f32>,
}

impl BitmapIndex {
    pub fn new(manifest: &Manifest, sample: &CodedPoints) -> Self {
        let typical: Vec<usize> = (0..sample.len()).filter(|&i| sample.typical[i]).collect();
        let (all, count) = (typical.len(), typical.len().min(MOST_POINTS));
        // Stratified sampling, because a fixed step would alias with gridded data.
        let mut rng = fastrand::Rng::with_seed(1);
        let mut points: Vec<usize> = (0..count)
            .map(|i| typical[rng.usize(i * all / count..(i + 1) * all / count)])
            .collect();
        rng.shuffle(&mut points);
        let mut index = Self {
            meanings: Vec::new(),
            points,
            levels: Vec::new(),
            below: Vec::new(),
            shares_below: Vec::new(),
            base_rates: Vec::new(),
        };
        for (facet, column) in manifest.facets.iter().zip(&sample.levels) {
            let levels: Vec<u8> = index.points.iter().map(|&point| column[point]).collect();
            let below = |end| Bits::of(levels.iter().map(|&level| usize::from(level) < end));
            index.below.push((0..=facet.levels()).map(below).collect());
            index.levels.push(levels);

            let mut counts = [0.0; 256];
            for &point in &typical {
                counts[usize::from(column[point])] += 1.0;
            }
            let (mut shares, mut rates) = (vec![0.0], vec![0.0; facet.bins()]);
            let filled = counts[..facet.levels()].iter().sum::<f64>().max(1.0);
            for (level, count) in counts[..facet.levels()].iter().enumerate() {
                shares.push(shares[level] + count / all.max(1) as f64);
                rates[usize::from(facet.bin(level as u8))] += count / filled;
            }
            index.meanings.push(meaning::of(manifest, facet, &shares));
            index.shares_below.push(shares);
            index.base_rates.push(rates);
        }
        index
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Sets the bit of each point that fits `term`, as far as `words` reaches.
    #[inline]
    fn mark(&self, term: &Term, words: &mut [u64]) {
        let below = &self.below[term.facet];
        for run in term.levels.runs() {
            let ends = below[*run.start()].0.iter().zip(&below[run.end() + 1].0);
            words.iter_mut().zip(ends).for_each(|(word, (from, to))| *word |= from ^ to);
        }
    }

    /// Estimates the share of the map that fits all the terms, from the first `ROUGH_WORDS` of each bitmap.
    /// When few points fit, the estimate is smoothed towards `expected`.
    pub fn rough_share<'a>(&self, terms: impl Iterator<Item = &'a Term>, expected: f32) -> f32 {
        let mut fitting = [u64::MAX; ROUGH_WORDS];
        for term in terms {
            let mut allowed = [0; ROUGH_WORDS];
            self.mark(term, &mut allowed);
            fitting.iter_mut().zip(allowed).for_each(|(word, allowed)| *word &= allowed);
        }
        let count: u32 = fitting.iter().map(|word| word.count_ones()).sum();
        (count + 1) as f32 / (self.len().min(64 * ROUGH_WORDS) as f32 + 1.0 / expected)
    }

    /// The points that fit all the terms.
    pub fn fitting<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Bits {
        let each = terms.into_iter().map(|term| {
            let mut bits = self.below[term.facet][0].clone();
            self.mark(term, &mut bits.0);
            bits
        });
        each.reduce(|all, more| all.and(&more)).unwrap_or_else(|| {
            let mut words = vec![u64::MAX; self.len() / 64];
            words.extend(Bits::of(std::iter::repeat_n(true, self.len() % 64)).0);
            Bits(words)
        })
    }
}
