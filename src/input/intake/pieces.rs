//! Reading in pieces: each task reads one piece, and another intake merges their shares in order.

use super::{FileState, Intake, Provisional};
use crate::input::batch::Batch;
use crate::input::error::Fault;
use crate::input::files::InputFile;
use crate::input::formats;
use crate::input::piece::Piece;
use crate::input::share::{Failure, Share};
use crate::input::source::ReadProgress;
use crate::input::survey::FileReport;

impl Intake<'_> {
    /// Reads one piece. A fault in the data goes into the share, since an earlier piece's fault comes first.
    pub fn read_piece(mut self, file: &InputFile, piece: &Piece) -> Result<Share, Fault> {
        let read = file.open().and_then(|mut source| {
            if source.was_packed && !piece.is_first() {
                return Ok(String::new());
            }
            self.open(file, source.gauge.clone());
            self.file.is_later_piece = !piece.is_first();
            let is_whole = source.was_packed || (piece.is_first() && piece.is_last());
            source.piece = (!is_whole).then(|| piece.clone());
            formats::read(source, self.options, &mut self)
        });
        let (format, failure) = match read {
            Ok(format) => (format, None),
            Err(fault) => (String::new(), Some(Failure::of(fault)?)),
        };
        let FileState { reading, plausibility, oddities, long_text_bytes, lines, .. } = self.file;
        let Provisional { runs, counts, columns, if_withdrawn } = self.file.past_180;
        Ok(Share {
            usual: Batch {
                counts: self.survey.counts,
                columns: self.columns,
                skipped: self.survey.skipped,
                oddities,
                plausibility,
                long_text_bytes,
                ..Batch::default()
            },
            past_180: Batch { counts, columns, skipped: if_withdrawn, ..Batch::default() },
            runs_past_180: runs,
            reading: FileReport { format, ..reading },
            repeats: self.survey.repeats,
            lines,
            has_table: self.file.rules.is_some(),
            failure,
        })
    }

    /// Merges a file's shares, or returns `false` if the file is skipped. The sink gets two empty runs for
    /// each share: the first gives the placement of the share's runs, and the second of those past 180°.
    pub fn add_shares(
        &mut self,
        file: &InputFile,
        len: u64,
        shares: impl Iterator<Item = Result<Share, Fault>>,
    ) -> Result<bool, Fault> {
        self.open(file, ReadProgress::of(len));
        for (number, share) in shares.enumerate() {
            let mut share = share?;
            share.follow(self.file.lines);
            match share.failure {
                Some(failure) if file.was_found && !share.has_table && failure.is_not_points() => {
                    self.leave_out(file, failure.into_fault());
                    return Ok(false);
                }
                Some(failure) => return Err(failure.into_fault()),
                None => self.file.lines += share.lines,
            }
            if number == 0 {
                self.file.reading = share.reading;
                self.survey.repeats.append(&mut share.repeats);
            }
            self.absorb((share.usual, Some(share.past_180)))?;
        }
        let format = std::mem::take(&mut self.file.reading.format);
        self.close(file, format).map(|()| true)
    }
}
