//! A small picture of a map's first view, as SVG, drawn from its own tiles a zoom further out.

use std::fmt::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::layer::OPACITY;
use super::{Options, areas, counts, palette};
use crate::advice::{Colour, MapType};
use crate::encode::mvt::{self, Feature};
use crate::grid::{Resolution, TILE_PIXELS, TileId, UNITS_PER_PIXEL, Zoom};
use crate::store::{Fault, Manifest, View};
use crate::table::split_label;

/// In pixels of the zoom that it is drawn from, if that is just one further out.
const SIZE: [f64; 2] = [540.0, 360.0];
const MOST_DOTS_PER_TILE: usize = 1200;

/// The zoom of the tiles that it is drawn from.
pub fn zoom(manifest: &Manifest) -> Zoom {
    Zoom::clamped((manifest.camera().1 - 0.5) as u8).clamp(manifest.min_zoom, manifest.max_zoom)
}

/// It holds no text, so none of the map's own words can become markup.
pub fn draw(view: &dyn View, manifest: &Manifest, options: Options) -> Result<String, Fault> {
    let ((centre, first_zoom), zoom) = (manifest.camera(), zoom(manifest));
    let scale = (f64::from(zoom.get()) - (first_zoom - 1.0)).exp2();
    let ([width, height], pixel) =
        (SIZE.map(|side| side * scale), f64::from(1 << zoom.pixel_shift()));
    let (x, y) = centre.to_world();
    let (left, top) = (x / pixel - width / 2.0, y / pixel - height / 2.0);

    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0} {height:.0}"><rect width="100%" height="100%" fill="{}"/>"#,
        options.tone.ground().land
    );
    let side = f64::from(TILE_PIXELS);
    let tiles =
        |from: f64, length: f64| (from / side).floor() as i32..=((from + length) / side) as i32;
    for (x, y) in tiles(top, height).flat_map(|y| tiles(left, width).map(move |x| (x, y))) {
        // The world repeats to the east and west.
        let column = x.rem_euclid(zoom.tiles_across() as i32) as u32;
        let Some(tile) = TileId::new(zoom, column, y as u32) else { continue };
        let (x, y) = (f64::from(x) * side - left, f64::from(y) * side - top);
        _ = write!(svg, r#"<svg x="{x:.1}" y="{y:.1}" width="{side}" height="{side}">"#);
        if let Some(name) = options.map_type.main_layer() {
            let bytes = view.tiles().vector_layers(tile, &|layer| layer == name)?;
            let layers = mvt::layers(&bytes).ok_or_else(|| Fault::damaged_tile(tile))?;
            for layer in &layers {
                shapes(manifest, options, (zoom, scale), &layer.features, &mut svg);
            }
        } else if let Some(raster) = options.raster()
            && let Some(png) =
                raster.draw(&mut *view.tiles(), manifest, tile, Resolution::Single)?
        {
            _ = write!(
                svg,
                r#"<image width="{side}" height="{side}" href="data:image/png;base64,{}"/>"#,
                BASE64.encode(png)
            );
        }
        svg += "</svg>";
    }
    Ok(svg + "</svg>")
}

fn shapes(
    manifest: &Manifest,
    options: Options,
    (zoom, scale): (Zoom, f64),
    features: &[Feature],
    svg: &mut String,
) {
    let palette = palette::of(options.tone);
    let summary = &manifest.zooms[zoom.index() - manifest.min_zoom.index()];
    let classes = counts::classes(summary, options);
    let shades = areas::classes(manifest, options);
    let by_category = |feature: &Feature, column: Option<&str>| -> Colour {
        let Some(column) = column.filter(|_| !manifest.categories.is_empty()) else {
            return options.colour;
        };
        let text = feature.get(column).map(|value| value.to_string()).unwrap_or_default();
        let name = split_label(&text, manifest.plan.separator()).next();
        let mut coloured = manifest.categories.iter().zip(palette.categories);
        coloured
            .find(|(category, _)| Some(&*category.name) == name)
            .map_or(palette.other, |(_, colour)| colour)
    };
    let step = if options.map_type == MapType::Scatter {
        features.len().div_ceil(MOST_DOTS_PER_TILE).max(1)
    } else {
        1
    };
    for feature in features.iter().step_by(step) {
        let count = feature.get("point_count").and_then(crate::table::Value::number).unwrap_or(1.0);
        let by_count =
            classes[classes.partition_point(|class| class.0 as f64 <= count).max(1) - 1].1;
        let (fill, radius, opacity) = match options.map_type {
            MapType::Scatter => (
                by_category(feature, manifest.roles.category.as_deref()),
                Some(3.0 * scale),
                OPACITY,
            ),
            MapType::Bubble => {
                (by_count, Some(counts::bubble_radius(manifest, summary, count)), OPACITY)
            }
            MapType::Hexbin | MapType::Heatmap | MapType::Dots => (by_count, None, OPACITY),
            MapType::Areas => {
                let density =
                    feature.get("density").and_then(crate::table::Value::number).unwrap_or(0.0);
                (
                    shades[shades.partition_point(|class| class.0 <= density).max(1) - 1].2,
                    None,
                    OPACITY,
                )
            }
            MapType::Shapes => (by_category(feature, Some("category")), None, 0.45),
        };
        let pixel = |at: &mvt::Vertex| {
            at.map(|units| (units + UNITS_PER_PIXEL / 2).div_euclid(UNITS_PER_PIXEL))
        };
        if let Some(radius) = radius {
            let [x, y] = pixel(&feature.vertices[0]);
            _ = write!(svg, r#"<circle cx="{x}" cy="{y}" r="{radius:.1}""#);
        } else {
            // Back at its start after each ring, so that the lines between rings enclose nothing.
            *svg += r#"<polygon points=""#;
            for (number, ring) in feature.parts().enumerate() {
                let back = ring
                    .first()
                    .into_iter()
                    .chain(&feature.vertices[..1])
                    .filter(|_| number > 0 || ring.len() < feature.vertices.len());
                ring.iter().chain(back).map(pixel).for_each(|[x, y]| _ = write!(svg, "{x},{y} "));
            }
            *svg += "\"";
        }
        _ = write!(svg, r#" fill="{fill}" fill-opacity="{opacity}"/>"#);
    }
}
