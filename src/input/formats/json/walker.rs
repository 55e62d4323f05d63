//! Walks a document to find every list of records in it, and streams those that have positions.

use serde_json::Value;

use super::members::Members;
use super::objects::{Objects, RecordKind};
use super::scanner::{Scanner, Sequence};
use super::tables::Tables;
use crate::input::error::Fault;
use crate::input::layout::PREVIEW_ROWS;
use crate::input::limits;
use crate::input::position::Crs;
use crate::input::record::DeclaredType;
use crate::input::text::Lines;
use crate::words::count;

/// The most objects beside a top-level list to search for a table. Each stays in memory to the end.
const MOST_SIBLINGS: usize = 32;

pub struct Walker<'a, 'b> {
    pub scanner: Scanner,
    pub tables: Tables<'a, 'b>,
    pub encoding: &'static str,
    /// The keys that lead to the value being walked.
    pub path: Vec<String>,
    pub depth: usize,
}

impl Walker<'_, '_> {
    pub fn document(&mut self) -> Result<(), Fault> {
        let (mut top, mut idle) = (Sequence::TOP, 0);
        while self.scanner.has_next(&mut top)? {
            let is_object = self.scanner.token()? == Some(b'{');
            if is_object
                && self.tables.found == 0
                && idle % PREVIEW_ROWS == 0
                && self.is_followed()?
                && self.try_table(&mut { Sequence::TOP }, None)?
            {
                break;
            }
            let (start, found) = (self.scanner.at, self.tables.found);
            if !is_object && self.scanner.token()? != Some(b'[') {
                self.scanner.expect(b'{')?;
            }
            self.value(None)?;
            if is_object && self.tables.found == found {
                // No table has been streamed, so the whole object is still in the scanner's buffer.
                let span = start..self.scanner.at;
                let lines = self.scanner.take_passed();
                self.tables.take_whole(Objects::new(lines, vec![span], self.encoding)?)?;
                idle += usize::from(self.tables.found == found);
            }
        }
        self.warn_of_idle(idle);
        Ok(())
    }

    /// Whether the next object is small, and another comes after it.
    fn is_followed(&mut self) -> Result<bool, Fault> {
        let start = self.scanner.at;
        let is_followed = self.scanner.passes_small_value()? && self.scanner.token()?.is_some();
        self.scanner.at = start;
        Ok(is_followed)
    }

    /// Walks the next value. `crs` is the coordinate system that an enclosing object declared.
    fn value(&mut self, crs: Option<&Value>) -> Result<(), Fault> {
        let walk = match self.scanner.token()? {
            Some(b'{') => Self::object,
            Some(b'[') => Self::list,
            _ => return self.scanner.value().map(drop),
        };
        if self.depth == limits::NESTING {
            return Err(self.scanner.here(Fault::too_deep()));
        }
        (self.scanner.at, self.depth) = (self.scanner.at + 1, self.depth + 1);
        walk(self, crs)?;
        self.depth -= 1;
        Ok(())
    }

    fn object(&mut self, inherited: Option<&Value>) -> Result<(), Fault> {
        let (features_before, found_before) = (self.tables.of_features, self.tables.found);
        let mut own = if self.depth == 1 { self.crs_ahead()? } else { None };
        let (mut is_first, mut has_position, mut others) = (true, false, Vec::new());
        let mut unsearched = 0;
        while let Some(key) = self.scanner.next_key(std::mem::take(&mut is_first))? {
            let is_object = self.scanner.token()? == Some(b'{');
            has_position |= ["geometry", "lat", "latitude"].contains(&&*key.to_lowercase())
                && self.scanner.token()? != Some(b'[');
            let is_in_topology = matches!(&self.path[..], [objects, _] if objects == "objects");
            match &*key {
                "crs" | "spatialReference" => {
                    let span = self.scanner.value()?;
                    let crs: Value = serde_json::from_slice(&self.scanner.pending.bytes[span])
                        .unwrap_or_default();
                    let is_late = self.tables.of_features > features_before
                        && self.tables.crs.as_ref() != Some(&crs);
                    if is_late && self.tables.context.options.crs.is_none() {
                        check_late(&crs)?;
                    }
                    own = Some(crs);
                }
                "fields" if self.scanner.token()? == Some(b'[') && self.declares_fields()? => {}
                "exceededTransferLimit" if self.scanner.token()? == Some(b't') => {
                    self.scanner.value()?;
                    let sentence = "it is only one page of the server's answer, as `exceededTransferLimit` says";
                    self.tables.context.consumer.warn(sentence.to_owned());
                }
                // Skip the parts of a single feature, or of TopoJSON: such a document is read whole later.
                "geometry" | "properties" if is_object => _ = self.scanner.value()?,
                "geometries" if is_in_topology => _ = self.scanner.value()?,
                _ => {
                    let (start, found) = (self.scanner.at, self.tables.found);
                    self.path.push(key);
                    self.value(own.as_ref().or(inherited))?;
                    let is_sibling = is_object && self.depth == 1 && self.tables.found == found;
                    if is_sibling && others.len() == MOST_SIBLINGS {
                        unsearched += 1;
                    } else if is_sibling {
                        let json = self.scanner.pending.bytes[start..self.scanner.at].to_vec();
                        others.push((self.path.clone(), json));
                    }
                    self.path.pop();
                }
            }
        }
        if self.tables.found == found_before {
            return Ok(());
        }
        if has_position {
            let sentence =
                "the object around a list has a position of its own, which was not mapped";
            self.tables.context.consumer.warn(sentence.to_owned());
        }
        if unsearched > 0 {
            self.tables.context.consumer.warn(format!(
                "{} beside a list, not read: only the first {MOST_SIBLINGS} are searched for points",
                count(unsearched, "object")
            ));
        }
        // An object beside the list may be a table of another shape.
        others.into_iter().try_for_each(|(mut path, json)| {
            serde_json::from_slice(&json)
                .map_or(Ok(()), |object| self.tables.take_reshaped(&object, &mut path))
        })
    }

