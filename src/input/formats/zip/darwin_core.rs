//! A Darwin Core archive, in which `meta.xml` says which file is the main table.

use std::io::Cursor;

use super::archive::Archive;
use crate::input::error::Fault;
use crate::input::formats::xml::{self, Element, Elements};
use crate::input::limits;
use crate::input::place::Place;
use crate::input::source::Source;
use crate::input::text::Text;

pub struct Core {
    pub member: usize,
    /// The column names from `meta.xml`, if the table has no header of its own.
    pub column_names: Option<Vec<String>>,
}

#[derive(Default)]
struct Meta {
    location: String,
    has_header: bool,
    names: Vec<String>,
}

/// The main table of a Darwin Core archive. `None` for any other archive.
pub fn core(archive: &mut Archive) -> Result<Option<Core>, Fault> {
    let place = archive.names.iter().position(|name| name.rsplit('/').next() == Some("meta.xml"));
    let Some(place) = place else { return Ok(None) };
    let (mut bytes, mut meta) = (Vec::new(), Meta::default());
    archive.unpack(place, &mut bytes)?;
    let text = Text::decode(Source::new(Box::new(Cursor::new(bytes)))?, None)?;
    if xml::walk(text, limits::ROW_BYTES, &mut meta).is_err() {
        return Ok(None);
    }
    let member = archive.find(&archive.names[place].replace("meta.xml", &meta.location));
    Ok(member.map(|member| Core { member, column_names: (!meta.has_header).then_some(meta.names) }))
}

impl Elements for Meta {
    const FORMAT: &'static str = "meta.xml";

    fn open(&mut self, path: &[String], element: &Element) -> Result<(), Fault> {
        match (xml::last(path), element.attribute("index")?.parse::<usize>()) {
            ([_, "core"], _) => {
                self.has_header = !["", "0"].contains(&&*element.attribute("ignoreHeaderLines")?);
            }
            (["core", kind], Ok(index)) if index < limits::COLUMNS => {
                let term = element.attribute("term")?;
                self.names.resize(self.names.len().max(index + 1), String::new());
                let name = term.rsplit('/').find(|name| !name.is_empty()).unwrap_or(kind);
                name.clone_into(&mut self.names[index]);
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, path: &[String], text: &str, _: Place) -> Result<(), Fault> {
        if xml::last(path) == ["core", "files", "location"] && self.location.is_empty() {
            text.trim().clone_into(&mut self.location);
        }
        Ok(())
    }
}
