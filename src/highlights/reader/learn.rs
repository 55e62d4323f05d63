//! Turns what a reader did into evidence in their profile.

use std::collections::HashSet;

use geo::Coord;

use super::profile::{Profile, Stated};
use super::scorer;
use crate::facets::MISSING;
use crate::highlights::error::{Error, invalid};
use crate::highlights::highlighter::Guide;
use crate::highlights::models::examples::{BETA, Example, Source};
use crate::highlights::models::feedback::FADING;
use crate::highlights::pointer::regions;
use crate::highlights::pointer::trail::Piece;
use crate::highlights::polygon::{self, Patch, coord, nearest_copy};
use crate::highlights::request::{Action, Event, MOST_RULES, Request, Statement, View};
use crate::highlights::rules::conditions::{Where, find_facet};
use crate::highlights::sample::levels::Term;
use crate::highlights::sample::pool::{Pool, levels_in};

const DEFAULT_SEGMENT_MS: u64 = 5000;
/// A dense region gives so many of its points as hints, and a view so many.
const HINTS_PER_REGION: usize = 8;
const HINTS_PER_VIEW: usize = 12;
/// The hints of earlier views in one request would be pushed out by those of later ones.
const MOST_VIEWS: usize = 10;

/// The paper's k₁, k₂ and k₃: the weights of time alone, of nearness and of centrality.
const WEAR: [f64; 3] = [0.1, 0.4, 0.5];
/// In seconds at full focus.
const LEAST_WEAR: f64 = 2.0;
/// A view that holds more of the map than this singles nothing out.
const OVERVIEW: f64 = 0.5;

pub struct Learner<'a> {
    pub guide: &'a Guide<'a>,
    pub profile: &'a mut Profile,
    pub notices: &'a mut Vec<String>,
}

