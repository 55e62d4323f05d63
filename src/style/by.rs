//! What colours the marks: the keys `by`, `per`, `versus` and `change`, checked against a map and a map type.

use super::look::{Look, Refusal};
use crate::advice::MapType;
use crate::filter::Conjunction;
use crate::layers::hexbins::Statistic;
use crate::measure::{Measure, NumberedColumn, Quantity, Variable};
use crate::store::Manifest;
use crate::table::Column;
use crate::words::{self, excerpt};

#[derive(Clone, Debug, PartialEq)]
pub enum By {
    /// How many points there are, as the map type usually shows that. A scatter's points have one colour.
    Points,
    /// The column that has the category's role. A hexagon or an area takes its commonest.
    Category,
    Variable(Variable),
}

/// What the key `by` names, before it is known whether the map type can show it.
enum Named {
    /// The key is absent.
    Usual,
    Nothing,
    Category,
    Column(NumberedColumn),
    Quantity(Quantity),
}

impl By {
    pub fn new(look: &Look, manifest: &Manifest, map_type: MapType) -> Result<Self, Refusal> {
        let named = named(look, manifest, map_type == MapType::Scatter)?;
        let has_categories = !manifest.categories.is_empty();
        let category = if has_categories { Self::Category } else { Self::Points };
        if look.has("per") && map_type != MapType::Areas {
            let why = "only areas have attributes to divide by. Choose the type `areas`";
            return Err(Refusal::of_type("per", why));
        }
        if look.has("change") && !look.has("versus") {
            return Err(Refusal::new("change", "it needs `versus`, a filter to compare with"));
        }
        if matches!(map_type, MapType::Scatter | MapType::Dots | MapType::Shapes) {
            if look.has("versus") {
                return Err(Refusal::of_type("versus", only_for_aggregates("a change")));
            }
            return match named {
                Named::Usual | Named::Category => Ok(category),
                Named::Quantity(Quantity::Count | Quantity::Density)
                    if map_type == MapType::Shapes =>
                {
                    Ok(category)
                }
                Named::Nothing | Named::Quantity(Quantity::Count | Quantity::Density) => {
                    Ok(Self::Points)
                }
                Named::Column(column) => of_column(column, manifest, map_type),
                Named::Quantity(_) => Err(Refusal::of_type("by", only_for_aggregates("a measure"))),
            };
        }
        let comparison = ["per", "versus"].into_iter().find(|key| look.has(key));
        let usual = match map_type {
            MapType::Areas if comparison.is_none() => Quantity::Density,
            MapType::Heatmap => Quantity::Density,
            _ => Quantity::Count,
        };
        let quantity = match named {
            Named::Category if let Some(key) = comparison => {
                return Err(Refusal::new(
                    key,
                    "it needs numbers, and `by` names categories. Try by=count",
                ));
            }
            Named::Category if has_categories && map_type != MapType::Heatmap => {
                return Ok(Self::Category);
            }
            Named::Usual | Named::Nothing | Named::Category => usual.clone(),
            Named::Quantity(Quantity::Count) if map_type == MapType::Heatmap => Quantity::Density,
            Named::Quantity(quantity) => quantity,
            Named::Column(found) => return Err(Refusal::of_type("by", needs_a_measure(&found))),
        };
        let is_heatmap = map_type == MapType::Heatmap;
        if quantity == usual && comparison.is_none() && (is_heatmap || !look.has("breaks")) {
            return Ok(Self::Points);
        }
        if is_heatmap && !can_be_smoothed(&quantity) {
            let why =
                "a heatmap takes mean, sum and share. Choose one of those, or the type `hexbin`";
            return Err(Refusal::of_type("by", why));
        }
        Ok(Self::Variable(measure(quantity, look, manifest)?))
    }

    /// The variable that a look gives to vector tiles, whose URL names no map type.
    pub fn of_vector_tiles(look: &Look, manifest: &Manifest) -> Result<Option<Variable>, Refusal> {
        let is_compared = look.has("per") || look.has("versus");
        match named(look, manifest, false)? {
            Named::Quantity(quantity) => measure(quantity, look, manifest).map(Some),
            Named::Usual if is_compared => measure(Quantity::Count, look, manifest).map(Some),
            _ if is_compared => Err(Refusal::new(
                "by",
                format!("the measures are count, density, {}", Quantity::FORMS),
            )),
            Named::Column(found) if found.zone().is_some() => Ok(Some(Variable::Column(found))),
            _ => Ok(None),
        }
    }

    pub fn variable(&self) -> Option<&Variable> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }

    pub fn measure(&self) -> Option<&Measure> {
        if let Self::Variable(Variable::Measure(measure)) = self { Some(measure) } else { None }
    }

    /// Whether the marks are coloured by names, and not by numbers.
    pub fn is_categorical(&self) -> bool {
        match self {
            Self::Variable(Variable::Column(found)) => !found.is_quantitative(),
            other => *other == Self::Category,
        }
    }
}

