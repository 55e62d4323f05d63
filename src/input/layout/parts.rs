//! Columns that hold a part of a coordinate: its minutes, its seconds or its hemisphere.
//! Each column that looks like such a part is either used or named in a warning.

use super::names::{self, AxisName};
use super::preview::{Preview, as_number};
use crate::input::position::{Axis, AxisColumns, compass_point};
use crate::input::word_list::has;
use crate::words::{excerpt, of_name, plain};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum AnglePart {
    Degrees,
    Minutes,
    Seconds,
    Hemisphere,
}

const PARTS: [(AnglePart, &str); 4] = [
    (AnglePart::Degrees, "degrees degree degres degrés grados graus gradi degs grad deg d g"),
    (AnglePart::Minutes, "minutes minuten minutos minute minuti mins min mn m"),
    (
        AnglePart::Seconds,
        "seconds sekunden secondes segundos secondi sekunde second secs sec sek seg s",
    ),
    (
        AnglePart::Hemisphere,
        "hemisphere direction hemisferio cardinal compass letter hemi card hem dir ref ns ew we h",
    ),
];

/// The part that a name ends in, and the axis that the rest names, if it names one.
fn part_of(name: &str) -> Option<(AnglePart, Option<AxisName>)> {
    let mut words = of_name(name);
    // A repeated name has a number added, and `N/S` is two words.
    words.pop_if(|last| last.len() == 1 && last.starts_with(|c: char| c.is_ascii_digit()));
    if let [.., first, second] = &words[..]
        && has("ns ew we", &format!("{first}{second}"))
    {
        let last = words.pop()?;
        words.last_mut()?.push_str(&last);
    }
    let last = words.pop()?;
    PARTS.into_iter().find_map(|(part, list)| {
        if has(list, &last) {
            return Some((part, names::axis_of_words(&words)))
                .filter(|(_, axis)| axis.is_some() || words.is_empty());
        }
        // The axis and the part may be joined in one word, as in `latmin`.
        let rest = list
            .split(' ')
            .filter_map(|ending| last.strip_suffix(ending))
            .find(|rest| names::is_axis_word(rest))?;
        Some((part, Some(names::axis_of_words(&[&words[..], &[rest.to_owned()]].concat())?)))
    })
}

/// A column name's axis and stem, ignoring any final word for degrees.
fn whole_of(name: &str) -> Option<AxisName> {
    match part_of(name) {
        Some((AnglePart::Degrees, axis)) => axis,
        _ => names::axis(name),
    }
}

impl Preview<'_> {
    /// Whether a column holds the minutes, seconds or hemisphere for another column's degrees.
    pub fn is_part(self, column: usize) -> bool {
        let Some((AnglePart::Minutes | AnglePart::Seconds | AnglePart::Hemisphere, Some(own))) =
            part_of(&self.names[column])
        else {
            return false;
        };
        let is_whole = |name: &String| {
            whole_of(name).is_some_and(|whole| (whole.axis, &whole.stem) == (own.axis, &own.stem))
        };
        self.names.iter().enumerate().any(|(other, name)| other != column && is_whole(name))
    }

    /// Finds the minutes, seconds and hemisphere columns that go with the `degrees` column.
    pub fn axis_columns(
        self,
        axis: Axis,
        degrees: usize,
        warnings: &mut Vec<String>,
    ) -> AxisColumns {
        let whole = whole_of(&self.names[degrees]);
        let is_reversed = whole.as_ref().is_some_and(|name| name.is_reversed);
        let mut columns = AxisColumns { is_reversed, ..AxisColumns::of(degrees) };
        let stem = whole.map(|name| name.stem).unwrap_or_default();
        let are_whole =
            self.cells(degrees).filter_map(as_number).all(|number| number.fract() == 0.0);
        // Try the columns after `degrees` first, so that a bare `min` can go with the column before it.
        for column in (degrees + 1..self.names.len()).chain(0..degrees) {
            let is_next = columns.columns().max() == column.checked_sub(1);
            let is_compass = self
                .mostly(column, |cell| compass_point(cell).is_some_and(|point| point.0 == axis));
            let part = match part_of(&self.names[column]) {
                Some((part, Some(own))) if own.axis == axis && own.stem == stem => part,
                Some((AnglePart::Hemisphere, None)) if is_compass => AnglePart::Hemisphere,
                Some((part @ (AnglePart::Minutes | AnglePart::Seconds), None))
                    if is_next && are_whole && self.is_twice(part) =>
                {
                    part
                }
                _ if is_compass
                    && (names::axis(&self.names[column]).is_some()
                        || (is_next && self.names[column].starts_with("column_"))) =>
                {
                    AnglePart::Hemisphere
                }
                _ if (is_compass && is_next) || self.is_odd_hemisphere(column) => {
                    warnings.push(self.unused(column));
                    continue;
                }
                _ => continue,
            };
            let is_sixtieths = are_whole
                && self.mostly(column, |cell| as_number(cell).is_some_and(|n| n.abs() <= 60.0));
            match part {
                AnglePart::Minutes if self.is_a_minimum(column) => {}
                AnglePart::Minutes if is_sixtieths && columns.minutes.is_none() => {
                    columns.minutes = Some(column);
                }
                AnglePart::Seconds
                    if is_sixtieths && columns.minutes.is_some() && columns.seconds.is_none() =>
                {
                    columns.seconds = Some(column);
                }
                AnglePart::Hemisphere if is_compass && columns.hemisphere.is_none() => {
                    columns.hemisphere = Some(column);
                }
                // Beside decimal degrees, columns of degrees, minutes and seconds only repeat the coordinate.
                AnglePart::Degrees => {}
                AnglePart::Minutes | AnglePart::Seconds
                    if !are_whole
                        && self.names.iter().any(|name| {
                            part_of(name).is_some_and(|part| part.0 == AnglePart::Degrees)
                                && *name != self.names[degrees]
                        }) => {}
                _ if self.cells(column).next().is_none() => {}
                _ => warnings.push(self.unused(column)),
            }
        }
        columns
    }

    fn mostly(self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.cells(column).filter(|cell| test(cell)).count() * 2 > self.cells(column).count()
    }

    /// Whether two columns have this bare part name. A lone `m` or `s` may mean anything.
    fn is_twice(self, part: AnglePart) -> bool {
        let is_bare = |name: &&String| matches!(part_of(name), Some((own, None)) if own == part);
        self.names.iter().filter(is_bare).count() >= 2
    }

    fn is_odd_hemisphere(self, column: usize) -> bool {
        plain(&self.names[column]).starts_with("hemis")
            && !self.mostly(column, |cell| compass_point(cell).is_some())
    }

    /// Whether a column is a minimum, as `lat_min` is beside `lat_max`, and not minutes of arc.
    fn is_a_minimum(self, column: usize) -> bool {
        let twin = plain(&self.names[column]).replace("min", "max");
        self.names.iter().enumerate().any(|(other, name)| other != column && plain(name) == twin)
    }

    fn unused(self, column: usize) -> String {
        format!(
            "`{}` looks like a part of the position, but was not used. If it is one, join it to its coordinate first",
            excerpt(&self.names[column])
        )
    }
}
