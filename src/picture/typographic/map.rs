//! Draws a typographic map's shapes: their fills, labels and members' names, and the outline between names.

use std::collections::VecDeque;

use super::contour::inset;
use super::members;
use super::setter::NamePlacer;
use crate::advice::Tone;
use crate::fonts::WEIGHTS;
use crate::layers::shapes;
use crate::picture::features::Mark;
use crate::picture::labels::{Label, Lettering};
use crate::picture::layers::Layer;
use crate::picture::room::{CollisionIndex, Quad};
use crate::picture::scene::{Item, Paint, Text, Xy, extent};
use crate::store::Fault;
use crate::view::View;

/// The size of names, in pixels. It is 6.5 points on paper.
const NAME_SIZE: f64 = 8.7;
const NAME_WEIGHT: f32 = 500.0;
/// The most rows of names. Those that do not fit on the outline go in rows inside it, `LEADING` ems apart.
const ROWS: u8 = 3;
const LEADING: f64 = 1.22;
/// Points are not drawn if there would be more than one per this many square pixels.
const PIXELS_A_POINT: f64 = 300.0;
/// A row counts as full once this many consecutive names have failed to fit on it.
const MOST_MISSES: usize = 24;

#[derive(Clone, Copy)]
pub struct ShapeStyle<'a> {
    /// The style's layer for the shapes' fill. `tags` is its layer for their labels.
    pub fill: Layer<'a>,
    pub tags: Layer<'a>,
    pub tone: Tone,
    pub is_colourless: bool,
}

/// One shape, in one copy of the world.
struct DrawnShape<'a> {
    mark: &'a Mark<'a>,
    relevance: f64,
    label: Xy,
    ink: Paint,
    ring: Vec<Xy>,
    /// A setter for each piece of the row of names that is being placed.
    setters: Vec<NamePlacer>,
    /// The names not yet tried on the current row. `missed` has those that did not fit on it.
    waiting: VecDeque<String>,
    missed: Vec<String>,
}

/// Draws the shapes with their members' names, and returns the number of names that were set.
pub fn draw(
    view: &View,
    (marks, points): (&[Mark], &[Mark]),
    look: ShapeStyle,
    lettering: &mut Lettering,
    items: &mut Vec<Item>,
) -> Result<usize, Fault> {
    let (camera, ground, mut all) = (look.fill.camera, look.tone.ground(), Vec::new());
    for mark in marks {
        let Some(record) = view.shape_record(mark.id)? else { continue };
        let shape = shapes::decode(&record)?;
        let own =
            look.fill.of(mark).paint("fill-color", "fill-opacity").filter(|_| !look.is_colourless);
        let fill = own.map_or(Paint::from(ground.text).faded(0.055), |paint| paint.faded(0.65));
        let ink = own.map_or(ground.text, |paint| paint.colour.mix(ground.text, 0.25)).into();
        // A shape across 180° runs on into the next copy of the world.
        let previous = camera.copies().take(1).map(|east| east - crate::grid::WORLD);
        for east in camera.copies().chain(previous) {
            let unit = f64::from(1 << shape.zoom.unit_shift());
            let project =
                |&[x, y]: &[i64; 2]| camera.project([x as f64 * unit + east, y as f64 * unit]);
            let ring: Vec<Xy> = shape.outline.iter().map(project).collect();
            if camera.shows(extent(&ring)) {
                let waiting = members::names(view, &shape)?.into();
                let rings = vec![ring.clone()];
                items.push(Item::Polygon { rings, fill: Some(fill), stroke: None });
                all.push(DrawnShape {
                    mark,
                    relevance: shape.relevance,
                    label: project(&shape.label),
                    ink,
                    ring,
                    setters: Vec::new(),
                    waiting,
                    missed: Vec::new(),
                });
            }
        }
    }
    all.sort_by(|a, b| b.relevance.total_cmp(&a.relevance));

    let mut texts: Vec<Item> = all.iter().flat_map(|shape| tag(shape, look, lettering)).collect();
    let tags = texts.len();
    let mut outlines = Vec::new();
    for row in 0..ROWS {
        set_row(&mut all, row, lettering, &mut texts, view)?;
        if row == 0 {
            outlines = all
                .iter_mut()
                .filter_map(|shape| shape.setters.pop().map(|setter| (setter, shape.ink)))
                .collect();
        }
    }
    if (points.len() as f64) < camera.size[0] * camera.size[1] / PIXELS_A_POINT {
        let places = points.iter().map(|point| point.rings[0][0]);
        items.extend(places.filter_map(|at| speck(at, ground.text.into(), &lettering.room)));
    }
    for (setter, ink) in outlines {
        let stroke = ink.faded(0.4).stroke(0.5);
        let parts = setter.bare(2.0, &lettering.room);
        items.extend(parts.into_iter().map(|points| Item::Line { points, stroke }));
    }
    let names = texts.len() - tags;
    items.extend(texts);
    Ok(names)
}

