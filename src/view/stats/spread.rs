//! Where the matching rows' values lie, so that a histogram's bins can suit them.

use serde::{Deserialize, Serialize};

use crate::store::{Fault, StoredColumn};
use crate::summary::{Extremes, Summary};
use crate::time::Zone;
use crate::view::masks::Filtered;

/// Each pass over the matches counts their values in this many equal slices of a range.
const SLICES: usize = 256;
const MOST_PASSES: usize = 4;
/// If a pass narrows the range to less than this share of its width, another pass slices it more finely.
const NARROWED: f64 = 1.0 / 8.0;
/// A gap wider than this share of the range separates outliers from the bulk of the values.
const WIDE_GAP: f64 = 0.75;
/// Outliers are cut off only if at least this many values remain.
const LEAST_BULK: u64 = 10;

#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// The least and the greatest value.
    pub all: [f64; 2],
    /// The least and the greatest value without outliers, such as a date in the year 9999.
    pub bulk: [f64; 2],
    /// For times: whether every one is a midnight.
    pub are_dates: bool,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Slice {
    count: u64,
    extremes: Extremes,
    has_time_of_day: bool,
}

impl Summary for Slice {
    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.extremes.merge(other.extremes);
        self.has_time_of_day |= other.has_time_of_day;
    }
}

impl Filtered<'_> {
    /// Finds the spread of a column whose values all lie in `range`. `None` if no match has a value.
    /// `zone` is that of a column of times.
    pub(super) fn spread(
        &self,
        column: StoredColumn,
        range: [f64; 2],
        zone: Option<Zone>,
    ) -> Result<Option<Spread>, Fault> {
        let mut slices = self.occupied_slices(column, range, zone)?;
        let Some(all) = span(&slices) else { return Ok(None) };
        let are_dates = !slices.iter().any(|slice| slice.has_time_of_day);
        let mut searched = range;
        let mut bulk = span(without_outliers(&slices)).unwrap_or(all);
        for _ in 1..MOST_PASSES {
            if half_width(bulk) >= NARROWED * half_width(searched) {
                break;
            }
            searched = bulk;
            slices = self.occupied_slices(column, searched, None)?;
            bulk = span(without_outliers(&slices)).unwrap_or(bulk);
        }
        Ok(Some(Spread { all, bulk, are_dates }))
    }

    /// The slices of `range` that hold a match's value, in ascending order. Values outside it are ignored.
    fn occupied_slices(
        &self,
        column: StoredColumn,
        range: [f64; 2],
        zone: Option<Zone>,
    ) -> Result<Vec<Slice>, Fault> {
        let [least, most] = range;
        let mut slices = self.sum(&self.store.chunks(), |slices: &mut Vec<Slice>, chunk| {
            let Some(rows) = self.mask(chunk)? else { return Ok(()) };
            let mut numbers = Vec::new();
            self.values(chunk, column)?.gather_numbers(rows, &mut numbers);
            slices.resize(SLICES + 1, Slice::default());
            for number in numbers.into_iter().filter(|number| (least..=most).contains(number)) {
                let share = half_width([least, number]) / half_width(range);
                let slice = &mut slices[(share * SLICES as f64) as usize];
                slice.count += 1;
                slice.extremes.add(number);
                slice.has_time_of_day =
                    slice.has_time_of_day || zone.is_some_and(|zone| !zone.starts_a_day(number));
            }
            Ok(())
        })?;
        slices.retain(|slice| slice.count > 0);
        Ok(slices)
    }
}

/// Half a range's width, since the whole width can overflow.
fn half_width([least, most]: [f64; 2]) -> f64 {
    most / 2.0 - least / 2.0
}

fn span(slices: &[Slice]) -> Option<[f64; 2]> {
    Some([slices.first()?.extremes.0?[0], slices.last()?.extremes.0?[1]])
}

/// Cuts at each wide gap, and keeps the side that has more values, unless those are all one value.
fn without_outliers(slices: &[Slice]) -> &[Slice] {
    let width = |some: &[Slice]| span(some).map_or(0.0, half_width);
    let count = |some: &&[Slice]| some.iter().map(|slice| slice.count).sum::<u64>();
    let mut sides = (1..slices.len()).map(|place| slices.split_at(place));
    let bulk = sides
        .find(|(low, high)| width(low) + width(high) < (1.0 - WIDE_GAP) * width(slices))
        .and_then(|(low, high)| {
            let varied = [low, high].into_iter().filter(|side| width(side) > 0.0);
            varied.max_by_key(count).filter(|side| count(side) >= LEAST_BULK)
        });
    bulk.map_or(slices, without_outliers)
}