/// Reads `by`. With `prefers_columns`, a column that is called `count` or `density` is meant by its name.
fn named(look: &Look, manifest: &Manifest, prefers_columns: bool) -> Result<Named, Refusal> {
    let Some(text) = look.get::<String>("by") else { return Ok(Named::Usual) };
    let columns = manifest.stored_columns();
    let column = NumberedColumn::find(&columns, &text);
    let has_role = manifest.roles.category.is_some();
    let of_aggregate = || {
        let is_stored = manifest.aggregates.contains(&text);
        Quantity::parse(&text.replacen('_', ":", 1), &columns).filter(|_| is_stored)
    };
    Ok(match (text.trim(), column) {
        (_, Ok(found)) if manifest.roles.category.as_ref() == Some(&found.column.name) => {
            Named::Category
        }
        (_, Ok(found)) if prefers_columns => Named::Column(found),
        ("count" | "point_count", _) => Named::Quantity(Quantity::Count),
        ("density", _) => Named::Quantity(Quantity::Density),
        ("none", _) => Named::Nothing,
        ("category", Ok(found)) if !has_role => Named::Column(found),
        ("category" | "top_category", _) => Named::Category,
        (_, column) if let Some(parsed) = of_aggregate() => parsed
            .map(Named::Quantity)
            .or(column.map(Named::Column))
            .map_err(|why| Refusal::new("by", why))?,
        (_, Ok(found)) => Named::Column(found),
        (_, Err(unknown)) => {
            let parsed = Quantity::parse(&text, &columns).unwrap_or_else(|| {
                let start = if text.contains(':') {
                    "there is no such measure".to_owned()
                } else {
                    unknown
                };
                let stop = if start.ends_with('?') { "" } else { "." };
                Err(format!(
                    "{start}{stop} It can also be count, density, category, or one of {}",
                    Quantity::FORMS
                ))
            });
            Named::Quantity(parsed.map_err(|why| Refusal::new("by", why))?)
        }
    })
}

fn of_column(found: NumberedColumn, manifest: &Manifest, map_type: MapType) -> Result<By, Refusal> {
    let is_in_tiles = found.number < manifest.columns.len() && !found.column.rare;
    let name = excerpt(&found.column.name);
    let why = match map_type {
        MapType::Shapes => {
            "shapes are coloured by their category. Choose `scatter` or `dots`".to_owned()
        }
        MapType::Scatter if !is_in_tiles => {
            format!("the points in tiles lack `{name}`. Choose the type `dots`")
        }
        _ => return Ok(By::Variable(Variable::Column(found))),
    };
    Err(Refusal::of_type("by", why))
}

fn measure(quantity: Quantity, look: &Look, manifest: &Manifest) -> Result<Variable, Refusal> {
    let versus = look.get::<String>("versus");
    if let Some(filter) = &versus {
        let parsed = Conjunction::new([&**filter]).parse(&manifest.stored_columns());
        parsed.map_err(|error| Refusal::new("versus", error.to_string()))?;
    }
    let per = look.get::<String>("per").map(|name| divisor(&name, manifest)).transpose()?;
    if quantity.column().is_some_and(|found| found.zone().is_some())
        && let Some(key) = ["per", "versus"].into_iter().find(|key| look.has(key))
    {
        return Err(Refusal::new(key, "it needs numbers, and `by` names times. Leave it out"));
    }
    let change = look.get("change").unwrap_or_default();
    Ok(Variable::Measure(Box::new(Measure { quantity, per, versus, change })))
}

/// The attribute of the areas that `per` names.
fn divisor(name: &str, manifest: &Manifest) -> Result<NumberedColumn, Refusal> {
    let refusal = |why| Refusal::new("per", why);
    let no_areas = || refusal("this map has no areas. Build it with --areas".to_owned());
    let plan = manifest.areas().ok_or_else(no_areas)?;
    let columns: Vec<&Column> = plan.columns.iter().collect();
    let numeric = columns.iter().filter(|column| column.kind.is_numeric());
    let numeric = words::list(numeric.map(|column| &*column.name));
    match NumberedColumn::find(&columns, name) {
        Ok(found) if found.column.kind.is_numeric() => Ok(found),
        _ if numeric.is_empty() => {
            Err(refusal("the areas have no attribute that is a number".to_owned()))
        }
        _ => Err(refusal(format!(
            "the areas have no numbers called `{}`. They have {numeric}",
            excerpt(name)
        ))),
    }
}

fn can_be_smoothed(quantity: &Quantity) -> bool {
    match quantity {
        Quantity::Statistic(statistic, _) => matches!(statistic, Statistic::Mean | Statistic::Sum),
        other => !matches!(other, Quantity::Median(_)),
    }
}

fn only_for_aggregates(what: &str) -> String {
    format!(
        "{what} needs the type `hexbin`, `bubble`, `areas` or `heatmap`. Scatter and dots take a column"
    )
}

fn needs_a_measure(found: &NumberedColumn) -> String {
    let name = excerpt(&found.column.name);
    let example = if found.is_quantitative() {
        format!("mean:{name}")
    } else {
        format!("share:{name} = …")
    };
    format!(
        "a column needs the type `scatter` or `dots`. This type takes a measure, such as {example}"
    )
}
