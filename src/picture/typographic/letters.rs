//! Places the letters of one name along a path, without distortion. Each keeps both of its base corners on
//! the path, so it is perpendicular to its segment, and at a joint it takes an angle between the two.

use super::contour::Contour;
use crate::fonts::Line;
use crate::picture::room::Quad;
use crate::picture::scene::LetterPose;

/// The height of a letter's box above its baseline. Lengths in these constants are in ems.
pub const HEIGHT: f64 = 0.76;
/// The gap between letters on a straight path, which leaves room to tighten at a convex corner.
pub const TRACKING: f64 = 0.04;
/// The widest gap between letters, beyond which a word would fall apart.
const WIDEST_GAP: f64 = 0.42;
const NUDGE: f64 = 0.015;
/// The least width of a letter, since one with no advance still needs a direction.
const NARROWEST: f64 = 0.05;
/// The most that a letter may turn from the one before, in radians: for separate and for joined scripts.
const SHARPEST: [f64; 2] = [0.55, 0.14];
/// A letter may lean this far past the vertical, as a cosine, before it reads as upside down.
const LEAST_RIGHTWARD: f64 = -0.1;

pub struct SetName {
    pub stands: Vec<LetterPose>,
    /// The distance along the path at which the name's last letter ends.
    pub end: f64,
}

pub fn base(line: &Line, letter: usize, size: f64) -> f64 {
    line.letters[letter].advance.max(NARROWEST) * size
}

pub fn letter_box(stand: LetterPose, base: f64, size: f64) -> Quad {
    Quad::on(stand, [[0.0, -HEIGHT * size], [base, 0.0]])
}

/// Places a name's letters from `start` along the path. `None` if the name would be broken or upside down
/// there, or if `allowed` rejects a letter's position.
pub fn stand(
    contour: &Contour,
    start: f64,
    (line, size): (&Line, f64),
    allowed: impl Fn(usize, LetterPose) -> bool,
) -> Option<SetName> {
    let is_joined = line.is_joined();
    let tracking = if is_joined { 0.0 } else { TRACKING * size };
    let sharpest = SHARPEST[usize::from(is_joined)];
    let (mut name, mut boxes) = (SetName { stands: Vec::new(), end: start }, Vec::<Quad>::new());
    for number in 0..line.letters.len() {
        let width = base(line, number, size);
        let after = |gap: f64| on_path(contour, name.end + gap, width);
        let (stand, end) = if let Some(&before) = name.stands.last() {
            // Where the path turns towards the letters' tops, the tops crowd, so the gap widens. Where it
            // turns away they fan out, so the gap narrows.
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

/// Places a letter that starts `distance` along the path. Also returns the distance at which it ends.
fn on_path(contour: &Contour, distance: f64, width: f64) -> Option<(LetterPose, f64)> {
    let end = contour.chord_end(distance, width)?;
    let (at, to) = (contour.at(distance), contour.at(end));
    Some((LetterPose { at, along: [0, 1].map(|axis| (to[axis] - at[axis]) / width) }, end))
}

/// The angle from one letter to the next. It is positive where their tops lean together.
pub fn towards_tops(before: LetterPose, after: LetterPose) -> f64 {
    let ([a, b], [c, d]) = (before.along, after.along);
    (b * c - a * d).atan2(a * c + b * d)
}
