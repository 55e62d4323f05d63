//! Shapes a line of text: its direction, a font for each part, joining and kerning.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use harfrust::{Buffer, Direction, ShapeOptions, ShaperFont};
use skrifa::instance::Size;
use skrifa::outline::{DrawSettings, pen::PathElement};
use skrifa::{FontRef, MetadataProvider};
use unicode_bidi::{BidiClass, ParagraphBidiInfo, bidi_class};

/// A font file, which the shaper and the PDF writer share.
pub type Bytes = Arc<dyn AsRef<[u8]> + Send + Sync>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FontId {
    /// An index into the typesetter's `files`.
    pub file: usize,
    pub weight: u16,
}

/// A positioned glyph. Lengths are in ems, and y runs down.
#[derive(Clone, Copy, Debug)]
pub struct Glyph {
    pub font: FontId,
    pub id: u32,
    /// The glyph's position relative to the start of its letter.
    pub offset: [f64; 2],
    pub advance: f64,
}

/// The glyphs that must stay together, such as a base and its accents.
#[derive(Clone, Debug)]
pub struct Letter {
    pub glyphs: Vec<Glyph>,
    /// The letter's width in ems, including any kerning.
    pub advance: f64,
    /// The letter's byte range in the line's text.
    pub text: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub text: String,
    /// In visual order, from left to right.
    pub letters: Vec<Letter>,
}

impl Line {
    /// The line's width in ems.
    pub fn width(&self) -> f64 {
        self.letters.iter().map(|letter| letter.advance).sum()
    }

    /// Whether every character of the line was found in some font.
    pub fn is_whole(&self) -> bool {
        self.letters.iter().flat_map(|letter| &letter.glyphs).all(|glyph| glyph.id != 0)
    }

    /// Whether the line's letters join, and so must not be spaced out: Arabic and its neighbouring scripts,
    /// those of South Asia, or Mongolian.
    pub fn is_joined(&self) -> bool {
        self.text.contains(|c| matches!(c, '\u{600}'..='\u{dff}' | '\u{1800}'..='\u{18af}' | '\u{fb50}'..='\u{fefc}'))
    }
}

pub struct Typesetter {
    pub files: Vec<Bytes>,
    instances: HashMap<FontId, Option<harfrust::Font>>,
    buffer: Buffer,
}

impl Typesetter {
    /// Each character is taken from the first of `files` that has it.
    pub fn new(files: Vec<Bytes>) -> Self {
        Self { files, instances: HashMap::default(), buffer: Buffer::new() }
    }

    /// Shapes text as one line. Line breaks and other control characters become spaces.
    pub fn shape(&mut self, text: &str, weight: f32) -> Line {
        let words = text
            .split(|c: char| c.is_whitespace() || !crate::words::is_printable(c) || c.is_control());
        let text = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        let (bidi, mut letters) = (ParagraphBidiInfo::new(&text, None), Vec::new());
        let (levels, runs) =
            if text.is_empty() { Default::default() } else { bidi.visual_runs(0..text.len()) };
        for run in runs {
            let (is_reversed, mut parts) = (levels[run.start].is_rtl(), self.by_file(&text, run));
            if is_reversed {
                parts.reverse();
            }
            for (file, part) in parts {
                let font = FontId { file, weight: weight as u16 };
                self.shape_part(font, &text, (part, is_reversed), &mut letters);
            }
        }
        Line { text, letters }
    }

    /// Splits a run where the font must change. Spaces, marks and joiners keep the previous font if they can.
    fn by_file(&self, text: &str, run: Range<usize>) -> Vec<(usize, Range<usize>)> {
        let charmaps: Vec<_> =
            (0..self.files.len()).map(|file| self.font(file).map(|font| font.charmap())).collect();
        let has =
            |file: usize, c: char| charmaps[file].as_ref().is_some_and(|map| map.map(c).is_some());
        let mut parts: Vec<(usize, Range<usize>)> = Vec::new();
        for (offset, c) in text[run.clone()].char_indices() {
            let (start, last) = (run.start + offset, parts.last().map(|part| part.0));
            let follows = matches!(bidi_class(c), BidiClass::WS | BidiClass::NSM | BidiClass::BN);
            let own = || (0..self.files.len()).find(|&file| has(file, c));
            let file =
                last.filter(|&file| follows && has(file, c)).or_else(own).or(last).unwrap_or(0);
            match parts.last_mut().filter(|part| part.0 == file) {
                Some((_, part)) => part.end = start + c.len_utf8(),
                None => parts.push((file, start..start + c.len_utf8())),
            }
        }
        parts
    }

