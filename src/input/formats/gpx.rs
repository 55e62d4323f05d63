//! GPX: waypoints, or the points of tracks or routes.

use std::io::{BufReader, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Account, Format, layers};
use crate::input::columns::Header;
use crate::input::features::Features;
use crate::input::intake::Intake;
use crate::input::position::{Location, Locator};
use crate::input::tabular::Cell;
use crate::input::text::Text;
use crate::input::{Fault, Place, Reason, limits};
use crate::table::Value;

pub(super) const FORMAT: Format<Text> = Format {
    name: "GPX",
    recognises: |head| {
        head.starts_with(b"<")
            && [&b"<gpx"[..], b":gpx "]
                .iter()
                .any(|root| memchr::memmem::find(head, root).is_some())
    },
    read,
};

/// Each layer's name, its points' element, and the column for the name of what they are part of.
const LAYERS: [(&str, &str, &str); 3] =
    [("waypoints", "wpt", ""), ("tracks", "trkpt", "track"), ("routes", "rtept", "route")];

struct Walk<'a, 'b> {
    features: Features<'a, 'b>,
    /// The layer being read: the one that was named, or else the first to come.
    layer: Option<usize>,
    seen: [u64; 3],
    /// The elements that are open.
    path: Vec<String>,
    /// The depth and the location of the point being read.
    point: Option<(usize, Result<Location, Reason>)>,
    /// The columns that it has a value for.
    filled: Vec<usize>,
    text: String,
    part_of: String,
}

fn read(text: Text, intake: &mut Intake) -> Result<Account, Fault> {
    let layer = layers::named(&LAYERS.map(|layer| layer.0.to_owned()), intake.options)?;
    intake.declare(None)?;
    let mut reader = Reader::from_reader(BufReader::new(text.source.into_stream()).take(0));
    reader.config_mut().expand_empty_elements = true;
    let mut walk = Walk {
        features: Features::new(intake, Header::default()),
        layer,
        seen: [0; 3],
        path: Vec::new(),
        point: None,
        filled: Vec::new(),
        text: String::new(),
        part_of: String::new(),
    };
    let (mut buffer, mut line) = (Vec::new(), 1);
    loop {
        buffer.clear();
        reader.get_mut().set_limit(limits::ROW_BYTES as u64);
        let event = reader.read_event_into(&mut buffer);
        let more = match event {
            _ if reader.get_ref().limit() == 0 => {
                Err(Fault::too_long("an element", limits::ROW_BYTES))
            }
            Ok(event) => walk.step(&event, Place::Line(line)),
            Err(quick_xml::Error::Io(cause)) => Err(Fault::Read(std::io::Error::other(cause))),
            Err(quick_xml::Error::Encoding(_)) => Err(Fault::Encoding(text.encoding.name())),
            Err(cause) => Err(malformed(cause)),
        };
        if !more.map_err(|fault| fault.at(Place::Line(line)))? {
            break;
        }
        line += memchr::memchr_iter(b'\n', &buffer).count() as u64;
    }
    walk.features.flush()?;

    let present = || (0..LAYERS.len()).filter(|&layer| walk.seen[layer] > 0);
    let names: Vec<String> = present().map(|layer| LAYERS[layer].0.to_owned()).collect();
    let taken = present().position(|layer| Some(layer) == walk.layer);
    let mut account = Account::of_features(FORMAT.name, intake);
    account.notes.extend(taken.and_then(|taken| layers::note("layer", &names, taken)));
    Ok(account)
}

impl Walk<'_, '_> {
    /// Says whether there is more.
    fn step(&mut self, event: &Event, place: Place) -> Result<bool, Fault> {
        match event {
            Event::Start(element) => self.open(element)?,
            Event::End(_) => self.close(place)?,
            Event::Text(text) => self.text += &text.xml10_content(),
            Event::CData(text) => self.text += &text.xml10_content(),
            Event::GeneralRef(name) => {
                let written = format!("&{};", name.xml10_content());
                self.text += &quick_xml::escape::unescape(&written).map_err(malformed)?;
            }
            Event::Eof if self.path.is_empty() => return Ok(false),
            Event::Eof => return Err(malformed("the file ends before its elements are closed")),
            _ => {}
        }
        if self.text.len() > limits::ROW_BYTES {
            return Err(Fault::too_long("an element", limits::ROW_BYTES));
        }
        Ok(true)
    }

    fn open(&mut self, element: &BytesStart) -> Result<(), Fault> {
        let name = element.local_name().into_inner();
        if self.path.len() == limits::NESTING {
            return Err(Fault::too_deep());
        }
        self.text.clear();
        self.path.push(name.to_owned());
        if matches!(name, "trk" | "rte") {
            self.part_of.clear();
        }
        let Some(layer) =
            LAYERS.iter().position(|layer| layer.1 == name).filter(|_| self.point.is_none())
        else {
            return Ok(());
        };
        self.seen[layer] += 1;
        if *self.layer.get_or_insert(layer) == layer {
            let attribute = |name| match element.try_get_attribute(name).map_err(malformed)? {
                Some(found) => found.normalized_value(XmlVersion::default()).map_err(malformed),
                None => Ok("".into()),
            };
            let both = [attribute("lon")?, attribute("lat")?];
            let locator = Locator::Axes { lon: 0, lat: 1, signs: [1.0; 2] };
            let location = locator.read(|i| Cell::Value(Value::Text(&both[i]))).map(|read| read.0);
            self.point = Some((self.path.len(), location));
        }
        Ok(())
    }

    fn close(&mut self, place: Place) -> Result<(), Fault> {
        let (depth, text) = (self.path.len(), std::mem::take(&mut self.text));
        let name = self.path.pop().unwrap_or_default();
        if let Some((_, location)) = self.point.take_if(|point| point.0 == depth) {
            let part_of = self.part_of.clone();
            self.layer.map(|layer| self.cell(LAYERS[layer].2, &part_of)).transpose()?;
            self.filled.clear();
            self.features.end(place, location)?;
        } else if self.point.is_some() {
            // Extensions go by their own names, and a link's parts by theirs and its.
            let is_in_link = self.path.last().is_some_and(|parent| parent == "link");
            self.cell(&if is_in_link { format!("link.{name}") } else { name }, &text)?;
        } else if name == "name"
            && self.path.last().is_some_and(|parent| matches!(&**parent, "trk" | "rte"))
        {
            self.part_of = text;
        }
        Ok(())
    }

    /// The first value of an element that repeats is the one kept.
    fn cell(&mut self, name: &str, text: &str) -> Result<(), Fault> {
        if !name.is_empty() && !text.trim().is_empty() {
            let column = self.features.column(name)?;
            if !self.filled.contains(&column) {
                self.filled.push(column);
                self.features.cell(column, Value::Text(text));
            }
        }
        Ok(())
    }
}

fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed(FORMAT.name, cause)
}
