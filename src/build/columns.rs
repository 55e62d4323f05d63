//! Decides each input column's role: as the recipe says, or else by guessing.

use super::areas::AreaFile;
use super::column_lists::ColumnNames;
use super::recipe::Recipe;
use super::{column_lists, settings};
use crate::input::{self, Fault, Field, Survey, find_column};
use crate::layers::hexbins::{Aggregate, Statistic};
use crate::table::{Column, ColumnType, Layout, Roles};
use crate::words;

/// The memory that a column's distinct values may always take. A guessed category must fit in it, so that
/// `--memory` cannot change the store.
const DICTIONARY_BYTES: u64 = 16 << 20;

pub struct ColumnChoices {
    pub layout: Layout,
    /// The attribute columns, in the order that the table's rows number them.
    pub columns: Vec<Column>,
    /// Columns stored after `columns` because a role or an aggregate needs them, though not included.
    pub extra_columns: Vec<Column>,
    pub roles: Roles,
    /// The roles that the recipe did not name.
    pub guessed: Vec<&'static str>,
    /// The aggregates' names.
    pub aggregates: Vec<String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub areas: Option<AreaFile>,
}

pub fn choose(
    recipe: &Recipe,
    survey: &Survey,
    area_names: &ColumnNames,
) -> Result<ColumnChoices, Fault> {
    let excluded =
        column_lists::excluded(recipe.exclude.as_deref().unwrap_or_default(), survey, area_names)?;
    let included =
        recipe.include.as_ref().map(|lists| column_lists::included(lists, survey)).transpose()?;
    let chooser =
        ColumnChooser { fields: &survey.fields, excluded, memory: settings::memory(recipe) };
    let key = chooser.stored("--key", recipe.key.as_deref())?;
    let id = chooser.id(recipe, key)?;
    let label = chooser.stored("--label", recipe.label.as_deref())?;
    let category = chooser.stored("--category", recipe.category.as_deref())?;
    let cluster = chooser.stored("--cluster", recipe.cluster.as_deref())?;
    let time = chooser.stored("--time", recipe.time.as_deref())?;
    time.map(|i| input::require_times("--time", &survey.fields[i])).transpose()?;
    let (area, area_id) = survey.area_columns.map(|columns| (columns.label, columns.id)).unzip();
    chooser.stored("--areas", area_id.map(|i| survey.fields[i].name()))?;
    let kept = |i: &usize| {
        let named = [key, id, label, category, cluster, time, area].contains(&Some(*i));
        // A delimiter at the end of every line makes a column with no name and no values.
        let is_phantom =
            survey.fields[*i].filled == 0 && survey.fields[*i].name().starts_with("column_");
        !chooser.excluded.contains(i)
            && !is_phantom
            && (named
                || Some(*i) != area_id && included.as_ref().is_none_or(|list| list.contains(i)))
    };
    let attributes: Vec<usize> = (0..survey.fields.len()).filter(kept).collect();

    let own: Vec<usize> = attributes.iter().copied().filter(|&i| Some(i) != area).collect();
    let guess = input::Roles::guess(&survey.fields, &own, survey.counts.points);
    let mut guessed = Vec::new();
    let mut or_guess = |role, stated: &Option<String>, column, guess| {
        if stated.is_some() {
            return column;
        }
        guessed.push(role);
        guess
    };
    let label = or_guess("label", &recipe.label, label, guess.label);
    let time = or_guess("time", &recipe.time, time, guess.time);
    let weight = chooser.stored("--weight", recipe.weight.as_deref())?;
    let priority = chooser.one("--priority", recipe.priority.as_deref())?;
    let priority = priority.map(|i| chooser.numeric("--priority", i)).transpose()?;
    let fits = |&i: &usize| dictionary_bytes(&survey.fields[i]) <= DICTIONARY_BYTES;
    let mut layout = Layout {
        id: if key.is_some() { None } else { or_guess("id", &recipe.id, id, guess.id) },
        key,
        category: or_guess("category", &recipe.category, category, guess.category.filter(fits)),
        priority: or_guess("priority", &recipe.priority, priority, guess.priority),
        region: chooser.one("--region", recipe.region.as_deref())?,
        weight: weight.map(|i| chooser.weight(i)).transpose()?,
        cluster,
        separator: recipe.shapes.separator.clone(),
        measures: Vec::new(),
        attributes,
    };
    for (flag, column) in
        [("--category", category), ("--region", layout.region), ("--cluster", cluster)]
    {
        column.map(|i| chooser.coded(flag, i)).transpose()?;
    }
    let aggregates = chooser.aggregates(recipe, &mut layout.measures)?;

    let name = |column: Option<usize>| {
        column.filter(|i| !chooser.excluded.contains(i)).map(|i| survey.fields[i].name().to_owned())
    };
    let roles = Roles {
        id: name(layout.id),
        label: name(label),
        category: name(layout.category),
        priority: name(layout.priority),
        region: name(layout.region),
        weight: name(layout.weight),
        cluster: name(layout.cluster),
        time: name(time),
        key: name(key),
    };
    let mut notes = role_notes(recipe, survey, &layout, &roles);
    let named =
        [key, layout.id, label, layout.category, layout.priority, layout.weight, cluster, time];
    let is_wanted = |i: &usize| named.contains(&Some(*i)) || included.is_some();
    let rare = rare_keys(survey, layout.attributes.iter().copied().filter(|i| !is_wanted(i)));
    notes.extend((!rare.is_empty()).then(|| rare_note(rare.len())));
    let column = |i: &usize| Column {
        rare: rare.binary_search(i).is_ok(),
        ..survey.fields[*i].column.clone()
    };
    let columns = layout.attributes.iter().map(column).collect();
    let warnings = column_lists::warnings(survey, &chooser.excluded, &layout.attributes);
    let mut extra = layout.extra_columns(|i| !chooser.excluded.contains(&i));
    extra.extend(area_id.filter(|i| !extra.contains(i) && !layout.attributes.contains(i)));
    let extra_columns = extra.iter().map(|&i| survey.fields[i].column.clone()).collect();
    layout.attributes.extend(extra);
    Ok(ColumnChoices {
        layout,
        columns,
        extra_columns,
        roles,
        guessed,
        aggregates,
        notes,
        warnings,
        areas: None,
    })
}

