//! Finds each name a place on one contour.

use std::ops::Range;

use super::contour::Contour;
use super::letters::{self, HEIGHT};
use crate::fonts::Line;
use crate::picture::room::{CollisionIndex, Quad};
use crate::picture::scene::{LetterPose, Xy};

/// The distance between the starting positions that are tried for a name, in ems.
const STEP: f64 = 0.35;
/// The space kept clear around a name, in ems: at its ends, and over and under its letters' boxes.
const AT_ENDS: f64 = 0.4;
const OVER: f64 = 0.08;
const UNDER: f64 = 0.22;
/// An outline is drawn this many pixels past the picture's edge, so that its ends are not seen.
const MARGIN: f64 = 16.0;

pub struct NamePlacer {
    /// The contour in both directions. Clockwise on the screen, names stand outside the shape. The reverse
    /// serves the shape's underside, where names stand inside so as to be upright.
    ways: [Contour; 2],
    /// The ranges of clockwise distance along the contour that have no name yet, in order.
    free: Vec<Range<f64>>,
}

impl NamePlacer {
    /// `ring` runs clockwise. Names start from its westernmost vertex, and so run over its top. Only its
    /// parts within a picture of this `size` are tried, since close up it can be millions of pixels long.
    pub fn new(mut ring: Vec<Xy>, size: Xy) -> Self {
        let west = (0..ring.len()).min_by(|&a, &b| ring[a][0].total_cmp(&ring[b][0]));
        ring.rotate_left(west.unwrap_or(0));
        let clockwise = Contour::new(ring);
        let free = clockwise.parts_within([[-MARGIN; 2], size.map(|side| side + MARGIN)]);
        let other_way = clockwise.reversed();
        Self { ways: [clockwise, other_way], free }
    }

    pub fn length(&self) -> f64 {
        self.ways[0].length()
    }

    /// Places a name at the first position with room for all of it, and reserves that space.
    pub fn set(
        &mut self,
        line: &Line,
        size: f64,
        room: &mut CollisionIndex,
    ) -> Option<Vec<LetterPose>> {
        let (length, least) = (self.length(), line.width() * size);
        let clearance = |number: usize, stand| {
            let [before, after] = [0, line.letters.len() - 1]
                .map(|end| if number == end { AT_ENDS * size } else { 0.0 });
            let right = letters::base(line, number, size) + after;
            Quad::on(stand, [[-before, -(HEIGHT + OVER) * size], [right, UNDER * size]])
        };
        let fit = |(place, free): (usize, &Range<f64>)| {
            let steps = ((free.end - free.start - least) / (STEP * size)).floor() as i64;
            let offsets = (0..=steps).map(|step| step as f64 * STEP * size);
            offsets.flat_map(|offset| [(0, offset), (1, offset)]).find_map(|(way, offset)| {
                let start = if way == 0 { free.start } else { length - free.end } + offset;
                let is_free = |number, stand| room.is_free(&clearance(number, stand));
                let name = letters::stand(&self.ways[way], start, (line, size), is_free)?;
                let along =
                    if way == 0 { start..name.end } else { length - name.end..length - start };
                let fits = offset + name.end - start <= free.end - free.start;
                fits.then_some((place, along, name.stands))
            })
        };
        let (place, along, stands) = self.free.iter().enumerate().find_map(fit)?;
        let (Range { start, end }, gap) = (self.free[place].clone(), 2.0 * AT_ENDS * size);
        let sides = [start..along.start - gap, along.end + gap..end];
        self.free.splice(place..=place, sides.into_iter().filter(|side| side.start < side.end));
        stands.iter().enumerate().for_each(|(number, &stand)| room.take(clearance(number, stand)));
        Some(stands)
    }

    /// The parts of the contour that no text lies on, to within `step` pixels.
    pub fn bare(&self, step: f64, room: &CollisionIndex) -> Vec<Vec<Xy>> {
        let (contour, mut parts) = (&self.ways[0], Vec::<Range<f64>>::new());
        for free in &self.free {
            let count = ((free.end - free.start) / step).ceil();
            let end_of = |piece: f64| free.start + (free.end - free.start) * piece / count;
            for number in (0..count as u32).map(f64::from) {
                let piece = end_of(number)..end_of(number + 1.0);
                let middle = contour.at(piece.start.midpoint(piece.end));
                if room.is_taken(&Quad::level([-0.6, 0.6].map(|by| middle.map(|n| n + by * step))))
                {
                    continue;
                }
                match parts.last_mut().filter(|last| last.end >= piece.start) {
                    Some(last) => last.end = piece.end,
                    None => parts.push(piece),
                }
            }
        }
        parts.retain(|part| part.end - part.start > 2.5 * step);
        parts.iter().map(|part| contour.stretch(part)).collect()
    }
}
