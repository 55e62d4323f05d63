//! What the output formats share: glyph outlines, glyph transforms, straight-alpha pixels and PNG.

use std::collections::BTreeMap;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use skrifa::outline::pen::PathElement;
use tiny_skia::{Path, PathBuilder, Pixmap, Transform};

use crate::fonts::{FontId, Typesetter};
use crate::picture::scene::{Item, LetterPose, Scene};

/// Units to the em in a glyph's outline.
pub const EM: f64 = 1000.0;

/// The outline of each glyph in a scene, by font and glyph id, with y running down. Blank glyphs are absent.
pub fn glyphs(scene: &Scene, typesetter: &Typesetter) -> BTreeMap<(FontId, u32), Path> {
    let mut used = BTreeMap::new();
    for item in &scene.items {
        let Item::Text(text) = item else { continue };
        for (glyph, ..) in text.glyphs() {
            used.entry((glyph.font, glyph.id))
                .or_insert_with(|| path(&typesetter.outline(glyph.font, glyph.id, EM as f32)?));
        }
    }
    used.into_iter().filter_map(|(key, path)| Some((key, path?))).collect()
}

fn path(outline: &[PathElement]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for &element in outline {
        match element {
            PathElement::MoveTo { x, y } => path.move_to(x, -y),
            PathElement::LineTo { x, y } => path.line_to(x, -y),
            PathElement::QuadTo { cx0, cy0, x, y } => path.quad_to(cx0, -cy0, x, -y),
            PathElement::CurveTo { cx0, cy0, cx1, cy1, x, y } => {
                path.cubic_to(cx0, -cy0, cx1, -cy1, x, -y);
            }
            PathElement::Close => path.close(),
        }
    }
    path.finish()
}

/// The transform that scales a glyph uniformly, and rotates and moves it to its position.
pub fn standing(LetterPose { at: [x, y], along: [cos, sin] }: LetterPose, scale: f64) -> Transform {
    let [cos, sin] = [cos, sin].map(|n| (n * scale) as f32);
    Transform::from_row(cos, sin, -sin, cos, x as f32, y as f32)
}

/// A level of deflate that is quick, and gives pictures nearly as small as the highest.
pub const PNG_LEVEL: u8 = 3;

pub fn png_encoder(bytes: &mut Vec<u8>) -> PngEncoder<&mut Vec<u8>> {
    PngEncoder::new_with_quality(bytes, CompressionType::Level(PNG_LEVEL), FilterType::Sub)
}

/// An image's pixels as RGBA bytes, not premultiplied.
pub fn rgba(pixels: &Pixmap) -> Vec<u8> {
    let plain = pixels.pixels().iter().map(tiny_skia::PremultipliedColorU8::demultiply);
    plain.flat_map(|pixel| [pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()]).collect()
}
