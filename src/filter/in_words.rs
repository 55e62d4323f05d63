//! A filter as a phrase of English, for a subtitle or a legend.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::condition::{Condition, Test, TextRule, TextTest};
use super::conjunction::Conjunction;
use super::ranges::Ranges;
use super::region::{Outline, Region};
use crate::table::{Column, ColumnType};
use crate::time::{self, TimePart, Zone};
use crate::words;

/// A list of more choices than this is cut short.
const MOST_LISTED: usize = 6;

/// A phrase such as `date is in 2019 and kind is cafe or bar`. It is empty if every row matches.
pub fn in_words(condition: &Condition, columns: &[&Column]) -> String {
    phrase(condition, columns, false)
}

/// As [`in_words`], for a filter's text that is known to be valid.
pub fn text_in_words(text: &str, columns: &[&Column]) -> String {
    in_words(&Conjunction::new([text]).parse(columns).unwrap_or_default(), columns)
}

fn phrase(condition: &Condition, columns: &[&Column], is_nested: bool) -> String {
    let (parts, joint) = match condition {
        Condition::Test(operand, test) => {
            let zone = operand.as_time.map(|format| format.zone);
            let column = columns[operand.column];
            return format!("{} {}", column.name, predicate(test, column, zone));
        }
        Condition::Place { region, is_inside } => return of_place(region, *is_inside),
        Condition::Any(parts) if parts.is_empty() => return "nothing matches".to_owned(),
        Condition::Any(parts) if parts.contains(&Condition::TRUE) => return String::new(),
        Condition::All(parts) => (parts, " and "),
        Condition::Any(parts) => (parts, " or "),
    };
    let each = parts.iter().map(|part| phrase(part, columns, is_nested || parts.len() > 1));
    let mut phrases: Vec<_> = each.filter(|text| !text.is_empty()).collect();
    // A subject that every phrase has is said once.
    if let Some(Condition::Test(operand, _)) = parts.first() {
        let subject = format!("{} is ", columns[operand.column].name);
        if phrases.iter().all(|text| text.starts_with(&subject) && !text.contains(" not ")) {
            phrases[1..].iter_mut().for_each(|text| drop(text.drain(..subject.len())));
        }
    }
    let text = phrases.join(joint);
    if is_nested && phrases.len() > 1 { format!("({text})") } else { text }
}

fn of_place(region: &Region, is_inside: bool) -> String {
    let Outline::Circle { centre, metres } = region.outline else {
        return format!(
            "the place is {} the chosen area",
            if is_inside { "in" } else { "outside" }
        );
    };
    let (length, unit) = if metres < 1000.0 { (metres, "m") } else { (metres / 1000.0, "km") };
    let angle = |degrees: f64, sides: [char; 2]| {
        format!("{}° {}", (degrees.abs() * 1e4).round() / 1e4, sides[usize::from(degrees < 0.0)])
    };
    let [lat, lon] = [
        angle(centre.lat, ['N', 'S']),
        angle((centre.lon + 180.0).rem_euclid(360.0) - 180.0, ['E', 'W']),
    ];
    let not = if is_inside { "" } else { "not " };
    format!(
        "the place is {not}within {} {unit} of {lat}, {lon}",
        words::number(words::significant(length, 6))
    )
}

fn predicate(test: &Test, column: &Column, zone: Option<Zone>) -> String {
    match test {
        Test::Missing => "is missing".to_owned(),
        Test::Present => "is known".to_owned(),
        Test::Text(test) => of_text(test),
        Test::Part(part, _, ranges) => of_part(*part, ranges),
        Test::Number(ranges) if column.kind == ColumnType::Boolean => {
            let values = [true, false].into_iter().filter(|&value| ranges.contains(value.into()));
            format!("is {}", choices(values.map(|value| value.to_string())))
        }
        Test::Number(ranges) => {
            let is_negated = ranges.complement().0.len() < ranges.0.len();
            let listed = if is_negated { ranges.complement() } else { ranges.clone() };
            let each = listed.0.into_iter().map(|range| match zone {
                Some(zone) => of_times(range, zone),
                None => of_numbers(range, column.unit),
            });
            format!("is {}{}", if is_negated { "not " } else { "" }, choices(each))
        }
    }
}

/// Joins phrases as in `a, b or c`.
fn choices(phrases: impl IntoIterator<Item = String>) -> String {
    let mut all: Vec<_> = phrases.into_iter().collect();
    if all.len() > MOST_LISTED {
        let more = all.split_off(MOST_LISTED - 1).len();
        all.push(format!("{more} others"));
    }
    match all.pop() {
        None => "nothing".to_owned(),
        Some(only) if all.is_empty() => only,
        Some(last) => format!("{} or {last}", all.join(", ")),
    }
}

/// The end of a range as it was written, and whether it is included. `> 5` is stored as "at least the next
/// float after 5", so whichever of the two takes fewer digits is the one that was meant.
fn written(end: f64, outside: f64) -> Option<(f64, bool)> {
    let is_included = end.to_string().len() <= outside.to_string().len();
    end.is_finite().then_some((if is_included { end } else { outside } + 0.0, is_included))
}

