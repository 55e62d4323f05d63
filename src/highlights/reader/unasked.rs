//! What to suggest before a reader has shown any interest: important or typical points, of varied kinds.

use crate::highlights::highlighter::Highlighter;
use crate::highlights::models::linear::Linear;
use crate::highlights::sample::pool::CodedPoints;

/// This many of the commonest categories each form a group, or "kind". The rest together form one more.
const KINDS: usize = 8;

pub struct ColdStart {
    /// The category's facet, and its commonest levels with their shares.
    category: Option<(usize, Vec<(u8, f32)>)>,
    /// Scores how common a point's values are, with a mean of 0. `None` if the map has a priority column.
    typicality: Option<Linear>,
}

impl ColdStart {
    pub fn of(highlighter: &Highlighter) -> Self {
        let (manifest, bitmaps) = (&highlighter.store.manifest, &highlighter.index.bitmaps);
        let column = manifest.roles.category.as_ref().and_then(|name| manifest.column(name));
        let facet = manifest.facets.iter().position(|facet| Some(facet.column) == column);
        let commonest = |facet: usize| {
            let mut shares: Vec<_> =
                (0..).zip(bitmaps.base_rates[facet].iter().map(|&rate| rate as f32)).collect();
            shares.sort_by(|a, b| b.1.total_cmp(&a.1));
            shares.truncate(KINDS);
            (facet, shares)
        };
        let surprises = |(number, rates): (usize, &Vec<f64>)| {
            if Some(number) == facet {
                return vec![0.0; rates.len()];
            }
            let mean: f64 = rates.iter().map(|rate| rate * rate.max(1e-6).ln()).sum();
            rates.iter().map(|rate| (rate.max(1e-6).ln() - mean) as f32).collect()
        };
        let typicality = || Linear {
            bias: 0.0,
            weights: bitmaps.base_rates.iter().enumerate().map(surprises).collect(),
        };
        Self {
            category: facet.map(commonest),
            typicality: manifest.roles.priority.is_none().then(typicality),
        }
    }

    /// Each point's merit, from 0 to 1. With no priority column, importance is random, so typicality leads.
    pub fn merits(&self, highlighter: &Highlighter, pool: &CodedPoints) -> Vec<f32> {
        let Some(typicality) = &self.typicality else { return pool.importance.clone() };
        let typicality = typicality.of_columns(highlighter.facets(), &pool.levels, pool.len());
        let merit =
            |(typicality, lot): (f32, &f32)| f32::midpoint(f32::from(typicality >= 0.0), *lot);
        typicality.into_iter().zip(&pool.importance).map(merit).collect()
    }

    pub fn kinds(&self, pool: &CodedPoints) -> Vec<u8> {
        let Some((facet, commonest)) = &self.category else { return vec![0; pool.len()] };
        let mut kinds = [commonest.len() as u8; 256];
        (0..).zip(commonest).for_each(|(kind, &(level, _))| kinds[usize::from(level)] = kind);
        pool.levels[*facet].iter().map(|&level| kinds[usize::from(level)]).collect()
    }

    /// The value of a score when suggestions are shared among kinds. Rare kinds and low scores count less.
    pub fn worth(&self, kind: usize, score: f32) -> f32 {
        let share = |(_, commonest): &(usize, Vec<(u8, f32)>)| {
            let rest = || 1.0 - commonest.iter().map(|kind| kind.1).sum::<f32>();
            commonest.get(kind).map_or_else(rest, |kind| kind.1)
        };
        self.category.as_ref().map_or(1.0, share).max(1e-6).powf(0.25) * score.powi(8)
    }

    pub fn is_typical(&self, bins: &[(usize, u8)]) -> bool {
        self.typicality
            .as_ref()
            .is_some_and(|typicality| !bins.is_empty() && typicality.of(bins) >= 0.0)
    }
}
