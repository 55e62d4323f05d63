//! Counts each column's values, in one pass over the chunks.

use std::cmp::Reverse;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::edges::{Binning, EdgesFrom, Scale};
use super::spread::Spread;
use crate::grid::Bounds;
use crate::store::{Chunk, Fault, Mask, StoredColumn, Values};
use crate::summary::{Extremes, Summary};
use crate::table::{self, Column, ColumnType};
use crate::time::{self, Zone};
use crate::view::masks::Filtered;

/// A column's different texts are counted only while they take less memory than this.
const MOST_TEXT_BYTES: usize = 8 << 20;
/// The memory that each counted text takes besides its own bytes.
const ENTRY_BYTES: usize = 48;

/// What is asked about one column.
struct ColumnQuery<'a> {
    column: &'a Column,
    stored: StoredColumn,
    /// The edges of the histogram's bins. Empty for text.
    edges: Vec<f64>,
    /// The map's zone, if the column is binned as times.
    zone: Option<Zone>,
    /// Whether all the matches' times are midnights, if they have been looked at.
    are_dates: Option<bool>,
}

#[derive(Default, Serialize, Deserialize)]
struct ColumnStats {
    present: u64,
    bins: Vec<u64>,
    extremes: Extremes,
    /// The count of each text. Emptied for good once `text_bytes` passes `MOST_TEXT_BYTES`.
    texts: HashMap<String, u64>,
    text_bytes: usize,
    /// Whether a chunk has had too many different values to be counted from its bit slices.
    is_varied: bool,
}

impl Summary for ColumnStats {
    fn merge(&mut self, other: Self) {
        let has_too_many = other.has_too_many();
        self.present += other.present;
        self.bins.merge(other.bins);
        self.extremes.merge(other.extremes);
        if has_too_many {
            (self.texts, self.text_bytes) = (other.texts, other.text_bytes);
        } else {
            other.texts.iter().for_each(|(text, &count)| self.add_text(text, count));
        }
    }
}

impl ColumnStats {
    fn has_too_many(&self) -> bool {
        self.text_bytes > MOST_TEXT_BYTES
    }

    /// Adds `count` rows that have one value.
    fn add_group(&mut self, value: table::Value, count: u64, edges: &[f64]) {
        self.present += count;
        if let table::Value::Text(text) = value {
            self.add_text(text, count);
        } else if let Some(number) = value.number()
            && let [_, inner @ .., _] = edges
        {
            self.bins.resize(inner.len() + 1, 0);
            self.bins[inner.partition_point(|&edge| edge <= number)] += count;
            self.extremes.add(number);
        }
    }

    fn add(&mut self, values: &Values, rows: &Mask, edges: &[f64]) {
        let rows = values.present(rows);
        self.present += rows.len() as u64;
        if let Some(texts) = values.texts() {
            let (mut codes, mut counts) = (Vec::new(), vec![0; texts.iter().len()]);
            values.gather(&rows, &mut codes, |code| code as usize);
            for code in codes {
                if let Some(count) = counts.get_mut(code) {
                    *count += 1;
                }
            }
            texts
                .iter()
                .zip(counts)
                .filter(|&(_, count)| count > 0)
                .for_each(|(text, count)| self.add_text(text, count));
        } else if let [_, inner @ .., _] = edges
            && !rows.is_empty()
        {
            let mut numbers = Vec::new();
            values.gather_numbers(&rows, &mut numbers);
            self.bins.resize(inner.len() + 1, 0);
            for &number in &numbers {
                self.bins[inner.partition_point(|&edge| edge <= number)] += 1;
            }
            self.extremes.merge(Extremes::of(numbers));
        }
    }

    fn add_text(&mut self, text: &str, count: u64) {
        if let Some(known) = self.texts.get_mut(text) {
            *known += count;
        } else if !self.has_too_many() {
            self.text_bytes += text.len() + ENTRY_BYTES;
            self.texts.insert(text.to_owned(), count);
            if self.has_too_many() {
                self.texts = HashMap::default();
            }
        }
    }

