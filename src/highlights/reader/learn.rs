//! Turns what a reader did into evidence in their profile.

use std::collections::HashSet;

use geo::Coord;

use super::profile::{Profile, StatedRule};
use super::scorer;
use crate::facets::MISSING;
use crate::highlights::error::{Error, invalid};
use crate::highlights::highlighter::Highlighter;
use crate::highlights::models::examples::{Example, IMPLICIT_CERTAINTY, Source};
use crate::highlights::models::feedback::DECAY;
use crate::highlights::models::linear::Linear;
use crate::highlights::pointer::regions::{self, Region};
use crate::highlights::pointer::trail::Overlap;
use crate::highlights::polygon::{self, WorldPolygon, coord, nearest_copy};
use crate::highlights::request::{
    Action, DEFAULT_SEGMENT_MS, Event, MOST_RULES, Request, Statement, View,
};
use crate::highlights::rules::conditions::{Conditions, find_facet};
use crate::highlights::sample::pool::{CodedPoints, levels_in};

/// How many of its points a dense region gives as implicit examples, and how many a view gives.
const EXAMPLES_PER_REGION: usize = 8;
const EXAMPLES_PER_VIEW: usize = 12;
/// Only a request's latest views are used, since their examples would evict those of the rest.
const MOST_VIEWS: usize = 10;

/// The weights of time alone, of zoom and of centrality in a view: k₁, k₂ and k₃ in Healey and Dennis.
const FOCUS_WEIGHTS: [f64; 3] = [0.1, 0.4, 0.5];
/// The attention that makes a point an example, in seconds at full focus.
const LEAST_ATTENTION: f64 = 2.0;
/// A view that holds more than this share of the map's points is an overview, and is ignored.
const OVERVIEW: f64 = 0.5;

pub struct Learner<'a> {
    pub highlighter: &'a Highlighter<'a>,
    pub profile: &'a mut Profile,
    pub notices: &'a mut Vec<String>,
}

