//! Chooses the attributes that a click shows.

use std::ops::ControlFlow;

use super::form::Form;
use super::records;
use crate::encode::gzip::Deflater;
use crate::filter::find_columns;
use crate::store::{Fault, Manifest};
use crate::view::{ListRequest, View};

/// A column's size is estimated from this many runs of rows, of this length.
const RUNS: u64 = 8;
const RUN_ROWS: u64 = 250;

#[derive(Default)]
pub struct Details {
    /// The numbers of the points' attributes. With none, the page holds no records.
    pub columns: Vec<usize>,
    /// The names of the areas' own attributes.
    pub of_areas: Vec<String>,
    /// The numbers of the attributes that were left out to keep one file small.
    pub too_large: Vec<usize>,
    /// About how large the records are.
    pub bytes: u64,
}

impl Details {
    /// The attributes in a list, of the points and of the areas, or else all of them.
    pub fn named(list: Option<&str>, manifest: &Manifest) -> Result<Self, String> {
        let of_areas = manifest.areas().map(|plan| plan.columns).unwrap_or_default();
        let all: Vec<_> = manifest.columns.iter().chain(&of_areas).collect();
        let is_none = list == Some("none") && all.iter().all(|column| column.name != "none");
        let found = match list {
            _ if is_none => Vec::new(),
            Some(list) => find_columns(&all, list)?,
            None => (0..all.len()).map(|number| (number, false)).collect(),
        };
        let mut details = Self::default();
        for (number, has_sign) in found {
            let name = &all[number].name;
            if has_sign {
                return Err("name the columns to keep, with no `-`".to_owned());
            }
            if number < manifest.columns.len() && !details.columns.contains(&number) {
                details.columns.push(number);
            }
            if of_areas.iter().any(|column| column.name == *name)
                && !details.of_areas.contains(name)
            {
                details.of_areas.push(name.clone());
            }
        }
        Ok(details)
    }

    /// Estimates the records' size. If `may_choose`, one file keeps the attributes with a role and those that
    /// are `drawn`, and then the smallest of the others that fit.
    pub fn fit(
        &mut self,
        view: &View,
        form: Form,
        may_choose: bool,
        drawn: &[String],
    ) -> Result<(), Fault> {
        if form == Form::Folder || self.columns.is_empty() {
            return Ok(());
        }
        let Manifest { columns, roles, .. } = &view.store.manifest;
        let (of_positions, sizes) = sizes(view, &self.columns)?;
        let is_key = |number: usize| {
            let with_roles =
                [&roles.label, &roles.category, &roles.priority, &roles.time].into_iter().flatten();
            !may_choose || with_roles.chain(drawn).any(|name| *name == columns[number].name)
        };
        let mut by_worth: Vec<_> = self.columns.iter().copied().zip(sizes).collect();
        by_worth.sort_by_key(|&(number, size)| (!is_key(number), size));
        self.bytes = of_positions;
        for (place, (number, size)) in by_worth.into_iter().enumerate() {
            let is_needed = form == Form::File && (is_key(number) || place == 0);
            if is_needed || self.bytes + size <= form.aim() {
                self.bytes += size;
            } else {
                self.too_large.push(number);
            }
        }
        self.too_large.sort_unstable();
        self.columns.retain(|number| !self.too_large.contains(number));
        if self.columns.is_empty() {
            self.bytes = 0;
        }
        Ok(())
    }
}

/// About how many gzipped bytes the positions of a view's rows take, and each of some columns.
fn sizes(view: &View, columns: &[usize]) -> Result<(u64, Vec<u64>), Fault> {
    let (count, mut sampled) = (view.count()?, 0);
    let (mut positions, mut texts) = (Vec::new(), vec![Vec::new(); columns.len()]);
    for offset in (0..count).step_by(count.div_ceil(RUNS).max(RUN_ROWS) as usize) {
        let mut listing =
            view.list(&ListRequest { offset, limit: Some(RUN_ROWS), ..records::listing(columns) })?;
        sampled += listing.remaining;
        while listing.remaining > 0 {
            listing.read(view, |row| {
                records::put_position(row.position, &mut positions);
                texts
                    .iter_mut()
                    .zip(row.cells)
                    .for_each(|(text, &cell)| records::put_cell(cell, text));
                ControlFlow::Continue(())
            })?;
        }
    }
    let mut deflater = Deflater::new(1);
    let mut size = |text: &Vec<u8>| deflater.gzip(text).len() as u64 * count / sampled.max(1);
    Ok((size(&positions), texts.iter().map(size).collect()))
}
