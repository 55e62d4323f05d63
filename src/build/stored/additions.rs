//! Reads the rows that an update adds, with the store's types, areas and rules.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::build::columns::ColumnChoices;
use crate::build::error::Error;
use crate::build::recipe::Recipe;
use crate::build::rules::Rules;
use crate::build::scan;
use crate::build::sort::{self, Sorter};
use crate::input::{self, ExpectedColumn, Fault, Field, InputFile, Notation, Survey};
use crate::layers::areas::ID_COLUMN;
use crate::progress::Stages;
use crate::table::{Column, Layout, PlacedRun, RowKeys, Runs, Scratch, Table};
use crate::words::{self, excerpt};
use crate::work::Halt;

#[derive(Default)]
pub struct Additions {
    /// The new points that pass the store's filter, with their attributes numbered as the store's.
    pub table: Option<Table>,
    /// The keys of all the new rows. One that fails the filter still replaces the row that had its key.
    pub row_keys: RowKeys,
    pub survey: Survey,
}

/// What the new rows must go by.
pub struct Reader<'a> {
    /// The update's inputs, and its flags for reading them.
    pub given: &'a Recipe,
    pub rules: &'a Rules,
    /// The number after which new rows are numbered, where ids are row numbers.
    pub last_row: u64,
}

impl Reader<'_> {
    /// Reads the files, and tells `choices` what is new of its columns, with any notes and warnings.
    pub fn read(
        &self,
        choices: &mut ColumnChoices,
        stages: &mut Stages,
        scratch: &Scratch,
    ) -> Result<Additions, Error> {
        let in_input = |fault| Error::from(input::Error::of_all(self.given.inputs(), fault));
        let files = input::files(self.given.inputs())?;
        if files.is_empty() {
            return Ok(Additions::default());
        }
        let (recipe, options) = self.options(&files, choices)?;
        let mut runs = Runs::new(scratch);
        let read = scan::read_files(&recipe, &files, &options, stages, |placed, _| {
            let rows_before = placed.rows_before + self.last_row;
            runs.push(PlacedRun { rows_before, ..placed }).map_err(Fault::Spill)
        });
        let mut survey = match read {
            Err(error) if error.is_empty_input() => {
                choices.notes.push("there are no rows to add".to_owned());
                return Ok(Additions::default());
            }
            read => read?,
        };
        runs.withdraw(&survey.withdrawn_runs);
        self.check_system(&recipe, &survey).map_err(in_input)?;
        let absent = self.match_columns(&mut survey, &options, choices).map_err(in_input)?;

        let number = |name: &str| survey.fields.iter().position(|field| field.name() == name);
        let stored = choices.columns.iter_mut().chain(&mut choices.extra_columns);
        let mut attributes = Vec::new();
        for (column, own) in
            stored.filter_map(|column| number(&column.name).map(|own| (column, own)))
        {
            column.times = survey.fields[own].column.times;
            attributes.push(own);
        }
        let [id, key, weight] = [&choices.roles.id, &choices.roles.key, &choices.roles.weight]
            .map(|role| number(role.as_ref()?));
        let unfit = |flag, column: usize, problem: &str| {
            let name = excerpt(survey.fields[column].name());
            in_input(Fault::UnfitColumn { flag, name, problem: problem.to_owned() })
        };
        let is_negative =
            |&own: &usize| survey.fields[own].column.range.is_some_and(|[least, _]| least < 0.0);
        if let Some(weight) = weight.filter(is_negative) {
            return Err(unfit(
                "the map's --weight",
                weight,
                "a weight cannot be negative. Mend those rows",
            ));
        }

        let layout = Layout { attributes, id, key, ..Layout::default() };
        let merged = Sorter::new(&recipe, &survey, &layout)?.merge(runs, &mut |_| ());
        let mut merged = merged.map_err(Halt::Scratch)?;
        let row_keys = std::mem::take(&mut merged.row_keys);
        let (table, ids) = merged.into_whole(&layout).map_err(Halt::Scratch)?;
        if let Some(id) = id.filter(|_| !ids.from_column) {
            let problem = "the new rows do not each have an integer of their own in it. Mend them, or build the map with --key";
            return Err(unfit("the map's --id", id, problem));
        }
        sort::count_left_out(&mut survey, &table, &row_keys);
        let condition = sort::condition(&recipe, &survey)?.filter(|_| survey.filtered_out > 0);
        if let Some(&column) =
            condition.and_then(|own| absent.iter().find(|&&column| own.tests(column)))
        {
            let name = excerpt(survey.fields[column].name());
            let problem =
                "the new rows have no such column, so it would leave them out. Add the column"
                    .to_owned();
            return Err(in_input(Fault::UnfitColumn { flag: "the map's --filter", name, problem }));
        }
        Ok(Additions { table: Some(table), row_keys, survey })
    }

    /// How to read the files: as the flags say, or else as the store's input was read, if they are like it.
    fn options(
        &self,
        files: &[InputFile],
        choices: &ColumnChoices,
    ) -> Result<(Recipe, input::Options), Error> {
        let Self { given, rules, .. } = *self;
        let is_alike = files.iter().all(|file| rules.form.suits(&input::name_of(&file.path)));
        let store = given.output.as_deref().unwrap_or("".as_ref());
        let usual = if is_alike { rules.form.recipe() } else { Ok(Recipe::default()) };
        let usual = usual.map_err(|fault| Error::in_store(store, fault))?;
        let names_position = given.lon.is_some() || given.lat.is_some() || given.geometry.is_some();
        let position = if names_position { given } else { &usual };
        let recipe = Recipe {
            lon: position.lon.clone(),
            lat: position.lat.clone(),
            geometry: position.geometry.clone(),
            crs: given.crs.clone().or(position.crs.clone()),
            axis_order: given.axis_order.or(position.axis_order),
            input_layer: given.input_layer.clone().or(usual.input_layer.clone()),
            encoding: given.encoding.or(usual.encoding),
            delimiter: given.delimiter.or(usual.delimiter),
            no_header: given.no_header.or(usual.no_header),
            skip_zero: given.skip_zero.or(Some(rules.skip_zero)),
            filter: rules.filter.clone(),
            key: choices.roles.key.clone(),
            ..given.clone()
        };
        let expect = |column: &Column| {
            let had_commas = is_alike && rules.form.comma_columns.contains(&column.name);
            let notation =
                given.decimal.unwrap_or(if had_commas { Notation::Comma } else { Notation::Point });
            (column.name.clone(), ExpectedColumn { column: column.clone(), notation })
        };
        let columns =
            choices.columns.iter().chain(&choices.extra_columns).chain(&rules.filter_columns);
        let options = input::Options {
            expected: Arc::new(columns.map(expect).collect::<BTreeMap<_, _>>()),
            areas: choices.areas.as_ref().map(|file| Arc::new(file.rounded_lookup())),
            ..recipe.reading()
        };
        Ok((recipe, options))
    }

    /// Refuses positions that were converted from the store's `--crs`, though they are in other columns.
    fn check_system(&self, recipe: &Recipe, survey: &Survey) -> Result<(), Fault> {
        let Some(crs) = recipe.crs.as_ref().filter(|_| self.given.crs.is_none()) else {
            return Ok(());
        };
        if survey.files.iter().all(|file| file.position == self.rules.form.position) {
            return Ok(());
        }
        Err(Fault::Told(format!(
            "the map's input was in {}, but these positions are in other columns. Name their system with --crs, \
             such as --crs EPSG:4326",
            crs.name
        )))
    }

    /// Remarks on the columns that only the files have, or only the store. The latter are added to the survey
    /// with no values, and their numbers there are returned.
    fn match_columns(
        &self,
        survey: &mut Survey,
        options: &input::Options,
        choices: &mut ColumnChoices,
    ) -> Result<Vec<usize>, Fault> {
        let is_read = |name: &str| survey.fields.iter().any(|field| field.name() == name);
        let absent: Vec<&Column> = options
            .expected
            .values()
            .map(|own| &own.column)
            .filter(|own| !is_read(&own.name))
            .collect();
        let is_new =
            |field: &&Field| field.filled > 0 && !options.expected.contains_key(field.name());
        let new: Vec<&str> = survey.fields.iter().filter(is_new).map(Field::name).collect();
        for name in &new {
            if let Some(own) =
                absent.iter().find(|own| own.name.to_lowercase() == name.to_lowercase())
            {
                let [name, own] = [name, &*own.name].map(excerpt);
                return Err(Fault::Told(format!(
                    "it has `{name}`, which the map calls `{own}`. Rename it"
                )));
            }
        }
        if !new.is_empty() {
            let said =
                if self.rules.drops_columns { &mut choices.notes } else { &mut choices.warnings };
            said.push(format!(
                "columns that the map does not have were not kept: {}",
                words::list(new)
            ));
        }
        let lacking: Vec<&str> = absent
            .iter()
            .filter(|own| !own.rare && own.name != ID_COLUMN)
            .map(|own| &*own.name)
            .collect();
        if !lacking.is_empty() {
            let names = words::list(lacking);
            choices.warnings.push(format!(
                "the new rows lack these columns, and have no value in them: {names}"
            ));
        }
        let first = survey.fields.len();
        survey.fields.extend(absent.into_iter().map(Field::with_no_values));
        Ok((first..survey.fields.len()).collect())
    }
}