fn of_numbers([least, most]: [f64; 2], unit: Option<char>) -> String {
    let text = |number: f64| match unit {
        Some('%') => format!("{number}%"),
        Some(currency) if number < 0.0 => format!("-{currency}{}", -number),
        Some(currency) => format!("{currency}{number}"),
        None => number.to_string(),
    };
    let low = written(least, least.next_down());
    let high = written(most, most.next_up());
    if let (Some((from, true)), Some((to, true))) = (low, high) {
        return if from < to { format!("from {} to {}", text(from), text(to)) } else { text(from) };
    }
    let ends = [(low, ["over", "at least"]), (high, ["under", "at most"])].map(|(end, words)| {
        end.map(|(at, is_included)| format!("{} {}", words[usize::from(is_included)], text(at)))
    });
    let ends: Vec<_> = ends.into_iter().flatten().collect();
    if ends.is_empty() { "known".to_owned() } else { ends.join(" and ") }
}

fn of_times([first, last]: [f64; 2], zone: Zone) -> String {
    let text = |instant| time::readable(instant, zone);
    let is_midnight = |instant| zone.starts_a_day(instant);
    match (written(first, first.next_down()), written(last, last.next_up())) {
        (Some((from, true)), Some((until, false))) if is_midnight(from) && is_midnight(until) => {
            let [first, last] = [from, time::last_day_before(until, zone)].map(text);
            match (first.strip_suffix("-01-01"), last.strip_suffix("-12-31")) {
                (Some(first), Some(last)) if first == last => format!("in {first}"),
                (Some(first), Some(last)) => format!("in {first} to {last}"),
                _ if first == last => format!("on {first}"),
                _ => format!("from {first} to {last}"),
            }
        }
        (Some((from, _)), Some((to, _))) if from < to => {
            format!("from {} to {}", text(from), text(to))
        }
        (Some((only, _)), Some(_)) => text(only),
        (Some((from, true)), None) => format!("{} or later", text(from)),
        (Some((from, false)), None) => format!("after {}", text(from)),
        (None, Some((to, true))) => format!("{} or earlier", text(to)),
        (None, Some((to, false))) => format!("before {}", text(to)),
        (None, None) => "known".to_owned(),
    }
}

fn of_part(part: TimePart, ranges: &Ranges) -> String {
    let names = part.names();
    let all = if part == TimePart::Hour { 0..=23 } else { 1..=names.len() };
    let values: Vec<usize> = all.filter(|&value| ranges.contains(value as f64)).collect();
    let runs =
        values.chunk_by(|a, b| a + 1 == *b).map(|run| match (part, run[0], run[run.len() - 1]) {
            (TimePart::Hour, first, last) => format!("from {first:02}:00 to {last:02}:59"),
            (_, first, last) if first == last => names[first - 1].to_owned(),
            (_, first, last) => format!("{} to {}", names[first - 1], names[last - 1]),
        });
    let preposition = ["in ", "on ", ""][part as usize];
    format!("is {preposition}{}", choices(runs))
}

fn of_text(TextTest { is_negated, rule, .. }: &TextTest) -> String {
    let is = |holds: bool| if holds == *is_negated { "is not" } else { "is" };
    match rule {
        TextRule::Among(texts) => format!("{} {}", is(true), choices(texts.iter().cloned())),
        TextRule::Beside(text, ways) => match *ways {
            [Less] => format!("{} before {text}", is(true)),
            [Greater] => format!("{} after {text}", is(true)),
            [Less, Equal] => format!("{} after {text}", is(false)),
            [Equal, Greater] => format!("{} before {text}", is(false)),
            _ => format!("{} {text}", is(*ways == [Equal])),
        },
        TextRule::Like(pattern) => {
            let pieces = pattern.pieces();
            let pieces: Vec<&str> = pieces.iter().map(String::as_str).collect();
            let (verbs, text) = match pieces[..] {
                ["", part, ""] => (["contains", "does not contain"], part.to_owned()),
                [start, ""] => (["starts with", "does not start with"], start.to_owned()),
                ["", end] => (["ends with", "does not end with"], end.to_owned()),
                _ => (["is like", "is not like"], pieces.join("…")),
            };
            format!("{} “{text}”", verbs[usize::from(*is_negated)])
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::{DateOrder, TimeFormat, Times};

    #[test]
    fn each_kind_of_test_reads_as_english() {
        let times = Some(Times::new(TimeFormat::text(DateOrder::Dmy), [0.0, 2e9]));
        let columns = [
            Column { times, ..Column::new("date", ColumnType::String) },
            Column { unit: Some('$'), ..Column::new("price", ColumnType::Float) },
            Column::new("kind", ColumnType::String),
            Column::new("open", ColumnType::Boolean),
        ];
        let columns: Vec<_> = columns.iter().collect();
        for (filter, expected) in [
            ("TRUE", ""),
            ("YEAR(date) = 2019", "date is in 2019"),
            ("date >= DATE('2018-01-01') AND date < DATE('2020-01-01')", "date is in 2018 to 2019"),
            ("DAY(date) = DATE('2019-03-04')", "date is on 2019-03-04"),
            ("date < TIMESTAMP('2019-03-04T12:30:00Z')", "date is before 2019-03-04 12:30"),
            ("WEEKDAY(date) >= 6", "date is on Saturday to Sunday"),
            (
                "HOUR(date) NOT BETWEEN 6 AND 21",
                "date is from 00:00 to 05:59 or from 22:00 to 23:59",
            ),
            ("price > 5 AND price <= 7.5", "price is over $5 and at most $7.5"),
            ("price NOT IN (1, 2)", "price is not $1 or $2"),
            ("kind <> 'bar' AND NOT open = TRUE", "kind is not bar and open is false"),
            (
                "price IS NULL AND (kind IN ('a', 'b', 'c') OR kind NOT LIKE 'x%')",
                "price is missing and (kind is a, b or c or kind does not start with “x”)",
            ),
        ] {
            assert_eq!(text_in_words(filter, &columns), expected);
        }
    }
}
