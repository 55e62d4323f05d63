//! A scene as one page of PDF, with its fonts embedded and its text searchable.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use krilla::Document;
use krilla::color::rgb;
use krilla::geom::{Path, PathBuilder, Point, Size, Transform};
use krilla::image::Image;
use krilla::metadata::Metadata;
use krilla::num::NormalizedF32;
use krilla::page::PageSettings;
use krilla::paint::{Fill, FillRule, LineCap, LineJoin};
use krilla::surface::Surface;
use krilla::tagging::{ContentTag, SpanTag};
use krilla::text::{Font, GlyphId, KrillaGlyph, Tag};

use super::paths;
use crate::fonts::{FontId, Typesetter};
use crate::picture::request::Error;
use crate::picture::scene::{Item, Paint, Scene, Stroke, Text, Xy};
use crate::store::Fault;

const POINTS_A_PIXEL: f32 = 0.75;

pub fn pdf(scene: &Scene, typesetter: &Typesetter) -> Result<Vec<u8>, Error> {
    let [width, height] = scene.size.map(|side| side as f32 * POINTS_A_PIXEL);
    let mut document = Document::new();
    document.set_metadata(Metadata::new().title(scene.title.clone()).creator("Stipple".to_owned()));
    let mut page =
        document.start_page_with(PageSettings::from_wh(width, height).unwrap_or_default());
    let mut writer = Writer { surface: page.surface(), typesetter, fonts: BTreeMap::new() };
    writer.surface.push_transform(&Transform::from_scale(POINTS_A_PIXEL, POINTS_A_PIXEL));
    writer.draw(&Item::rectangle([0.0; 2], scene.size, scene.ground.into()));
    scene.items.iter().for_each(|item| writer.draw(item));
    writer.surface.pop();
    drop(writer);
    page.finish();
    Ok(document.finish().map_err(|cause| Fault::write(format_args!("{cause:?}")))?)
}

struct Writer<'a> {
    surface: Surface<'a>,
    typesetter: &'a Typesetter,
    fonts: BTreeMap<FontId, Option<Font>>,
}

impl Writer<'_> {
    fn draw(&mut self, item: &Item) {
        let (path, fill, stroke) = match item {
            Item::Polygon { rings, fill, stroke } => (through(rings, true), *fill, *stroke),
            Item::Line { points, stroke } => {
                (through(std::slice::from_ref(points), false), None, Some(*stroke))
            }
            Item::Circle { at, radius, fill, stroke } => {
                (circle(*at, *radius), Some(*fill), *stroke)
            }
            Item::Image { at: [x, y], pixel, pixels } => {
                let (width, height) = (pixels.width(), pixels.height());
                let [across, down] = [width, height].map(|side| side as f32 * *pixel as f32);
                let Some(size) = Size::from_wh(across, down) else { return };
                self.surface.push_transform(&Transform::from_translate(*x as f32, *y as f32));
                self.surface
                    .draw_image(Image::from_rgba8(paths::rgba(pixels), width, height), size);
                return self.surface.pop();
            }
            Item::Text(text) => return self.text(text),
        };
        // With neither a fill nor a stroke, a path would be filled in black.
        if let Some(path) = path.filter(|_| fill.is_some() || stroke.is_some()) {
            self.choose(fill.map(|fill| (fill, FillRule::EvenOdd)), stroke);
            self.surface.draw_path(&path);
        }
    }

    fn text(&mut self, text: &Text) {
        if text.halo.is_some() {
            self.choose(None, text.halo);
            self.glyphs(text, true);
        }
        self.choose(Some((text.fill, FillRule::NonZero)), None);
        if text.stands.iter().all(|stand| stand.along[1] == 0.0) {
            return self.glyphs(text, false);
        }
        // Letters at many angles would be read as many lines, so a span says what they spell. Poppler
        // runs spans together unless each ends its line.
        let spelt = format!("{}\n", text.line.text);
        self.surface
            .start_tagged(ContentTag::Span(SpanTag::empty().with_actual_text(Some(&spelt))));
        self.glyphs(text, false);
        self.surface.end_tagged();
    }

    fn glyphs(&mut self, text: &Text, as_outlines: bool) {
        for (glyph, stand, letter) in text.glyphs() {
            let font = match self.fonts.entry(glyph.font) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(slot) => {
                    let file = Arc::clone(&self.typesetter.files[glyph.font.file]);
                    let weight = glyph.font.weight.into();
                    slot.insert(Font::new_variable(file.into(), 0, &[(Tag::new(b"wght"), weight)]))
                }
            };
            let Some(font) = font.clone() else { continue };
            let tiny_skia::Transform { sx, ky, kx, sy, tx, ty } = paths::standing(stand, 1.0);
            self.surface.push_transform(&Transform::from_row(sx, ky, kx, sy, tx, ty));
            let id = GlyphId::new(glyph.id);
            let one =
                KrillaGlyph::new(id, glyph.advance as f32, 0.0, 0.0, 0.0, 0..letter.len(), None);
            let origin = Point::from_xy(0.0, 0.0);
            self.surface.draw_glyphs(origin, &[one], font, letter, text.size as f32, as_outlines);
            self.surface.pop();
        }
    }

    fn choose(&mut self, fill: Option<(Paint, FillRule)>, stroke: Option<Stroke>) {
        let colour = |paint: Paint| {
            let [r, g, b] = paint.colour.0;
            rgb::Color::new(r, g, b).into()
        };
        let opacity =
            |paint: Paint| NormalizedF32::new(paint.opacity as f32).unwrap_or(NormalizedF32::ONE);
        self.surface.set_fill(fill.map(|(paint, rule)| Fill {
            paint: colour(paint),
            opacity: opacity(paint),
            rule,
        }));
        self.surface.set_stroke(stroke.map(|Stroke { paint, width }| krilla::paint::Stroke {
            paint: colour(paint),
            opacity: opacity(paint),
            width: width as f32,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..krilla::paint::Stroke::default()
        }));
    }
}

fn through(parts: &[Vec<Xy>], is_closed: bool) -> Option<Path> {
    let mut path = PathBuilder::new();
    for part in parts {
        for (number, &[x, y]) in part.iter().enumerate() {
            let step = if number == 0 { PathBuilder::move_to } else { PathBuilder::line_to };
            step(&mut path, x as f32, y as f32);
        }
        if is_closed {
            path.close();
        }
    }
    path.finish()
}

/// A circle as four Bézier curves.
fn circle(at: Xy, radius: f64) -> Option<Path> {
    const HANDLE: f32 = 0.552_284_8;
    let ([x, y], r, mut path) = (at.map(|n| n as f32), radius as f32, PathBuilder::new());
    path.move_to(x + r, y);
    for [a, b] in [[r, 0.0], [0.0, r], [-r, 0.0], [0.0, -r]] {
        path.cubic_to(
            x + a - HANDLE * b,
            y + b + HANDLE * a,
            x - b + HANDLE * a,
            y + a + HANDLE * b,
            x - b,
            y + a,
        );
    }
    path.close();
    path.finish()
}
