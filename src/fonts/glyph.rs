//! Draws one glyph as a signed distance field, with the metrics that map clients assume.

use ab_glyph_rasterizer::{Point, Rasterizer, point};
use sdf_glyph_renderer::{BitmapGlyph, clamp_to_u8};
use skrifa::charmap::Charmap;
use skrifa::instance::{Location, Size};
use skrifa::outline::pen::PathElement;
use skrifa::outline::{DrawSettings, OutlineGlyphCollection};
use skrifa::{FontRef, MetadataProvider};

use crate::varint::{self, zigzag};

const EM_PIXELS: f32 = 24.0;
/// The margin of distance field around a glyph, in pixels.
const BORDER: usize = 3;
/// The range of distances that the field encodes, in pixels. `CUT_OFF` is the share inside the glyph.
const RADIUS: usize = 8;
const CUT_OFF: f64 = 0.25;
/// Clients measure a glyph's top from this far above the baseline.
const ASCENT: i64 = 26;
/// A glyph wider or taller than this many pixels is left out, since no real letter is so large.
const LARGEST: f32 = 250.0;

pub struct Renderer<'a> {
    font: &'a FontRef<'a>,
    characters: Charmap<'a>,
    outlines: OutlineGlyphCollection<'a>,
    location: Location,
}

impl<'a> Renderer<'a> {
    /// A font with no weight axis keeps its own weight.
    pub fn new(font: &'a FontRef<'a>, weight: f32) -> Self {
        let location = font.axes().location([("wght", weight)]);
        Self { font, characters: font.charmap(), outlines: font.outline_glyphs(), location }
    }

    /// The `glyph` message for a code point, if the font has it.
    pub fn render(&self, code: u32) -> Option<Vec<u8>> {
        let (id, size) = (self.characters.map(code)?, Size::new(EM_PIXELS));
        let advance = self.font.glyph_metrics(size, &self.location).advance_width(id)?;
        let mut path: Vec<PathElement> = Vec::new();
        let settings = DrawSettings::unhinted(size, &self.location);
        self.outlines.get(id)?.draw(settings, &mut path).ok()?;

        let corners = || path.iter().flat_map(points);
        let edge = |axis: fn(Point) -> f32, pick: fn(f32, f32) -> f32| {
            corners().map(axis).reduce(pick).unwrap_or(0.0)
        };
        let (left, top) = (edge(|at| at.x, f32::min).floor(), edge(|at| at.y, f32::max).ceil());
        let width = edge(|at| at.x, f32::max).ceil() - left;
        let height = top - edge(|at| at.y, f32::min).floor();
        if width.max(height) > LARGEST {
            return None;
        }

        let mut message = Vec::new();
        let sizes = [
            width as u64,
            height as u64,
            zigzag(left as i64),
            zigzag(top as i64 - ASCENT),
            advance.round() as u64,
        ];
        for (field, number) in std::iter::once((1, code.into())).chain((3..).zip(sizes)) {
            message.push(field << 3);
            varint::put(&mut message, number);
        }
        if width * height > 0.0 {
            let place = |at: Point| point(at.x - left + BORDER as f32, top - at.y + BORDER as f32);
            message.push(2 << 3 | 2);
            varint::put_bytes(&mut message, &field(&path, place, width as usize, height as usize)?);
        }
        Some(message)
    }
}

/// The control points of one step of a path, with its end last.
fn points(element: &PathElement) -> Vec<Point> {
    match *element {
        PathElement::MoveTo { x, y } | PathElement::LineTo { x, y } => vec![point(x, y)],
        PathElement::QuadTo { cx0, cy0, x, y } => vec![point(cx0, cy0), point(x, y)],
        PathElement::CurveTo { cx0, cy0, cx1, cy1, x, y } => {
            vec![point(cx0, cy0), point(cx1, cy1), point(x, y)]
        }
        PathElement::Close => vec![],
    }
}

fn field(
    path: &[PathElement],
    place: impl Fn(Point) -> Point,
    width: usize,
    height: usize,
) -> Option<Vec<u8>> {
    let mut raster = Rasterizer::new(width + 2 * BORDER, height + 2 * BORDER);
    let (mut start, mut pen) = (Point::default(), Point::default());
    for element in path {
        let points: Vec<Point> = points(element).into_iter().map(&place).collect();
        match (element, &points[..]) {
            (PathElement::MoveTo { .. }, &[to]) => start = to,
            (_, &[to]) => raster.draw_line(pen, to),
            (_, &[control, to]) => raster.draw_quad(pen, control, to),
            (_, &[first, second, to]) => raster.draw_cubic(pen, first, second, to),
            _ => raster.draw_line(pen, start),
        }
        pen = points.last().copied().unwrap_or(start);
    }
    let mut coverage = Vec::new();
    raster.for_each_pixel(|_, share| coverage.push((share * 255.0).round() as u8));
    let bitmap = BitmapGlyph::new(coverage, width, height, BORDER).ok()?;
    clamp_to_u8(&bitmap.render_sdf(RADIUS), CUT_OFF).ok()
}
