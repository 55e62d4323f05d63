//! A scene as SVG. Letters are outlines, so no font is needed, with invisible text over them for searching.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use image::{ExtendedColorType, ImageEncoder};
use tiny_skia::{Path, PathSegment, Transform};

use super::paths::{self, EM};
use crate::fonts::{FontId, Typesetter};
use crate::picture::request::Error;
use crate::picture::scene::{Item, Paint, Scene, Stroke, Text, Xy};
use crate::store::Fault;
use crate::words::escape_markup;

/// `paper` is the width and the height in millimetres, if the size is a paper's.
pub fn svg(
    scene: &Scene,
    typesetter: &Typesetter,
    paper: Option<[f64; 2]>,
) -> Result<String, Error> {
    let ([width, height], glyphs) = (scene.size.map(TwoDecimals), paths::glyphs(scene, typesetter));
    let in_pixels = || [&width, &height].map(ToString::to_string);
    let [across, down] =
        paper.map_or_else(in_pixels, |sides| sides.map(|side| format!("{side}mm")));
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{across}" height="{down}" viewBox="0 0 {width} {height}" stroke-linejoin="round" stroke-linecap="round">"#
    );
    if !scene.title.is_empty() {
        _ = write!(svg, "<title>{}</title>", escape_markup(&scene.title));
    }
    svg += "<defs>";
    glyphs.values().enumerate().for_each(|(number, path)| {
        _ = write!(svg, r#"<path id="g{number}" d="{}"/>"#, Outline(path));
    });
    _ = writeln!(svg, r#"</defs><rect width="100%" height="100%" fill="{}"/>"#, scene.ground);

    let numbers = glyphs.keys().copied().zip(0..).collect();
    for item in &scene.items {
        _ = match item {
            Item::Polygon { rings, fill, stroke } if let [ring] = &rings[..] => {
                let paint = PaintAttributes(*fill, *stroke);
                writeln!(svg, r#"<polygon points="{}"{paint}/>"#, Points(ring))
            }
            Item::Polygon { rings, fill, stroke } => {
                svg += r#"<path fill-rule="evenodd" d=""#;
                for ring in rings {
                    _ = write!(svg, "M{}Z", Points(ring));
                }
                writeln!(svg, r#""{}/>"#, PaintAttributes(*fill, *stroke))
            }
            Item::Line { points, stroke } => {
                let paint = PaintAttributes(None, Some(*stroke));
                writeln!(svg, r#"<polyline points="{}"{paint}/>"#, Points(points))
            }
            Item::Circle { at, radius, fill, stroke } => {
                let [x, y, radius] = [at[0], at[1], *radius].map(TwoDecimals);
                let paint = PaintAttributes(Some(*fill), *stroke);
                writeln!(svg, r#"<circle cx="{x}" cy="{y}" r="{radius}"{paint}/>"#)
            }
            Item::Image { at, pixel, pixels } => {
                let (mut png, size) = (Vec::new(), [pixels.width(), pixels.height()]);
                paths::png_encoder(&mut png)
                    .write_image(&paths::rgba(pixels), size[0], size[1], ExtendedColorType::Rgba8)
                    .map_err(Fault::write)?;
                let ([x, y], [width, height]) =
                    (at.map(TwoDecimals), size.map(|side| TwoDecimals(f64::from(side) * pixel)));
                writeln!(
                    svg,
                    r#"<image x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{}"/>"#,
                    BASE64.encode(png)
                )
            }
            Item::Text(text) => write_text(text, &numbers, &mut svg),
        };
    }
    Ok(svg + "</svg>\n")
}

fn write_text(
    text: &Text,
    numbers: &BTreeMap<(FontId, u32), usize>,
    svg: &mut String,
) -> fmt::Result {
    let (scale, mut uses) = (text.size / EM, String::new());
    for (glyph, stand, _) in text.glyphs() {
        if let Some(number) = numbers.get(&(glyph.font, glyph.id)) {
            let Transform { sx, ky, kx, sy, tx, ty } = paths::standing(stand, scale);
            write!(
                uses,
                r##"<use xlink:href="#g{number}" transform="matrix({sx:.6} {ky:.6} {kx:.6} {sy:.6} {tx:.2} {ty:.2})"/>"##
            )?;
        }
    }
    if let Some(halo) = text.halo {
        let stroke = Stroke { width: halo.width / scale, ..halo };
        write!(svg, "<g{}>{uses}</g>", PaintAttributes(None, Some(stroke)))?;
    }
    write!(svg, "<g{}>{uses}", PaintAttributes(Some(text.fill), None))?;
    if let Some((first, last)) = text.stands.first().zip(text.stands.last()) {
        let [cos, sin] = [0, 1].map(|axis| first.along[axis] + last.along[axis]);
        let angle = TwoDecimals(sin.atan2(cos).to_degrees());
        let [x, y] = first.at.map(TwoDecimals);
        let size = TwoDecimals(text.size);
        let width = TwoDecimals(text.line.width() * text.size);
        write!(
            svg,
            r#"<text transform="translate({x} {y}) rotate({angle})" font-size="{size}" textLength="{width}" fill-opacity="0">{}</text>"#,
            escape_markup(&text.line.text)
        )?;
    }
    writeln!(svg, "</g>")
}

/// Displays a number to two decimal places, without trailing zeros.
#[derive(Clone, Copy)]
struct TwoDecimals(f64);

impl Display for TwoDecimals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ((self.0 * 100.0).round() / 100.0).fmt(f)
    }
}

struct Points<'a>(&'a [Xy]);

impl Display for Points<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&[x, y]| write!(f, "{},{} ", TwoDecimals(x), TwoDecimals(y)))
    }
}

/// The attributes for a fill and a stroke.
struct PaintAttributes(Option<Paint>, Option<Stroke>);

impl Display for PaintAttributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, paint) in [("fill", self.0), ("stroke", self.1.map(|stroke| stroke.paint))] {
            match paint {
                Some(Paint { colour, opacity }) if opacity < 1.0 => {
                    write!(f, r#" {name}="{colour}" {name}-opacity="{opacity:.3}""#)?;
                }
                Some(Paint { colour, .. }) => write!(f, r#" {name}="{colour}""#)?,
                None if name == "fill" => f.write_str(r#" fill="none""#)?,
                None => {}
            }
        }
        self.1
            .map_or(Ok(()), |stroke| write!(f, r#" stroke-width="{}""#, TwoDecimals(stroke.width)))
    }
}

struct Outline<'a>(&'a Path);

impl Display for Outline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.segments().try_for_each(|segment| {
            let (command, points) = match segment {
                PathSegment::MoveTo(to) => ('M', vec![to]),
                PathSegment::LineTo(to) => ('L', vec![to]),
                PathSegment::QuadTo(control, to) => ('Q', vec![control, to]),
                PathSegment::CubicTo(first, second, to) => ('C', vec![first, second, to]),
                PathSegment::Close => ('Z', Vec::new()),
            };
            f.write_char(command)?;
            points.iter().try_for_each(|at| write!(f, "{:.0} {:.0} ", at.x, at.y))
        })
    }
}
