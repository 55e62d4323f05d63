//! Builds the JSON answer to a request for highlights.

use std::time::{Duration, Instant};

use foldhash::HashSet;
use serde_json::{Value, json};

use super::error::Error;
use super::highlighter::Highlighter;
use super::pointer::regions::Region;
use super::reader::learn::Learner;
use super::reader::profile::Profile;
use super::reader::scorer::{Scorer, Scores};
use super::request::Request;
use super::rounding::rounded;
use super::rules::conditions::Conditions;
use super::rules::mining::Rule;
use super::sample::levels::Term;
use super::sample::pool::CodedPoints;
use super::selection::quotas::quotas;
use super::selection::spread::{self, Candidate};
use super::selection::tour;
use crate::store::{Fault, SampledPoint};

const DEFAULT_HIGHLIGHTS: usize = 10;
const DEFAULT_TIME_LIMIT_MS: f64 = 200.0;
const LISTED_FACETS: usize = 100;
/// Extra candidates per highlight when no interest is known, and only importance ranks the points.
const IMPORTANT_PER_HIGHLIGHT: usize = 4;

impl Highlighter<'_> {
    /// Learns from a request, and answers with suggestions and the updated profile.
    pub fn highlight(&self, request: &Request) -> Result<Value, Error> {
        let mut notices = Vec::new();
        let decode = |profile| Profile::decode(self.store, profile, &mut notices);
        let mut profile = request.profile.as_ref().map(decode).transpose()?.unwrap_or_default();
        Learner { highlighter: self, profile: &mut profile, notices: &mut notices }
            .learn(request)?;

        let sample = &self.index.sample;
        let model = Scorer::of(self, &profile, request.model.unwrap_or_default());
        let sample_scores = model.scores(sample);
        let thresholds = model.thresholds(&sample_scores);
        let rules = model.rules(&sample_scores, &thresholds);

        let subset = request.within.map(|bounds| self.candidates_in(bounds)).transpose()?;
        let (pool, points, scale) = match &subset {
            Some(subset) => (subset.pool(), subset.points.clone(), subset.scale),
            None => (sample, (0..sample.len()).collect(), self.index.scale),
        };
        let scores = if std::ptr::eq(pool, sample) { sample_scores } else { model.scores(pool) };
        let highlights = self.choose(request, (&profile, &model), (pool, &points), &scores);
        let is_interesting = |&point: &usize| {
            pool.typical[point]
                && scores.plain[point] >= thresholds[usize::from(scores.interests[point])]
        };
        let kept = points.into_iter().filter(is_interesting);
        let interesting: Vec<_> = kept.map(|point| (point, scores.plain[point])).collect();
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
            "stated": self.stated(&profile)?,
            "areas": collection(areas),
            "tour": stops,
            "notices": notices,
        });
        for &Candidate { point, .. } in &highlights {
            // A point that the reader has already looked at is not marked, so liking it counts as a find.
            if !profile.examples.has_looked_at(&pool.levels_of(point)) {
                profile.note_suggested(pool.ids[point]);
            }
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
            self.any_point(id)?.ok_or_else(|| Fault::damaged(format_args!("point {id}")))?;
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
                "attribute": facets[facet].name(&manifest.columns),
                "value": Conditions::of(facets, &[Term::of_bin(facets, facet, bin)]).values(manifest),
                "weight": rounded(weight.into()),
            })
        };
        profile.feedback.normalised().into_iter().take(LISTED_FACETS).map(entry).collect()
    }

    fn rule(&self, (interest, rule): &(usize, Rule)) -> Value {
        let manifest = &self.store.manifest;
        let conditions = Conditions::of(self.facets(), &rule.terms);
        json!({
            "where": conditions.to_json(manifest),
            "interest": interest,
            "score": rounded(rule.score),
            "support": rounded(rule.support),
            "filter": conditions.to_filter(manifest),
            "text": conditions.to_words(manifest),
        })
    }

    /// The reader's stated rules, each with how many of the latest liked and disliked points fit it.
    fn stated(&self, profile: &Profile) -> Result<Value, Fault> {
        let manifest = &self.store.manifest;
        let mut judged = [Vec::new(), Vec::new()];
        for (id, liked) in profile.verdicts().take_while(|_| !profile.stated.is_empty()) {
            let sampled =
                self.any_point(id)?.map(|point| SampledPoint { point, rank: 0, typical: true });
            judged[usize::from(liked)].extend(sampled);
        }
        let judged = judged.map(|points| CodedPoints::new(self.facets(), points));
        let rules = profile.stated.iter().map(|rule| {
            let fitting = |pool: &CodedPoints| {
                (0..pool.len()).filter(|&point| rule.conditions.holds(pool, point)).count()
            };
            let [disliked, liked] = judged.each_ref().map(fitting);
            json!({
                "where": rule.conditions.to_json(manifest),
                "interesting": rule.interesting,
                "text": rule.conditions.to_words(manifest),
                "filter": rule.conditions.to_filter(manifest),
                "liked": liked,
                "disliked": disliked,
            })
        });
        Ok(rules.collect())
    }

    /// Picks the highlights, leaving out points that were judged lately or lie in a dense region.
    fn choose(
        &self,
        request: &Request,
        (profile, model): (&Profile, &Scorer),
        (pool, points): (&CodedPoints, &[usize]),
        scores: &Scores,
    ) -> Vec<Candidate> {
        let judged: HashSet<u64> = profile.judged.iter().copied().collect();
        let regions: Vec<_> =
            profile.regions.iter().map(|region| region.polygon.matcher()).collect();
        let admit = |point: usize| {
            let is_new = |at: &_| {
                !judged.contains(&pool.ids[point]) && !regions.iter().any(|holds| holds(*at))
            };
            Some(pool.position(point)).filter(is_new)
        };
        let count = scores.interests.iter().max().map_or(0, |&last| usize::from(last) + 1);
        let mut interests = vec![Vec::new(); count];
        for &point in points {
            interests[usize::from(scores.interests[point])].push((point, scores.ranking()[point]));
        }
        let k = request.k.unwrap_or(DEFAULT_HIGHLIGHTS);
        let worths = |(interest, scored): (usize, &Vec<_>)| {
            let best = spread::shortlist(scored.iter().copied(), (k, 0), admit);
            best.iter()
                .map(|best| model.worth(interest, scores.plain[best.point].max(best.score)))
                .collect()
        };
        let quotas = match interests.len() {
            1 => vec![k],
            _ => quotas(&interests.iter().enumerate().map(worths).collect::<Vec<_>>(), k),
        };
        let seconds = request.time_limit_ms.unwrap_or(DEFAULT_TIME_LIMIT_MS).min(1e4) / 1000.0;
        let deadline = Instant::now() + Duration::from_secs_f64(seconds);
        let spread = |(scored, k): (Vec<_>, usize)| {
            let extra = match (request.spread, model.has_interest()) {
                (Some(false), _) => 0,
                (_, false) => k * IMPORTANT_PER_HIGHLIGHT,
                (_, true) => usize::MAX,
            };
            let candidates = spread::shortlist(scored.into_iter(), (k, extra), admit);
            spread::swap(candidates, k, &self.index.rim, deadline)
        };
        let mut chosen: Vec<_> =
            interests.into_iter().zip(quotas).filter(|&(_, k)| k > 0).flat_map(spread).collect();
        chosen.sort_by(|a, b| b.score.total_cmp(&a.score));
        chosen
    }
}

/// The areas of interest as GeoJSON, and the tour's stops. An interesting point stands for `scale` points.
fn areas(
    pool: &CodedPoints,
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
