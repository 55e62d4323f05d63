//! The title, the legend, the scale bar and the credit, in the margins around the map.

use super::camera::Camera;
use super::frame::{Frame, PADDING, SUBTITLE_LINE, TITLE_LINE};
use super::labels::{Lettering, TO_BASELINE};
use super::room::Quad;
use super::scene::{Item, Paint, Text, Xy};
use crate::advice::Tone;
use crate::fonts::Line;
use crate::grid::{Zoom, km_per_unit};
use crate::style::{Key, Legend};
use crate::words;

/// Lengths in this file are multiples of [`Frame::unit`], from the picture's top left corner.
const TITLE: Font = Font { size: 30.0, weight: 700.0, opacity: 1.0 };
const SUBTITLE: Font = Font { size: 16.0, weight: 400.0, opacity: 0.75 };
const HEADING: Font = Font { size: 15.0, weight: 600.0, opacity: 1.0 };
const LABEL: Font = Font { size: 14.0, weight: 400.0, opacity: 1.0 };
const NOTE: Font = Font { size: 12.0, weight: 400.0, opacity: 0.75 };
const ROW: f64 = 21.0;
const SWATCH: f64 = 7.5;
/// The width of a column of the legend.
const COLUMN: f64 = 206.0;
const LONGEST_BAR: f64 = 120.0;
/// The distance between the lines of a text, as a multiple of its size.
const LEADING: f64 = 1.25;
const MOST_LINES: usize = 4;

#[derive(Clone, Copy)]
struct Font {
    size: f64,
    weight: f32,
    opacity: f64,
}

pub struct Furniture<'a> {
    frame: Frame,
    tone: Tone,
    lettering: &'a mut Lettering,
    /// Where the legend's next row starts.
    pen: Xy,
    pub items: Vec<Item>,
}

impl<'a> Furniture<'a> {
    pub fn new(frame: Frame, tone: Tone, lettering: &'a mut Lettering) -> Self {
        let pen = frame.legend[0].map(|at| at / frame.unit + PADDING);
        Self { frame, tone, lettering, pen, items: Vec::new() }
    }

    /// Covers the margins, and keeps the map's labels out of them.
    pub fn margins(&mut self) {
        for [min, max] in self.frame.margins() {
            let size = [0, 1].map(|axis| max[axis] - min[axis]);
            if size[0].min(size[1]) > 0.0 {
                self.lettering.room.take(Quad::level([min, max]));
                self.items.push(Item::rectangle(min, size, self.tone.ground().land.into()));
            }
        }
    }

    pub fn title(&mut self, title: &str, subtitle: &[String]) {
        let room = self.frame.size[0] / self.frame.unit - 2.0 * PADDING;
        let title = Some((title, TITLE, TITLE_LINE)).filter(|_| !title.trim().is_empty());
        let mut top = 0.7 * PADDING;
        for (text, font, height) in
            title.into_iter().chain(subtitle.iter().map(|line| (&**line, SUBTITLE, SUBTITLE_LINE)))
        {
            // A long line is set smaller before it is cut.
            let fitting = room / self.lettering.typesetter.shape(text, font.weight).width() - 0.01;
            let font = Font { size: fitting.clamp(0.6 * font.size, font.size), ..font };
            let line = self.line(text, font, room);
            self.text(line, [PADDING, top + height / 2.0], font);
            top += height;
        }
    }

    /// Adds the legend of one zoom. The map's circles are drawn at `shrinking` times their size.
    pub fn legend(&mut self, legend: &Legend, zoom: Zoom, shrinking: f64) {
        for legend in std::iter::once(legend).chain(legend.sizes.as_deref()) {
            let Some(key) = legend.at(zoom) else { continue };
            self.paragraph(&legend.title, HEADING);
            self.pen[1] += 4.0;
            if key.continuous {
                self.ramp(key);
            } else {
                self.list(key, shrinking);
            }
            self.pen[1] += 4.0;
            self.paragraph(key.note.as_deref().unwrap_or(""), NOTE);
            self.pen[1] += 14.0;
        }
    }

    /// The left end of the middle of the legend's next row, which starts a new column if this one is full.
    fn next_row(&mut self, height: f64) -> Xy {
        let [top, bottom] = self.frame.legend.map(|corner| corner[1] / self.frame.unit);
        if self.pen[1] + height > bottom {
            self.pen = [self.pen[0] + COLUMN + PADDING, top + PADDING];
        }
        self.pen[1] += height;
        [self.pen[0], self.pen[1] - height / 2.0]
    }

