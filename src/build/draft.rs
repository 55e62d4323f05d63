//! A store that has been written, and has yet to take the place of the output.

use super::error::Error;
use super::lean;
use super::report::{self, Report};
use super::settings::Settings;
use super::stages::FinishedBuild;
use crate::progress::Stages;
use crate::store::StoreFile;

/// Dropping it leaves the output as it was.
pub struct DraftStore<'a> {
    pub file: StoreFile,
    pub finished: FinishedBuild,
    pub settings: Settings,
    pub stages: Stages<'a>,
}

impl DraftStore<'_> {
    pub fn build_id(&self) -> Result<String, Error> {
        let id = self.file.build_id(&self.finished.manifest);
        id.map_err(|fault| Error::in_store(&self.settings.output, fault))
    }

    /// Replaces the output, once any update of it has ended.
    pub fn publish(self) -> Result<Report, Error> {
        let Self { file, finished, settings, mut stages } = self;
        let written = stages.run("sync", None, |_| {
            file.publish(&settings.about, Some(&finished.origin), &finished.manifest)
        });
        let written = written.map_err(|fault| Error::in_store(&settings.output, fault))?;
        Ok(report(finished, settings, stages, written.build, written.bytes))
    }

    /// Leaves the output as it is, since it has this very content. Returns the report that publishing would.
    pub fn discard(self) -> Result<Report, Error> {
        let build = self.build_id()?;
        let bytes = self.settings.output.metadata().map_or(0, |about| about.len());
        Ok(report(self.finished, self.settings, self.stages, build, bytes))
    }
}

fn report(
    finished: FinishedBuild,
    settings: Settings,
    stages: Stages,
    build: String,
    bytes: u64,
) -> Report {
    let FinishedBuild {
        mut findings,
        manifest,
        spared,
        estimated_bytes,
        spilled_bytes,
        threads,
        ..
    } = finished;
    findings.notes.extend(lean::saving(bytes, spared));
    let output = settings.output;
    let run = report::Run {
        output,
        bytes,
        estimated_bytes,
        spilled_bytes,
        threads,
        stages: stages.times,
    };
    Report { findings, build, manifest, run }
}
