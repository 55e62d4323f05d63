//! Paints the raster tiles of a resolved map, whose colours are in their pixels.

use super::by::By;
use super::raster::{category_colours, count_colours};
use super::resolve::{Categories, Gradient, Resolved, Scale};
use crate::advice::{Colour, MapType};
use crate::encode::png;
use crate::grid::{Resolution, TileId};
use crate::layers::density::Surface;
use crate::layers::{Colours, Figure, RasterStyle, dots};
use crate::store::Fault;
use crate::view::{Classifier, TileReader};

/// The opacity, out of 255, of a surface that rests on many points.
const SOLID: f32 = 240.0;
/// A surface that rests on fewer points than this is clear.
const LEAST_SUPPORT: f32 = 0.05;

impl Resolved {
    /// Draws a tile of the dots or the heatmap as a PNG, or returns `None` if no point is near it.
    pub fn raster_tile(
        &self,
        tiles: &mut TileReader,
        tile: TileId,
        resolution: Resolution,
    ) -> Result<Option<Vec<u8>>, Fault> {
        let (options, view) = (&self.options, tiles.view());
        let Some(raster) = options.raster() else { return Ok(None) };
        if options.of_tiles().is_empty() {
            return raster.draw(tiles, &view.store.manifest, tile, resolution);
        }
        let scale = self.colouring.at(tile.zoom);
        let mut style = RasterStyle {
            resolution,
            smoothing: options.granularity.smoothing,
            colours: count_colours(options.ramp),
            mark_size: options.mark_size,
        };
        if let Some(measured) = view.measured().filter(|_| options.map_type == MapType::Heatmap) {
            let pixels = measured.surface(tile, &style)?.and_then(|surface| paint(&surface, scale));
            return Ok(pixels.map(|pixels| png::encode_smooth_colours(&pixels, tiles.deflater())));
        }
        let mut classifier = None;
        match scale {
            Scale::Categories(categories) if options.by == By::Category => {
                style.colours =
                    category_colours(by_code(categories, view.store.categories()?), options.tone);
            }
            Scale::Categories(Categories { named, rest, .. }) => {
                let colours = std::iter::once(*rest).chain(named.iter().map(|&(_, colour)| colour));
                style.colours = category_colours(colours, options.tone);
                classifier =
                    Some(Classifier::Names(named.iter().map(|(name, _)| name.clone()).collect()));
            }
            Scale::Classes(classes) => {
                let colours = classes
                    .missing
                    .into_iter()
                    .chain(classes.list.iter().map(|class| class.colour));
                style.colours = Colours::Classes(colours.map(|colour| colour.0).collect());
                classifier = Some(Classifier::Breaks(
                    classes.list[1..].iter().map(|class| class.from).collect(),
                ));
            }
            _ => {}
        }
        let view = classifier.as_ref().map_or(view, |classifier| view.classed(classifier));
        view.tiles().raster(dots::NAME, tile, &style, &|| options.ramp.palette())
    }
}

/// The colour of each category code, as far as the last that has its own. `names` has each code's name.
fn by_code(Categories { named, rest, .. }: &Categories, names: &[String]) -> Vec<Colour> {
    let mut colours = vec![*rest];
    for (name, colour) in named {
        if let Some(code) = names.iter().skip(1).position(|known| known == name) {
            colours.resize(colours.len().max(code + 2), *rest);
            colours[code + 1] = *colour;
        }
    }
    colours
}

/// A surface as RGBA pixels, or `None` if they are all clear. It is solid where a value rests on enough points.
fn paint(surface: &Surface, scale: &Scale) -> Option<Vec<[u8; 4]>> {
    let shades = |gradient: &Gradient| {
        (0..=255).map(|shade| gradient.colour(f64::from(shade) / 255.0)).collect()
    };
    let palette: Vec<Colour> =
        if let Scale::Gradient(gradient) = scale { shades(gradient) } else { Vec::new() };
    let pixel = |(&value, &support): (&f32, &f32)| {
        let value = f64::from(value) + surface.origin;
        let Colour([r, g, b]) = match scale {
            _ if support < LEAST_SUPPORT || !value.is_finite() => return [0; 4],
            Scale::Gradient(gradient) => palette[(gradient.position(value) * 255.0 + 0.5) as usize],
            Scale::Classes(classes) => classes.colour_of(value),
            _ => return [0; 4],
        };
        let sureness = ((support - LEAST_SUPPORT) / (Figure::FEW as f32 - LEAST_SUPPORT)).min(1.0);
        [r, g, b, (SOLID * sureness * (2.0 - sureness) + 0.5) as u8]
    };
    let pixels: Vec<_> = surface.values.iter().zip(&surface.support).map(pixel).collect();
    pixels.iter().any(|pixel| pixel[3] > 0).then_some(pixels)
}
