//! Parses blocks on all cores, and adds them up in file order.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::batch::{Batch, Columns};
use super::number::Notation;
use super::source::Source;
use super::survey::{Counts, Reading};
use super::{Fault, Options, Skipped, Survey, formats};
use crate::table::{MAX_POINTS, Runs};
use crate::{parallel, words};

/// What readers call the id that a feature has beside its properties, until all names are known.
pub const OWN_ID: &str = "\0id";

pub struct Intake<'a> {
    pub options: &'a Options,
    runs: Option<&'a mut Runs>,
    advance: &'a mut dyn FnMut(u64),
    /// Bytes of input that `advance` has not yet heard of.
    bytes_read: Arc<AtomicU64>,
    files: Vec<Reading>,
    columns: Columns,
    counts: Counts,
    skipped: Skipped,
}

impl<'a> Intake<'a> {
    pub fn new(
        options: &'a Options,
        runs: Option<&'a mut Runs>,
        advance: &'a mut dyn FnMut(u64),
    ) -> Self {
        Self {
            options,
            runs,
            advance,
            bytes_read: Arc::default(),
            files: Vec::new(),
            columns: Columns::default(),
            counts: Counts::default(),
            skipped: Skipped::default(),
        }
    }

    pub fn read(&mut self, path: &Path) -> Result<(), Fault> {
        let source = Source::open(path, Arc::clone(&self.bytes_read))?;
        let formats::Account { format, position } = formats::read(source, self)?;
        self.files.push(Reading { path: path.display().to_string(), format, position });
        Ok(())
    }

    /// Takes blocks from `next` until it has none, and has `parse` turn each into rows.
    pub fn consume<B>(
        &mut self,
        mut next: impl FnMut() -> Result<Option<B>, Fault> + Send,
        parse: impl Fn(B, &mut Batch) -> Result<(), Fault> + Sync,
    ) -> Result<(), Fault> {
        let (strict, mut failed) = (self.options.strict, false);
        let blocks = std::iter::from_fn(|| {
            let block = if failed { None } else { next().transpose() };
            failed = matches!(block, Some(Err(_)));
            block
        });
        let work = |(): &mut (), block: Result<B, Fault>| {
            let mut batch = Batch::new(strict);
            parse(block?, &mut batch)?;
            batch.run.sort();
            Ok(batch)
        };
        parallel::in_order(blocks, work, |batch: Result<Batch, Fault>| self.absorb(batch?))
    }

    fn absorb(&mut self, batch: Batch) -> Result<(), Fault> {
        let columns = self.columns.absorb(batch.columns)?;
        if let Some(runs) = &mut self.runs {
            runs.push(batch.run, self.counts.rows, columns).map_err(Fault::Spill)?;
        }
        self.counts.absorb(&batch.counts);
        self.skipped.absorb(batch.skipped, self.files.len());
        (self.advance)(self.bytes_read.swap(0, Relaxed));
        if self.counts.rows.max(self.counts.points) > MAX_POINTS {
            let (what, limit) = ("the number of rows", words::grouped(MAX_POINTS));
            return Err(Fault::Limit { what, limit, remedy: "Build several maps" });
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Survey, Fault> {
        let Self { files, columns, counts, skipped, .. } = self;
        let commas = counts.decimal_commas * 2 > counts.points;
        let usual = if commas { Notation::Comma } else { Notation::Point };
        let mut free = ["id".to_owned(), "feature_id".to_owned()]
            .into_iter()
            .chain((2..).map(|n| format!("feature_id_{n}")))
            .filter(|name| !columns.names.contains(name));
        let fields = columns.names.iter().zip(columns.evidence).map(|(name, evidence)| {
            let own = (name == OWN_ID).then(|| free.next()).flatten();
            evidence.decide(own.unwrap_or_else(|| name.clone()), usual)
        });
        let survey = Survey { files, fields: fields.collect(), counts, skipped };
        match (counts.points, counts.rows) {
            (0, 0) => Err(Fault::NoPoints("there are no rows".to_owned())),
            (0, _) => Err(Fault::NoPoints(survey.skips().join("; "))),
            _ => Ok(survey),
        }
    }
}
