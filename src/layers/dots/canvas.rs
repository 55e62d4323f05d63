//! Paints a tile's pixels, each as a disc that is larger the fewer neighbours it has.

use super::pixels::{MARGIN, Pixel, Pixels};
use super::scale::Scale;
use crate::grid::{Resolution, TileId, UNITS_PER_PIXEL};
use crate::layers::{Colours, Gatherer, RasterStyle, SourceError, TileWindow};

/// A dot's neighbours are the occupied pixels within this many CSS pixels along each axis.
const NEAR: i32 = 8;

/// The radius in CSS pixels of a dot with no neighbours. With n − 1 neighbours, the radius is this times n to
/// the power of [`SHRINKING`], down to a dot one pixel across.
const LONE_RADIUS: f64 = 2.4;
const SHRINKING: f64 = -0.3;

/// Draws a tile as RGBA pixels, row by row. `None` if it is all clear. `scale` is called only if some point
/// is near the tile, since the scale may have to be fitted first.
pub fn draw(
    tile: TileId,
    &RasterStyle { resolution, ref colours, .. }: &RasterStyle,
    points: &dyn Gatherer,
    scale: impl FnOnce() -> Result<Scale, SourceError>,
) -> Result<Option<Vec<[u8; 4]>>, SourceError> {
    let by_code = if let Colours::Categories(all) = colours { &all[..] } else { &[] };
    let window = TileWindow { tile, margin: MARGIN };
    let pixels =
        points.gather(window, |source| Pixels::gather(tile, resolution, by_code, source))?.joined();
    if pixels.is_empty() {
        return Ok(None);
    }

    let scale = scale()?;
    let (occupancy, side) = (Occupancy::new(&pixels, resolution), resolution.side());
    let radius = |count: i32| LONE_RADIUS * libm::pow(count.into(), SHRINKING);
    let radii = (1..).map(|count| radius(count) * f64::from(1 << resolution.halvings()));
    let discs: Vec<Disc> = radii.take_while(|&radius| radius > 0.5).map(Disc::new).collect();
    let (single, mut canvas) = (Disc::new(0.5), vec![[0; 4]; side * side]);
    for pixel in &pixels {
        let opacity = scale.opacity(pixel.count);
        let colour = match colours {
            Colours::Categories(_) => {
                pixel.sums.map(|sum| ((sum + pixel.count / 2) / pixel.count) as u8)
            }
            Colours::Ramp(shades) => shades[scale.shade(pixel.count).min(shades.len() - 1)],
        };
        let disc = discs.get(occupancy.around(pixel.at) - 1).unwrap_or(&single);
        for &(offset, coverage) in &disc.0 {
            let [x, y] = [0, 1].map(|axis| (pixel.at[axis] + offset[axis]) as usize);
            if x < side && y < side {
                lay_over(
                    &mut canvas[y * side + x],
                    colour,
                    (opacity * coverage * 255.0 + 0.5) as u32,
                );
            }
        }
    }
    Ok(canvas.iter().any(|pixel| pixel[3] > 0).then_some(canvas))
}

/// Porter and Duff's "over", for colours that are not premultiplied.
#[inline]
fn lay_over(under: &mut [u8; 4], [r, g, b]: [u8; 3], alpha: u32) {
    if under[3] == 0 {
        *under = if alpha == 0 { [0; 4] } else { [r, g, b, alpha as u8] };
        return;
    }
    let (own, kept) = (alpha * 255, u32::from(under[3]) * (255 - alpha));
    let total = own + kept;
    for (below, above) in under.iter_mut().zip([r, g, b]) {
        *below = ((u32::from(above) * own + u32::from(*below) * kept + total / 2) / total) as u8;
    }
    under[3] = ((total + 127) / 255) as u8;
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
