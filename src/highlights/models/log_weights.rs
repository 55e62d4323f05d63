//! Weights that are kept as their logarithms, since they span hundreds of powers of ten.

/// A weight whose logarithm is this far below the greatest is left out.
const NEGLIGIBLE: f32 = 16.0;

/// Systematic resampling: `count` draws in proportion to the weights. Returns each index that was
/// drawn, and how often.
pub fn resample(log_weights: &[f32], count: usize) -> Vec<(usize, usize)> {
    let best = log_weights.iter().copied().fold(f32::MIN, f32::max);
    let likely = log_weights.iter().enumerate().filter(|(_, log)| **log > best - NEGLIGIBLE);
    let weights: Vec<_> =
        likely.map(|(index, log)| (index, f64::from((log - best).exp()))).collect();
    let step = weights.iter().map(|(_, weight)| weight).sum::<f64>() / count as f64;
    let (mut drawn, mut sum, mut taken) = (Vec::new(), 0.0, 0);
    for (index, weight) in weights {
        sum += weight;
        let due = (sum / step).round() as usize;
        drawn.extend((due > taken).then_some((index, due - taken)));
        taken = due;
    }
    drawn
}
