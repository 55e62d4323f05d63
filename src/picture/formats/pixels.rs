//! Rasterises a scene, in horizontal bands that are drawn in parallel.

use std::collections::BTreeMap;

use rayon::prelude::*;
use tiny_skia::{
    FillRule, FilterQuality, LineCap, LineJoin, Path, PathBuilder, PixmapMut, PixmapPaint,
    Transform,
};

use super::paths::{self, EM};
use crate::fonts::{FontId, Typesetter};
use crate::picture::scene::{Item, Paint, Scene, Stroke, Xy, extent};

/// The rows of pixels that one thread draws at a time. The number is fixed, so that the pixels do not
/// depend on the number of threads.
const BAND_ROWS: usize = 128;

/// Rasterises a scene to RGB bytes, row by row.
pub fn rgb(scene: Scene, typesetter: &Typesetter, [width, height]: [u32; 2]) -> Vec<u8> {
    let (glyphs, scale) = (paths::glyphs(&scene, typesetter), f64::from(width) / scene.size[0]);
    let reaches: Vec<Xy> = scene.items.iter().map(|item| reach(item).map(|y| y * scale)).collect();
    let (Scene { ground, items, .. }, mut rgb) =
        (scene, vec![0; 3 * width as usize * height as usize]);
    rgb.par_chunks_mut(3 * width as usize * BAND_ROWS).enumerate().for_each(|(band, rgb)| {
        let ([r, g, b], top, rows) =
            (ground.0, (band * BAND_ROWS) as f64, rgb.len() / 3 / width as usize);
        let mut rgba = [r, g, b, u8::MAX].repeat(rgb.len() / 3);
        if let Some(pixmap) = PixmapMut::from_bytes(&mut rgba, width, rows as u32) {
            let view = Transform::from_row(scale as f32, 0.0, 0.0, scale as f32, 0.0, -top as f32);
            let mut canvas = Canvas { pixmap, view, glyphs: &glyphs };
            let near = items.iter().zip(&reaches).filter(|(_, [first, last])| {
                *last >= top - 2.0 && *first <= top + rows as f64 + 2.0
            });
            near.for_each(|(item, _)| canvas.draw(item));
        }
        rgb.chunks_exact_mut(3)
            .zip(rgba.chunks_exact(4))
            .for_each(|(to, from)| to.copy_from_slice(&from[..3]));
    });
    rgb
}

/// The least and the greatest y that an item may touch.
fn reach(item: &Item) -> Xy {
    let width = |stroke: &Option<Stroke>| stroke.map_or(0.0, |stroke| stroke.width);
    let ([min, max], margin) = match item {
        Item::Polygon { rings, stroke, .. } => (extent(rings.iter().flatten()), width(stroke)),
        Item::Line { points, stroke } => (extent(points), stroke.width),
        Item::Circle { at, radius, stroke, .. } => ([*at; 2], radius + width(stroke)),
        Item::Image { .. } => return [f64::NEG_INFINITY, f64::INFINITY],
        Item::Text(text) => (extent(text.stands.iter().map(|stand| &stand.at)), 4.0 * text.size),
    };
    [min[1] - margin, max[1] + margin]
}

struct Canvas<'a> {
    pixmap: PixmapMut<'a>,
    view: Transform,
    glyphs: &'a BTreeMap<(FontId, u32), Path>,
}

impl Canvas<'_> {
    fn draw(&mut self, item: &Item) {
        let (path, fill, stroke) = match item {
            Item::Polygon { rings, fill, stroke } => (through(rings, true), *fill, *stroke),
            Item::Line { points, stroke } => {
                (through(std::slice::from_ref(points), false), None, Some(*stroke))
            }
            Item::Circle { at: [x, y], radius, fill, stroke } => {
                let path = PathBuilder::from_circle(*x as f32, *y as f32, *radius as f32);
                (path, Some(*fill), *stroke)
            }
            Item::Image { at: [x, y], pixel, pixels } => {
                let moved = self.view.pre_translate(*x as f32, *y as f32);
                let place = moved.pre_scale(*pixel as f32, *pixel as f32);
                let paint =
                    PixmapPaint { quality: FilterQuality::Bilinear, ..PixmapPaint::default() };
                return self.pixmap.draw_pixmap(0, 0, pixels.as_ref(), &paint, place, None);
            }
            Item::Text(text) => {
                let halo =
                    text.halo.map(|halo| Stroke { width: halo.width * EM / text.size, ..halo });
                for (fill, stroke) in [(None, halo), (Some((text.fill, FillRule::Winding)), None)] {
                    for (glyph, stand, _) in text.glyphs() {
                        let place = self.view.pre_concat(paths::standing(stand, text.size / EM));
                        self.glyphs
                            .get(&(glyph.font, glyph.id))
                            .inspect(|path| self.paint(path, place, fill, stroke));
                    }
                }
                return;
            }
        };
        path.inspect(|path| {
            self.paint(path, self.view, fill.map(|fill| (fill, FillRule::EvenOdd)), stroke);
        });
    }

    fn paint(
        &mut self,
        path: &Path,
        place: Transform,
        fill: Option<(Paint, FillRule)>,
        stroke: Option<Stroke>,
    ) {
        if let Some((fill, rule)) = fill {
            self.pixmap.fill_path(path, &solid(fill), rule, place, None);
        }
        if let Some(Stroke { paint, width }) = stroke.filter(|stroke| stroke.width > 0.0) {
            let stroke = tiny_skia::Stroke {
                width: width as f32,
                line_cap: LineCap::Round,
                line_join: LineJoin::Round,
                ..tiny_skia::Stroke::default()
            };
            self.pixmap.stroke_path(path, &solid(paint), &stroke, place, None);
        }
    }
}

fn solid(Paint { colour, opacity }: Paint) -> tiny_skia::Paint<'static> {
    let ([r, g, b], mut paint) = (colour.0, tiny_skia::Paint::default());
    paint.set_color_rgba8(r, g, b, (opacity * 255.0).round() as u8);
    paint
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
