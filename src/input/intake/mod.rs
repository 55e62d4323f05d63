//! Takes the tables of each file, parses their blocks on all cores, and merges the results in order.

mod pieces;

use super::area_lookup::{self, AreaColumns};
use super::batch::{Batch, RecordSettings};
use super::columns::{self, Columns};
use super::download::Download;
use super::error::Fault;
use super::files::InputFile;
use super::layout::{FirstRecords, Layout};
use super::number::Notation;
use super::options::Options;
use super::place::name_of;
use super::position::Plausibility;
use super::record::{Block, Consumer, Declared, DeclaredType, NextBlock, Table};
use super::skipped::{Reason, Skipped};
use super::source::{ReadProgress, Source};
use super::survey::{Counts, FileReport, Oddities, Survey};
use super::{address, formats, limits, postgres};
use crate::table::{MAX_POINTS, PlacedRun};
use crate::{parallel, words};

/// The reading's progress, reported with each block.
pub struct Progress {
    /// The bytes read from the files since the last block.
    pub bytes: u64,
    /// An estimate of the total points at the end of the current file, extrapolated from the part read.
    pub expected_points: u64,
}

/// Receives each block's run in turn. Returning an error stops the reading.
pub type Sink<'a> = dyn FnMut(PlacedRun, Progress) -> Result<(), Fault> + 'a;

pub struct Intake<'a> {
    options: &'a Options,
    sink: &'a mut Sink<'a>,
    survey: Survey,
    columns: Columns,
    /// How many runs the sink has received.
    runs: usize,
    file: FileState<'a>,
    /// Why the first skipped file was skipped, among those found in a folder or by a glob.
    refusal: Option<Fault>,
}

/// What is known of the file being read.
#[derive(Default)]
struct FileState<'a> {
    reading: FileReport,
    /// The rules for the table being read, or else for the last one read.
    rules: Option<RecordSettings<'a>>,
    constants: Vec<(String, String)>,
    plausibility: Plausibility,
    oddities: Oddities,
    /// The rows past 180°, which count only if the file's longitudes turn out to run to 360°.
    past_180: Provisional,
    gauge: ReadProgress,
    /// The bytes already reported to the sink.
    bytes_told: u64,
    points_before: u64,
    long_text_bytes: u64,
    /// When reading one piece of the file: whether it comes after the first piece, and its number of lines.
    is_later_piece: bool,
    lines: u64,
}

#[derive(Default)]
struct Provisional {
    runs: Vec<usize>,
    counts: Counts,
    columns: Columns,
    if_withdrawn: Skipped,
}

impl<'a> Intake<'a> {
    pub fn new(options: &'a Options, sink: &'a mut Sink<'a>) -> Self {
        let (survey, columns, file) = Default::default();
        Self { options, sink, survey, columns, runs: 0, file, refusal: None }
    }

    pub fn read(&mut self, file: &InputFile) -> Result<(), Fault> {
        if address::is_postgres(&file.path) {
            self.open(file, ReadProgress::default());
            let format = postgres::read(&file.path, self.options, self)?;
            return self.close(file, format);
        }
        // A shapefile's reader needs the files beside it.
        let mut copy = None;
        let source = match self.options.downloads.as_ref().and_then(|all| all.get(&file.path)) {
            Some(download) => Source::open(download)?,
            None if Download::has_parts(&file.path) => {
                let copy = copy.insert(Download::new(&file.path)?);
                copy.refresh()?;
                Source::open(&copy.path())?
            }
            None => file.open()?,
        };
        self.open(file, source.gauge.clone());
        match formats::read(source, self.options, self) {
            Err(fault) if file.was_found && self.file.rules.is_none() && fault.is_not_points() => {
                self.leave_out(file, fault);
                Ok(())
            }
            format => self.close(file, format?),
        }
    }

    fn open(&mut self, file: &InputFile, gauge: ReadProgress) {
        let constants = file.constants();
        let points_before = self.survey.counts.points;
        self.file = FileState { constants, gauge, points_before, ..FileState::default() };
    }

    fn leave_out(&mut self, file: &InputFile, fault: Fault) {
        self.survey.left_out.push(name_of(&file.path));
        self.refusal
            .get_or_insert(Fault::In { member: name_of(&file.path), fault: Box::new(fault) });
    }

