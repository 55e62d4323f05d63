//! A filter as clauses that must all hold. A chart, a checkbox list or a search box can then show
//! and replace its own clause without parsing any text.

use std::cmp::Ordering::Equal;

use geo::LineString;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::condition::{Condition, Test, TextRule, TextTest};
use super::error::Error;
use super::folding::Folding;
use super::lexer::{self, Token};
use super::parser::Parser;
use super::pattern::Pattern;
use super::region::Outline;
use crate::table::{Column, ColumnType};
use crate::time::{self, Zone};

#[derive(Serialize)]
pub struct Clause<'a> {
    /// CQL2 that can be joined to other clauses with `AND`.
    text: String,
    /// Absent unless the clause is one plain test of one column.
    #[serde(flatten)]
    plain: Option<PlainTest<'a>>,
    /// Absent unless the clause is one test that a row is in a place.
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<Value>,
}

#[derive(Serialize)]
struct PlainTest<'a> {
    column: &'a str,
    #[serde(flatten)]
    choice: Choice,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Choice {
    /// The column equals any of these texts or booleans.
    Values(Vec<Value>),
    /// The ends are `min` and `max` if they are included, and otherwise `above` and `below`.
    Range(Map<String, Value>),
    /// The column contains this text, ignoring case, and perhaps accents.
    Contains(String),
}

pub fn clauses<'a>(text: &'a str, columns: &'a [&Column]) -> Result<Vec<Clause<'a>>, Error> {
    let clause = |(text, condition): (String, Condition)| Clause {
        plain: plain_test(&text, &condition, columns),
        place: place(&condition),
        text,
    };
    Ok(Parser::new(columns).conjuncts(text)?.into_iter().map(clause).collect())
}

/// The filter rewritten to take in whole days, if it compares times of day with a date's midnight.
pub fn by_day(text: &str, columns: &[&Column]) -> Option<String> {
    let mut parser = Parser::new(columns);
    parser.parse(text).ok().and_then(|_| parser.by_day())
}

fn place(condition: &Condition) -> Option<Value> {
    match condition {
        Condition::All(parts) if parts.len() == 1 => place(&parts[0]),
        Condition::Place { region, is_inside: true } => Some(match &region.outline {
            Outline::Circle { centre, metres } => {
                json!({ "centre": [centre.lon, centre.lat], "metres": metres })
            }
            Outline::Polygons { polygons, .. } => {
                let ring = |ring: &LineString| {
                    ring.coords().map(|at| json!([at.x, at.y])).collect::<Value>()
                };
                let polygons =
                    polygons.iter().map(|rings| rings.iter().map(ring).collect::<Value>());
                json!({ "polygons": polygons.collect::<Value>() })
            }
        }),
        _ => None,
    }
}

fn plain_test<'a>(
    clause: &str,
    condition: &Condition,
    columns: &[&'a Column],
) -> Option<PlainTest<'a>> {
    let (operand, test) = match condition {
        Condition::Test(operand, test) => (operand, test),
        Condition::Place { .. } => return None,
        Condition::All(parts) | Condition::Any(parts) => {
            let [only] = &parts[..] else { return None };
            return plain_test(clause, only, columns);
        }
    };
    let column = columns[operand.column];
    let choice = match test {
        Test::Number(ranges) if column.kind == ColumnType::Boolean => {
            let chosen = [true, false].into_iter().filter(|&value| ranges.contains(value.into()));
            let values: Vec<_> = chosen.map(Value::Bool).collect();
            (!values.is_empty()).then_some(Choice::Values(values))?
        }
        Test::Number(ranges) => range(ranges.as_one()?, operand.as_time.map(|format| format.zone))?,
        Test::Text(TextTest { is_negated: false, folding, rule }) => {
            match (!folding.is_none(), rule) {
                (false, TextRule::Beside(value, [Equal])) => Choice::Values(vec![json!(value)]),
                (false, TextRule::Among(values)) => {
                    Choice::Values(values.iter().map(|value| json!(value)).collect())
                }
                (_, TextRule::Like(pattern)) if folding.case => {
                    Choice::Contains(sought(clause, pattern, *folding)?)
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(PlainTest { column: &column.name, choice })
}

/// Describes a range by its ends. A condition stores `> 5` as "at least the next float after 5", so each
/// end is written as inclusive or exclusive, whichever takes fewer digits.
/// The ends are times if there is a `zone`.
fn range([least, most]: [f64; 2], zone: Option<Zone>) -> Option<Choice> {
    let spellings = [
        [("min", least), ("above", least.next_down())],
        [("max", most), ("below", most.next_up())],
    ];
    let mut ends = Map::new();
    for ways in spellings.into_iter().filter(|[(_, included), _]| included.is_finite()) {
        let (name, end) = ways.into_iter().min_by_key(|(_, end)| end.to_string().len())?;
        let value = zone.map_or(json!(end), |zone| json!(time::iso_in(end, zone)));
        ends.insert(name.to_owned(), end.is_finite().then_some(value)?);
    }
    (least < f64::INFINITY && most > f64::NEG_INFINITY).then_some(Choice::Range(ends))
}

/// The search text between the wildcards of `'%…%'`, with its letter case as typed.
fn sought(clause: &str, pattern: &Pattern, folding: Folding) -> Option<String> {
    let raw = lexer::tokens(clause).ok()?.into_iter().find_map(|(_, token)| match token {
        Token::Text(raw) => Some(raw),
        _ => None,
    })?;
    let characters: Vec<_> = lexer::unescape(raw, true).collect();
    let [('%', false), inner @ .., ('%', false)] = &characters[..] else { return None };
    let has_wildcards = inner.iter().any(|character| matches!(character, ('%' | '_', false)));
    let ignores_case = *pattern == Pattern::new(characters.iter().copied(), folding);
    (ignores_case && !has_wildcards).then(|| inner.iter().map(|(character, _)| character).collect())
}
