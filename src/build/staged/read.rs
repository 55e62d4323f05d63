//! Tasks read the input in pieces, and the coordinator adds up what they found.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::job::{Job, check_unchanged};
use crate::build::areas;
use crate::build::error::Error;
use crate::build::recipe::Recipe;
use crate::input::{self, Fault, Intake, Piece, Recut, Share, Survey};
use crate::summary::Bag;
use crate::table::PlacedRun;
use crate::table::shuffle::SavedRun;
use crate::work::{Exchange, Payload, Team};

const ADDRESS: &str = "@pieces";

/// The result of reading one piece of an input file.
#[derive(Serialize, Deserialize)]
struct PieceResult {
    piece: Piece,
    /// The piece's [`Share`].
    share: Payload,
    /// The piece's [`SavedRun`]s: the usual ones, and those of rows past 180°.
    runs: [Payload; 2],
}

/// Has the tasks read every piece, and then reread what a split in mid-record or a wrong encoding spoilt.
pub fn read_pieces(
    name: &str,
    job: &Job,
    recipe: &Recipe,
    exchange: &Exchange,
) -> Result<(), Error> {
    let lengths: Vec<u64> = job.files.iter().map(|(_, listed)| listed.len).collect();
    let (mut hands, mut attempt) = (Piece::cut(&lengths, job.partitions), 0);
    while !hands.is_empty() {
        attempt += 1;
        let team = Team::of_tasks(exchange, hands.len());
        let step = format!("{name}/read {attempt}");
        let read = |task: usize| read_hand(&hands[task], job, recipe, exchange);
        hands = team.once(&step, || {
            team.gather(&step, read).map(|failures| recut(failures, job.partitions))
        })?;
    }
    Ok(())
}

/// Reads one task's pieces and sends the results to the coordinator. Returns the pieces that failed.
fn read_hand(
    hand: &[Piece],
    job: &Job,
    recipe: &Recipe,
    exchange: &Exchange,
) -> Result<Bag<(Piece, Option<Recut>)>, Error> {
    job.area_files.iter().try_for_each(check_unchanged)?;
    let options = input::Options {
        areas: areas::read(recipe, &recipe.reading_areas())?.map(|(_, lookup)| lookup),
        ..recipe.reading()
    };
    let (mut failures, mut all) = (Vec::new(), Vec::new());
    for piece in hand {
        let ((file, listed), mut runs) = (&job.files[piece.file], Vec::new());
        let mut keep = |placed, _| {
            SavedRun::new(placed, exchange).map(|kept| runs.push(kept)).map_err(Fault::Halt)
        };
        let share = Intake::new(&options, &mut keep).read_piece(file, piece);
        check_unchanged(listed)?;
        let share = share.map_err(|fault| in_file(&listed.path, fault))?;
        failures.extend(share.has_failed().then(|| (piece.clone(), share.recut())));
        let mut halves = [Vec::new(), Vec::new()];
        for (number, run) in runs.into_iter().enumerate() {
            halves[usize::from(share.runs_past_180.binary_search(&number).is_ok())].push(run);
        }
        let runs = [exchange.keep_value(&halves[0])?, exchange.keep_value(&halves[1])?];
        all.push(PieceResult { piece: piece.clone(), share: exchange.keep_value(&share)?, runs });
    }
    exchange.send(ADDRESS, &all)?;
    Ok(failures.into())
}

/// Plans the next attempt. Only a file's first failure counts, since later pieces may have begun mid-row.
fn recut(failures: Bag<(Piece, Option<Recut>)>, tasks: usize) -> Vec<Vec<Piece>> {
    let mut failures = failures.sorted_by_key(|(piece, _)| (piece.file, piece.bytes.start));
    failures.dedup_by_key(|(piece, _)| piece.file);
    let pieces: Vec<_> =
        failures.into_iter().filter_map(|(piece, how)| Some(piece.recut(how?))).collect();
    pieces.chunks(pieces.len().div_ceil(tasks).max(1)).map(<[Piece]>::to_vec).collect()
}

/// Combines the pieces into the survey that one machine would make, and places the runs in the whole input.
pub fn add_up(
    job: &Job,
    recipe: &Recipe,
    exchange: &Exchange,
) -> Result<(Survey, Vec<SavedRun>), Error> {
    let (folder, mut files) = (&exchange.folder, BTreeMap::<usize, Vec<PieceResult>>::new());
    for hand in exchange.receive::<Vec<PieceResult>>(ADDRESS)? {
        for read in hand? {
            // A piece from a later attempt replaces the earlier pieces that it covers.
            let pieces = files.entry(read.piece.file).or_default();
            let start = read.piece.bytes.start;
            pieces.truncate(pieces.partition_point(|other| other.piece.bytes.start < start));
            pieces.push(read);
        }
    }
    let (options, places, mut halves) = (recipe.reading(), RefCell::new(Vec::new()), Vec::new());
    let mut place = |PlacedRun { rows_before, columns, .. }, _| {
        places.borrow_mut().push((rows_before, columns));
        Ok(())
    };
    let mut intake = Intake::new(&options, &mut place);
    for ((file, listed), pieces) in job.files.iter().zip(files.values()) {
        let shares =
            pieces.iter().map(|read| folder.value::<Share>(&read.share).map_err(Fault::Halt));
        let added = intake.add_shares(file, listed.len, shares);
        if added.map_err(|fault| in_file(&listed.path, fault))? {
            halves.extend(pieces.iter().flat_map(|read| &read.runs));
        }
    }
    let survey = intake.finish().map_err(|fault| input::Error::of_all(recipe.inputs(), fault))?;

    let (places, mut runs) = (places.take(), Vec::new());
    for (number, half) in halves.into_iter().enumerate() {
        let (rows_before, columns) = &places[number - number % 2];
        if survey.withdrawn_runs.binary_search(&number).is_err() {
            let in_place = |run: SavedRun| run.within(*rows_before, columns);
            runs.extend(folder.value::<Vec<SavedRun>>(half)?.into_iter().map(in_place));
        }
    }
    Ok((survey, runs))
}

fn in_file(path: &std::path::Path, fault: Fault) -> Error {
    match fault {
        Fault::Halt(halt) => halt.into(),
        fault => input::Error::new(path, fault).into(),
    }
}