    fn close(&mut self, file: &InputFile, format: String) -> Result<(), Fault> {
        self.file.plausibility.check_order()?;
        self.settle_past_180()?;
        let FileState { mut reading, plausibility, oddities, .. } = std::mem::take(&mut self.file);
        reading.notes.extend(plausibility.notes());
        reading.warnings.extend(plausibility.warnings().chain(oddities.warnings()));
        self.survey.files.push(FileReport { path: name_of(&file.path), format, ..reading });
        Ok(())
    }

    fn settle_past_180(&mut self) -> Result<(), Fault> {
        let Provisional { runs, counts, columns, if_withdrawn } =
            std::mem::take(&mut self.file.past_180);
        if self.file.plausibility.runs_to_360() {
            self.survey.counts.absorb(&counts);
            return self.columns.absorb(columns).map(drop);
        }
        if let Some(first) = if_withdrawn.first().filter(|_| self.options.strict) {
            return Err(Fault::Strict(Reason::OutOfRange).at(first));
        }
        self.survey.skipped.absorb(if_withdrawn, self.survey.files.len());
        self.survey.withdrawn_runs.extend(runs);
        Ok(())
    }

    fn absorb(&mut self, (usual, past_180): (Batch, Option<Batch>)) -> Result<(), Fault> {
        let (file, rows_before) = (&mut self.file, self.survey.counts.rows);
        file.plausibility.absorb(&usual.plausibility);
        if !file.is_later_piece {
            file.plausibility.check_scale()?;
        }
        file.oddities.absorb(usual.oddities);
        file.long_text_bytes +=
            usual.long_text_bytes + past_180.as_ref().map_or(0, |batch| batch.long_text_bytes);
        if limits::is_bomb(file.gauge.size(), file.long_text_bytes) {
            return Err(Fault::too_repetitive());
        }
        self.survey.counts.absorb(&usual.counts);
        self.survey.skipped.absorb(usual.skipped, self.survey.files.len());
        let polygons = usual.polygons.into_iter().map(|(row, own)| (rows_before + row, own));
        self.survey.polygons.extend(polygons);
        self.check_areas()?;
        let columns = self.columns.absorb(usual.columns)?;
        self.pass_on(PlacedRun { run: usual.run, rows_before, columns })?;
        let Some(batch) = past_180 else { return Ok(()) };
        let names = batch.columns.names.iter();
        let columns = names.map(|name| self.columns.number(name)).collect::<Result<_, _>>()?;
        let provisional = &mut self.file.past_180;
        provisional.runs.push(self.runs);
        provisional.counts.absorb(&batch.counts.without_rows());
        provisional.columns.absorb(batch.columns)?;
        provisional.if_withdrawn.absorb(batch.skipped, 0);
        self.pass_on(PlacedRun { run: batch.run, rows_before, columns })
    }

    fn check_areas(&self) -> Result<(), Fault> {
        let (what, limit, remedy) = if self.survey.polygons.len() as u64 > limits::AREAS {
            ("the number of areas", limits::AREAS, "Merge them, or keep those that the map needs")
        } else if self.survey.counts.vertices > limits::AREA_VERTICES {
            ("the number of the areas' vertices", limits::AREA_VERTICES, "Simplify them first")
        } else {
            return Ok(());
        };
        Err(Fault::Limit { what, limit: words::grouped(limit), remedy })
    }

    fn pass_on(&mut self, placed: PlacedRun) -> Result<(), Fault> {
        let (file, counts) = (&mut self.file, &self.survey.counts);
        let points = counts.points + file.past_180.counts.points;
        if counts.rows.max(points) > MAX_POINTS {
            let (what, limit) = ("the number of rows", words::grouped(MAX_POINTS));
            return Err(Fault::Limit { what, limit, remedy: "Build several maps" });
        }
        let read = file.gauge.read();
        let in_this_file = (points - file.points_before) as f64 / file.gauge.share();
        let progress = Progress {
            bytes: read - std::mem::replace(&mut file.bytes_told, read),
            expected_points: file.points_before + in_this_file as u64,
        };
        self.runs += 1;
        (self.sink)(placed, progress)
    }

    fn batch(&self, block: &dyn Block, skip: usize) -> Result<(Batch, Option<Batch>), Fault> {
        Batch::of(block, self.file.rules.as_ref().ok_or(Fault::NoRows)?, skip)
    }

