//! KML: every placemark, with its extended data and the name of its folder. One with no time has its folder's.

use geo::{Coord, Geometry, LineString};

use super::buffer::Buffer;
use super::format::{Context, Format};
use super::xml::{self, Element, Elements};
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::place::Place;
use crate::input::position::{Location, polygon_of};
use crate::input::record::Table;
use crate::input::skipped::Reason;
use crate::input::text::Text;
use crate::words::count;

pub(super) const FORMAT: Format<Text> = Format {
    name: "KML",
    recognises: |head| xml::has_root(head, "kml") || xml::has_root(head, "Placemark"),
    read,
};

/// A placemark's own elements that become attributes. The others say how to draw it.
const ATTRIBUTES: [&str; 7] =
    ["name", "description", "address", "phoneNumber", "Snippet", "snippet", "styleUrl"];

struct Kml<'a, 'b> {
    context: &'a mut Context<'b>,
    buffer: Buffer,
    /// The open folders and documents, outermost first.
    containers: Vec<Container>,
    placemark: Option<Placemark>,
    /// The number of network links and overlays, which are not read.
    others: u64,
}

#[derive(Default)]
struct Container {
    /// `None` for a document.
    folder_name: Option<String>,
    /// The cells of its `TimeStamp` or `TimeSpan`, each after its name.
    time: Vec<[String; 2]>,
}

#[derive(Default)]
struct Placemark {
    has_time: bool,
    parts: Vec<Geometry>,
    is_unreadable: bool,
    /// The rings of the polygon being read.
    rings: Vec<LineString>,
    /// The vertices of the track or the model being read.
    vertices: Vec<Coord>,
    /// The name of the `Data` or `SimpleData` element being read.
    datum: String,
}

fn read(text: Text, context: &mut Context) -> Result<String, Fault> {
    let buffer = Buffer::new(Table::of_features(Vec::new(), None));
    let mut kml = Kml { context, buffer, containers: Vec::new(), placemark: None, others: 0 };
    xml::walk(text, limits::FEATURE_BYTES, &mut kml)?;
    kml.buffer.flush(kml.context)?;
    if kml.others > 0 {
        let others = count(kml.others, "network link or overlay");
        let remedy = "Save what a link leads to as a file of its own";
        kml.context.consumer.warn(format!("{others} not read. {remedy}"));
    }
    Ok(FORMAT.name.to_owned())
}

impl Elements for Kml<'_, '_> {
    const FORMAT: &'static str = FORMAT.name;

