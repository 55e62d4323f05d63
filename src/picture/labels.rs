//! Horizontal labels, each placed only where it has room.

use std::collections::BTreeSet;

use super::room::{CollisionIndex, Quad};
use super::scene::{Item, Paint, Stroke, Text, Xy};
use crate::fonts::{Line, Typesetter};

/// In ems: from one baseline to the next, and from the middle of a line down to its baseline.
const LEADING: f64 = 1.2;
pub const TO_BASELINE: f64 = 0.36;
/// A label or a name with more characters than this is left out.
const MOST_CHARACTERS: usize = 200;

/// The state that all of a picture's text shares: the fonts, and the space already taken.
pub struct Lettering {
    pub typesetter: Typesetter,
    pub room: CollisionIndex,
    /// The texts that have a character which no font has.
    pub lacking: BTreeSet<String>,
}

pub struct Label<'a> {
    pub text: &'a str,
    /// The position of the label's centre.
    pub at: Xy,
    pub size: f64,
    pub weight: f32,
    /// The width to wrap at. As in MapLibre, a longer label is split into lines of even length.
    pub most_ems: f64,
    /// The margin kept clear around the label, in pixels.
    pub padding: f64,
    pub fill: Paint,
    pub halo: Option<Stroke>,
}

impl Lettering {
    /// Shapes a line of text. A character that no font has is drawn as an empty box.
    pub fn shape(&mut self, text: &str, weight: f32) -> Line {
        // Drop the invisible line-break hints, which would stop a PDF reader from finding the name.
        let line =
            self.typesetter.shape(&text.replace(['\u{ad}', '\u{200b}', '\u{feff}'], ""), weight);
        self.lacking.extend((!line.is_whole()).then(|| line.text.clone()));
        line
    }

    /// Shapes a line of text. `None` if it is empty, is too long or has a character that no font has.
    pub fn shape_whole(&mut self, text: &str, weight: f32) -> Option<Line> {
        let is_short = text.chars().nth(MOST_CHARACTERS).is_none();
        is_short
            .then(|| self.shape(text, weight))
            .filter(|line| line.is_whole() && !line.letters.is_empty())
    }

    /// Lays out a label and reserves its space. Returns no items if it does not fit or cannot be drawn.
    pub fn set(&mut self, label: &Label) -> Vec<Item> {
        let Label { at: [x, y], size, weight, padding, .. } = *label;
        let whole = ems(label.text);
        let width = whole / (whole / label.most_ems).ceil();
        let texts = label.text.lines().flat_map(|text| wrapped(text, width));
        let lines: Option<Vec<Line>> = texts.map(|text| self.shape_whole(&text, weight)).collect();
        let Some(lines) = lines else { return Vec::new() };
        let [across, down] =
            [lines.iter().map(Line::width).fold(0.0, f64::max), LEADING * lines.len() as f64]
                .map(|ems| ems * size / 2.0);
        let quad = Quad::level(
            [-1.0, 1.0].map(|sign| [x + sign * (across + padding), y + sign * (down + padding)]),
        );
        if lines.is_empty() || !self.room.is_free(&quad) {
            return Vec::new();
        }
        self.room.take(quad);
        let text = |(line, row): (Line, u8)| {
            let at = [
                x - line.width() * size / 2.0,
                y - down + (LEADING * (f64::from(row) + 0.5) + TO_BASELINE) * size,
            ];
            Item::Text(Text { halo: label.halo, ..Text::level(line, at, size, label.fill) })
        };
        lines.into_iter().zip(0..u8::MAX).map(text).collect()
    }
}

/// A rough estimate of a text's width in ems, without shaping it.
fn ems(text: &str) -> f64 {
    let width = |character: char| match character {
        ' ' | '\n' | ',' | '.' | 'I' | 'i' | 'l' => 0.27,
        _ if character.is_uppercase() => 0.7,
        _ => 0.6,
    };
    text.chars().map(width).sum()
}

/// Wraps text into lines, breaking wherever that brings them nearer to `width` ems.
fn wrapped(text: &str, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_inclusive([' ', '/', '-']) {
        let raggedness = |ems: f64| (ems - width).powi(2);
        let fits = |line: &&mut String| {
            raggedness(ems(line) + ems(word)) <= raggedness(ems(line)) + raggedness(ems(word))
        };
        match lines.last_mut().filter(fits) {
            Some(line) => line.push_str(word),
            None => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| line.trim().to_owned()).filter(|line| !line.is_empty()).collect()
}
