//! The report of what a build found and made, and its JSON form.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Map, Value, json};

use super::columns::ColumnChoices;
use super::tile_size;
use crate::input::{Field, Survey};
use crate::layers::areas;
use crate::store::{Fault, Manifest};
use crate::table::{Column, IdIndex, Partitions, Roles};
use crate::words;

/// What reading the input found: its columns, their roles, and any notes and warnings.
pub struct Findings {
    pub survey: Survey,
    pub columns: Vec<Column>,
    pub roles: Roles,
    /// The roles that the recipe did not name.
    pub guessed: Vec<&'static str>,
    pub notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

pub struct Report {
    pub findings: Findings,
    pub build: String,
    pub manifest: Manifest,
    pub run: Run,
}

/// The facts that can differ between two builds of the same input and recipe.
pub struct Run {
    pub output: PathBuf,
    pub bytes: u64,
    /// The estimate of `bytes` that was made before any tile was drawn.
    pub estimated_bytes: u64,
    pub spilled_bytes: u64,
    pub threads: usize,
    pub stages: Vec<(&'static str, Duration)>,
}

impl Run {
    pub fn seconds(&self) -> f64 {
        self.stages.iter().map(|(_, time)| time.as_secs_f64()).sum()
    }
}

impl Findings {
    pub(super) fn new(survey: Survey, choices: &ColumnChoices) -> Self {
        let notes = [survey.notes(), choices.notes.clone()].concat();
        let ColumnChoices { columns, roles, guessed, .. } = choices;
        Self {
            warnings: [survey.warnings(), choices.warnings.clone()].concat(),
            survey,
            columns: columns.clone(),
            roles: roles.clone(),
            guessed: guessed.clone(),
            notes,
        }
    }

    /// Adds the notes and warnings that are known only once the build has finished.
    pub(super) fn add_outcome(
        &mut self,
        partitions: &Partitions,
        ids: &IdIndex,
        manifest: &Manifest,
    ) -> Result<(), Fault> {
        self.settle_id(ids.from_column);
        self.warnings.extend(tile_size::warnings(partitions, manifest)?);
        manifest.areas().inspect(|plan| self.add_areas(plan, manifest));
        Ok(())
    }

    /// The findings of a reading with no sort, in which ids are judged from the column's figures.
    pub(super) fn unsorted(survey: Survey, choices: &ColumnChoices) -> Self {
        let points = survey.counts.points;
        let id = choices.layout.id.map(|column| &survey.fields[column]);
        let are_usable = id.is_some_and(|field| field.may_identify(points));
        let mut findings = Self::new(survey, choices);
        findings.settle_id(are_usable);
        findings
    }

    /// Takes the role from an id column whose values are not the features' ids, and says why.
    fn settle_id(&mut self, are_usable: bool) {
        let Some(id) = self.roles.id.take_if(|_| !are_usable) else { return };
        let sentence = format!(
            "`{}` does not hold unique integers from 0 to 2^53, so feature ids are row numbers",
            words::excerpt(&id)
        );
        if self.guessed.contains(&"id") {
            self.notes.push(sentence);
        } else {
            self.warnings.push(sentence);
        }
    }

    fn add_areas(&mut self, plan: &areas::Plan, manifest: &Manifest) {
        let outside = manifest.points - plan.inside;
        if plan.inside == 0 && outside > 0 {
            self.warnings.push("no point is inside any area. Check that both files are of one place, and --area-crs".to_owned());
        } else if outside > 0 {
            let points = words::count(outside, "point");
            self.warnings
                .push(format!("{points} outside every area: they are mapped, with no `area`"));
        }
        if plan.whole_to < manifest.max_zoom && manifest.lean.is_none() {
            self.notes.push(format!(
                "past zoom {}, tiles with nothing but areas are not stored. `stipple serve` draws them, but other programs show gaps",
                plan.whole_to
            ));
        }
    }

    /// The approximate number of distinct categories.
    pub fn categories(&self) -> u64 {
        let is_category = |field: &&Field| Some(field.name()) == self.roles.category.as_deref();
        self.survey.fields.iter().find(is_category).map_or(0, |field| field.distinct)
    }

    pub fn has_varied_priority(&self) -> bool {
        let column =
            self.columns.iter().find(|column| Some(&column.name) == self.roles.priority.as_ref());
        column.and_then(|column| column.range).is_some_and(|[least, most]| least < most)
    }

    /// The share of points that lie in an area, among all that were read, before `--filter`.
    pub fn share_in_areas(&self) -> f64 {
        let Survey { area_columns, fields, counts, filtered_out, .. } = &self.survey;
        area_columns.map_or(0.0, |columns| {
            fields[columns.id].filled as f64 / (counts.points + filtered_out) as f64
        })
    }

    pub fn skips_and_warnings(&self) -> Vec<String> {
        [self.survey.skips(), self.warnings.clone()].concat()
    }

    pub fn to_json(&self) -> Value {
        let Survey { files, counts, skipped, .. } = &self.survey;
        let skipped = || skipped.0.iter();
        let inputs: Vec<_> = files
            .iter()
            .map(
                |file| json!({ "format": file.format, "position": file.position, "crs": file.crs }),
            )
            .collect();
        json!({
            "rows": counts.rows,
            "points": counts.points,
            "skipped": skipped().map(|(reason, tally)| (reason, tally.count)).collect::<BTreeMap<_, _>>(),
            "first_skipped": skipped().map(|(reason, tally)| (reason, tally.to_json())).collect::<BTreeMap<_, _>>(),
            "filtered_out": self.survey.filtered_out,
            "replaced": self.survey.replaced,
            "bounds": counts.bounds,
            "columns": Column::types(&self.columns),
            "times": Column::with_times(&self.columns),
            "roles": self.roles,
            "inputs": inputs,
            "notes": self.notes,
            "warnings": self.warnings,
        })
    }
}

impl Report {
    pub fn to_json(&self) -> Value {
        let Run { output, bytes, estimated_bytes, spilled_bytes, threads, stages } = &self.run;
        let seconds: Map<_, _> = stages
            .iter()
            .map(|(name, time)| ((*name).to_owned(), time.as_secs_f64().into()))
            .collect();
        let mut report = self.findings.to_json();
        report["build"] = json!(self.build);
        report["layers"] = json!(self.manifest.layers);
        report["lean"] = json!(self.manifest.lean.is_some());
        if let Some(plan) = self.manifest.areas() {
            report["areas"] = json!({
                "count": plan.count,
                "empty": plan.empty,
                "label": plan.label,
                "points_inside": plan.inside,
                "points_outside": self.manifest.points - plan.inside,
                "points_in_overlaps": self.findings.survey.counts.in_overlaps,
            });
        }
        report["zooms"] = json!(self.manifest.zooms);
        report["run"] = json!({
            "output": output.to_string_lossy(),
            "bytes": bytes,
            "estimated_bytes": estimated_bytes,
            "spilled_bytes": spilled_bytes,
            "threads": threads,
            "seconds": seconds,
        });
        report
    }
}
