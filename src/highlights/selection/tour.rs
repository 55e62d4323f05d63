//! Areas of interest, and a path through them.
//!
//! After Healey and Dennis (2012), section 5: a minimum spanning tree joins the areas, and a short
//! cycle inside each visits its best points.

use geo::Coord;
use serde_json::{Value, json};

use super::rim::{angle, unit_vector};
use super::spread::Candidate;
use crate::grid::{LonLat, WORLD};
use crate::highlights::polygon::{self, WorldPolygon, coord, nearest_copy};

/// The limit on the points that are clustered into areas. A longer list is sampled.
pub const MOST_POINTS: usize = 400;
const MOST_AREAS: usize = 8;
const STOPS_PER_AREA: usize = 4;
/// An area's radius is the width of the points' extent divided by this.
const RADII_ACROSS: f64 = 12.0;
/// An area's radius on screen, in pixels, when the tour stops in it.
const RADIUS_ON_SCREEN: f64 = 360.0;
const DEEPEST_ZOOM: f64 = 17.0;

pub struct InterestArea {
    pub outline: WorldPolygon,
    pub centre: LonLat,
    /// How many of the clustered points the area holds.
    pub members: usize,
    /// The index, in visiting order, of the area's parent in the spanning tree.
    pub parent: Option<usize>,
    /// The area's best points, in the order in which the tour visits them.
    pub stops: Vec<Candidate>,
    pub zoom: f64,
}

/// Clusters points into areas, in visiting order. Points that come first are preferred as stops.
pub fn areas(points: &[Candidate]) -> Vec<InterestArea> {
    let places: Vec<Coord> = points.iter().map(|point| coord(point.position)).collect();
    let offset =
        |from: Coord, to: Coord| Coord { x: nearest_copy(to.x, from.x) - from.x, y: to.y - from.y };
    let radius =
        (width(&places) / RADII_ACROSS).max(RADIUS_ON_SCREEN * polygon::pixel(DEEPEST_ZOOM));
    let is_near = |a: usize, b: usize| {
        let Coord { x, y } = offset(places[a], places[b]);
        x * x + y * y <= radius * radius
    };
    let mut near: Vec<Vec<usize>> =
        (0..points.len()).map(|a| (0..points.len()).filter(|&b| is_near(a, b)).collect()).collect();

    // Greedy clustering: the point with the most unassigned neighbours forms an area with them.
    let mut areas = Vec::new();
    while areas.len() < MOST_AREAS {
        let Some(leader) = (0..points.len()).rev().max_by_key(|&i| near[i].len()) else { break };
        let members = std::mem::take(&mut near[leader]);
        if members.is_empty() {
            break;
        }
        for &member in &members {
            near[member].clear();
        }
        for list in &mut near {
            list.retain(|point| members.binary_search(point).is_err());
        }
        let around: Vec<Coord> =
            members.iter().map(|&i| places[leader] + offset(places[leader], places[i])).collect();
        let middle = around.iter().fold(Coord::zero(), |sum, &at| sum + at) / around.len() as f64;
        areas.push(InterestArea {
            outline: WorldPolygon::around(&around, radius / 8.0),
            centre: LonLat::from_world(middle.x.rem_euclid(WORLD), middle.y),
            members: members.len(),
            parent: None,
            stops: cycle(members.iter().take(STOPS_PER_AREA).map(|&i| points[i]).collect()),
            zoom: (polygon::pixel(0.0) * RADIUS_ON_SCREEN / radius).log2(),
        });
    }
    in_visiting_order(areas)
}

/// The longer side of the points' bounding box, ignoring the outermost 2.5% on each side.
pub fn width(places: &[Coord]) -> f64 {
    let span = |axis: fn(&Coord) -> f64| {
        let mut values: Vec<f64> = places.iter().map(axis).collect();
        values.sort_by(f64::total_cmp);
        let outliers = values.len() / 40;
        values.iter().nth_back(outliers).map_or(0.0, |high| high - values[outliers])
    };
    span(|at| at.x).max(span(|at| at.y))
}

fn distance(a: LonLat, b: LonLat) -> f64 {
    angle(&unit_vector(a), &unit_vector(b))
}

/// A short cycle from the first stop, by cheapest insertion.
fn cycle(stops: Vec<Candidate>) -> Vec<Candidate> {
    let between =
        |a: &Candidate, b: &Candidate| distance(a.position.lon_lat(), b.position.lon_lat());
    let mut cycle: Vec<Candidate> = Vec::new();
    for stop in stops {
        let detour = |place: usize| {
            let (before, after) = (&cycle[place - 1], &cycle[place % cycle.len()]);
            between(before, &stop) + between(&stop, after) - between(before, after)
        };
        let place = (1..=cycle.len()).min_by(|&a, &b| detour(a).total_cmp(&detour(b)));
        cycle.insert(place.unwrap_or(0), stop);
    }
    cycle
}

/// Orders the areas by a depth-first walk of Prim's minimum spanning tree from the first.
fn in_visiting_order(areas: Vec<InterestArea>) -> Vec<InterestArea> {
    let length = |&(a, b): &(usize, usize)| distance(areas[a].centre, areas[b].centre);
    let mut tree: Vec<(usize, Option<usize>)> =
        areas.first().map(|_| (0, None)).into_iter().collect();
    while tree.len() < areas.len() {
        let outside = || (0..areas.len()).filter(|&area| tree.iter().all(|node| node.0 != area));
        let edges = tree.iter().flat_map(|&(from, _)| outside().map(move |to| (from, to)));
        let shortest = edges.min_by(|a, b| length(a).total_cmp(&length(b)));
        tree.extend(shortest.map(|(from, to)| (to, Some(from))));
    }
    let mut areas: Vec<_> = areas.into_iter().map(Some).collect();
    let mut visited = Vec::new();
    let mut waiting = tree.first().copied().into_iter().collect::<Vec<_>>();
    while let Some((area, parent)) = waiting.pop() {
        let children = tree.iter().rev().filter(|node| node.1 == Some(area));
        waiting.extend(children.map(|node| (node.0, Some(visited.len()))));
        visited.extend(areas[area].take().map(|area| InterestArea { parent, ..area }));
    }
    visited
}

impl InterestArea {
    /// The area as a GeoJSON feature. Each of its members stands for `scale` points of the map.
    pub fn to_geojson(&self, order: usize, scale: f64) -> Value {
        json!({
            "type": "Feature",
            "id": order,
            "geometry": self.outline.to_geojson(),
            "properties": {
                "order": order,
                "parent": self.parent,
                "center": self.centre.rounded(),
                "point_count": (self.members as f64 * scale).round() as u64,
            },
        })
    }
}
