//! From a request to its answer.

use std::time::{Duration, Instant};

use foldhash::HashSet;
use serde_json::{Value, json};

use super::error::Error;
use super::highlighter::Highlighter;
use super::pointer::regions::Region;
use super::reader::learn::Learner;
use super::reader::profile::Profile;
use super::reader::scorer::Scorer;
use super::request::Request;
use super::rounding::rounded;
use super::rules::conditions::Where;
use super::rules::mining::{Miner, Rule};
use super::sample::levels::{Bits, Term};
use super::sample::pool::Pool;
use super::selection::spread::{self, Candidate};
use super::selection::tour;
use crate::store::Fault;

const DEFAULT_HIGHLIGHTS: usize = 10;
const DEFAULT_TIME_LIMIT_MS: f64 = 200.0;
const LISTED_FACETS: usize = 100;
const LISTED_RULES: usize = 5;
/// The extra candidates for each highlight, when the profile is empty and only importance ranks
/// them.
const IMPORTANT_PER_HIGHLIGHT: usize = 4;

impl Highlighter<'_> {
    /// Learns from a request, and answers with suggestions and the updated profile.
    pub fn highlight(&self, request: &Request) -> Result<Value, Error> {
        let mut notices = Vec::new();
        let decode = |profile| Profile::decode(self.store, profile, &mut notices);
        let mut profile = request.profile.as_ref().map(decode).transpose()?.unwrap_or_default();
        Learner { highlighter: self, profile: &mut profile, notices: &mut notices }
            .learn(request)?;

        let (sample, bitmaps) = (&self.index.sample, &self.index.bitmaps);
        let model = Scorer::of(self, &profile);
        let sample_scores = model.scores(sample, 0.0);
        let least = model.threshold(&sample_scores);
        let set = Bits::of(bitmaps.points.iter().map(|&point| sample_scores[point] >= least));
        let mut rules = Miner { facets: self.facets(), bitmaps, set: &set }.rules();
        rules.truncate(LISTED_RULES);

        let subset = request.within.map(|bounds| self.candidates_in(bounds)).transpose()?;
        let (pool, points, scale) = match &subset {
            Some(subset) => (subset.pool(), subset.points.clone(), subset.scale),
            None => (sample, (0..sample.len()).collect(), self.index.scale),
        };
        let scores =
            if std::ptr::eq(pool, sample) { sample_scores } else { model.scores(pool, 0.0) };
        let exploring = (model.exploration > 0.0).then(|| model.scores(pool, model.exploration));
        let eligible = points.iter().map(|&point| (point, scores[point]));
        let highlights = choose(
            request,
            &profile,
            pool,
            points.iter().map(|&point| (point, exploring.as_ref().unwrap_or(&scores)[point])),
            model.has_interest(),
        );

        let interesting: Vec<_> =
            eligible.filter(|&(point, score)| score >= least && pool.typical[point]).collect();
        let (areas, stops) = areas(pool, &highlights, &interesting, scale);
        let feature = |highlight: &Candidate| {
            let because = model.because(pool, highlight.point, &rules);
            self.feature(pool.ids[highlight.point], highlight.score, &because)
        };
        let mut answer = json!({
            "highlights": collection(highlights.iter().map(feature).collect::<Result<_, _>>()?),
            "regions": collection(profile.regions.iter().map(Region::to_geojson).collect()),
            "facets": self.facet_weights(&profile),
            "rules": rules.iter().map(|rule| self.rule(rule)).collect::<Value>(),
            "stated": self.stated(&profile),
            "areas": collection(areas),
            "tour": stops,
            "notices": notices,
        });
        for highlight in &highlights {
            profile.note_suggested(pool.ids[highlight.point]);
        }
        answer["profile"] = profile.encode(&self.store.build);
        Ok(answer)
    }

    pub fn initial_views(&self) -> Value {
        let starts = self.starts().iter().map(|start| start.to_json(&self.store.manifest));
        json!({ "starts": starts.collect::<Value>() })
    }

    fn feature(&self, id: u64, score: f32, because: &str) -> Result<Value, Fault> {
        let point =
            self.store.point(id)?.ok_or_else(|| Fault::damaged(format_args!("point {id}")))?;
        let mut feature = point.to_geojson(&self.store.manifest);
        for (name, value) in [("score", json!(rounded(score.into()))), ("because", json!(because))]
        {
            let displaced = std::mem::replace(&mut feature["properties"][name], value);
            if !displaced.is_null() {
                feature["properties"][format!("attribute:{name}")] = displaced;
            }
        }
        Ok(feature)
    }

    fn facet_weights(&self, profile: &Profile) -> Value {
        let (manifest, facets) = (&self.store.manifest, self.facets());
        let entry = |(facet, bin, weight): (usize, u8, f32)| {
            json!({
                "attribute": manifest.columns[facets[facet].column].name,
                "value": Where::of(facets, &[Term::of_bin(facets, facet, bin)]).values(manifest),
                "weight": rounded(weight.into()),
            })
        };
        profile.feedback.normalised().into_iter().take(LISTED_FACETS).map(entry).collect()
    }

    fn rule(&self, rule: &Rule) -> Value {
        let (manifest, conditions) = (&self.store.manifest, Where::of(self.facets(), &rule.terms));
        json!({
            "where": conditions.to_json(manifest),
            "score": rounded(rule.score),
            "support": rounded(rule.support),
            "text": conditions.to_words(manifest),
        })
    }

    fn stated(&self, profile: &Profile) -> Value {
        let manifest = &self.store.manifest;
        let rules = profile.stated.iter().map(|rule| {
            json!({
                "where": rule.conditions.to_json(manifest),
                "interesting": rule.interesting,
                "text": rule.conditions.to_words(manifest),
            })
        });
        rules.collect()
    }
}

