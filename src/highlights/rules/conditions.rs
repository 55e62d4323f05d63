//! Conditions on raw values: how a reader states a rule, and how a learnt one is reported.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::facets::{Facet, Scale};
use crate::highlights::error::{Error, invalid};
use crate::highlights::sample::levels::{Levels, Term};
use crate::highlights::sample::pool::CodedPoints;
use crate::store::Manifest;
use crate::table::{Column, ColumnType};
use crate::words;

const MOST_CONDITIONS: usize = 8;
const MOST_NUMBERS: usize = 24;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    pub(super) facet: usize,
    pub(super) test: Test,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Test {
    /// An inclusive range, either end of which may be open.
    Between(Option<f64>, Option<f64>),
    Numbers(Vec<f64>),
    Names(Levels),
}

/// Conditions that must all hold, in order of facet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conditions(pub(super) Vec<Condition>);

impl Conditions {
    /// Parses a rule's `where` object. `field` is its path in the request, for messages.
    pub fn parse(
        manifest: &Manifest,
        object: &Map<String, Value>,
        field: &str,
        notices: &mut Vec<String>,
    ) -> Result<Self, Error> {
        if !(1..=MOST_CONDITIONS).contains(&object.len()) {
            return Err(invalid(field, format_args!("name 1 to {MOST_CONDITIONS} attributes")));
        }
        let mut conditions = Vec::new();
        for (name, test) in object {
            let field = format!("{field}.{}", words::excerpt(name));
            let facet = find_facet(manifest, name, &field)?;
            let mut unknown = |value: &str| {
                let value = words::excerpt(value);
                notices.push(format!("`{field}`: `{value}` is not among its common values"));
            };
            let test = Test::parse(&manifest.facets[facet], test, &mut unknown);
            conditions.push(Condition { facet, test: test.map_err(|why| invalid(&field, why))? });
        }
        conditions.sort_by_key(|condition| condition.facet);
        let listed: usize = conditions.iter().map(|condition| condition.test.numbers().len()).sum();
        if listed > MOST_NUMBERS {
            let why = format!("it can list at most {MOST_NUMBERS} numbers. Use min and max");
            return Err(invalid(field, why));
        }
        Ok(Self(conditions))
    }

    pub fn of(facets: &[Facet], terms: &[Term]) -> Self {
        let condition = |&Term { facet, levels }: &Term| {
            let test = match (&facets[facet].scale, levels.runs().next()) {
                (Scale::Ranges(ranges), Some(run)) => {
                    let (min, max) = (ranges[*run.start()].min, ranges[*run.end()].max);
                    let is_last = run.end() + 1 == ranges.len();
                    let has_min = min >= max || *run.start() > 0 || is_last;
                    let has_max = min >= max || !is_last;
                    Test::Between(has_min.then_some(min), has_max.then_some(max))
                }
                _ => Test::Names(levels),
            };
            Condition { facet, test }
        };
        Self(terms.iter().map(condition).collect())
    }

    pub fn is_valid(&self, facets: &[Facet]) -> bool {
        let suits = |condition: &Condition| {
            facets.get(condition.facet).is_some_and(|facet| match &condition.test {
                Test::Names(levels) => {
                    levels.iter().all(|level| usize::from(level) < facet.levels())
                }
                test => facet.is_numeric() && test.numbers().len() <= MOST_NUMBERS,
            })
        };
        self.0.len() <= MOST_CONDITIONS && self.0.iter().all(suits)
    }

    pub fn holds(&self, pool: &CodedPoints, point: usize) -> bool {
        self.0.iter().all(|Condition { facet, test }| match test {
            Test::Names(levels) => levels.contains(pool.levels[*facet][point]),
            numeric => {
                let number = pool.numbers[*facet][point];
                !number.is_nan() && numeric.meets(number, number)
            }
        })
    }

    /// For each condition, the levels that have at least one value which satisfies it.
    pub fn terms(&self, facets: &[Facet]) -> Vec<Term> {
        let term = |Condition { facet, test }: &Condition| {
            let levels = match (test, &facets[*facet].scale) {
                (Test::Names(levels), _) => *levels,
                (_, Scale::Names(_)) => Levels::default(),
                (_, Scale::Ranges(ranges)) => {
                    let levels = ranges.iter().zip(0..);
                    let touched = levels.filter(|(range, _)| test.meets(range.min, range.max));
                    touched.map(|(_, level)| level).collect()
                }
            };
            Term { facet: *facet, levels }
        };
        self.0.iter().map(term).collect()
    }

    /// The conditions as the JSON that [`Conditions::parse`] reads.
    pub fn to_json(&self, manifest: &Manifest) -> Value {
        let entry = |condition: &Condition| {
            let column = condition.column(manifest);
            let number = |n: f64| {
                let is_whole = column.kind != ColumnType::Float && n.fract() == 0.0;
                if is_whole { json!(n as i64) } else { json!(n) }
            };
            let typed = |name: &str| match column.kind {
                ColumnType::String => json!(name),
                _ => name.parse().unwrap_or_else(|_| json!(name)),
            };
            let test = match &condition.test {
                Test::Between(min, max) => {
                    let ends = [("min", min), ("max", max)].into_iter();
                    ends.filter_map(|(end, at)| Some((end, number((*at)?)))).collect()
                }
                Test::Numbers(numbers) => numbers.iter().copied().map(number).collect(),
                Test::Names(_) => condition.names(manifest).map(typed).collect(),
            };
            (condition.name(manifest), test)
        };
        Value::Object(self.0.iter().map(entry).collect())
    }

