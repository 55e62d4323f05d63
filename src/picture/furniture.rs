//! The title, the legend, the scale bar and the credit, each in a corner over the map.

use super::camera::Camera;
use super::labels::{Lettering, TO_BASELINE};
use super::room::Quad;
use super::scene::{Item, Paint, Text, Xy};
use crate::advice::Tone;
use crate::fonts::Line;
use crate::grid::{Zoom, km_per_unit};
use crate::style::{Key, Legend};
use crate::words;

/// Lengths in this file are multiples of `Furniture::unit`, which grows with the picture's size.
const MARGIN: f64 = 16.0;
const PADDING: f64 = 10.0;
const SMALL: f64 = 11.5;
const ROW: f64 = 16.5;
const RAMP_WIDTH: f64 = 170.0;
const LONGEST_BAR: f64 = 120.0;
const MOST_LABEL_WIDTH: f64 = 300.0;

#[derive(Clone, Copy)]
enum Corner {
    TopLeft,
    BottomLeft,
    BottomRight,
}

pub struct Furniture<'a> {
    camera: Camera,
    tone: Tone,
    unit: f64,
    lettering: &'a mut Lettering,
    pub items: Vec<Item>,
}

/// The content of one corner, measured in units from its own top left.
#[derive(Default)]
struct Panel {
    size: Xy,
    parts: Vec<PanelItem>,
}

enum PanelItem {
    Text { line: Line, at: Xy, size: f64, opacity: f64 },
    Rectangle { at: Xy, size: Xy, fill: Paint },
    Disc { at: Xy, radius: f64, fill: Paint },
}

impl Panel {
    fn text(&mut self, line: Line, at: Xy, size: f64, opacity: f64) {
        self.size[0] = self.size[0].max(at[0] + line.width() * size);
        self.parts.push(PanelItem::Text { line, at, size, opacity });
    }

    /// Adds a line of text below the panel's other content.
    fn row(&mut self, line: Line, size: f64, opacity: f64) {
        self.text(line, [0.0, self.size[1] + size], size, opacity);
        self.size[1] += 1.4 * size;
    }
}

impl<'a> Furniture<'a> {
    pub fn new(camera: Camera, tone: Tone, lettering: &'a mut Lettering) -> Self {
        let unit = (camera.size[0].min(camera.size[1]) / 1000.0).max(0.75);
        Self { camera, tone, unit, lettering, items: Vec::new() }
    }

