//! Initial views: a few contrasting places, each with the rule that describes it.
//!
//! After Healey and Dennis (2012), section 5.7.

use geo::Coord;
use serde_json::{Value, json};

use super::tour;
use crate::facets::{Facet, MISSING};
use crate::grid::Position;
use crate::highlights::polygon::{self, coord};
use crate::highlights::rounding::rounded;
use crate::highlights::rules::conditions::Conditions;
use crate::highlights::rules::mining::{Miner, Rule};
use crate::highlights::sample::bitmap_index::BitmapIndex;
use crate::highlights::sample::levels::Bits;
use crate::highlights::sample::meaning;
use crate::highlights::sample::pool::CodedPoints;
use crate::store::Manifest;

const MOST_STARTS: usize = 6;
/// There are more clusters than initial views, since some clusters get similar rules.
const CLUSTERS: usize = 10;
/// The most that the rules of two initial views may overlap, as a share of the narrower rule's points.
const MOST_OVERLAP: f32 = 0.4;
/// The most initial views whose rules may use the same facet, unless it is the category.
const MOST_ON_A_FACET: usize = 4;
const ITERATIONS: usize = 12;
/// How many of the points that fit a rule are tried as the middle of its view.
const CENTRES: usize = 96;
/// The radii of views that are tried, as shares of the map's width.
const RADII: [f64; 3] = [1.0 / 8.0, 1.0 / 16.0, 1.0 / 32.0];
const RADIUS_ON_SCREEN: f64 = 320.0;

pub struct Start {
    /// The id of the point in the middle, which fits the rule.
    pub id: u64,
    pub rule: Rule,
    position: Position,
    radius: f64,
    /// The share of the points in view that fit the rule.
    share: f64,
}

pub fn find(facets: &[Facet], bitmaps: &BitmapIndex, sample: &CodedPoints) -> Vec<Start> {
    let places: Vec<Coord> =
        bitmaps.points.iter().map(|&point| coord(sample.position(point))).collect();
    let width = tour::width(&places).max(1000.0 * polygon::pixel(16.0));
    let mut starts: Vec<Start> = Vec::new();
    let has_two =
        |least: &f32| bitmaps.meanings.iter().filter(|&meaning| meaning >= least).count() >= 2;
    let least_meaning = [meaning::PLAIN, meaning::SLIGHT].into_iter().find(has_two).unwrap_or(0.0);
    let favour: Vec<_> =
        bitmaps.meanings.iter().map(|&meaning| f32::from(meaning >= least_meaning)).collect();
    for set in &k_means(facets, bitmaps) {
        let mut rules =
            Miner { facets, bitmaps, set, witnesses: &[], favour: &favour }.rules().into_iter();
        let rule = rules.find(|rule| rule.terms.len() <= 2 && differs(rule, &starts, bitmaps));
        let Some(rule) = rule.filter(|_| starts.len() < MOST_STARTS) else { continue };
        let fitting: Vec<usize> = bitmaps.fitting(&rule.terms).iter().collect();
        let mut best = (0.0, None);
        for &middle in fitting.iter().step_by(fitting.len().div_ceil(CENTRES)) {
            let is_within = |at: Coord, radius: f64| {
                let Coord { x, y } = at - places[middle];
                x * x + y * y <= radius * radius
            };
            let seen = starts.iter().any(|start| is_within(coord(start.position), start.radius));
            for radius in RADII.map(|share| share * width) {
                let all = places.iter().filter(|&&at| is_within(at, radius)).count() as f64;
                let fit = fitting.iter().filter(|&&i| is_within(places[i], radius)).count() as f64;
                // Prefer a view in which most points fit and many do, away from earlier starts.
                let merit =
                    (fit / (all + 4.0)).powi(3) * fit.sqrt() / if seen { 100.0 } else { 1.0 };
                if merit > best.0 {
                    best = (merit, Some((bitmaps.points[middle], radius, fit / all)));
                }
            }
        }
        let Some((point, radius, share)) = best.1 else { continue };
        let id = sample.ids[point];
        if starts.iter().all(|start| start.id != id) {
            starts.push(Start { id, rule, position: sample.position(point), radius, share });
        }
    }
    starts
}

