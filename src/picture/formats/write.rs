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
        Format::Svg => {
            return svg::svg(&scene, typesetter, request.size.paper()).map(String::into_bytes);
        }
        Format::Pdf => return pdf::pdf(&scene, typesetter),
        Format::Png => {
            return png(&rgb(scene), request).map_err(|cause| Fault::write(cause).into());
        }
        Format::Webp => {
            WebPEncoder::new_lossless(&mut bytes).write_image(&rgb(scene), width, height, kind)
        }
        Format::Jpeg => {
            let mut encoder = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
            encoder.set_pixel_density(PixelDensity::dpi(request.dpi().round() as u16));
            encoder.write_image(&rgb(scene), width, height, kind)
        }
    };
    encoded.map_err(Fault::write)?;
    Ok(bytes)
}

/// A PNG that records its resolution, so that it prints at the size that was asked for.
fn png(rgb: &[u8], request: &Request) -> Result<Vec<u8>, png::EncodingError> {
    const INCH_METRES: f64 = 0.0254;
    let [width, height] = request.pixels();
    let per_metre = (request.dpi() / INCH_METRES).round() as u32;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_deflate_compression(png::DeflateCompression::Level(paths::PNG_LEVEL));
    encoder.set_filter(png::Filter::Sub);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgb)?;
    writer.finish().map(|()| bytes)
}
