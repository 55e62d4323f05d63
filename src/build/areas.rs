//! Reads the `--areas` file before the points, and counts the points in each area once they are sorted.

use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::column_lists::{self, ColumnNames};
use super::error::Error;
use super::recipe::Recipe;
use crate::grid::{Bounds, first_view};
use crate::input::{self, AreaLookup, Field, Survey, find_column};
use crate::layers::areas::{self, Counter, ID_COLUMN, PROPERTIES, Plan};
use crate::layers::{AreaRecord, CountedAreas, Outlines, TableSource};
use crate::polygons::{Index, Outline};
use crate::store::{Fault, Manifest, Store, Writer};
use crate::summary::Summary;
use crate::table::{Column, ColumnType, Layout, Partitions, Row, Runs, Scratch, Table, Value};
use crate::words;
use crate::work::Json;
use crate::work::plain::json;

/// The number of points that are counted in one batch.
const BATCH: usize = 1 << 16;

/// The contents of the `--areas` file, before any points are counted.
#[derive(Serialize, Deserialize)]
pub struct AreaFile {
    records: Vec<AreaRecord>,
    #[serde(with = "json")]
    columns: Vec<Column>,
    label: Option<usize>,
    /// The names of all the file's columns, the excluded ones too.
    pub names: ColumnNames,
    bounds: Bounds,
    notes: Vec<String>,
    warnings: Vec<String>,
}

/// Reads the `--areas` file, and indexes its polygons. Returns `None` if the recipe names no such file.
pub fn read(
    recipe: &Recipe,
    options: &input::Options,
) -> Result<Option<(AreaFile, Arc<AreaLookup>)>, Error> {
    let Some(path) = &recipe.areas else { return Ok(None) };
    let (runs, mut survey) = read_runs(path.clone(), options)?;
    let label = choose_label(recipe, &survey).map_err(|fault| input::Error::new(path, fault))?;
    let names = ColumnNames::of(&survey);
    let (kept, exclusion_warnings) = kept_columns(recipe, &survey, &names, label);
    let table = merge(runs, &survey, &kept)?;
    let columns: Vec<_> = kept.iter().map(|&column| survey.fields[column].column.clone()).collect();
    let label = kept.iter().position(|&column| Some(column) == label);
    let (ids, polygons): (Vec<u64>, Vec<_>) =
        std::mem::take(&mut survey.polygons).into_iter().unzip();
    let outlines: Vec<Outline> = polygons.into_par_iter().map(Outline::new).collect();
    let index = Index::new(&outlines);
    let (rows, unlabelled) =
        labelled_rows(&table, &ids, label.map(|label| (label, &columns[label])));

    let record = |(place, outline)| {
        AreaRecord::new(ids[place], Vec::clone(&rows[place]), index.km2(place), outline)
    };
    let about =
        |sentence: String| format!("{}: {}", input::name_of(path), with_own_flags(&sentence));
    let naming = match label.map(|column| words::excerpt(&columns[column].name)) {
        _ if recipe.area_label.is_some() => None,
        Some(name) => Some(format!("areas are named by `{name}`; --area-label changes that")),
        None => {
            Some("areas go by their row numbers; --area-label names them by a column".to_owned())
        }
    };
    let mut warnings = [survey.skips(), survey.warnings(), exclusion_warnings].concat();
    warnings.extend(unlabelled.into_iter().chain(stray_rings_warning(&outlines, &ids)));
    let file = AreaFile {
        records: outlines.par_iter().enumerate().map(record).collect(),
        columns,
        label,
        names,
        bounds: outlines.iter().map(Outline::bounds).fold(Bounds::EMPTY, Bounds::union),
        notes: survey.notes().into_iter().chain(naming).map(about).collect(),
        warnings: warnings.into_iter().map(about).collect(),
    };
    let lookup = AreaLookup { index, keys: file.keys(), is_rounded: false };
    Ok(Some((file, Arc::new(lookup))))
}

fn stray_rings_warning(outlines: &[Outline], ids: &[u64]) -> Option<String> {
    let rows: Vec<_> =
        ids.iter().zip(outlines).filter(|(_, outline)| outline.had_stray_rings).collect();
    let (first, _) = rows.first()?;
    Some(format!(
        "{} with rings that are not holes in their polygon's first (first at row {first}). A point is inside if an odd number of rings go round it",
        words::count(rows.len() as u64, "area")
    ))
}

