//! Divides a picture into the map and the margins for its title, legend and credit, which thus hide no data.

use super::request::Request;
use super::scene::Xy;

/// Lengths in this file are multiples of [`Frame::unit`].
pub const PADDING: f64 = 22.0;
pub const TITLE_LINE: f64 = 40.0;
pub const SUBTITLE_LINE: f64 = 23.0;
const FOOTER: f64 = 36.0;
/// The legend's margin: a column beside a wide map, or a band under a tall one.
const LEGEND_COLUMN: f64 = 250.0;
const LEGEND_BAND: f64 = 170.0;
/// In a small picture, the unit shrinks so that no margin takes more than this share of a side.
const MOST_MARGIN: f64 = 0.36;

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub size: Xy,
    /// The pixels in one unit of length, which grows with the picture.
    pub unit: f64,
    /// The least and the greatest corner of the map, and of the legend's margin, in pixels.
    pub map: [Xy; 2],
    pub legend: [Xy; 2],
}

impl Frame {
    /// A picture that is all map.
    pub fn bare(size: Xy) -> Self {
        Self { size, unit: 1.0, map: [[0.0; 2], size], legend: [size; 2] }
    }

    pub fn new(request: &Request, has_title: bool, subtitle_lines: usize) -> Self {
        let size @ [width, height] = request.size.0;
        if request.is_bare {
            return Self::bare(size);
        }
        let lines = f64::from(has_title) * TITLE_LINE + subtitle_lines as f64 * SUBTITLE_LINE;
        let header = if lines > 0.0 { lines + 1.4 * PADDING } else { 0.0 };
        let [column, band] =
            if width >= height { [LEGEND_COLUMN, 0.0] } else { [0.0, LEGEND_BAND] };
        let fitting =
            (MOST_MARGIN * width / column).min(MOST_MARGIN * height / (header + band + FOOTER));
        let unit = (width.min(height) / 1000.0).max(0.75).min(fitting);
        let [top, right, bottom] =
            [header * unit, width - column * unit, height - (band + FOOTER) * unit].map(f64::round);
        let legend = if width >= height {
            [[right, top], [width, bottom]]
        } else {
            [[0.0, bottom], [width, height - FOOTER * unit]]
        };
        Self { size, unit, map: [[0.0, top], [right, bottom]], legend }
    }

    pub fn map_size(self) -> Xy {
        [0, 1].map(|axis| self.map[1][axis] - self.map[0][axis])
    }

    /// The corners of the margins above the map, beside it and under it. Some may have no area.
    pub fn margins(self) -> [[Xy; 2]; 3] {
        let [[_, top], [right, bottom]] = self.map;
        let [width, height] = self.size;
        [
            [[0.0; 2], [width, top]],
            [[right, 0.0], [width, height]],
            [[0.0, bottom], [width, height]],
        ]
    }
}
