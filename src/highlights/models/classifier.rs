//! Boosted naive Bayes, in which an example's certainty is kept apart from its boosting weight.
//!
//! After Healey and Dennis, *Interest Driven Navigation in Visualization* (2012), section 5.2.

use super::linear::Linear;

const ROUNDS: usize = 10;
/// The floor on a boosting round's error rate, so that a flawless round has a finite vote.
const LEAST_ERROR: f64 = 1e-3;

#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    /// Pairs of a facet and its bin. Facets that are not listed count as missing.
    pub bins: Vec<(usize, u8)>,
    pub interesting: bool,
    pub certainty: f64,
}

/// Trains a model of the log-odds that a point is interesting. `smoothing` has the pseudo-count of
/// each bin of each facet, which is the same in both classes.
pub fn train(instances: &[Instance], smoothing: &[Vec<f64>]) -> Linear {
    let certainty: f64 = instances.iter().map(|instance| instance.certainty).sum();
    let mut boosts = vec![1.0; instances.len()];
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let model = naive_bayes(instances, &boosts, smoothing);
        let right: Vec<bool> = instances
            .iter()
            .map(|instance| (model.of(&instance.bins) > 0.0) == instance.interesting)
            .collect();
        let weight_of = |boosts: &[f64], wanted: bool| -> f64 {
            let chosen = (0..instances.len()).filter(|&i| right[i] == wanted);
            chosen.map(|i| boosts[i] * instances[i].certainty).sum()
        };
        let error = (weight_of(&boosts, false) / certainty).max(LEAST_ERROR);
        if error >= 0.5 {
            rounds.extend(rounds.is_empty().then_some((1.0, model)));
            break;
        }
        // The weights of correctly classified instances shrink, although the paper prints the reverse.
        let shrink = error / (1.0 - error);
        rounds.push((-shrink.ln() as f32, model));
        if error <= LEAST_ERROR {
            break;
        }
        for (boost, _) in boosts.iter_mut().zip(&right).filter(|(_, right)| **right) {
            *boost *= shrink;
        }
        let scale = certainty / (weight_of(&boosts, true) + weight_of(&boosts, false));
        for boost in &mut boosts {
            *boost *= scale;
        }
    }
    vote(&rounds, smoothing)
}

fn naive_bayes(instances: &[Instance], boosts: &[f64], smoothing: &[Vec<f64>]) -> Linear {
    let (mut counts, mut classes) = ([smoothing.to_vec(), smoothing.to_vec()], [1.0; 2]);
    for (instance, boost) in instances.iter().zip(boosts) {
        let (class, weight) = (usize::from(instance.interesting), boost * instance.certainty);
        classes[class] += weight;
        for &(facet, bin) in &instance.bins {
            counts[class][facet][usize::from(bin)] += weight;
        }
    }
    let log_odds = |(no, yes): (&Vec<f64>, &Vec<f64>)| {
        let scale = no.iter().sum::<f64>() / yes.iter().sum::<f64>();
        no.iter().zip(yes).map(|(no, yes)| (yes / no * scale).ln() as f32).collect()
    };
    let weights = counts[0].iter().zip(&counts[1]).map(log_odds).collect();
    Linear { bias: (classes[1] / classes[0]).ln() as f32, weights }
}

/// Averages the rounds' log-odds, weighted by their votes, so the ensemble is still a linear model.
fn vote(rounds: &[(f32, Linear)], shape: &[Vec<f64>]) -> Linear {
    let votes: f32 = rounds.iter().map(|(vote, _)| vote).sum();
    let mean = |part: &dyn Fn(&Linear) -> f32| {
        rounds.iter().map(|(vote, model)| vote * part(model)).sum::<f32>() / votes
    };
    let facet = |(facet, bins): (usize, &Vec<f64>)| {
        (0..bins.len()).map(|bin| mean(&|model| model.weights[facet][bin])).collect()
    };
    let weights = shape.iter().enumerate().map(facet).collect();
    Linear { bias: mean(&|model| model.bias), weights }
}