/// Replaces the flags for point files, which the reader's messages name, with those for the areas file.
fn with_own_flags(message: &str) -> String {
    let message =
        message.replace("--table, or give a --query", "--table").replace("--table", "--area-layer");
    message.replace("--crs", "--area-crs").replace("--input-layer", "--area-layer")
}

fn read_runs(path: PathBuf, options: &input::Options) -> Result<(Runs, Survey), Error> {
    let inputs = [path];
    let mut runs = Runs::new(&Scratch::new(usize::MAX, &std::env::temp_dir()));
    let survey = input::read(&inputs, &input::files(&inputs)?, options, &mut |placed, _| {
        runs.push(placed).map_err(input::Fault::Spill)
    })
    .map_err(|error| Error::Areas(with_own_flags(&error.to_string())))?;
    Ok((runs, survey))
}

/// The table of the `kept` columns. Its rows are in the file's order.
fn merge(runs: Runs, survey: &Survey, kept: &[usize]) -> Result<Table, Error> {
    let layout = Layout { attributes: kept.to_vec(), ..Layout::default() };
    let merged =
        runs.merge(&layout, |column, cell, text| survey.fields[column].cast(cell, text), |_| ());
    Ok(merged.map_err(|cause| Error::Scratch { folder: std::env::temp_dir(), cause })?.0)
}

/// The columns that `--exclude` leaves, always with the label, and warnings of excluded data that may remain.
fn kept_columns(
    recipe: &Recipe,
    survey: &Survey,
    names: &ColumnNames,
    label: Option<usize>,
) -> (Vec<usize>, Vec<String>) {
    let excluded = names.excluded(recipe.exclude.as_deref().unwrap_or_default());
    let is_kept = |column: &usize| Some(*column) == label || !excluded.contains(column);
    let kept: Vec<usize> = (0..survey.fields.len()).filter(is_kept).collect();
    let mut warnings = column_lists::warnings(survey, &excluded, &kept);
    if let Some(label) = label.filter(|label| excluded.contains(label)) {
        warnings.push(format!(
            "`{}` names the areas, so --exclude does not take it from them. --area-label chooses another",
            words::excerpt(survey.fields[label].name())
        ));
    }
    (kept, warnings)
}

/// The areas' label column: `--area-label`, or else a guess.
fn choose_label(
    recipe: &Recipe,
    Survey { fields, counts, .. }: &Survey,
) -> Result<Option<usize>, input::Fault> {
    match recipe.area_label.as_deref() {
        Some("") => Ok(None),
        Some(name) => find_column(fields.iter().map(Field::name), "--area-label", name).map(Some),
        None => Ok(input::Roles::guess_area_label(fields, counts.points)),
    }
}

/// Each area's packed row, in which a blank label is filled in from the row's number; and a warning if any was.
fn labelled_rows(
    table: &Table,
    ids: &[u64],
    label: Option<(usize, &Column)>,
) -> (Vec<Vec<u8>>, Option<String>) {
    let mut rows: Vec<_> = (0..ids.len()).map(|place| table.row(place).0.to_vec()).collect();
    let Some((label, column)) = label else { return (rows, None) };
    let mut names = Vec::new();
    for (row, &id) in rows.iter_mut().zip(ids).filter(|(row, _)| Row(row).get(label).is_none()) {
        let text = format!("Area {id}");
        // Among numbers, a negative one is the least likely to be another area's.
        let value = match column.kind {
            ColumnType::Integer => Value::Integer(-(id as i64)),
            ColumnType::Float => Value::Float(-(id as f64)),
            ColumnType::String | ColumnType::Boolean => Value::Text(&text),
        };
        value.pack(label, row);
        names.push(value.to_string());
    }
    let warning = names.first().map(|first| {
        let [areas, name] =
            [words::count(names.len() as u64, "area"), words::excerpt(&column.name)];
        format!("{areas} with no `{name}`: each is named by its row's number, as in `{first}`")
    });
    (rows, warning)
}

impl AreaFile {
    /// The areas that a store was built with, if it has that layer.
    pub fn of_store(store: &Store) -> Result<Option<Self>, Fault> {
        let Some(Plan { columns, label, bounds, .. }) = store.manifest.areas() else {
            return Ok(None);
        };
        Ok(Some(Self {
            records: store.area_records()?,
            label: columns.iter().position(|column| Some(&column.name) == label.as_ref()),
            columns,
            names: ColumnNames::default(),
            bounds,
            notes: Vec::new(),
            warnings: Vec::new(),
        }))
    }