    fn into_json(
        mut self,
        ColumnQuery { column, edges, zone, are_dates, .. }: &ColumnQuery,
        count: u64,
        most: usize,
    ) -> Value {
        let value = |number: f64| match column.kind {
            _ if let Some(zone) = *zone => json!(time::iso_in(number, zone)),
            ColumnType::Boolean => json!(number > 0.0),
            ColumnType::Integer if number.fract() == 0.0 => json!(number as i64),
            _ => json!(number),
        };
        let kind = if zone.is_some() { "time".to_owned() } else { column.kind.to_string() };
        let mut answer = json!({ "type": kind, "missing": count - self.present });
        self.bins.resize(edges.len().saturating_sub(1), 0);
        if column.kind.is_numeric() || zone.is_some() {
            let bin = |(ends, count): (&[f64], u64)| json!({ "from": value(ends[0]), "to": value(ends[1]), "count": count });
            answer["min"] = json!(self.extremes.0.map(|range| value(range[0])));
            answer["max"] = json!(self.extremes.0.map(|range| value(range[1])));
            answer["bins"] = edges.windows(2).zip(self.bins).map(bin).collect();
            are_dates.inspect(|&are_dates| answer["dates_only"] = json!(are_dates));
            return answer;
        }
        answer["too_many"] = json!(self.has_too_many());
        let mut texts = Vec::from_iter(self.texts);
        texts.sort_unstable();
        let booleans =
            edges.iter().map(|&edge| value(edge)).zip(self.bins).filter(|&(_, count)| count > 0);
        let mut values: Vec<_> =
            texts.into_iter().map(|(text, count)| (json!(text), count)).chain(booleans).collect();
        values.sort_by_key(|&(_, count)| Reverse(count));
        values.truncate(most);
        answer["other"] = json!(self.present - values.iter().map(|(_, count)| count).sum::<u64>());
        answer["values"] = values
            .into_iter()
            .map(|(value, count)| json!({ "value": value, "count": count }))
            .collect();
        answer
    }
}

impl Filtered<'_> {
    /// The statistics of the matches in `bounds`, as JSON. `columns` are indices among the stored columns.
    pub fn stats(
        &self,
        columns: &[usize],
        bounds: Bounds,
        binning: Binning,
    ) -> Result<Value, Fault> {
        let (all, rects) = (self.store.manifest.stored_columns(), bounds.rects());
        let query = |&number: &usize| self.query(all[number], number, binning);
        let queries: Vec<_> = columns.iter().map(query).collect::<Result<_, _>>()?;
        let (count, mut figures) = self.sum(
            &self.store.chunks_reaching(&rects),
            |(count, figures): &mut (u64, Vec<ColumnStats>), chunk| {
                let rows = self.mask_in(chunk, &rects)?;
                *count += rows.len() as u64;
                figures.resize_with(queries.len(), ColumnStats::default);
                let mut each = figures.iter_mut().zip(&queries).filter(|_| !rows.is_empty());
                each.try_for_each(|(figures, query)| self.add_rows(figures, query, chunk, &rows))
            },
        )?;
        figures.resize_with(queries.len(), ColumnStats::default);
        let answer = |(query, figures): (&ColumnQuery, ColumnStats)| {
            (query.column.name.clone(), figures.into_json(query, count, binning.bins))
        };
        Ok(
            json!({ "count": count, "columns": queries.iter().zip(figures).map(answer).collect::<Map<_, _>>() }),
        )
    }

    fn add_rows(
        &self,
        stats: &mut ColumnStats,
        query: &ColumnQuery,
        chunk: &Chunk,
        rows: &Mask,
    ) -> Result<(), Fault> {
        if !stats.is_varied {
            let slices = self.slices(chunk, query.stored)?;
            stats.is_varied = !slices.each_group(rows, |integer, group| {
                stats.add_group(slices.value(integer), group.len() as u64, &query.edges);
            });
        }
        if stats.is_varied {
            stats.add(&*self.values(chunk, query.stored)?, rows, &query.edges);
        }
        Ok(())
    }

    /// Chooses how to read and bin a column. `number` is its index among the stored columns.
    fn query<'c>(
        &self,
        column: &'c Column,
        number: usize,
        binning: Binning,
    ) -> Result<ColumnQuery<'c>, Fault> {
        let attribute = StoredColumn::Attribute(number);
        let unbinned = |edges| {
            Ok(ColumnQuery { column, stored: attribute, edges, zone: None, are_dates: None })
        };
        let numbers = column.range.unwrap_or([f64::MIN, f64::MAX.next_down()]);
        let times = column.times.filter(|_| !column.kind.is_numeric() || binning.numbers_as_times);
        let zone = times.map(|times| times.format.zone);
        let (stored, scale, range) = match (times, column.kind) {
            (Some(times), _) => {
                (StoredColumn::Seconds(number), Scale::Times(times.format.zone), times.range)
            }
            (_, ColumnType::String) => return unbinned(Vec::new()),
            (_, ColumnType::Boolean) => return unbinned(vec![0.0, 1.0, 2.0]),
            (_, ColumnType::Integer) => (attribute, Scale::Integers, numbers),
            (_, ColumnType::Float) => (attribute, Scale::Floats, numbers),
        };
        let of_matches = match binning.edges {
            EdgesFrom::Matches => self.spread(stored, range, zone)?,
            EdgesFrom::Map => None,
        };
        let are_dates = of_matches.filter(|_| zone.is_some()).map(|spread| spread.are_dates);
        let has_only_dates = times.is_some_and(|times| !times.has_times_of_day());
        let of_map = Spread { all: range, bulk: range, are_dates: has_only_dates };
        let edges = binning.edges_for(of_matches.unwrap_or(of_map), scale);
        Ok(ColumnQuery { column, stored, edges, zone, are_dates })
    }
}