    fn open(&mut self, path: &[String], element: &Element) -> Result<(), Fault> {
        match (xml::last(path), &mut self.placemark) {
            ([kind @ ("Folder" | "Document")], None) => {
                let folder_name = (kind == "Folder").then(String::new);
                self.containers.push(Container { folder_name, time: Vec::new() });
            }
            (["TimeStamp" | "TimeSpan"], Some(placemark)) => {
                placemark.has_time |= xml::last::<2>(path)[0] == "Placemark";
            }
            (["NetworkLink" | "GroundOverlay" | "PhotoOverlay"], None) => self.others += 1,
            (["Placemark"], None) => self.placemark = Some(Placemark::default()),
            (["Data" | "SimpleData"], Some(placemark)) => {
                placemark.datum = element.attribute("name")?;
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, path: &[String], text: &str, place: Place) -> Result<(), Fault> {
        let Some(placemark) = &mut self.placemark else {
            match (xml::last(path), self.containers.last_mut()) {
                ([_, "Folder", "name"], Some(folder)) => folder.folder_name = Some(text.to_owned()),
                (
                    [
                        "Folder" | "Document",
                        "TimeStamp" | "TimeSpan",
                        name @ ("when" | "begin" | "end"),
                    ],
                    Some(container),
                ) => {
                    container.time.retain(|[known, _]| known != name);
                    container.time.push([name, text].map(str::to_owned));
                }
                ([.., "Folder" | "Document"], _) => _ = self.containers.pop(),
                _ => {}
            }
            return Ok(());
        };
        match xml::last(path) {
            [_, "Placemark"] => {
                let mut around = self.containers.iter().rev();
                let dated = around.clone().find(|container| !container.time.is_empty());
                for [name, time] in
                    dated.iter().filter(|_| !placemark.has_time).flat_map(|own| &own.time)
                {
                    self.buffer.push_named(name, time)?;
                }
                let folder = around.find_map(|container| container.folder_name.as_deref());
                self.buffer.push_named("folder", folder.unwrap_or_default())?;
                let location =
                    std::mem::take(placemark).into_location(self.context.options.wants_polygons);
                self.placemark = None;
                self.buffer.end(place, Some(location), self.context)
            }
            ["Placemark", name] if ATTRIBUTES.contains(&name) => self.buffer.push_named(name, text),
            ["Data", "value"] | [_, "SimpleData"] => {
                self.buffer.push_named(placemark.datum.trim(), text)
            }
            ["TimeStamp" | "TimeSpan" | "ExtendedData", name] => self.buffer.push_named(name, text),
            [parent, name] => {
                placemark.add_geometry(parent, name, text);
                Ok(())
            }
        }
    }
}

impl Placemark {
    fn add_geometry(&mut self, parent: &str, name: &str, text: &str) {
        let number = |text: &str| text.trim().parse().ok();
        match (parent, name) {
            ("Point" | "LineString" | "LinearRing", "coordinates") => {
                match (coordinates(text), parent) {
                    (None, _) => self.is_unreadable = true,
                    (Some(all), "Point") => self.parts.push(Geometry::MultiPoint(all.into())),
                    (Some(all), "LineString") => self.parts.push(LineString(all).into()),
                    (Some(all), _) => self.rings.push(LineString(all)),
                }
            }
            ("Track", "coord") => {
                let mut numbers = text.split_whitespace().map_while(number);
                self.vertices.extend(numbers.next().zip(numbers.next()).map(Coord::from));
            }
            ("Location", "longitude" | "latitude") => {
                self.vertices.resize(1, Coord { x: f64::NAN, y: f64::NAN });
                let Coord { x, y } = &mut self.vertices[0];
                *(if name == "longitude" { x } else { y }) = number(text).unwrap_or(f64::NAN);
            }
            (_, "Track") => self.parts.push(LineString(std::mem::take(&mut self.vertices)).into()),
            (_, "Location") => {
                self.parts.push(Geometry::MultiPoint(std::mem::take(&mut self.vertices).into()));
            }
            (_, "Polygon") | ("Placemark" | "MultiGeometry", "LinearRing") => {
                let polygon = polygon_of(std::mem::take(&mut self.rings));
                self.parts.extend(polygon.map(Geometry::Polygon));
            }
            _ => {}
        }
    }

    /// The placemark's location. A single point beside a line or polygon is the author's pin, and wins.
    fn into_location(mut self, wants_polygons: bool) -> Result<Location, Reason> {
        let is_point = |part: &Geometry| matches!(part, Geometry::MultiPoint(_));
        if !wants_polygons && self.parts.iter().filter(|part| is_point(part)).count() == 1 {
            self.parts.retain(is_point);
        }
        if self.is_unreadable {
            Err(Reason::UnreadablePosition)
        } else {
            Location::of(Geometry::GeometryCollection(self.parts.into()))
        }
    }
}

/// Parses tuples of `lon,lat[,height]` separated by white space. Many writers put spaces inside too.
fn coordinates(text: &str) -> Option<Vec<Coord>> {
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let tuple = |tuple: &str| {
        let numbers: Vec<f64> =
            tuple.split_terminator(',').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        matches!(numbers.len(), 2 | 3).then(|| Coord { x: numbers[0], y: numbers[1] })
    };
    tight.split_whitespace().map(tuple).collect()
}
