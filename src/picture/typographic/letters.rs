//! Stands the letters of one name on a path. None is distorted: each keeps both of its base corners
//! on the path, so it is perpendicular to its segment, and at a joint it takes an angle between two.

use super::contour::Contour;
use crate::fonts::Line;
use crate::picture::room::Quad;
use crate::picture::scene::Stand;

/// Lengths are in ems. A letter's box runs from its base to this height.
pub const HEIGHT: f64 = 0.76;
/// Between letters on a straight path, which leaves something to close at a convex corner.
pub const TRACKING: f64 = 0.04;
/// With a wider gap than this, a word would fall apart.
const WIDEST_GAP: f64 = 0.42;
const NUDGE: f64 = 0.015;
/// A mark with no advance of its own still needs a direction.
const NARROWEST: f64 = 0.05;
/// The most that one letter may be turned from the one before, in radians; and in a joined script.
const SHARPEST: [f64; 2] = [0.55, 0.14];
/// A letter may lean this far past the vertical, as a cosine, before it reads as upside down.
const LEAST_RIGHTWARD: f64 = -0.1;

pub struct SetName {
    pub stands: Vec<Stand>,
    /// How far along the path its last letter ends.
    pub end: f64,
}

pub fn base(line: &Line, letter: usize, size: f64) -> f64 {
    line.letters[letter].advance.max(NARROWEST) * size
}

pub fn letter_box(stand: Stand, base: f64, size: f64) -> Quad {
    Quad::on(stand, [[0.0, -HEIGHT * size], [base, 0.0]])
}

/// From `start` along the path, unless the name would be broken or upside down there, or a letter
/// is not `allowed` where it would stand.
pub fn stand(
    contour: &Contour,
    start: f64,
    (line, size): (&Line, f64),
    allowed: impl Fn(usize, Stand) -> bool,
) -> Option<SetName> {
    let is_joined = line.is_joined();
    let (tracking, sharpest) =
        (if is_joined { 0.0 } else { TRACKING * size }, SHARPEST[usize::from(is_joined)]);
    let (mut name, mut boxes) = (SetName { stands: Vec::new(), end: start }, Vec::<Quad>::new());
    for number in 0..line.letters.len() {
        let width = base(line, number, size);
        let after = |gap: f64| on_path(contour, name.end + gap, width);
        let (stand, end) = if let Some(&before) = name.stands.last() {
            // Where the path turns towards the letters' tops those crowd, and the gap opens. Where
            // it turns away they fan out, and it closes.
            let turn = towards_tops(before, after(tracking)?.0);
            let mut gap = (tracking + HEIGHT * size * (turn / 2.0).tan()).max(0.0);
            loop {
                let (stand, end) = after(gap).filter(|_| gap <= WIDEST_GAP * size)?;
                let own = letter_box(stand, width, size);
                if !boxes.iter().rev().any(|earlier| earlier.overlaps(&own)) {
                    break (towards_tops(before, stand).abs() <= sharpest)
                        .then_some((stand, end))?;
                }
                gap += NUDGE * size;
            }
        } else {
            after(0.0)?
        };
        if stand.along[0] < LEAST_RIGHTWARD || !allowed(number, stand) {
            return None;
        }
        boxes.push(letter_box(stand, width, size));
        name.stands.push(stand);
        name.end = end;
    }
    let rightward: f64 = name.stands.iter().map(|stand| stand.along[0]).sum();
    (rightward >= 0.0).then_some(name)
}

/// A letter that starts `distance` along, and how far along it ends.
fn on_path(contour: &Contour, distance: f64, width: f64) -> Option<(Stand, f64)> {
    let end = contour.chord_end(distance, width)?;
    let (at, to) = (contour.at(distance), contour.at(end));
    Some((Stand { at, along: [0, 1].map(|axis| (to[axis] - at[axis]) / width) }, end))
}

/// The angle from one letter to the next. It is positive where their tops lean together.
pub fn towards_tops(before: Stand, after: Stand) -> f64 {
    let ([a, b], [c, d]) = (before.along, after.along);
    (b * c - a * d).atan2(a * c + b * d)
}