impl Learner<'_> {
    pub fn learn(&mut self, request: &Request) -> Result<(), Error> {
        self.pointer(request)?;
        let lasting = request.views.iter().filter(|view| view.ms / 1000.0 >= LEAST_ATTENTION);
        let latest: Vec<_> = lasting.rev().take(MOST_VIEWS).collect();
        latest.into_iter().rev().try_for_each(|view| self.view(view))?;
        self.events(&request.events)?;
        for (i, rule) in request.rules.iter().enumerate() {
            self.rule(rule, &format!("rules[{i}].where"))?;
        }
        Ok(())
    }

    fn pointer(&mut self, request: &Request) -> Result<(), Error> {
        let given =
            request.regions.iter().flat_map(|shape| shape.world_polygons().unwrap_or_default());
        let mut overlaps: Vec<_> = given.map(|polygon| Overlap { polygon, is_new: true }).collect();
        let given = overlaps.len();
        let segment_ms = request.segment_ms.unwrap_or(DEFAULT_SEGMENT_MS);
        overlaps.extend(self.profile.trail.follow(&request.moves, segment_ms));
        // Regions that the client gives have no order in time.
        let count = overlaps.len();
        let recency = |number: usize| DECAY.powi((count - (number + 1).max(given)) as i32);
        if overlaps.iter().any(|overlap| overlap.is_new) {
            self.profile.feedback.decay(recency(0) * DECAY);
        }
        let mut all = std::mem::take(&mut self.profile.regions);
        regions::join(&mut all, overlaps);
        for region in all.iter_mut().filter(|region| region.changed) {
            let subset = self.highlighter.typical_in(region.polygon.bounds())?;
            let pool = subset.pool();
            let inside = |polygon: &WorldPolygon, points: &[usize]| -> Vec<usize> {
                let holds = polygon.matcher();
                points.iter().copied().filter(|&point| holds(pool.position(point))).collect()
            };
            let points = inside(&region.polygon, &subset.points);
            region.points = (points.len() as f64 * subset.scale).round() as u64;
            region.estimated = subset.scale > 1.0;
            // Only a region's latest overlaps are searched for points, and they share the weight of all.
            region.new_overlaps.sort_by_key(|(number, _)| std::cmp::Reverse(*number));
            let weight = |new_overlaps: &[(usize, WorldPolygon)]| {
                new_overlaps.iter().map(|overlap| recency(overlap.0)).sum::<f32>()
            };
            let latest = &region.new_overlaps[..region.new_overlaps.len().min(6)];
            for (number, overlap) in latest {
                let strength = recency(*number) * weight(&region.new_overlaps) / weight(latest);
                let facets = self.highlighter.facets();
                let covered = inside(overlap, &points);
                self.profile.feedback.raise(facets, &pool.levels, &covered, strength);
            }
            if !latest.is_empty() {
                self.add_implicit(pool, &points, EXAMPLES_PER_REGION, Source::Lingered);
            }
        }
        self.profile.regions = all;
        self.profile.feedback.trim();
        Ok(())
    }

    /// Makes examples of the points that stayed long enough near the middle of a close view.
    fn view(&mut self, view: &View) -> Result<(), Error> {
        let manifest = &self.highlighter.store.manifest;
        let centre = view.world();
        let radius = view.width.min(view.height) / 2.0 * polygon::pixel(view.zoom);
        let nearness = (view.zoom / f64::from(manifest.max_zoom.get().max(1))).clamp(0.0, 1.0);
        let subset =
            self.highlighter.typical_in(WorldPolygon::around(&[centre], radius).bounds())?;
        let is_attended = |&point: &usize| {
            let Coord { x, y } = coord(subset.pool().position(point));
            let distance = (nearest_copy(x, centre.x) - centre.x).hypot(y - centre.y) / radius;
            let focus = FOCUS_WEIGHTS[0]
                + FOCUS_WEIGHTS[1] * nearness
                + FOCUS_WEIGHTS[2] * (1.0 - distance);
            distance <= 1.0 && view.ms / 1000.0 * focus >= LEAST_ATTENTION
        };
        let attended: Vec<usize> = subset.points.iter().copied().filter(is_attended).collect();
        if attended.len() as f64 * subset.scale <= OVERVIEW * manifest.points as f64 {
            self.add_implicit(subset.pool(), &attended, EXAMPLES_PER_VIEW, Source::Implicit);
        }
        Ok(())
    }

    /// Adds up to `most` of `points` as weak positive examples. They were chosen by place, so the
    /// facets that restate the position are left out.
    fn add_implicit(&mut self, pool: &CodedPoints, points: &[usize], most: usize, source: Source) {
        let count = points.len().min(most);
        for i in 0..count {
            let mut levels = pool.levels_of(points[(2 * i + 1) * points.len() / (2 * count)]);
            for (level, facet) in levels.iter_mut().zip(self.highlighter.facets()) {
                if facet.positional {
                    *level = MISSING;
                }
            }
            let example = Example::implicit(levels, true, IMPLICIT_CERTAINTY);
            self.profile.examples.add(Example { source, ..example });
        }
    }

    fn events(&mut self, events: &[Event]) -> Result<(), Error> {
        let (store, facets) = (self.highlighter.store, self.highlighter.facets());
        let is_judgement = |event: &&Event| matches!(event.action, Action::Like | Action::Dislike);
        let judged: HashSet<u64> =
            events.iter().filter(is_judgement).map(|event| event.id).collect();
        let (mut inspected, mut classifier) = (HashSet::new(), None);
        let mut has_suggestions = self.profile.has_suggestions();
        for (i, event) in events.iter().enumerate() {
            let unknown =
                |why| invalid(&format!("events[{i}].id"), format_args!("{why} {}", event.id));
            let point = self.highlighter.any_point(event.id)?;
            let point = point.ok_or_else(|| unknown("no point has the id"))?;
            let mut attributes = 0;
            for (j, name) in event.attributes.iter().enumerate() {
                attributes |= 1
                    << find_facet(&store.manifest, name, &format!("events[{i}].attributes[{j}]"))?;
            }
            let mut example =
                Example::implicit(levels_in(facets, point.row()), true, IMPLICIT_CERTAINTY);
            match event.action {
                Action::Undo => self.profile.undo_verdict(event.id, &example.levels),
                Action::Like | Action::Dislike => {
                    self.profile.undo_verdict(event.id, &example.levels);
                    let source = match std::mem::take(&mut has_suggestions) {
                        _ if self.profile.was_suggested(event.id) => Source::Suggested,
                        true => Source::Instead,
                        false => Source::Found,
                    };
                    let interesting = event.action == Action::Like;
                    let verdict =
                        Example { interesting, certainty: 1.0, source, attributes, ..example };
                    self.profile.examples.add(verdict);
                    self.profile.note_judged(event.id, interesting);
                }
                Action::Inspect if judged.contains(&event.id) => {}
                // An inspection is a positive example if the classifier already favours the point,
                // or if the point was suggested, was inspected twice or lies in a dense region.
                Action::Inspect => {
                    let model = classifier
                        .get_or_insert_with(|| scorer::classifier(self.highlighter, self.profile));
                    let favours = |model: &Linear| model.of(&example.bins(facets)) >= model.bias;
                    let is_favoured = model.as_ref().is_none_or(favours);
                    let holds = |region: &Region| region.polygon.matcher()(point.position);
                    example.interesting = is_favoured
                        || self.profile.was_suggested(event.id)
                        || !inspected.insert(event.id)
                        || self.profile.regions.iter().any(holds);
                    self.profile.examples.add(example);
                }
                Action::Start | Action::Pass => {
                    let start = self.highlighter.starts().iter().find(|start| start.id == event.id);
                    let rule = &start.ok_or_else(|| unknown("none of the starts has the id"))?.rule;
                    let mut levels = vec![MISSING; facets.len()];
                    for term in &rule.terms {
                        levels[term.facet] = example.levels[term.facet];
                    }
                    let is_chosen = event.action == Action::Start;
                    let example = Example::implicit(levels, is_chosen, 2.0 * rule.support as f32);
                    let examples = &mut self.profile.examples;
                    examples
                        .0
                        .retain(|old| old.source != Source::Start || old.levels != example.levels);
                    examples.add(Example { source: Source::Start, ..example });
                    let starts = &mut self.profile.choices.starts;
                    let rule = Conditions::of(facets, &rule.terms);
                    starts.retain(|chosen| *chosen != rule);
                    starts.extend(is_chosen.then_some(rule));
                }
            }
        }
        Ok(())
    }

    fn rule(&mut self, rule: &Statement, field: &str) -> Result<(), Error> {
        let (facets, profile) = (self.highlighter.facets(), &mut *self.profile);
        let manifest = &self.highlighter.store.manifest;
        let conditions = Conditions::parse(manifest, &rule.conditions, field, self.notices)?;
        let was_stated = profile.stated.iter().any(|old| old.conditions == conditions);
        profile.stated.retain(|old| old.conditions != conditions);
        if let Some(interesting) = rule.interesting {
            profile.stated.push(StatedRule { conditions, interesting });
        } else if !was_stated {
            // The likes behind a dismissed rule are kept, since other rules may rest on them.
            for term in &conditions.terms(facets) {
                profile.feedback.forget(facets, term);
            }
            profile.choices.dismissed.push(conditions);
        }
        if profile.stated.len() > MOST_RULES {
            let oldest = profile.stated.remove(0).conditions.to_words(manifest);
            let notice =
                format!("a profile keeps {MOST_RULES} rules, so this was forgotten: {oldest}");
            self.notices.push(notice);
        }
        Ok(())
    }
}