    pub fn finish(self) -> Result<Survey, Fault> {
        let Self { options, mut survey, columns, refusal, .. } = self;
        match (survey.counts.points, survey.counts.rows) {
            (0, 0) => return Err(refusal.unwrap_or(Fault::NoRows)),
            (0, _) if options.wants_polygons => {
                return Err(Fault::NoPolygons(survey.skips().join("; ")));
            }
            (0, _) => return Err(Fault::NoPoints(survey.skips().join("; "))),
            _ => {}
        }
        let commas = survey.counts.decimal_commas * 2 > survey.counts.points;
        let usual =
            options.decimal.unwrap_or(if commas { Notation::Comma } else { Notation::Point });
        let names = columns::final_names(&columns.names, &mut survey.repeats);
        let [label, id] = [area_lookup::LABEL, area_lookup::ID]
            .map(|own| columns.names.iter().position(|name| name == own));
        survey.area_columns = label.zip(id).map(|(label, id)| AreaColumns { label, id });
        let declared: Vec<_> = survey.files.iter().flat_map(|file| &file.declared).collect();
        survey.fields = columns::decide(names, columns.evidence, usual, &declared, options)?;
        Ok(survey)
    }
}

impl Consumer for Intake<'_> {
    fn begin(&mut self, table: Table, first: &dyn Block) -> Result<(), Fault> {
        let decided = Layout::decide(&table, FirstRecords::of(first)?, self.options);
        let mut layout = match (decided, &self.file.rules) {
            (Ok(layout), Some(before)) if !before.layout.is_continued_by(&layout) => {
                return Err(Fault::OtherColumns);
            }
            (Err(Fault::SeveralPositions(_)), Some(_)) => return Err(Fault::OtherColumns),
            (layout, _) => layout?,
        };
        // `--crs` overrules the file's coordinate system, even one that is not understood.
        let stated = self.options.crs.clone().map(Ok);
        if stated.is_some() && layout.has_codes() {
            self.warn("its positions are cell codes, so --crs does not apply".to_owned());
        }
        let crs = stated.or(table.crs).or_else(|| layout.own_crs());
        let crs = crs.filter(|_| !layout.has_codes()).transpose()?;
        let warnings = std::mem::take(&mut layout.warnings).into_iter();
        warnings
            .chain(crs.as_ref().and_then(super::position::Crs::warning))
            .for_each(|sentence| self.warn(sentence));
        for sentence in std::mem::take(&mut layout.notes) {
            self.note(sentence);
        }
        let crs = crs.filter(|crs| !crs.is_wgs_84());
        self.file.reading.position = layout.position_names();
        self.file.reading.crs =
            crs.as_ref().map(|crs| crs.name.clone()).or(self.file.reading.crs.take());
        self.survey.repeats.append(&mut layout.repeats);
        let skip = layout.first_data_row;
        let constants = self.file.constants.clone();
        self.file.rules = Some(RecordSettings {
            options: self.options,
            layout,
            crs,
            constants,
            keeps_spaces: table.keeps_spaces,
        });
        if self.file.is_later_piece { Ok(()) } else { self.absorb(self.batch(first, skip)?) }
    }

    fn take(&mut self, block: &dyn Block) -> Result<(), Fault> {
        self.absorb(self.batch(block, 0)?)
    }

    fn take_boxed(&mut self, next: &mut NextBlock) -> Result<(), Fault> {
        // In a file of many tables, most fit in one block and need no threads.
        let Some(second) = next()? else { return Ok(()) };
        let (rules, mut failed) = (self.file.rules.take().ok_or(Fault::NoRows)?, false);
        let later = std::iter::from_fn(|| {
            let block = if failed { None } else { next().transpose() };
            failed = matches!(block, Some(Err(_)));
            block
        });
        let work =
            |(): &mut (), block: Result<Box<dyn Block>, Fault>| Batch::of(&*block?, &rules, 0);
        let done = parallel::in_order(std::iter::once(Ok(second)).chain(later), work, |batches| {
            self.absorb(batches?)
        });
        self.file.rules = Some(rules);
        done
    }

    fn end_piece(&mut self, lines: u64) {
        self.file.lines = lines;
    }

    fn set_constants(&mut self, constants: Vec<(String, String)>) {
        self.file.constants = constants;
    }

    fn declare(&mut self, name: String, kind: DeclaredType) {
        self.file.reading.declared.push(Declared { name, kind });
    }

    fn set_version(&mut self, version: String) {
        self.file.reading.version = Some(version);
    }

    fn note(&mut self, sentence: String) {
        let notes = &mut self.file.reading.notes;
        notes.extend((!notes.contains(&sentence)).then_some(sentence));
    }

    fn warn(&mut self, sentence: String) {
        let warnings = &mut self.file.reading.warnings;
        warnings.extend((!warnings.contains(&sentence)).then_some(sentence));
    }
}