    /// Indexes the outlines as a store has them.
    pub fn rounded_lookup(&self) -> AreaLookup {
        let outlines: Vec<Outline> = self.records.par_iter().map(AreaRecord::outline).collect();
        let km2 = self.records.iter().map(|record| record.km2).collect();
        AreaLookup {
            index: Index::new(&outlines).with_km2(km2),
            keys: self.keys(),
            is_rounded: true,
        }
    }

    /// Each area's id, and a packed row whose one cell is its label.
    fn keys(&self) -> Vec<(u64, Vec<u8>)> {
        let key = |&AreaRecord { id, ref row, .. }: &AreaRecord| {
            let own =
                self.label.map_or(Some(Value::Integer(id as i64)), |column| Row(row).get(column));
            let mut packed = Vec::new();
            own.inspect(|value| value.pack(0, &mut packed));
            (id, packed)
        };
        self.records.iter().map(key).collect()
    }

    /// The notes and the warnings about the file, and about how the points of `survey` fell in it.
    pub fn remarks(&self, survey: &Survey) -> (Vec<String>, Vec<String>) {
        let (mut notes, mut warnings) = (self.notes.clone(), self.warnings.clone());
        for repeat in &survey.repeats {
            let (original, name) = (&repeat.original, &repeat.name);
            if original == "area" || original == ID_COLUMN {
                notes.push(format!("the points' own `{original}` is kept as `{name}`"));
            }
        }
        if survey.counts.in_overlaps > 0 {
            let points = words::count(survey.counts.in_overlaps, "point");
            warnings.push(format!("areas overlap at {points}. Each is counted once, in the smallest area that holds it"));
        }
        (notes, warnings)
    }

    /// Counts each area's points, writes the areas, and adds their plan to the manifest.
    pub fn count(
        self,
        partitions: &Partitions,
        manifest: &mut Manifest,
        writer: &mut Writer,
    ) -> Result<CountedAreas, Fault> {
        let column = manifest.stored_column(ID_COLUMN);
        let outlines = Outlines::new(self.records.clone());
        let (Json(plan), totals) = partitions.once(areas::NAME, || {
            let counter =
                partitions.gather(areas::NAME, |table| Ok::<_, Fault>(count(table, column)))?;
            let totals = counter.finish(&outlines, manifest.schema());
            writer.areas(&self.records, &totals)?;
            let columns = unlike(self.columns, &manifest.aggregates);
            let mut plan = Plan {
                count: totals.len(),
                bounds: self.bounds,
                label: self.label.map(|place| columns[place].name.clone()),
                columns,

                whole_to: Plan::deepest_whole(&outlines, manifest.max_zoom),
                inside: 0,
                empty: 0,
                breaks: Vec::new(),
            };
            plan.fit(&outlines, &totals);
            Ok::<_, Fault>((Json(plan), totals))
        })?;
        manifest.view = first_view::with_areas(manifest.view, self.bounds);
        manifest.plan.set(areas::NAME, &plan);
        Ok(CountedAreas { outlines, totals: totals.into() })
    }
}

/// Counts one partition's points by area. `column` is the stored column that holds each point's area id.
fn count(table: &Table, column: Option<usize>) -> Counter {
    let points = TableSource::new(table, None).columns;
    let categories = table.category.as_ref().map_or(0, |labels| labels.names.len());
    let id = |index| {
        column.and_then(|column| table.row(index).get(column)?.number()).unwrap_or(f64::NAN)
    };
    let add = |mut counter: Counter, first: usize| {
        let ids: Vec<f64> = (first..table.len().min(first + BATCH)).map(id).collect();
        counter.add(&points, first, &ids, categories);
        counter
    };
    let counters = (0..table.len()).into_par_iter().step_by(BATCH).fold(Counter::default, add);
    counters.reduce(Counter::default, |mut all, more| {
        all.merge(more);
        all
    })
}

/// Renames each column that clashes with a property or aggregate of the layer: `density` becomes `density_2`.
fn unlike(mut columns: Vec<Column>, aggregates: &[String]) -> Vec<Column> {
    let is_reserved =
        |name: &str| PROPERTIES.contains(&name) || aggregates.iter().any(|other| other == name);
    for place in 0..columns.len() {
        let name = &columns[place].name;
        if is_reserved(name) {
            let is_free = |name: &String| {
                !is_reserved(name) && columns.iter().all(|other| other.name != *name)
            };
            columns[place].name =
                (2..=u16::MAX).map(|n| format!("{name}_{n}")).find(is_free).unwrap_or_default();
        }
    }
    columns
}
