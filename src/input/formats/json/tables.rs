//! Passes the tables of a JSON file to the consumer, and records which ones were not read.

use serde_json::Value;

use super::members::{Members, syntax};
use super::objects::{Objects, RecordKind};
use super::reshape;
use super::topology::{self, Topology};
use crate::input::error::Fault;
use crate::input::formats::format::Context;
use crate::input::formats::layers::{self, Outcome};
use crate::input::layout::{FirstRecords, Layout, PREVIEW_ROWS};

/// How many levels deep to search a document for a table that is not a list of objects.
const DEEPEST: usize = 4;
const MADE_BLOCK_ROWS: usize = 10_000;

type Next<'a> = dyn FnMut(&RecordKind) -> Result<Option<Objects>, Fault> + Send + 'a;

pub struct Tables<'a, 'b> {
    pub context: &'a mut Context<'b>,
    /// The number of tables found with positions, and the number of feature tables read.
    pub found: usize,
    pub of_features: usize,
    /// The coordinate system that had been declared when the last table was read.
    pub crs: Option<Value>,
    outcome: Outcome,
    /// The width of the widest table without points, and why it was refused.
    refusal: Option<(usize, Fault)>,
}

impl<'a, 'b> Tables<'a, 'b> {
    pub fn new(context: &'a mut Context<'b>) -> Self {
        let outcome = Outcome::default();
        Self { context, found: 0, of_features: 0, crs: None, outcome, refusal: None }
    }

    /// Whether a sample has positions. Also true if a fault hides the answer: reading will report it.
    pub fn holds_points(&mut self, sample: &mut Objects) -> bool {
        let options = self.context.options;
        let Some(table) = sample.table(None, options) else { return false };
        let Ok(first) = FirstRecords::of(sample) else { return sample.kind != RecordKind::Arrays };
        let width = first.keys.len();
        match Layout::decide(&table, first, options) {
            Err(fault) if fault.is_refusal() => {
                self.refusal.take_if(|(widest, _)| *widest < width && sample.is_list());
                self.refusal.get_or_insert((width, fault));
                false
            }
            _ => true,
        }
    }

    /// Consumes every block that `next` has, whether the table is read or skipped.
    pub fn take(
        &mut self,
        path: &[String],
        crs: Option<&Value>,
        next: &mut Next,
    ) -> Result<(), Fault> {
        self.found += 1;
        let (name, Context { options, consumer, layer, .. }) = (path.join("."), &mut *self.context);
        let is_named = |layer: &String| *layer == name || path.last() == Some(layer);
        let is_wanted = is_plain(&name) || layer.as_ref().is_none_or(is_named);
        let Some(mut first) = next(&RecordKind::default())? else { return Ok(()) };
        let table = first.table(crs, options).filter(|_| is_wanted);
        let begun = table.map_or(Err(Fault::OtherColumns), |table| consumer.begin(table, &first));
        let names = match begun {
            Err(fault) if fault.is_refusal() => {
                while next(&first.kind)?.is_some() {}
                &mut self.outcome.left
            }
            begun => {
                begun?;
                consumer.take_all(|| next(&first.kind))?;
                self.of_features += usize::from(matches!(first.kind, RecordKind::Features(_)));
                self.crs = crs.cloned();
                &mut self.outcome.read
            }
        };
        names.extend((names.last() != Some(&name)).then_some(name));
        Ok(())
    }

    /// Reads an object that holds no list of records: as a table of another shape, or else as one record.
    pub fn take_whole(&mut self, mut whole: Objects) -> Result<(), Fault> {
        let (found, object) = (self.found, serde_json::from_str::<Members>(whole.first()));
        match object {
            Ok(object) if object.text("type").is_some_and(|kind| kind == "Topology") => {
                self.take_topology(whole.first())?;
            }
            Ok(object) if !object.is_feature() => self.take_reshaped(&object, &mut Vec::new())?,
            _ => {}
        }
        if self.found == found && self.holds_points(&mut whole) {
            let mut whole = Some(whole);
            self.take(&[], None, &mut |_| Ok(whole.take()))?;
        }
        Ok(())
    }

    fn take_topology(&mut self, json: &str) -> Result<(), Fault> {
        let topology = Topology::parse(json)?;
        let names: Vec<String> = topology.objects.keys().cloned().collect();
        let suits = |object| !self.context.options.wants_polygons || topology::has_polygons(object);
        let likeliest = topology.objects.values().position(suits).unwrap_or(0);
        let taken = layers::named(&names, self.context)?.unwrap_or(likeliest);
        let features =
            topology.features(topology.objects.values().nth(taken).ok_or(Fault::NoRows)?)?;
        self.take_made(&[], &features)?;
        Outcome::of_one(names, taken).report("object", self.context);
        Ok(())
    }

    pub fn take_reshaped(&mut self, object: &Members, path: &mut Vec<String>) -> Result<(), Fault> {
        for records in reshape::readings(object) {
            // One nested object with a position is only a part of its record.
            let is_table = records.len() > 1 || (path.is_empty() && object.0.len() > 1);
            let sample = &records[..records.len().min(PREVIEW_ROWS)];
            if is_table && self.holds_points(&mut Objects::made(sample, 0)) {
                return self.take_made(path, &records);
            }
        }
        for (key, value) in object.0.iter().filter(|(_, value)| value.get().starts_with('{')) {
            if path.len() < DEEPEST {
                path.push(key.to_string());
                let inner: Members =
                    serde_json::from_str(value.get()).map_err(|error| syntax(&error))?;
                self.take_reshaped(&inner, path)?;
                path.pop();
            }
        }
        Ok(())
    }

    fn take_made(&mut self, path: &[String], records: &[String]) -> Result<(), Fault> {
        let mut blocks = records.chunks(MADE_BLOCK_ROWS).zip((0..).step_by(MADE_BLOCK_ROWS));
        self.take(path, None, &mut |kind| {
            Ok(blocks.next().map(|(records, before)| Objects::made(records, before).of_kind(kind)))
        })
    }

    /// Reports which lists were read, or fails with the reason that none was.
    pub fn finish(self) -> Result<(), Fault> {
        let Self { context, outcome, refusal, .. } = self;
        match (&outcome.read[..], &context.layer) {
            ([], Some(layer)) if !outcome.left.is_empty() => {
                return Err(layers::no_such(layer, &outcome.left));
            }
            ([], _) => return Err(refusal.map_or(Fault::NoRows, |(_, fault)| fault)),
            (read, _) if outcome.left.is_empty() && read.iter().all(|name| is_plain(name)) => {}
            ([only], _) if outcome.left.is_empty() => context
                .consumer
                .note(format!("the list `{}` was read", crate::words::excerpt(only))),
            _ => outcome.report("list", context),
        }
        Ok(())
    }
}

/// Whether a list is in the usual place for records, so that the report need not name it.
fn is_plain(name: &str) -> bool {
    name.is_empty() || name.eq_ignore_ascii_case("features")
}