impl Learner<'_> {
    pub fn learn(&mut self, request: &Request) -> Result<(), Error> {
        self.mouse(request)?;
        let lasting = request.views.iter().filter(|view| view.ms / 1000.0 >= LEAST_WEAR);
        let latest: Vec<_> = lasting.rev().take(MOST_VIEWS).collect();
        latest.into_iter().rev().try_for_each(|view| self.view(view))?;
        self.events(&request.events)?;
        for (i, rule) in request.rules.iter().enumerate() {
            self.rule(rule, &format!("rules[{i}].where"))?;
        }
        Ok(())
    }

    fn mouse(&mut self, request: &Request) -> Result<(), Error> {
        let given = request.regions.iter().flat_map(|shape| shape.patches().unwrap_or_default());
        let mut pieces: Vec<_> = given.map(|patch| Piece { patch, is_news: true }).collect();
        let given = pieces.len();
        pieces.extend(
            self.profile
                .trail
                .follow(&request.moves, request.segment_ms.unwrap_or(DEFAULT_SEGMENT_MS)),
        );
        // Regions that the client gives have no order in time.
        let count = pieces.len();
        let freshness = |number: usize| FADING.powi((count - (number + 1).max(given)) as i32);
        if pieces.iter().any(|piece| piece.is_news) {
            self.profile.feedback.fade(freshness(0) * FADING);
        }
        let mut all = std::mem::take(&mut self.profile.regions);
        regions::join(&mut all, pieces);
        for region in all.iter_mut().filter(|region| region.changed) {
            let nearby = self.guide.look_at(region.patch.bounds())?;
            let inside = |patch: &Patch, points: &[usize]| -> Vec<usize> {
                let holds = patch.matcher();
                points
                    .iter()
                    .copied()
                    .filter(|&point| holds(nearby.pool().position(point)))
                    .collect()
            };
            let points = inside(&region.patch, &nearby.points);
            region.points = (points.len() as f64 * nearby.scale).round() as u64;
            region.estimated = nearby.scale > 1.0;
            // Only the latest pieces of a region are matched, and they share the weight of all.
            region.news.sort_by_key(|(number, _)| std::cmp::Reverse(*number));
            let weight =
                |news: &[(usize, Patch)]| news.iter().map(|piece| freshness(piece.0)).sum::<f32>();
            let latest = &region.news[..region.news.len().min(6)];
            for (number, piece) in latest {
                let strength = freshness(*number) * weight(&region.news) / weight(latest);
                let facets = self.guide.facets();
                self.profile.feedback.raise(
                    facets,
                    &nearby.pool().levels,
                    &inside(piece, &points),
                    strength,
                );
            }
            if !latest.is_empty() {
                self.hints(nearby.pool(), &points, HINTS_PER_REGION);
            }
        }
        self.profile.regions = all;
        self.profile.feedback.trim();
        Ok(())
    }

    /// Points wear with the time that they spend near the middle of a close view.
    fn view(&mut self, view: &View) -> Result<(), Error> {
        let manifest = &self.guide.store.manifest;
        let (centre, radius) =
            (view.world(), view.width.min(view.height) / 2.0 * polygon::pixel(view.zoom));
        let nearness = (view.zoom / f64::from(manifest.max_zoom.get().max(1))).clamp(0.0, 1.0);
        let nearby = self.guide.look_at(Patch::around(&[centre], radius).bounds())?;
        let is_worn = |&point: &usize| {
            let Coord { x, y } = coord(nearby.pool().position(point));
            let distance = (nearest_copy(x, centre.x) - centre.x).hypot(y - centre.y) / radius;
            let focus = WEAR[0] + WEAR[1] * nearness + WEAR[2] * (1.0 - distance);
            distance <= 1.0 && view.ms / 1000.0 * focus >= LEAST_WEAR
        };
        let worn: Vec<usize> = nearby.points.iter().copied().filter(is_worn).collect();
        if worn.len() as f64 * nearby.scale <= OVERVIEW * manifest.points as f64 {
            self.hints(nearby.pool(), &worn, HINTS_PER_VIEW);
        }
        Ok(())
    }

    /// Weak positives from points that were chosen by place, so their places say nothing.
    fn hints(&mut self, pool: &Pool, points: &[usize], most: usize) {
        let count = points.len().min(most);
        for i in 0..count {
            let mut levels = pool.levels_of(points[(2 * i + 1) * points.len() / (2 * count)]);
            let positional =
                levels.iter_mut().zip(self.guide.facets()).filter(|(_, facet)| facet.positional);
            positional.for_each(|(level, _)| *level = MISSING);
            self.profile.examples.add(Example::hint(levels, true, BETA));
        }
    }

    fn events(&mut self, events: &[Event]) -> Result<(), Error> {
        let (store, facets) = (self.guide.store, self.guide.facets());
        let is_judgement = |event: &&Event| matches!(event.action, Action::Like | Action::Dislike);
        let judged: HashSet<u64> =
            events.iter().filter(is_judgement).map(|event| event.id).collect();
        let (mut inspected, mut opinion) = (HashSet::new(), None);
        for (i, event) in events.iter().enumerate() {
            let unknown =
                |why| invalid(&format!("events[{i}].id"), format_args!("{why} {}", event.id));
            let point = store.point(event.id)?.ok_or_else(|| unknown("no point has the id"))?;
            let mut attributes = 0;
            for (j, name) in event.attributes.iter().enumerate() {
                attributes |= 1
                    << find_facet(&store.manifest, name, &format!("events[{i}].attributes[{j}]"))?;
            }
            let mut example = Example::hint(levels_in(facets, point.row()), true, BETA);
            match event.action {
                Action::Like | Action::Dislike => {
                    let source = if self.profile.was_suggested(event.id) {
                        Source::Suggested
                    } else {
                        Source::Found
                    };
                    let interesting = event.action == Action::Like;
                    self.profile.examples.add(Example {
                        interesting,
                        certainty: 1.0,
                        source,
                        attributes,
                        ..example
                    });
                    self.profile.judged.retain(|&id| id != event.id);
                    self.profile.judged.push(event.id);
                }
                Action::Inspect if judged.contains(&event.id) => {}
                // A look confirms a point that seemed interesting. Any other needs a second sign.
                Action::Inspect => {
                    let model =
                        opinion.get_or_insert_with(|| scorer::classifier(self.guide, self.profile));
                    example.interesting = model
                        .as_ref()
                        .is_none_or(|model| model.of(&example.bins(facets)) >= model.bias)
                        || self.profile.was_suggested(event.id)
                        || !inspected.insert(event.id)
                        || self
                            .profile
                            .regions
                            .iter()
                            .any(|region| region.patch.matcher()(point.position));
                    self.profile.examples.add(example);
                }
                Action::Start => {
                    let start = self.guide.starts().iter().find(|start| start.id == event.id);
                    let rule = &start.ok_or_else(|| unknown("none of the starts has the id"))?.rule;
                    let mut levels = vec![MISSING; facets.len()];
                    rule.terms
                        .iter()
                        .for_each(|term| levels[term.facet] = example.levels[term.facet]);
                    self.profile.examples.add(Example::hint(
                        levels,
                        true,
                        2.0 * rule.support as f32,
                    ));
                }
            }
        }
        Ok(())
    }

    fn rule(&mut self, rule: &Statement, field: &str) -> Result<(), Error> {
        let (facets, profile) = (self.guide.facets(), &mut *self.profile);
        let conditions =
            Where::parse(&self.guide.store.manifest, &rule.conditions, field, self.notices)?;
        let was_stated = profile.stated.iter().any(|old| old.conditions == conditions);
        profile.stated.retain(|old| old.conditions != conditions);
        if let Some(interesting) = rule.interesting {
            profile.stated.push(Stated { conditions, interesting });
        } else if !was_stated {
            // A learnt rule is forgotten with the evidence that it rests on.
            let terms = conditions.terms(facets);
            let supports = |example: &Example| {
                let fits = |term: &&Term| term.levels.contains(example.levels[term.facet]);
                example.interesting && terms.iter().filter(fits).count() * 2 >= terms.len()
            };
            profile.examples.0.retain(|example| !supports(example));
            for term in &terms {
                profile.feedback.forget(facets, term);
            }
        }
        if profile.stated.len() > MOST_RULES {
            let oldest = profile.stated.remove(0).conditions.to_words(&self.guide.store.manifest);
            self.notices.push(format!(
                "a profile keeps {MOST_RULES} rules, so this was forgotten: {oldest}"
            ));
        }
        Ok(())
    }
}
