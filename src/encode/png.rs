//! Square PNG tiles. The colours of an indexed one can be changed without touching its pixels.

use png::chunk::IDAT;

use super::gzip::Deflater;
use crate::grid::{Resolution, TILE_PIXELS};

const SIDE: usize = TILE_PIXELS as usize;
const SIGNATURE_BYTES: usize = 8;
const FILTER_NONE: u8 = 0;
const FILTER_UP: u8 = 2;

/// Red, green, blue and alpha for each index.
pub type Palette = [[u8; 4]; 256];

/// Encodes an indexed PNG. `pixels` holds the tile's palette indices, row by row.
pub fn encode(pixels: &[u8], palette: &Palette, deflater: &mut Deflater) -> Vec<u8> {
    let side = pixels.len().isqrt();
    assemble(&deflater.zlib(&less_the_row_above(pixels, side)), side, Some(palette))
}

/// Encodes an RGBA PNG whose colours change smoothly.
pub fn encode_smooth_colours(pixels: &[[u8; 4]], deflater: &mut Deflater) -> Vec<u8> {
    let side = pixels.len().isqrt();
    assemble(&deflater.zlib(&less_the_row_above(pixels.as_flattened(), side)), side, None)
}

/// Applies PNG's "up" filter. A smooth field differs little from the row above, which leaves mostly zeros.
fn less_the_row_above(bytes: &[u8], rows: usize) -> Vec<u8> {
    let mut filtered = Vec::with_capacity(bytes.len() + rows);
    let mut above = &[0; 8 * SIDE][..];
    for row in bytes.chunks_exact(bytes.len() / rows) {
        filtered.push(FILTER_UP);
        filtered.extend(row.iter().zip(above).map(|(pixel, above)| pixel.wrapping_sub(*above)));
        above = row;
    }
    filtered
}

/// Encodes an RGBA PNG. `pixels` holds the tile's colours, row by row.
pub fn encode_colours(pixels: &[[u8; 4]], deflater: &mut Deflater) -> Vec<u8> {
    // Scattered dots are not like their neighbours, so no PNG row filter helps.
    let side = pixels.len().isqrt();
    let mut rows = Vec::with_capacity(4 * pixels.len() + side);
    for row in pixels.chunks_exact(side) {
        rows.push(FILTER_NONE);
        rows.extend_from_slice(row.as_flattened());
    }
    assemble(&deflater.zlib(&rows), side, None)
}

/// A tile with every pixel at index 0.
pub fn blank(palette: &Palette, resolution: Resolution) -> Vec<u8> {
    encode(&vec![0; resolution.side().pow(2)], palette, &mut Deflater::new(9))
}

/// Changes the palette of a 512 px tile that [`encode`] made. `None` if the tile is damaged.
pub fn recolour(tile: &[u8], palette: &Palette) -> Option<Vec<u8>> {
    let mut rest = tile.get(SIGNATURE_BYTES..)?;
    loop {
        let len = u32::from_be_bytes(rest.split_off(..4)?.try_into().ok()?) as usize;
        let (kind, data) = (rest.split_off(..4)?, rest.split_off(..len)?);
        let checksum = u32::from_be_bytes(rest.split_off(..4)?.try_into().ok()?);
        if kind == IDAT.0 {
            let mut crc = libdeflater::Crc::new();
            crc.update(kind);
            crc.update(data);
            return (crc.sum() == checksum).then(|| assemble(data, SIDE, Some(palette)));
        }
    }
}

/// A tile's palette indices, or `None` if it is not an indexed PNG of a tile's size.
pub fn decode(tile: &[u8]) -> Option<Vec<u8>> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(tile)).read_info().ok()?;
    let mut pixels = vec![0; reader.output_buffer_size().filter(|&len| len == SIDE * SIDE)?];
    reader.next_frame(&mut pixels).ok()?;
    Some(pixels)
}

fn assemble(compressed: &[u8], side: usize, palette: Option<&Palette>) -> Vec<u8> {
    let mut tile = Vec::with_capacity(compressed.len() + 1200);
    let mut encoder = png::Encoder::new(&mut tile, side as u32, side as u32);
    encoder.set_color(png::ColorType::Rgba);
    if let Some(palette) = palette {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect::<Vec<_>>());
        encoder.set_trns(palette.map(|[.., alpha]| alpha).to_vec());
    }
    let written =
        encoder.write_header().and_then(|mut writer| writer.write_chunk(IDAT, compressed));
    debug_assert!(written.is_ok(), "a fixed, valid header is written to memory");
    tile
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recolouring_is_the_same_as_encoding_in_those_colours() {
        let pixels: Vec<u8> = (0..SIDE * SIDE).map(|i| (i % 251 + i / 7000) as u8).collect();
        let (grey, red) = ([[9, 9, 9, 255]; 256], [[200, 0, 0, 128]; 256]);
        let tile = encode(&pixels, &grey, &mut Deflater::default());
        assert_eq!(recolour(&tile, &red), Some(encode(&pixels, &red, &mut Deflater::default())));
        assert_eq!(decode(&tile), Some(pixels));
    }
}