/// Places a shape's label, whose weight and size follow the shape's relevance.
fn tag(shape: &DrawnShape, look: ShapeStyle, lettering: &mut Lettering) -> Vec<Item> {
    let own = look.tags.of(shape.mark);
    let weight = WEIGHTS[usize::from(shapes::weight(shape.relevance).max(1)) - 1].1;
    let text = own.text();
    let Some(label) = own.label(&text, shape.label) else { return Vec::new() };
    // A label that does not fit is tried again a little smaller.
    let mut tries = [1.0, 0.8].into_iter().map(|share| Label {
        size: label.size * share,
        weight,
        padding: 0.0,
        fill: shape.ink,
        halo: None,
        ..label
    });
    tries
        .find_map(|label| Some(lettering.set(&label)).filter(|items| !items.is_empty()))
        .unwrap_or_default()
}

/// A faint dot for one point, unless text covers it. Together the dots suggest the streets.
fn speck(at: Xy, ink: Paint, room: &CollisionIndex) -> Option<Item> {
    let is_free = room.is_free(&Quad::level([-2.0, 2.0].map(|by| at.map(|n| n + by))));
    is_free.then_some(Item::Circle { at, radius: 1.15, fill: ink.faded(0.3), stroke: None })
}

/// Fills one row of every shape. Shapes take turns, so none places its lesser names before another's best.
fn set_row(
    shapes: &mut [DrawnShape],
    row: u8,
    lettering: &mut Lettering,
    texts: &mut Vec<Item>,
    view: &View,
) -> Result<(), Fault> {
    for DrawnShape { ring, setters, waiting, missed, .. } in shapes.iter_mut() {
        missed.drain(..).rev().for_each(|name| waiting.push_front(name));
        let rings = match row {
            0 => vec![ring.clone()],
            _ if waiting.is_empty() => Vec::new(),
            _ => inset(ring, f64::from(row) * LEADING * NAME_SIZE),
        };
        *setters =
            rings.into_iter().map(|ring| NamePlacer::new(ring, lettering.room.size)).collect();
    }
    let mut open: Vec<&mut DrawnShape> =
        shapes.iter_mut().filter(|shape| !shape.setters.is_empty()).collect();
    while !open.is_empty() {
        view.check_wanted()?;
        open.retain_mut(|shape| {
            next_name(shape, lettering).map(|text| texts.push(Item::Text(text))).is_some()
        });
    }
    Ok(())
}

fn next_name(
    DrawnShape { setters, waiting, missed, ink, .. }: &mut DrawnShape,
    lettering: &mut Lettering,
) -> Option<Text> {
    for _ in 0..MOST_MISSES {
        let name = waiting.pop_front()?;
        let Some(line) = lettering.shape_whole(&name, NAME_WEIGHT) else { continue };
        if let Some(stands) =
            setters.iter_mut().find_map(|setter| setter.set(&line, NAME_SIZE, &mut lettering.room))
        {
            return Some(Text { line, size: NAME_SIZE, stands, fill: *ink, halo: None });
        }
        missed.push(name);
    }
    None
}