fn role_notes(recipe: &Recipe, survey: &Survey, layout: &Layout, roles: &Roles) -> Vec<String> {
    let unweighted =
        layout.weight.map_or(0, |i| survey.counts.points.saturating_sub(survey.fields[i].filled));
    let mut notes = Vec::new();
    if unweighted > 0 {
        let points = words::count(unweighted, "point");
        notes.push(format!("{points} with no weight: they add nothing to the density"));
    }
    if let Some(column) = roles.priority.as_ref().filter(|_| recipe.priority.is_none()) {
        let column = words::excerpt(column);
        notes.push(format!("points with a higher `{column}` show from further out; --priority \"\" treats all alike"));
    }
    notes
}

fn rare_note(count: usize) -> String {
    let keys = words::count(count as u64, "rare nested key");
    format!("{keys} left out of tiles, but kept in each point's details; --include chooses others")
}

/// The nested keys that are too rare to go in tiles, as most OpenStreetMap tags are. Sorted by column.
fn rare_keys(survey: &Survey, attributes: impl Iterator<Item = usize>) -> Vec<usize> {
    const MOST_KEYS: usize = 48;
    const ONE_POINT_IN: u64 = 100;
    let mut nested: Vec<usize> =
        attributes.filter(|&i| survey.fields[i].name().contains('.')).collect();
    if nested.len() <= MOST_KEYS {
        return Vec::new();
    }
    nested.sort_by_key(|&i| std::cmp::Reverse(survey.fields[i].filled));
    let least = (survey.counts.points / ONE_POINT_IN).max(2);
    // Keys that most points have are columns like any other, however many there are.
    let is_common = |(place, i): &(usize, &usize)| {
        let filled = survey.fields[**i].filled;
        filled * 2 > survey.counts.points || (*place < MOST_KEYS && filled >= least)
    };
    let mut rare: Vec<usize> =
        nested.iter().enumerate().filter(|key| !is_common(key)).map(|(_, &i)| i).collect();
    rare.sort_unstable();
    rare
}

