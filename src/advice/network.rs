//! Runs the trained encoder, classifier and basemap decision tree. See also `tools/trainer/network.py`.

use std::sync::LazyLock;

use serde::Deserialize;

use super::Tone;
use super::counts::SIDE;
use super::picture::DensityPicture;

/// The layout of `model.json` that this code reads.
const FORMAT: u32 = 1;
/// The strides of the encoder's convolutions. A kernel is twice as wide as its stride.
const STRIDES: [usize; 3] = [4, 2, 2];
const LEAK: f32 = 0.2;

pub static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let model = serde_json::from_str(include_str!("model.json"))
        .ok()
        .filter(|model: &Model| model.format == FORMAT);
    model.unwrap_or_else(|| unreachable!("the model is in the binary, and the tests read it"))
});

#[derive(Deserialize)]
pub struct Model {
    format: u32,
    encoder: [Layer; 3],
    classifier: [Layer; 3],
    tones: Branch,
}

#[derive(Deserialize)]
struct Layer {
    /// A row for each input, with a column for each output.
    weights: Vec<f32>,
    biases: Vec<f32>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Branch {
    Leaf(Tone),
    Fork { feature: usize, threshold: f64, up_to: Box<Branch>, above: Box<Branch> },
}

impl Model {
    pub fn classify(&self, picture: &DensityPicture) -> [f32; 4] {
        let mut code: Vec<f32> =
            picture.0.iter().map(|density| libm::log1pf(density * 100.0) / 4.0).collect();
        let mut side = SIDE;
        for (layer, stride) in self.encoder.iter().zip(STRIDES) {
            code = layer.convolve(&code, side, stride);
            side /= stride;
        }

        // The classifier's inputs: the latent code's mean by area, its mean by points, and the point count.
        let (mut masses, depth, step) =
            (vec![0.0; side * side], code.len() / (side * side), SIDE / side);
        for (pixel, density) in picture.0.iter().enumerate() {
            masses[pixel / SIDE / step * side + pixel % SIDE / step] += density;
        }
        let count = masses.iter().sum::<f32>() + 1e-6;
        let mut features = vec![0.0; 2 * depth];
        for (channels, mass) in code.chunks_exact(depth).zip(&masses) {
            for (i, value) in channels.iter().enumerate() {
                features[i] += value / masses.len() as f32;
                features[depth + i] += value * mass / count;
            }
        }
        features.push(libm::log1pf(count) / 4.0 - 2.0);

        let [first, second, last] = &self.classifier;
        let logits = last.apply(&leaky(second.apply(&leaky(first.apply(&features)))));
        let greatest = logits.iter().copied().fold(f32::MIN, f32::max);
        let odds: [f32; 4] = std::array::from_fn(|class| libm::expf(logits[class] - greatest));
        odds.map(|each| each / odds.iter().sum::<f32>())
    }

    pub fn tone(&self, measures: [f64; 6]) -> Tone {
        let mut branch = &self.tones;
        loop {
            match branch {
                Branch::Leaf(tone) => return *tone,
                Branch::Fork { feature, threshold, up_to, above } => {
                    branch = if measures[*feature] <= *threshold { up_to } else { above };
                }
            }
        }
    }
}

impl Layer {
    fn apply(&self, inputs: &[f32]) -> Vec<f32> {
        let mut outputs = self.biases.clone();
        let rows = self.weights.chunks_exact(self.biases.len());
        for (input, weights) in inputs.iter().zip(rows).filter(|(n, _)| **n != 0.0) {
            outputs.iter_mut().zip(weights).for_each(|(output, weight)| *output += input * weight);
        }
        outputs
    }

    /// A strided convolution with zero padding. `picture` is laid out by row, column and channel.
    fn convolve(&self, picture: &[f32], side: usize, stride: usize) -> Vec<f32> {
        let (depth, across) = (picture.len() / (side * side), side / stride);
        let reach =
            |at: usize| (0..2 * stride).map(move |i| (at * stride + i).wrapping_sub(stride / 2));
        let (mut outputs, mut patch) = (Vec::new(), Vec::new());
        for place in 0..across * across {
            patch.clear();
            let cells =
                reach(place / across).flat_map(|y| reach(place % across).map(move |x| (y, x)));
            for (y, x) in cells {
                if y.max(x) < side {
                    patch.extend_from_slice(&picture[(y * side + x) * depth..][..depth]);
                } else {
                    patch.resize(patch.len() + depth, 0.0);
                }
            }
            outputs.extend(self.apply(&patch));
        }
        leaky(outputs)
    }
}

fn leaky(values: Vec<f32>) -> Vec<f32> {
    values.into_iter().map(|value| value.max(LEAK * value)).collect()
}
