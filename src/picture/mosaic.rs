//! The raster tiles under a picture, as one image, since tiles side by side would show their seams.

use tiny_skia::{ColorU8, Pixmap};

use super::camera::Camera;
use super::scene::Item;
use crate::grid::{Resolution, Zoom};
use crate::store::Fault;
use crate::style::Resolved;
use crate::view::View;

/// Above this many pixels, a mosaic falls back to single resolution, or it would outgrow the picture itself.
const MOST_SHARP_PIXELS: f64 = 64e6;

/// Stitches the raster tiles under the camera into one image. `None` if it would be fully transparent.
pub fn of(
    view: &View,
    (camera, zoom): (Camera, Zoom),
    map: &Resolved,
) -> Result<Option<Item>, Fault> {
    let wanted = map.options.resolution;
    let opacity = map.opacity(1.0);
    let tile_pixels = zoom.tile_side() as f64 * camera.pixels_per_unit();
    let pixel_at = |resolution: Resolution| tile_pixels / resolution.side() as f64;
    let fits = camera.size[0] * camera.size[1] / pixel_at(wanted).powi(2) <= MOST_SHARP_PIXELS;
    let resolution = if fits { wanted } else { Resolution::Single };
    let (pixel, side, corner) =
        (pixel_at(resolution), resolution.side() as i64, camera.project([0.0; 2]));

    // The mosaic's origin and size, in tile pixels from the world's corner, with a margin of one pixel.
    let first = corner.map(|at| (-at / pixel).floor() as i64 - 1);
    let [width, height] = camera.size.map(|length| (length / pixel).ceil() as i64 + 3);
    let Some(mut mosaic) = Pixmap::new(width as u32, height as u32) else { return Ok(None) };
    let (mut reader, mut is_clear) = (view.tiles(), true);
    for (tile, place) in camera.tiles(zoom, pixel) {
        view.check_wanted()?;
        let Some(png) = map.raster_tile(&mut reader, tile, resolution)? else {
            continue;
        };
        let decoded = image::load_from_memory_with_format(&png, image::ImageFormat::Png);
        let decoded = decoded.map_err(|_| Fault::damaged_tile(tile))?.into_rgba8();
        let [left, top] = [0, 1].map(|axis| place[axis] * side - first[axis]);
        let pixels = mosaic.pixels_mut();
        for (x, y, &image::Rgba([r, g, b, a])) in
            decoded.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0)
        {
            let [x, y] = [left + i64::from(x), top + i64::from(y)];
            if (0..width).contains(&x) && (0..height).contains(&y) {
                let a = (f64::from(a) * opacity).round() as u8;
                pixels[(y * width + x) as usize] = ColorU8::from_rgba(r, g, b, a).premultiply();
                is_clear = false;
            }
        }
    }
    let at = [0, 1].map(|axis| corner[axis] + first[axis] as f64 * pixel);
    Ok((!is_clear).then_some(Item::Image { at, pixel, pixels: mosaic }))
}