    /// Breaks a text into lines no wider than `room`. The last of [`MOST_LINES`] is cut short if it must be.
    fn wrapped(&mut self, text: &str, font: Font, room: f64) -> Vec<Line> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            let longer = lines.last().map(|line| format!("{line} {word}")).filter(|longer| {
                let width = self.lettering.typesetter.shape(longer, font.weight).width();
                lines.len() == MOST_LINES || width * font.size <= room
            });
            lines.truncate(lines.len() - usize::from(longer.is_some()));
            lines.push(longer.unwrap_or_else(|| word.to_owned()));
        }
        lines.iter().map(|text| self.line(text, font, room)).collect()
    }

    fn paragraph(&mut self, text: &str, font: Font) {
        for line in self.wrapped(text, font, COLUMN) {
            let at = self.next_row(LEADING * font.size);
            self.text(line, at, font);
        }
    }

    fn list(&mut self, key: &Key, shrinking: f64) {
        let unit = self.frame.unit;
        // An entry that shows a size is drawn as large as on the map.
        let radius = |own: Option<f64>| own.map_or(SWATCH, |own| own * shrinking / unit);
        let widest = key.entries.iter().map(|entry| radius(entry.radius)).fold(SWATCH, f64::max);
        for entry in &key.entries {
            let radius = radius(entry.radius);
            let indent = 2.0 * widest + 9.0;
            let lines = self.wrapped(&entry.label, LABEL, COLUMN - indent);
            let further = lines.len().saturating_sub(1) as f64 * LEADING * LABEL.size;
            let [left, middle] = self.next_row((ROW + further).max(2.0 * radius + 2.0));
            let at = [(left + widest) * unit, middle * unit];
            let stroke = Some(Paint::from(self.tone.ground().border).stroke(0.6));
            let disc = |fill| Item::Circle { at, radius: radius * unit, fill, stroke };
            self.items.extend(Paint::parse(&entry.colour).map(disc));
            for (line, place) in lines.into_iter().zip(0..) {
                let down = f64::from(place) * LEADING * LABEL.size - further / 2.0;
                self.text(line, [left + indent, middle + down], LABEL);
            }
        }
    }

    /// Adds a continuous scale as an upright bar, whose labels then have room however long they are.
    fn ramp(&mut self, key: &Key) {
        let labels = key.entries.iter().filter(|entry| !entry.label.is_empty()).count();
        let room = (self.frame.legend[1][1] / self.frame.unit - self.pen[1]).max(ROW);
        let height = (labels as f64 * 1.6 * ROW).min(room - ROW / 2.0);
        let [left, middle] = self.next_row(height);
        let step = height / key.entries.len() as f64;
        let land = self.tone.ground().land;
        for (place, entry) in key.entries.iter().rev().enumerate() {
            let top = middle - height / 2.0 + place as f64 * step;
            // Each swatch extends under the next, which is opaque, so that no seam shows.
            let size = [2.0 * SWATCH, (2.0 * step).min(height - place as f64 * step)];
            if let Some(paint) = Paint::parse(&entry.colour) {
                self.rectangle([left, top], size, land.mix(paint.colour, paint.opacity).into());
            }
            let line = self.line(&entry.label, LABEL, COLUMN - 2.0 * SWATCH - 9.0);
            self.text(line, [left + 2.0 * SWATCH + 9.0, top + step / 2.0], LABEL);
        }
        self.pen[1] += 4.0;
    }

    /// Adds the scale bar and the credit. The bar is true at the latitude of the map's centre.
    pub fn scale_and_credit(&mut self, camera: Camera, credit: &str) {
        let Frame { size, unit, map: [[_, top], [_, bottom]], .. } = self.frame;
        let centre = camera.centre[1] + (top + bottom - size[1]) / 2.0 / camera.pixels_per_unit();
        let metres_a_unit = 1000.0 * km_per_unit(centre) / camera.pixels_per_unit() * unit;
        let most = LONGEST_BAR * metres_a_unit;
        let power = 10f64.powf(most.log10().floor());
        let longer = [5.0 * power, 2.0 * power];
        let metres = longer.into_iter().find(|&metres| metres <= most).unwrap_or(power);
        let (number, name) = if metres < 1000.0 { (metres, "m") } else { (metres / 1000.0, "km") };

        let length = metres / metres_a_unit;
        let middle = size[1] / unit - 18.0;
        let ink = Paint::from(self.tone.ground().text);
        self.rectangle([PADDING, middle + 2.0], [length, 1.2], ink);
        for left in [PADDING, PADDING + length - 1.2] {
            self.rectangle([left, middle - 3.0], [1.2, 6.2], ink);
        }
        let font = Font { opacity: 1.0, ..NOTE };
        let label = self.line(&format!("{} {name}", words::figure(number)), font, COLUMN);
        self.text(label, [PADDING + length + 7.0, middle], font);
        let right = size[0] / unit - PADDING;
        let line = self.line(credit, NOTE, right - 2.0 * LONGEST_BAR);
        let left = right - line.width() * NOTE.size;
        self.text(line, [left, middle], NOTE);
    }

    /// Shapes a line of text, cut short with an ellipsis if it would be wider than `room`.
    fn line(&mut self, text: &str, Font { size, weight, .. }: Font, room: f64) -> Line {
        let mut kept: Vec<char> = text.chars().take(300).collect();
        let mut line = self.lettering.shape(&String::from_iter(&kept), weight);
        while line.width() * size > room && kept.len() > 1 {
            let fitting = (kept.len() as f64 * room / (line.width() * size)) as usize;
            kept.truncate(fitting.clamp(1, kept.len() - 1));
            let cut = format!("{}…", String::from_iter(&kept).trim_end());
            line = self.lettering.typesetter.shape(&cut, weight);
        }
        line
    }

    /// Adds a line whose middle starts at `[left, middle]`.
    fn text(&mut self, line: Line, [left, middle]: Xy, Font { size, opacity, .. }: Font) {
        let unit = self.frame.unit;
        let at = [left * unit, (middle + TO_BASELINE * size) * unit];
        let fill = Paint::from(self.tone.ground().text).faded(opacity);
        if !line.letters.is_empty() {
            self.items.push(Item::Text(Text::level(line, at, size * unit, fill)));
        }
    }

    fn rectangle(&mut self, at: Xy, size: Xy, fill: Paint) {
        let [at, size] = [at, size].map(|pair| pair.map(|length| length * self.frame.unit));
        self.items.push(Item::rectangle(at, size, fill));
    }
}
