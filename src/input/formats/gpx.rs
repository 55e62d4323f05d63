//! GPX: waypoints, or the points of tracks or routes.

use super::buffer::Buffer;
use super::format::{Context, Format};
use super::layers::{self, Outcome};
use super::xml::{self, Element, Elements};
use crate::input::cell::Cell;
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::place::Place;
use crate::input::position::{AxisColumns, Location, Locator};
use crate::input::record::Table;
use crate::input::skipped::Reason;
use crate::input::text::Text;

pub(super) const FORMAT: Format<Text> =
    Format { name: "GPX", recognises: |head| xml::has_root(head, "gpx"), read };

/// Each layer's name, its points' element, and the column that gets the track's or route's name.
const LAYERS: [(&str, &str, &str); 3] =
    [("waypoints", "wpt", ""), ("tracks", "trkpt", "track"), ("routes", "rtept", "route")];

struct Gpx<'a, 'b> {
    context: &'a mut Context<'b>,
    buffer: Buffer,
    /// The layer being read: the one that the user named, or else the first in the file.
    layer: Option<usize>,
    is_present: [bool; 3],
    /// The depth and the location of the point being read.
    point: Option<(usize, Result<Location, Reason>)>,
    /// The number of links in the current point so far.
    links: u32,
    part_of: String,
}

fn read(text: Text, context: &mut Context) -> Result<String, Fault> {
    let layer = layers::named(&LAYERS.map(|layer| layer.0.to_owned()), context)?;
    let buffer = Buffer::new(Table::of_features(Vec::new(), None));
    let mut gpx = Gpx {
        context,
        buffer,
        layer,
        is_present: [false; 3],
        point: None,
        links: 0,
        part_of: String::new(),
    };
    xml::walk(text, limits::ROW_BYTES, &mut gpx)?;
    gpx.buffer.flush(gpx.context)?;
    let present = || (0..LAYERS.len()).filter(|&layer| gpx.is_present[layer]);
    if let Some(taken) = present().position(|layer| Some(layer) == gpx.layer) {
        let names = present().map(|layer| LAYERS[layer].0.to_owned()).collect();
        Outcome::of_one(names, taken).report("layer", gpx.context);
    }
    Ok(FORMAT.name.to_owned())
}

impl Gpx<'_, '_> {
    /// The column name for the current link: `link`, then `link_2` and so on.
    fn link(&self) -> String {
        if self.links > 1 { format!("link_{}", self.links) } else { "link".to_owned() }
    }
}

impl Elements for Gpx<'_, '_> {
    const FORMAT: &'static str = FORMAT.name;

    fn open(&mut self, path: &[String], element: &Element) -> Result<(), Fault> {
        let [name] = xml::last(path);
        match (name, LAYERS.iter().position(|layer| layer.1 == name)) {
            ("trk" | "rte", _) => self.part_of.clear(),
            ("link", _) if self.point.is_some() => {
                self.links += 1;
                self.buffer.push_named(&self.link(), &element.attribute("href")?)?;
            }
            (_, Some(layer)) if self.point.is_none() => {
                self.is_present[layer] = true;
                if *self.layer.get_or_insert(layer) == layer {
                    let both = [element.attribute("lon")?, element.attribute("lat")?];
                    let locator =
                        Locator::Axes { lon: AxisColumns::of(0), lat: AxisColumns::of(1) };
                    let location =
                        locator.read(|axis| Cell::Untyped(&both[axis])).map(|read| read.0);
                    (self.point, self.links) = (Some((path.len(), location)), 0);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, path: &[String], text: &str, place: Place) -> Result<(), Fault> {
        if let Some((_, location)) = self.point.take_if(|point| point.0 == path.len()) {
            self.buffer
                .push_named(self.layer.map_or("", |layer| LAYERS[layer].2), &self.part_of)?;
            return self.buffer.end(place, Some(location), self.context);
        }
        match (xml::last(path), self.point.is_some()) {
            (["link", name], true) => {
                self.buffer.push_named(&format!("{}.{name}", self.link()), text)?;
            }
            // Any other element in a point, even an extension, becomes a column of its own name.
            ([_, name], true) => self.buffer.push_named(name, text)?,
            (["trk" | "rte", "name"], false) => text.clone_into(&mut self.part_of),
            _ => {}
        }
        Ok(())
    }
}
