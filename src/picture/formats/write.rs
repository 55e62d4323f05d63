//! Chooses the writer for a request.

use image::codecs::jpeg::{JpegEncoder, PixelDensity};
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::{paths, pdf, pixels, svg};
use crate::fonts::Typesetter;
use crate::picture::request::{Error, Format, Request};
use crate::picture::scene::Scene;
use crate::store::Fault;

const JPEG_QUALITY: u8 = 92;

pub fn write(scene: Scene, typesetter: &Typesetter, request: &Request) -> Result<Vec<u8>, Error> {
    let ([width, height], kind, mut bytes) =
        (request.pixels(), ExtendedColorType::Rgb8, Vec::new());
    let rgb = |scene| pixels::rgb(scene, typesetter, [width, height]);
    let encoded = match request.format {
        Format::Svg => return svg::svg(&scene, typesetter).map(String::into_bytes),
        Format::Pdf => return pdf::pdf(&scene, typesetter),
        Format::Png => paths::png_encoder(&mut bytes).write_image(&rgb(scene), width, height, kind),
        Format::Webp => {
            WebPEncoder::new_lossless(&mut bytes).write_image(&rgb(scene), width, height, kind)
        }
        Format::Jpeg => {
            let mut encoder = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
            encoder.set_pixel_density(PixelDensity::dpi((96.0 * request.scale).round() as u16));
            encoder.write_image(&rgb(scene), width, height, kind)
        }
    };
    encoded.map_err(Fault::write)?;
    Ok(bytes)
}
