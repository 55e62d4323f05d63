//! A score that is a sum over a point's facets, as both the classifier's and the feedback's are.

use crate::facets::Facet;

#[derive(Clone, Debug)]
pub struct Linear {
    pub bias: f32,
    /// The weight of each bin of each facet. A missing value adds nothing.
    pub weights: Vec<Vec<f32>>,
}

impl Linear {
    pub fn weight(&self, facet: usize, bin: u8) -> f32 {
        self.weights[facet].get(usize::from(bin)).copied().unwrap_or(0.0)
    }

    /// Scales each facet's weights by the square root of its prior relevance, from `meanings`.
    pub fn by_meaning(mut self, meanings: &[f32]) -> Self {
        for (weights, meaning) in self.weights.iter_mut().zip(meanings) {
            for weight in weights {
                *weight *= meaning.sqrt();
            }
        }
        self
    }

    /// The score of one point, given as `(facet, bin)` pairs.
    pub fn of(&self, bins: &[(usize, u8)]) -> f32 {
        self.bias + bins.iter().map(|&(facet, bin)| self.weight(facet, bin)).sum::<f32>()
    }

    /// The scores of `len` points, given their levels of each facet.
    pub fn of_columns(&self, facets: &[Facet], levels: &[Vec<u8>], len: usize) -> Vec<f32> {
        let mut scores = vec![self.bias; len];
        for (number, (facet, levels)) in facets.iter().zip(levels).enumerate() {
            let by_level: [f32; 256] =
                std::array::from_fn(|level| self.weight(number, facet.bin(level as u8)));
            for (score, &level) in scores.iter_mut().zip(levels) {
                *score += by_level[usize::from(level)];
            }
        }
        scores
    }
}