/// Picks the highlights, leaving out points that were judged lately or lie in a dense region.
fn choose(
    request: &Request,
    profile: &Profile,
    pool: &Pool,
    scored: impl Iterator<Item = (usize, f32)>,
    has_interest: bool,
) -> Vec<Candidate> {
    let judged: HashSet<u64> = profile.judged.iter().copied().collect();
    let regions: Vec<_> = profile.regions.iter().map(|region| region.polygon.matcher()).collect();
    let admit = |point: usize| {
        let is_new =
            |at: &_| !judged.contains(&pool.ids[point]) && !regions.iter().any(|holds| holds(*at));
        Some(pool.position(point)).filter(is_new)
    };
    let k = request.k.unwrap_or(DEFAULT_HIGHLIGHTS);
    let extra = match (request.spread, has_interest) {
        (Some(false), _) => 0,
        (_, false) => k * IMPORTANT_PER_HIGHLIGHT,
        (_, true) => usize::MAX,
    };
    let candidates = spread::shortlist(scored, (k, extra), admit);
    let seconds = request.time_limit_ms.unwrap_or(DEFAULT_TIME_LIMIT_MS).min(1e4) / 1000.0;
    spread::swap(candidates, k, Instant::now() + Duration::from_secs_f64(seconds))
}

/// The areas as features, and the tour. Each interesting point stands for `scale` of the map's.
fn areas(
    pool: &Pool,
    highlights: &[Candidate],
    interesting: &[(usize, f32)],
    scale: f64,
) -> (Vec<Value>, Value) {
    let step = interesting.len().div_ceil(tour::MOST_POINTS).max(1);
    let is_other =
        |&&(point, _): &&(usize, f32)| highlights.iter().all(|highlight| highlight.point != point);
    let others = interesting.iter().step_by(step).filter(is_other);
    let mut others: Vec<_> = others
        .map(|&(point, score)| Candidate { point, position: pool.position(point), score })
        .collect();
    others.sort_by(|a, b| b.score.total_cmp(&a.score));
    let scale = if others.is_empty() { 1.0 } else { scale * step as f64 };
    let areas = tour::areas(&[highlights, &others].concat());
    let stops = areas.iter().enumerate().flat_map(|(order, area)| {
        area.stops.iter().map(move |stop| {
            let [lon, lat] = stop.position.lon_lat().rounded();
            json!({ "lon": lon, "lat": lat, "zoom": rounded(area.zoom), "id": pool.ids[stop.point], "area": order })
        })
    });
    let features = areas.iter().enumerate().map(|(order, area)| area.to_geojson(order, scale));
    (features.collect(), stops.collect())
}

fn collection(features: Vec<Value>) -> Value {
    json!({ "type": "FeatureCollection", "features": Value::Array(features) })
}
