//! Parses blocks on all cores, and adds them up in file order.

use std::path::Path;

use super::batch::{Batch, Columns, Rules};
use super::columns::{self, Header, Repeat, find_column};
use super::number::Notation;
use super::position::{AxisOrder, Crs, Doubts};
use super::source::{Gauge, Source};
use super::survey::{Counts, Reading};
use super::{Fault, Options, Progress, Sink, Skipped, Survey, formats};
use crate::table::{MAX_POINTS, PlacedRun};
use crate::{parallel, words};

/// What readers call the id that a feature has beside its properties, until all names are known.
pub const OWN_ID: &str = "\0id";
/// A workbook may be in a zip archive, but nothing may be deeper.
const DEEPEST_ARCHIVE: usize = 1;

pub struct Intake<'a> {
    pub options: &'a Options,
    sink: &'a mut Sink<'a>,
    files: Vec<Reading>,
    columns: Columns,
    pub repeats: Vec<Repeat>,
    counts: Counts,
    skipped: Skipped,
    /// These are about the file being read.
    rules: Rules<'a>,
    doubts: Doubts,
    archives: usize,
    gauge: Gauge,
    /// The bytes that the sink has heard of.
    bytes_told: u64,
    points_before: u64,
}

impl<'a> Intake<'a> {
    pub fn new(options: &'a Options, sink: &'a mut Sink<'a>) -> Self {
        Self {
            options,
            sink,
            files: Vec::new(),
            columns: Columns::default(),
            repeats: Vec::new(),
            counts: Counts::default(),
            skipped: Skipped::default(),
            rules: Rules { options, crs: None, swap: false, wrap: true },
            doubts: Doubts::default(),
            archives: 0,
            gauge: Gauge::default(),
            bytes_told: 0,
            points_before: 0,
        }
    }

    pub fn read(&mut self, path: &Path) -> Result<(), Fault> {
        (self.doubts, self.archives) = (Doubts::default(), 0);
        let source = Source::open(path)?;
        (self.gauge, self.bytes_told, self.points_before) =
            (source.gauge.clone(), 0, self.counts.points);
        let formats::Account { format, position, mut notes, mut warnings } =
            formats::read(source, self)?;
        self.doubts.check_order()?;
        notes.extend(self.doubts.notes());
        warnings.extend(self.doubts.warnings());
        let crs = self.rules.crs.take();
        warnings.extend(crs.as_ref().and_then(Crs::warning));
        let crs = crs.map(|crs| crs.name);
        self.files.push(Reading {
            path: super::name_of(path),
            format,
            position,
            crs,
            notes,
            warnings,
        });
        Ok(())
    }

    /// A reader calls this before its first block, with the system that its file names. `--crs`
    /// overrules that, even if it is not understood.
    pub fn declare(&mut self, crs: Option<Result<Crs, Fault>>) -> Result<(), Fault> {
        self.rules.crs =
            self.options.crs.clone().map(Ok).or(crs).transpose()?.filter(|crs| !crs.is_wgs_84());
        self.rules.swap = self.options.axis_order == Some(AxisOrder::LatLon);
        Ok(())
    }

    /// Gives the header's names, and remembers which of them stand for repeats.
    pub fn name_columns(&mut self, header: Header) -> Vec<String> {
        self.repeats.extend(header.repeats);
        header.names
    }

    /// Says that the reader has seen to `--axis-order` itself.
    pub fn keep_axis_order(&mut self) {
        self.rules.swap = false;
    }

    /// Says whether that is one archive too deep.
    pub fn enter_archive(&mut self) -> bool {
        self.archives += 1;
        self.archives > DEEPEST_ARCHIVE
    }

    /// Takes blocks from `next` until it has none, and has `parse` turn each into rows.
    pub fn consume<B>(
        &mut self,
        mut next: impl FnMut() -> Result<Option<B>, Fault> + Send,
        parse: impl Fn(&B, &mut Batch) -> Result<(), Fault> + Sync,
    ) -> Result<(), Fault> {
        let (rules, mut failed) = (self.rules.clone(), false);
        let blocks = std::iter::from_fn(|| {
            let block = if failed { None } else { next().transpose() };
            failed = matches!(block, Some(Err(_)));
            block
        });
        let work = |(): &mut (), block: Result<B, Fault>| {
            let block = block?;
            Batch::fill(&rules, |batch| parse(&block, batch))
        };
        parallel::in_order(blocks, work, |batch: Result<Batch, Fault>| self.absorb(batch?))
    }

    /// Takes one block on this thread.
    pub fn take(&mut self, parse: impl Fn(&mut Batch) -> Result<(), Fault>) -> Result<(), Fault> {
        self.absorb(Batch::fill(&self.rules, parse)?)
    }

    fn absorb(&mut self, batch: Batch) -> Result<(), Fault> {
        self.doubts.absorb(&batch.doubts);
        self.doubts.check_scale()?;
        let columns = self.columns.absorb(batch.columns)?;
        let placed = PlacedRun { run: batch.run, rows_before: self.counts.rows, columns };
        self.counts.absorb(&batch.counts);
        self.skipped.absorb(batch.skipped, self.files.len());
        if self.counts.rows.max(self.counts.points) > MAX_POINTS {
            let (what, limit) = ("the number of rows", words::grouped(MAX_POINTS));
            return Err(Fault::Limit { what, limit, remedy: "Build several maps" });
        }
        let read = self.gauge.read();
        let in_this_file = (self.counts.points - self.points_before) as f64 / self.gauge.share();
        let progress = Progress {
            bytes: read - std::mem::replace(&mut self.bytes_told, read),
            expected_points: self.points_before + in_this_file as u64,
        };
        (self.sink)(placed, progress)
    }

    pub fn finish(self) -> Result<Survey, Fault> {
        let Self { options, files, columns, mut repeats, counts, skipped, .. } = self;
        let commas = counts.decimal_commas * 2 > counts.points;
        let usual =
            options.decimal.unwrap_or(if commas { Notation::Comma } else { Notation::Point });
        let mut free = ["id".to_owned(), "feature_id".to_owned()]
            .into_iter()
            .chain((2..).map(|n| format!("feature_id_{n}")))
            .filter(|name| !columns.names.contains(name));
        let fields = columns.names.iter().zip(columns.evidence).map(|(name, evidence)| {
            let own = (name == OWN_ID).then(|| free.next()).flatten();
            repeats.extend(own.clone().map(|name| Repeat { name, original: "id".to_owned() }));
            let mut field = evidence.decide(own.unwrap_or_else(|| name.clone()), usual);
            field.ambiguous &= options.decimal.is_none();
            field
        });
        let mut survey = Survey { files, fields: fields.collect(), repeats, counts, skipped };
        match (counts.points, counts.rows) {
            (0, 0) => return Err(Fault::NoPoints("there are no rows".to_owned())),
            (0, _) => return Err(Fault::NoPoints(survey.skips().join("; "))),
            _ => {}
        }
        for (name, &kind) in &options.types {
            let field =
                find_column(survey.fields.iter().map(columns::Field::name), "[types]", name)?;
            columns::impose(kind, &mut survey.fields[field])?;
        }
        Ok(survey)
    }
}