    /// The conditions in words, such as `price up to $80 and room_type is Private room`.
    pub fn to_words(&self, manifest: &Manifest) -> String {
        let phrase = |condition: &Condition| {
            let is_range = matches!(condition.test, Test::Between(min, max) if min != max);
            let verb = if is_range { "" } else { " is" };
            format!("{}{verb} {}", condition.name(manifest), condition.values(manifest))
        };
        self.0.iter().map(phrase).collect::<Vec<_>>().join(" and ")
    }

    /// The conditions in words, without the attributes' names: `up to $80`.
    pub fn values(&self, manifest: &Manifest) -> String {
        self.0.iter().map(|condition| condition.values(manifest)).collect::<Vec<_>>().join(", ")
    }
}

impl Condition {
    fn name(&self, manifest: &Manifest) -> String {
        manifest.facets[self.facet].name(&manifest.columns)
    }

    pub(super) fn column<'a>(&self, manifest: &'a Manifest) -> &'a Column {
        &manifest.columns[manifest.facets[self.facet].column]
    }

    pub(super) fn names<'a>(&self, manifest: &'a Manifest) -> impl Iterator<Item = &'a str> {
        let (levels, names) = match (&self.test, &manifest.facets[self.facet].scale) {
            (Test::Names(levels), Scale::Names(names)) => (*levels, &names[..]),
            _ => (Levels::default(), &[][..]),
        };
        levels.iter().map(move |level| &*names[usize::from(level)])
    }

    fn values(&self, manifest: &Manifest) -> String {
        let number = |n: f64| match self.column(manifest).unit {
            Some('%') => format!("{n}%"),
            Some(currency) => format!("{currency}{n}"),
            None => n.to_string(),
        };
        match &self.test {
            &Test::Between(Some(min), Some(max)) if min >= max => number(min),
            &Test::Between(Some(min), Some(max)) => {
                format!("from {} to {}", number(min), number(max))
            }
            &Test::Between(Some(min), None) => format!("at least {}", number(min)),
            &Test::Between(None, max) => format!("up to {}", number(max.unwrap_or(f64::INFINITY))),
            Test::Numbers(all) => all.iter().copied().map(number).collect::<Vec<_>>().join(" or "),
            Test::Names(_) => self.names(manifest).collect::<Vec<_>>().join(" or "),
        }
    }
}

impl Test {
    /// Parses one attribute's condition. `unknown` is called with each name that the facet lacks.
    fn parse(
        facet: &Facet,
        test: &Value,
        unknown: &mut dyn FnMut(&str),
    ) -> Result<Self, &'static str> {
        let listed = test.as_array().map_or(std::slice::from_ref(test), Vec::as_slice);
        if listed.is_empty() {
            return Err("the list is empty");
        }
        if let Scale::Names(names) = &facet.scale {
            let mut levels = Vec::new();
            for value in listed {
                let name = match value {
                    Value::String(name) => name.clone(),
                    Value::Number(_) | Value::Bool(_) => value.to_string(),
                    _ => return Err("this attribute has names, so give a list of them"),
                };
                match names.iter().position(|known| *known == name) {
                    Some(level) => levels.push(level as u8),
                    None => unknown(&name),
                }
            }
            return Ok(Self::Names(levels.into_iter().collect()));
        }
        let expected = "this attribute has numbers, so give `min`, `max` or a list of numbers";
        let number = |value: &Value| {
            value.as_f64().or_else(|| value.as_str()?.parse().ok()).filter(|n| n.is_finite())
        };
        let Some(ends) = test.as_object() else {
            let numbers: Option<Vec<f64>> = listed.iter().map(number).collect();
            return numbers.map(Self::Numbers).ok_or(expected);
        };
        let end = |name| {
            ends.get(name).filter(|end| !end.is_null()).map(|end| number(end).ok_or(expected))
        };
        match (end("min").transpose()?, end("max").transpose()?) {
            _ if ends.keys().any(|key| key != "min" && key != "max") => Err(expected),
            (None, None) => Err(expected),
            (Some(min), Some(max)) if min > max => Err("`min` is greater than `max`"),
            (min, max) => Ok(Self::Between(min, max)),
        }
    }

    fn numbers(&self) -> &[f64] {
        if let Self::Numbers(numbers) = self { numbers } else { &[] }
    }

    /// Whether the test allows some number from `low` to `high`.
    fn meets(&self, low: f64, high: f64) -> bool {
        match self {
            Self::Between(min, max) => {
                min.is_none_or(|min| high >= min) && max.is_none_or(|max| low <= max)
            }
            listed => listed.numbers().iter().any(|number| (low..=high).contains(number)),
        }
    }
}

/// The index of the facet called `name`. `field` is the name's path in the request, for errors.
pub fn find_facet(manifest: &Manifest, name: &str, field: &str) -> Result<usize, Error> {
    let names = || manifest.facets.iter().map(|facet| facet.name(&manifest.columns));
    names().position(|known| known == name).ok_or_else(|| {
        let names: Vec<String> = names().collect();
        let names = words::list(names.iter().map(String::as_str));
        let is_column = manifest.column(name).is_some();
        let cause = if is_column { "is not learnt on" } else { "is not an attribute" };
        invalid(field, format_args!("`{}` {cause}. Use one of {names}", words::excerpt(name)))
    })
}
