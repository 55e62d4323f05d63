//! Walks the elements of an XML document, within the limits on size and depth.

use std::io::{BufReader, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::input::error::Fault;
use crate::input::limits;
use crate::input::place::Place;
use crate::input::text::Text;

/// Whether `head` is XML with an element of this name near its start, with any prefix.
pub fn has_root(head: &[u8], name: &str) -> bool {
    let forms = [format!("<{name}"), format!(":{name} ")];
    head.starts_with(b"<")
        && forms.iter().any(|form| memchr::memmem::find(head, form.as_bytes()).is_some())
}

/// A visitor of XML elements. `path` names the open elements, without prefixes, ending with the current one.
pub trait Elements {
    const FORMAT: &'static str;

    fn open(&mut self, path: &[String], element: &Element) -> Result<(), Fault>;

    /// Called at an end tag. `text` is the element's text after its last child.
    fn close(&mut self, path: &[String], text: &str, place: Place) -> Result<(), Fault>;
}

pub struct Element<'a>(&'a BytesStart<'a>, &'static str);

impl Element<'_> {
    /// The value of the attribute called `name`, or an empty string if there is none.
    pub fn attribute(&self, name: &str) -> Result<String, Fault> {
        let found =
            self.0.try_get_attribute(name).map_err(|cause| Fault::malformed(self.1, cause))?;
        let value =
            found.map(|found| found.normalized_value(XmlVersion::default()).map(String::from));
        Ok(value.transpose().map_err(|cause| Fault::malformed(self.1, cause))?.unwrap_or_default())
    }
}

/// `longest` is the most bytes that one element's text may have.
pub fn walk<E: Elements>(source: Text, longest: usize, elements: &mut E) -> Result<(), Fault> {
    let head = source.source.head();
    let newline = if head.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut reader = Reader::from_reader(BufReader::new(source.source.into_stream()).take(0));
    reader.config_mut().expand_empty_elements = true;
    let (mut walk, mut buffer, mut line) = (Walk::default(), Vec::new(), 1);
    loop {
        buffer.clear();
        reader.get_mut().set_limit(longest as u64);
        let more = match reader.read_event_into(&mut buffer) {
            _ if reader.get_ref().limit() == 0 || walk.text.len() > longest => {
                Err(Fault::too_long("an element", longest))
            }
            Ok(event) => walk.step(&event, elements, Place::Line(line)),
            Err(quick_xml::Error::Io(cause)) => Err(Fault::Read(std::io::Error::other(cause))),
            Err(quick_xml::Error::Encoding(_)) => Err(Fault::Encoding(source.encoding.name())),
            Err(cause) => Err(Fault::malformed(E::FORMAT, cause)),
        };
        if !more
            .map_err(|fault| if fault.is_refusal() { fault } else { fault.at(Place::Line(line)) })?
        {
            return Ok(());
        }
        line += memchr::memchr_iter(newline, &buffer).count() as u64;
    }
}

#[derive(Default)]
struct Walk {
    path: Vec<String>,
    text: String,
}

impl Walk {
    /// Handles one XML event. Returns `false` at the end of the document.
    fn step<E: Elements>(
        &mut self,
        event: &Event,
        elements: &mut E,
        place: Place,
    ) -> Result<bool, Fault> {
        match event {
            Event::Start(_) if self.path.len() == limits::NESTING => return Err(Fault::too_deep()),
            Event::Start(element) => {
                self.text.clear();
                self.path.push(element.local_name().into_inner().to_owned());
                elements.open(&self.path, &Element(element, E::FORMAT))?;
            }
            Event::End(_) => {
                elements.close(&self.path, &self.text, place)?;
                self.text.clear();
                self.path.pop();
            }
            Event::Text(text) => self.text += &text.xml10_content(),
            Event::CData(text) => self.text += &text.xml10_content(),
            // Descriptions often have HTML's entities too. One that is unknown stays as it is written.
            Event::GeneralRef(name) => {
                self.text +=
                    &html_escape::decode_html_entities(&format!("&{};", name.xml10_content()));
            }
            Event::Eof if self.path.is_empty() => return Ok(false),
            Event::Eof => {
                let cause = "the file ends before its elements are closed";
                return Err(Fault::malformed(E::FORMAT, cause));
            }
            _ => {}
        }
        Ok(true)
    }
}

/// The last `N` names of a path, padded at the front with empty names if the path is shorter.
pub fn last<const N: usize>(path: &[String]) -> [&str; N] {
    std::array::from_fn(|i| (path.len() + i).checked_sub(N).map_or("", |place| &*path[place]))
}
