//! The adaptive density map that is the model's input, and measures of its form.

use super::counts::{CountGrid, SIDE};

/// The sides of the quadtree's leaves. A leaf's σ is a quarter of its side.
const LEAVES: [usize; 5] = [64, 32, 16, 8, 4];
/// A pixel counts as covered if its density is at least this, in points per pixel.
const COVERED: f32 = 0.05;

/// A density map, in points per pixel, row by row.
pub struct DensityPicture(pub Vec<f32>);

impl DensityPicture {
    /// Blurs counts by a quadtree, whose cells split while they hold over `sqrt(total) / 4` points.
    pub fn of(counts: &CountGrid) -> Self {
        let crowd = counts.total().sqrt() / 4.0;
        let (mut left, mut density) = (counts.cells.clone(), vec![0.0; SIDE * SIDE]);
        for side in LEAVES {
            let leaf = |pixel: usize| (pixel / SIDE / side) * SIDE + pixel % SIDE / side;
            let mut sums = vec![0.0; SIDE * SIDE / side];
            let filled = || counts.cells.iter().enumerate().filter(|(_, count)| **count > 0.0);
            filled().for_each(|(pixel, count)| sums[leaf(pixel)] += count);
            let mut part = vec![0.0; SIDE * SIDE];
            let stops_here = |pixel: usize| sums[leaf(pixel)] <= crowd || side == LEAVES[4];
            for (pixel, _) in filled().filter(|&(pixel, _)| stops_here(pixel)) {
                part[pixel] = std::mem::take(&mut left[pixel]) as f32;
            }
            spread(&part, side / 4, &mut density);
        }
        Self(density)
    }

    /// The inputs of the tone's decision tree: balance, simplicity, coverage, ink, overdraw and peak.
    pub fn measures(&self, counts: &CountGrid) -> [f64; 6] {
        let [balance, simplicity, coverage] = self.aesthetics();
        [balance, simplicity, coverage, counts.ink(), counts.overdraw(), self.peak()]
    }

    /// The 99th percentile of the covered pixels' density, over their median.
    fn peak(&self) -> f64 {
        let least = self.0.iter().copied().fold(0.0, f32::max).min(COVERED);
        let mut covered: Vec<f32> =
            self.0.iter().copied().filter(|&density| density >= least).collect();
        covered.sort_unstable_by(f32::total_cmp);
        let quantile = |share: f64| {
            let place = share * (covered.len() - 1) as f64;
            let [low, high] = [place.floor(), place.ceil()].map(|i| f64::from(covered[i as usize]));
            low + (high - low) * place.fract()
        };
        if least > 0.0 { quantile(0.99) / quantile(0.5) } else { 1.0 }
    }

    /// Balance, simplicity and coverage: equations 7 to 9 of the *GeoVis* paper.
    fn aesthetics(&self) -> [f64; 3] {
        let mut covered: Vec<bool> = self.0.iter().map(|&density| density >= COVERED).collect();
        let count = |part: fn(usize) -> bool| {
            (0..covered.len()).filter(|&i| covered[i] && part(i)).count() as f64
        };
        let (all, top, left) =
            (count(|_| true), count(|i| i / SIDE < SIDE / 2), count(|i| i % SIDE < SIDE / 2));
        let lean = |half: f64| (2.0 * half - all).abs() / half.max(all - half).max(1.0);

        let mut blocks = 0;
        for first in 0..covered.len() {
            blocks += u32::from(covered[first]);
            let mut frontier = Vec::from_iter(covered[first].then_some(first));
            while let Some(pixel) = frontier.pop() {
                if covered.get_mut(pixel).is_some_and(std::mem::take) {
                    frontier.extend([pixel.wrapping_sub(SIDE), pixel + SIDE]);
                    let beside = [pixel.wrapping_sub(1), pixel + 1].into_iter();
                    frontier.extend(beside.filter(|next| next / SIDE == pixel / SIDE));
                }
            }
        }
        let pixels = covered.len() as f64;
        [
            1.0 - f64::midpoint(lean(top), lean(left)),
            f64::from(blocks) / pixels,
            1.0 - 2.0 * (0.5 - all / pixels).abs(),
        ]
    }
}

/// Blurs `counts` with a separable Gaussian, and adds the result to `density`.
fn spread(counts: &[f32], sigma: usize, density: &mut [f32]) {
    let reach = 3 * sigma;
    let height = |i: usize| libm::exp(-0.5 * (i.abs_diff(reach) as f64 / sigma as f64).powi(2));
    let total: f64 = (0..=2 * reach).map(height).sum();
    let kernel: Vec<f32> = (0..=2 * reach).map(|i| (height(i) / total) as f32).collect();
    let count_rows = counts.chunks_exact(SIDE).enumerate();
    for (y, counts) in count_rows.filter(|(_, row)| row.iter().any(|&count| count > 0.0)) {
        let mut row = [0.0; SIDE];
        for (x, count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            let cells = &mut row[x.saturating_sub(reach)..];
            let weights = &kernel[reach.saturating_sub(x)..];
            cells.iter_mut().zip(weights).for_each(|(cell, weight)| *cell += count * weight);
        }
        let rows = density.chunks_exact_mut(SIDE).skip(y.saturating_sub(reach));
        for (cells, weight) in rows.zip(&kernel[reach.saturating_sub(y)..]) {
            cells.iter_mut().zip(row).for_each(|(cell, value)| *cell += value * weight);
        }
    }
}