    /// Steps over the next value, and notes its columns of dates, if it is Esri's list of fields.
    fn declares_fields(&mut self) -> Result<bool, Fault> {
        let start = self.scanner.at;
        let is_small = self.scanner.passes_small_value()?;
        let json = &self.scanner.pending.bytes[start..self.scanner.at];
        let fields: Vec<Value> =
            serde_json::from_slice(json).ok().filter(|_| is_small).unwrap_or_default();
        let dates = fields.iter().filter(|field| field["type"] == "esriFieldTypeDate");
        let names: Vec<&str> = dates.filter_map(|field| field["name"].as_str()).collect();
        for &name in &names {
            self.tables.context.consumer.declare(name.to_owned(), DeclaredType::Milliseconds);
        }
        if names.is_empty() {
            self.scanner.at = start;
        }
        Ok(!names.is_empty())
    }

    /// Looks ahead in the object just begun, if it is small, for a CRS that may follow its features.
    fn crs_ahead(&mut self) -> Result<Option<Value>, Fault> {
        let start = self.scanner.at - 1;
        self.scanner.at = start;
        let is_small = self.scanner.passes_small_value()?;
        let end = std::mem::replace(&mut self.scanner.at, start + 1);
        let json = &self.scanner.pending.bytes[start..end];
        let object = if is_small { serde_json::from_slice::<Members>(json).ok() } else { None };
        let crs = object.and_then(|object| object.get("crs").or(object.get("spatialReference")));
        Ok(crs.and_then(|crs| serde_json::from_str(crs.get()).ok()))
    }

    fn list(&mut self, crs: Option<&Value>) -> Result<(), Fault> {
        // Arrays of cells count as a table only at the top level, or under Google Sheets' `values`.
        let may_be_rows = self.depth == 1 || self.path == ["values"];
        let (mut sequence, mut idle) = (Sequence::ARRAY, 0);
        for number in 0.. {
            let (start, mut ahead) = (self.scanner.at, sequence);
            if !self.scanner.has_next(&mut ahead)? {
                return Ok(());
            }
            let (first, element) = (self.scanner.token()?, self.scanner.at);
            // Records with positions may come only after many without.
            if number % PREVIEW_ROWS == 0
                && (first == Some(b'{') || (first == Some(b'[') && may_be_rows && number == 0))
            {
                self.scanner.at = start;
                if self.try_table(&mut sequence, crs)? {
                    break;
                }
                self.scanner.at = element;
            }
            let found = self.tables.found;
            self.value(crs)?;
            (sequence, idle) = (ahead, idle + usize::from(self.tables.found == found));
        }
        self.warn_of_idle(idle);
        Ok(())
    }

    fn warn_of_idle(&mut self, objects: usize) {
        if objects > 0 && self.tables.found > 0 {
            let idle = count(objects as u64, "object");
            self.tables.context.consumer.warn(format!("{idle} with no position, not read"));
        }
    }

    /// Reads the rest of a sequence if its next records have positions, and otherwise stays where it is.
    fn try_table(&mut self, sequence: &mut Sequence, crs: Option<&Value>) -> Result<bool, Fault> {
        let (start, encoding) = (self.scanner.at, self.encoding);
        let spans = self.scanner.values(&mut sequence.clone(), PREVIEW_ROWS)?;
        let bytes = self.scanner.pending.bytes[start..self.scanner.at].to_vec();
        let spans = spans.into_iter().map(|span| span.start - start..span.end - start).collect();
        self.scanner.at = start;
        // A fault in the sample is reported, with its line, when the records are read in full.
        let sample = Objects::new(Lines { bytes, first_line: 1, newline: b'\n' }, spans, encoding);
        if sample.is_ok_and(|mut sample| !self.tables.holds_points(&mut sample)) {
            return Ok(false);
        }
        let scanner = &mut self.scanner;
        let mut next = |kind: &RecordKind| {
            let spans = scanner.values(sequence, usize::MAX)?;
            let block =
                (!spans.is_empty()).then(|| Objects::new(scanner.take_passed(), spans, encoding));
            Ok(block.transpose()?.map(|block| block.of_kind(kind)))
        };
        self.tables.take(&self.path, crs, &mut next).map(|()| true)
    }
}

fn check_late(crs: &Value) -> Result<(), Fault> {
    let crs = Crs::from_json(crs)?;
    if crs.is_wgs_84() { Ok(()) } else { Err(Fault::LateCrs(crs.name)) }
}
