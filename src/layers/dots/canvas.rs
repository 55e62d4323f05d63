//! Paints a tile's pixels, each as a disc that is larger the fewer neighbours it has.

use super::inks::Inks;
use super::pixels::{MARGIN, Pixel, Pixels};
use super::scale::{SHADES, Scale};
use crate::grid::{Resolution, TileId, UNITS_PER_PIXEL};
use crate::layers::{Colours, Gatherer, RasterStyle, SourceError, TileWindow};

/// A dot's neighbours are the occupied pixels within this many CSS pixels along each axis.
const NEAR: i32 = 8;

/// The radius in CSS pixels of a dot with no neighbours. With n − 1 neighbours, the radius is about this times
/// n to the power of [`SHRINKING`], which is gentle enough that a fuller place has much more ink.
const LONE_RADIUS: f64 = 2.4;
const SHRINKING: f64 = -0.18;
/// Dots shrink further as their neighbourhood fills, to one pixel across once this share of it is occupied.
const FULL: f64 = 0.8;
/// No dot is larger than this, in CSS pixels, or it would depend on points beyond the tile's margin.
const LARGEST_RADIUS: f64 = 3.5;

/// How far the colour of the fullest pixels moves from their category's towards the hot one.
const MOST_HEAT: f64 = 0.7;

/// Draws a tile as RGBA pixels, row by row. `None` if it is all clear. `scale` is called only if some point
/// is near the tile, since the scale may have to be fitted first.
pub fn draw(
    tile: TileId,
    &RasterStyle { resolution, ref colours, mark_size, .. }: &RasterStyle,
    points: &dyn Gatherer,
    scale: impl FnOnce() -> Result<Scale, SourceError>,
) -> Result<Option<Vec<[u8; 4]>>, SourceError> {
    let inks = Inks::of(colours);
    let window = TileWindow { tile, margin: MARGIN };
    let pixels = points
        .gather(window, |source| Pixels::gather(tile, resolution, &inks, source))?
        .joined(&inks);
    if pixels.is_empty() {
        return Ok(None);
    }

    let scale = scale()?;
    let occupancy = Occupancy::new(&pixels, resolution);
    let discs = discs(resolution, mark_size);
    let mut canvas = Canvas::new(resolution.side());
    for pixel in &pixels {
        let shade = scale.shade(pixel.count);
        let colour = match colours {
            Colours::Categories { hot, .. } => {
                let heat = MOST_HEAT * (shade as f64 / SHADES as f64).powi(3);
                let own = inks.colours[usize::from(pixel.ink)];
                let mix = |own: u8, hot: u8| f64::from(own) * (1.0 - heat) + f64::from(hot) * heat;
                [0, 1, 2].map(|channel| mix(own[channel], hot[channel]).round() as u8)
            }
            Colours::Classes(_) => inks.colours[usize::from(pixel.ink)],
            Colours::Ramp(shades) => shades[shade.min(shades.len() - 1)],
        };
        let disc = &discs[(occupancy.around(pixel.at) - 1).min(discs.len() - 1)];
        canvas.paint(pixel.at, disc, colour, scale.opacity(pixel.count));
    }
    Ok(canvas.pixels.iter().any(|pixel| pixel[3] > 0).then_some(canvas.pixels))
}

/// The disc of a dot with no neighbours, with one, and so on. The last is for any greater number.
fn discs(resolution: Resolution, mark_size: f64) -> Vec<Disc> {
    let sharpness = f64::from(1 << resolution.halvings());
    let smallest = (0.5 * mark_size).clamp(0.5, LARGEST_RADIUS);
    let radius = |count: i32| LONE_RADIUS * mark_size * libm::pow(count.into(), SHRINKING);
    let full = FULL * (2.0 * f64::from(NEAR) * sharpness + 1.0).powi(2);
    let larger = (1..full as i32).map(|count| {
        let excess = radius(count).min(LARGEST_RADIUS) * sharpness - smallest;
        smallest + excess.max(0.0) * (1.0 - f64::from(count - 1) / full)
    });
    larger.chain([smallest]).map(Disc::new).collect()
}

/// A tile's pixels. Where discs overlap, their opacities add up and the strongest gives the colour: a blend of
/// two categories' colours would be a third's, or grey.
struct Canvas {
    side: usize,
    pixels: Vec<[u8; 4]>,
    /// The opacity of the disc that gave each pixel its colour.
    strongest: Vec<u8>,
}

impl Canvas {
    fn new(side: usize) -> Self {
        Self { side, pixels: vec![[0; 4]; side * side], strongest: vec![0; side * side] }
    }

    #[inline]
    fn paint(&mut self, at: [i16; 2], disc: &Disc, colour: [u8; 3], opacity: f64) {
        for &(offset, coverage) in &disc.0 {
            let [x, y] = [0, 1].map(|axis| (at[axis] + offset[axis]) as usize);
            if x >= self.side || y >= self.side {
                continue;
            }
            let alpha = (opacity * coverage * 255.0 + 0.5) as u8;
            let pixel = &mut self.pixels[y * self.side + x];
            let strongest = &mut self.strongest[y * self.side + x];
            if alpha > *strongest {
                *strongest = alpha;
                pixel[..3].copy_from_slice(&colour);
            }
            pixel[3] += ((u32::from(255 - pixel[3]) * u32::from(alpha) + 127) / 255) as u8;
        }
    }
}

/// The pixels that a disc touches, as offsets from its centre, each with the fraction that is covered.
struct Disc(Vec<([i16; 2], f64)>);

impl Disc {
    fn new(radius: f64) -> Self {
        let reach = -(radius.ceil() as i16)..=radius.ceil() as i16;
        let square = reach.clone().flat_map(|y| reach.clone().map(move |x| [x, y]));
        let coverage = |[x, y]: [i16; 2]| (radius + 0.5 - f64::from(x * x + y * y).sqrt()).min(1.0);
        Self(square.map(|at| (at, coverage(at))).filter(|&(_, share)| share > 0.0).collect())
    }
}

/// A summed-area table of the occupied pixels in and around a tile.
struct Occupancy {
    sums: Vec<u32>,
    /// The side of the table, which has one more row and column than the pixels do.
    side: i32,
    margin: i32,
    near: i32,
}

impl Occupancy {
    fn new(pixels: &[Pixel], resolution: Resolution) -> Self {
        let [margin, near] = [MARGIN / UNITS_PER_PIXEL, NEAR].map(|n| n << resolution.halvings());
        let side = resolution.side() + 2 * margin as usize + 1;
        let mut sums = vec![0; side * side];
        for pixel in pixels {
            let [x, y] = pixel.at.map(|n| (i32::from(n) + margin + 1) as usize);
            sums[y * side + x] = 1;
        }
        for y in 1..side {
            let (above, row) = sums[(y - 1) * side..][..2 * side].split_at_mut(side);
            let mut along = 0;
            for (sum, above) in row.iter_mut().zip(above) {
                along += *sum;
                *sum = along + *above;
            }
        }
        Self { sums, side: side as i32, margin, near }
    }

    /// The number of occupied pixels near `at`, itself included.
    #[inline]
    fn around(&self, at: [i16; 2]) -> usize {
        let ends = |n: i16| {
            [-self.near, self.near + 1]
                .map(|by| (i32::from(n) + self.margin + by).clamp(0, self.side - 1))
        };
        let [[left, right], [top, bottom]] = at.map(ends);
        let sum = |x: i32, y: i32| self.sums[(y * self.side + x) as usize];
        (sum(right, bottom) + sum(left, top) - sum(left, bottom) - sum(right, top)) as usize
    }
}
