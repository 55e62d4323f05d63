//! Shares the suggestions among a reader's interests.

/// Diminishing returns: an interest with `n` suggestions has its next one's worth divided by `1 + n × this`.
const SATIETY: f32 = 0.3;

/// How many of `k` suggestions each interest gets, given the worth of its best points, best first.
pub fn quotas(worths: &[Vec<f32>], k: usize) -> Vec<usize> {
    let mut quotas = vec![0; worths.len()];
    for _ in 0..k {
        let next = |(interest, &had): (usize, &usize)| {
            Some((interest, worths[interest].get(had)? / (1.0 + SATIETY * had as f32)))
        };
        let offers = quotas.iter().enumerate().rev().filter_map(next);
        let Some((interest, _)) = offers.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        quotas[interest] += 1;
    }
    quotas
}