fn differs(rule: &Rule, starts: &[Start], bitmaps: &BitmapIndex) -> bool {
    let own = bitmaps.fitting(&rule.terms);
    let is_apart = |start: &Start| {
        let other = bitmaps.fitting(&start.rule.terms);
        let narrower = own.count().min(other.count());
        other.and(&own).count() as f32 <= MOST_OVERLAP * narrower as f32
    };
    let has_room = |facet: usize| {
        bitmaps.meanings[facet] > 2.0
            || starts.iter().filter(|start| start.rule.uses(facet)).count() < MOST_ON_A_FACET
    };
    starts.iter().all(is_apart) && rule.terms.iter().all(|term| has_room(term.facet))
}

/// Clusters the indexed points by their values. Numbers are compared by quantile and names by equality,
/// and each facet is weighted by its prior relevance.
fn k_means(facets: &[Facet], bitmaps: &BitmapIndex) -> Vec<Bits> {
    let apart = |facet: usize, a: usize, b: usize| -> f32 {
        let shares = &bitmaps.shares_below[facet];
        let quantile = |level: usize| f64::midpoint(shares[level], shares[level + 1]) as f32;
        match () {
            () if a == b => 0.0,
            () if facets[facet].is_numeric() && a.max(b) < facets[facet].levels() => {
                (quantile(a) - quantile(b)).powi(2)
            }
            () => 0.25,
        }
    };
    let level = |facet: usize, point: usize| usize::from(bitmaps.levels[facet][point]);
    // A centroid is held as a table of each level's distance from it.
    let centroid_of = |members: &[usize]| -> Vec<[f32; 256]> {
        let table = |facet: usize| {
            let mut shares = [0.0; 256];
            for &point in members {
                shares[level(facet, point)] += 1.0 / members.len() as f32;
            }
            let levels = || (0..facets[facet].levels()).chain([usize::from(MISSING)]);
            let mut mean = [0.0; 256];
            levels().for_each(|a| mean[a] = levels().map(|b| shares[b] * apart(facet, a, b)).sum());
            let scatter: f32 = levels().map(|a| shares[a] * mean[a]).sum();
            let weight = bitmaps.meanings[facet].powi(4).min(2.0);
            mean.map(|distance| (distance - scatter / 2.0) * weight)
        };
        (0..facets.len()).map(table).collect()
    };
    let count = CLUSTERS.min(bitmaps.len());
    let mut clusters: Vec<Vec<usize>> =
        (0..count).map(|i| vec![(2 * i + 1) * bitmaps.len() / (2 * count)]).collect();
    for _ in 0..ITERATIONS {
        let centroids: Vec<_> = clusters.iter().map(|members| centroid_of(members)).collect();
        clusters.iter_mut().for_each(Vec::clear);
        for point in 0..bitmaps.len() {
            let distance = |middle: &Vec<[f32; 256]>| -> f32 {
                middle.iter().enumerate().map(|(facet, table)| table[level(facet, point)]).sum()
            };
            let nearest =
                centroids.iter().map(distance).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
            clusters[nearest.map_or(0, |(cluster, _)| cluster)].push(point);
        }
        clusters.retain(|members| !members.is_empty());
    }
    clusters.sort_by_key(|members| std::cmp::Reverse(members.len()));
    let bits = |members: &Vec<usize>| {
        Bits::of((0..bitmaps.len()).map(|point| members.binary_search(&point).is_ok()))
    };
    clusters.iter().map(bits).collect()
}

impl Start {
    pub fn to_json(&self, manifest: &Manifest) -> Value {
        let [lon, lat] = self.position.lon_lat().rounded();
        let conditions = Conditions::of(&manifest.facets, &self.rule.terms);
        let zoom = (polygon::pixel(0.0) * RADIUS_ON_SCREEN / self.radius).log2().clamp(0.0, 18.0);
        json!({
            "id": self.id,
            "lon": lon,
            "lat": lat,
            "zoom": rounded(zoom),
            "where": conditions.to_json(manifest),
            "text": conditions.to_words(manifest),
            "filter": conditions.to_filter(manifest),
            "support": rounded(self.share),
        })
    }
}