fn dictionary_bytes(field: &Field) -> u64 {
    const ENTRY_BYTES: u64 = 64;
    field.distinct * (ENTRY_BYTES + 2 * field.mean_bytes)
}

struct ColumnChooser<'a> {
    fields: &'a [Field],
    excluded: Vec<usize>,
    memory: u64,
}

impl ColumnChooser<'_> {
    fn find(&self, flag: &'static str, name: &str) -> Result<usize, Fault> {
        find_column(self.fields.iter().map(Field::name), flag, name)
    }

    /// Finds the column that `flag` names, if any. An empty name means no column.
    fn one(&self, flag: &'static str, name: Option<&str>) -> Result<Option<usize>, Fault> {
        name.filter(|name| !name.is_empty()).map(|name| self.find(flag, name)).transpose()
    }

    /// Finds the column for a role that puts its values in the store, and refuses an excluded one.
    fn stored(&self, flag: &'static str, name: Option<&str>) -> Result<Option<usize>, Fault> {
        match self.one(flag, name)? {
            Some(i) if self.excluded.contains(&i) => Err(self.unfit(
                flag,
                i,
                "that would put it in the store, which --exclude forbids. Drop one of the two",
            )),
            column => Ok(column),
        }
    }

    /// Finds the column of `--id`, which can be no other than that of any `key`.
    fn id(&self, recipe: &Recipe, key: Option<usize>) -> Result<Option<usize>, Fault> {
        match self.stored("--id", recipe.id.as_deref())? {
            Some(id) if key.is_some_and(|key| key != id) => {
                Err(self.unfit("--id", id, "ids come from --key. Drop one of the two"))
            }
            id => Ok(id),
        }
    }

    /// Checks that a column's distinct values fit in memory. They may take a quarter of `--memory`.
    fn coded(&self, flag: &'static str, i: usize) -> Result<(), Fault> {
        if dictionary_bytes(&self.fields[i]) <= DICTIONARY_BYTES.max(self.memory / 4) {
            return Ok(());
        }
        let values = words::count(self.fields[i].distinct, "different value");
        let problem = format!(
            "it has about {values}, too many to hold. Name another column, or raise --memory"
        );
        Err(self.unfit(flag, i, &problem))
    }

    fn numeric(&self, flag: &'static str, i: usize) -> Result<usize, Fault> {
        let field = &self.fields[i];
        if field.column.kind != ColumnType::String {
            return Ok(i);
        }
        let odd_one = field.odd_one.as_ref();
        let holds = odd_one.map_or("no plain numbers".to_owned(), |text| format!("`{text}`"));
        let problem = format!(
            "it needs numbers, and that column holds {holds}. Mend that, or name another column"
        );
        Err(self.unfit(flag, i, &problem))
    }

    fn weight(&self, i: usize) -> Result<usize, Fault> {
        let range = self.fields[self.numeric("--weight", i)?].column.range;
        if range.is_some_and(|[least, _]| least < 0.0) {
            let problem = "a weight cannot be negative. Mend those rows, or name another column";
            return Err(self.unfit("--weight", i, problem));
        }
        Ok(i)
    }

    /// Returns the names of the recipe's aggregates, and adds the columns that they need to `measures`.
    fn aggregates(&self, recipe: &Recipe, measures: &mut Vec<usize>) -> Result<Vec<String>, Fault> {
        let mut aggregates = Vec::new();
        for request in recipe.aggregate.iter().flatten().flat_map(|list| &list.0) {
            self.stored("--aggregate", Some(&request.column))?;
            let mut column = self.find("--aggregate", &request.column)?;
            if request.statistic != Statistic::Count {
                column = self.numeric("--aggregate", column)?;
            }
            let name = Aggregate::name(request.statistic, self.fields[column].name());
            measures.extend((!measures.contains(&column)).then_some(column));
            aggregates.extend((!aggregates.contains(&name)).then_some(name));
        }
        Ok(aggregates)
    }

    fn unfit(&self, flag: &'static str, column: usize, problem: &str) -> Fault {
        let name = words::excerpt(self.fields[column].name());
        Fault::UnfitColumn { flag, name, problem: problem.to_owned() }
    }
}