    /// Shapes a line of text, cut short with an ellipsis if it would be wider than `room`.
    fn line(&mut self, text: &str, weight: f32, (size, room): (f64, f64)) -> Line {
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

    fn width(&self) -> f64 {
        self.camera.size[0] / self.unit - 2.0 * (MARGIN + PADDING)
    }

    pub fn title(&mut self, title: &str, under: &[&str]) {
        let (mut panel, room) = (Panel::default(), self.width());
        // A long title is set smaller before it is cut.
        let size =
            (room / self.lettering.typesetter.shape(title, 700.0).width()).clamp(13.0, 26.0) - 0.01;
        if !title.trim().is_empty() {
            panel.row(self.line(title, 700.0, (size, room)), size, 1.0);
        }
        for text in under {
            panel.row(self.line(text, 400.0, (13.0, room)), 13.0, 0.75);
        }
        self.place(panel, Corner::TopLeft);
    }

    pub fn legend(&mut self, legend: &Legend, zoom: Zoom) {
        let mut panel = Panel::default();
        for legend in std::iter::once(legend).chain(legend.sizes.as_deref()) {
            let latest = legend.zooms.iter().rfind(|key| key.zoom <= zoom);
            let Some(key) = latest.or(legend.zooms.first()) else { continue };
            panel.size[1] += if panel.parts.is_empty() { 0.0 } else { 6.0 };
            panel.row(self.line(&legend.title, 600.0, (SMALL, MOST_LABEL_WIDTH)), SMALL, 1.0);
            if key.continuous {
                self.ramp(key, &mut panel);
            } else {
                self.list(key, &mut panel);
            }
        }
        self.place(panel, Corner::BottomRight);
    }

    fn list(&mut self, key: &Key, panel: &mut Panel) {
        // A legend entry that shows a size is drawn as large as on the map.
        let radii = key.entries.iter().map(|entry| entry.radius);
        let radii: Vec<f64> = radii.map(|own| own.map_or(5.0, |own| own / self.unit)).collect();
        let widest = radii.iter().copied().fold(5.0, f64::max);
        for (entry, radius) in key.entries.iter().zip(radii) {
            let height = ROW.max(2.0 * radius + 2.0);
            let middle = panel.size[1] + height / 2.0;
            let disc = |fill| PanelItem::Disc { at: [widest, middle], radius, fill };
            panel.parts.extend(Paint::parse(&entry.colour).map(disc));
            let line = self.line(&entry.label, 400.0, (SMALL, MOST_LABEL_WIDTH));
            panel.text(line, [2.0 * widest + 7.0, middle + TO_BASELINE * SMALL], SMALL, 1.0);
            panel.size[1] += height;
        }
    }

    fn ramp(&mut self, key: &Key, panel: &mut Panel) {
        let (top, step) = (panel.size[1] + 2.0, RAMP_WIDTH / key.entries.len() as f64);
        for (place, entry) in key.entries.iter().enumerate() {
            // Each swatch extends under the next, which is opaque, so that no seam shows.
            let solid = |paint: Paint| {
                Paint::from(self.tone.ground().land.mix(paint.colour, paint.opacity))
            };
            let left = place as f64 * step;
            let part = |fill| PanelItem::Rectangle {
                at: [left, top],
                size: [(2.0 * step).min(RAMP_WIDTH - left), 10.0],
                fill,
            };
            panel.parts.extend(Paint::parse(&entry.colour).map(solid).map(part));
            let line = self.lettering.shape(&entry.label, 400.0);
            let share = place as f64 / (key.entries.len() - 1).max(1) as f64;
            let at = [share * (RAMP_WIDTH - line.width() * 10.5), top + 23.0];
            panel.text(line, at, 10.5, 1.0);
        }
        panel.size = [panel.size[0].max(RAMP_WIDTH), top + 26.0];
    }

    /// Adds the scale bar and the credit. The bar is true at the latitude of the picture's centre.
    pub fn scale_and_credit(&mut self, credit: &str) {
        let metres_a_unit =
            1000.0 * km_per_unit(self.camera.centre[1]) / self.camera.pixels_per_unit() * self.unit;
        let most = LONGEST_BAR * metres_a_unit;
        let power = 10f64.powf(most.log10().floor());
        let longer = [5.0 * power, 2.0 * power];
        let metres = longer.into_iter().find(|&metres| metres <= most).unwrap_or(power);
        let (number, name) = if metres < 1000.0 { (metres, "m") } else { (metres / 1000.0, "km") };

        let (mut panel, length) = (Panel::default(), metres / metres_a_unit);
        let fill = Paint::from(self.tone.ground().text);
        let bar = [
            ([0.0, 9.0], [length, 1.2]),
            ([0.0, 4.0], [1.2, 6.2]),
            ([length - 1.2, 4.0], [1.2, 6.2]),
        ];
        panel.parts.extend(bar.map(|(at, size)| PanelItem::Rectangle { at, size, fill }));
        let label = self.lettering.shape(&format!("{} {name}", words::figure(number)), 500.0);
        panel.text(label, [length + 7.0, 10.5], SMALL, 1.0);
        panel.size[1] = 14.0;
        if !credit.is_empty() {
            panel.row(self.line(credit, 400.0, (10.0, 0.65 * self.width())), 10.0, 0.75);
        }
        self.place(panel, Corner::BottomLeft);
    }

    fn place(&mut self, Panel { size, parts }: Panel, corner: Corner) {
        if parts.is_empty() {
            return;
        }
        let (unit, ground) = (self.unit, self.tone.ground());
        let outer = size.map(|length| (length + 2.0 * PADDING) * unit);
        let far = [0, 1].map(|axis| self.camera.size[axis] - MARGIN * unit - outer[axis]);
        let origin = match corner {
            Corner::TopLeft => [MARGIN * unit; 2],
            Corner::BottomLeft => [MARGIN * unit, far[1]],
            Corner::BottomRight => far,
        };
        let end = [0, 1].map(|axis| origin[axis] + outer[axis]);
        self.lettering.room.take(Quad::level([origin, end]));
        self.items.push(Item::rectangle(origin, outer, Paint::from(ground.land).faded(0.92)));
        let place = |at: Xy| [0, 1].map(|axis| origin[axis] + (PADDING + at[axis]) * unit);
        self.items.extend(parts.into_iter().map(|part| match part {
            PanelItem::Text { line, at, size, opacity } => {
                let fill = Paint::from(ground.text).faded(opacity);
                Item::Text(Text::level(line, place(at), size * unit, fill))
            }
            PanelItem::Rectangle { at, size, fill } => {
                Item::rectangle(place(at), size.map(|length| length * unit), fill)
            }
            PanelItem::Disc { at, radius, fill } => {
                let stroke = Some(Paint::from(ground.border).stroke(0.6));
                Item::Circle { at: place(at), radius: radius * unit, fill, stroke }
            }
        }));
    }
}