    fn shape_part(
        &mut self,
        font: FontId,
        text: &str,
        (part, is_reversed): (Range<usize>, bool),
        letters: &mut Vec<Letter>,
    ) {
        let Self { files, instances, buffer } = self;
        let instance = instances.entry(font).or_insert_with(|| {
            let plain = harfrust::Font::new(Arc::clone(&files[font.file]), 0)?;
            Some(plain.instance_builder().variations([("wght", f32::from(font.weight))]).build())
        });
        let Some(instance) = instance else { return };
        buffer.reset();
        buffer.push_str(&text[part.clone()]);
        let direction = if is_reversed { Direction::RightToLeft } else { Direction::LeftToRight };
        buffer.set_direction(direction);
        buffer.guess_segment_properties();
        if harfrust::shape(&ShaperFont::new(instance), buffer, ShapeOptions::default()).is_err() {
            let missing = Glyph { font, id: 0, offset: [0.0; 2], advance: 0.5 };
            return letters.push(Letter { glyphs: vec![missing], advance: 0.5, text: part });
        }
        let ems = |units: i32| f64::from(units) / f64::from(instance.units_per_em().max(1));
        let shaped: Vec<_> = buffer.glyph_infos().iter().zip(buffer.glyph_positions()).collect();
        for cluster in shaped.chunk_by(|a, b| a.0.cluster == b.0.cluster) {
            let start = cluster[0].0.cluster;
            let next =
                shaped.iter().map(|(info, _)| info.cluster).filter(|&other| other > start).min();
            let text = part.start + start as usize
                ..next.map_or(part.end, |next| part.start + next as usize);
            let mut letter = Letter { glyphs: Vec::new(), advance: 0.0, text };
            for (info, position) in cluster {
                let offset = [letter.advance + ems(position.x_offset), -ems(position.y_offset)];
                let advance = ems(position.x_advance);
                letter.glyphs.push(Glyph { font, id: info.glyph_id, offset, advance });
                letter.advance += advance;
            }
            letters.push(letter);
        }
    }

    fn font(&self, file: usize) -> Option<FontRef<'_>> {
        FontRef::from_index((*self.files[file]).as_ref(), 0).ok()
    }

    /// A glyph's outline at `size` units to the em, with y running up.
    pub fn outline(&self, id: FontId, glyph: u32, size: f32) -> Option<Vec<PathElement>> {
        let (font, mut path) = (self.font(id.file)?, Vec::new());
        let location = font.axes().location([("wght", f32::from(id.weight))]);
        let settings = DrawSettings::unhinted(Size::new(size), &location);
        font.outline_glyphs().get(glyph.into())?.draw(settings, &mut path).ok()?;
        Some(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fonts::Fonts;

    fn shape(text: &str) -> Line {
        Typesetter::new(Fonts::load(&[]).unwrap().files()).shape(text, 400.0)
    }

    #[test]
    fn pairs_are_kerned_and_an_accent_stays_with_its_base() {
        assert!(shape("AV").width() < shape("A").width() + shape("V").width() - 0.03);
        assert_eq!(shape("q\u{301}x").letters.len(), 2);
    }

    #[test]
    fn arabic_joins_and_runs_from_the_right() {
        let line = shape("a سلم");
        let order: Vec<&str> =
            line.letters.iter().map(|letter| &line.text[letter.text.clone()]).collect();
        assert_eq!(order, ["a", " ", "م", "ل", "س"]);
        assert_ne!(line.letters[3].glyphs[0].id, shape("ل").letters[0].glyphs[0].id);
        assert!(line.is_whole() && line.is_joined() && !shape("寿司").is_whole());
    }
}
