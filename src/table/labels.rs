//! Dictionary-coded columns, such as the category.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::{Array, Scratch, Spool, Value};

/// A code for each point. Codes count from 1, commonest name first and then by name, so they do
/// not depend on the order that points came in.
#[derive(Serialize, Deserialize)]
pub struct Labels {
    pub codes: Array<u32>,
    /// The text of each code.
    pub names: Vec<String>,
    /// The number of points that have each code.
    pub counts: Vec<u64>,
}

impl Labels {
    /// The code of a point with no value.
    pub const MISSING: u32 = 0;

    /// Renumbers codes from order of appearance to commonest first. Also returns each old code's new code.
    fn sorted(mut codes: Array<u32>, mut names: Vec<String>, counts: &[u64]) -> (Self, Vec<u32>) {
        let mut order: Vec<usize> = (0..names.len()).collect();
        order[1..].sort_unstable_by_key(|&code| (std::cmp::Reverse(counts[code]), &names[code]));
        let mut renumbered = vec![0; names.len()];
        for (new, &old) in (0..).zip(&order) {
            renumbered[old] = new;
        }
        codes.iter_mut().for_each(|code| *code = renumbered[*code as usize]);
        let names = order.iter().map(|&old| std::mem::take(&mut names[old])).collect();
        (Self { codes, names, counts: order.iter().map(|&old| counts[old]).collect() }, renumbered)
    }
}

/// How many points have no value, and how many have each name.
pub(super) type NameCounts = (u64, BTreeMap<String, u64>);

impl Labels {
    pub(super) fn name_counts(&self) -> NameCounts {
        let named = self.names.iter().cloned().zip(self.counts.iter().copied());
        (self.counts[0], named.skip(1).collect())
    }

    /// Labels with a dictionary made from these counts, and no points.
    pub(super) fn of_counts((missing, others): NameCounts) -> Self {
        let (names, counts): (_, Vec<_>) =
            std::iter::once((String::new(), missing)).chain(others).unzip();
        Self::sorted(Array::default(), names, &counts).0
    }

    /// Sets `codes` to the codes of `parts`, translated from each part's dictionary to this one.
    pub(super) fn fill<'a>(
        &mut self,
        parts: impl Iterator<Item = (&'a Self, &'a [u32])>,
        scratch: &Scratch,
    ) -> io::Result<()> {
        let known: HashMap<&str, u32> = self.names.iter().map(String::as_str).zip(0..).collect();
        let mut all = scratch.spool();
        for (part, codes) in parts {
            let named = part.names[1..].iter().map(|name| known[name.as_str()]);
            let own: Vec<u32> = std::iter::once(Self::MISSING).chain(named).collect();
            all.extend(&codes.iter().map(|&code| own[code as usize]).collect::<Vec<_>>())?;
        }
        self.codes = all.finish()?;
        Ok(())
    }
}

/// Each point's full list of categories, where a point can have several.
#[derive(Serialize, Deserialize)]
pub struct Tags {
    pub codes: Array<u32>,
    /// The category codes that each code stands for.
    pub lists: Vec<Vec<u32>>,
}

/// The names in a label such as `cafe; bar`.
pub fn split_label<'a>(
    label: &'a str,
    separator: Option<&'a str>,
) -> impl Iterator<Item = &'a str> {
    let pieces = if separator.is_some() { usize::MAX } else { 1 };
    label.splitn(pieces, separator.unwrap_or("")).map(str::trim).filter(|name| !name.is_empty())
}

impl Labels {
    /// Splits labels at `separator`. Returns each point's first name as its label, and all its names as tags.
    pub fn split(self, separator: &str, scratch: &Scratch) -> io::Result<(Self, Tags)> {
        let mut dictionary = Dictionary::default();
        let list = |label: &String| {
            let mut seen = HashSet::default();
            let codes = split_label(label, Some(separator)).map(|name| dictionary.code(name));
            codes.filter(|&code| seen.insert(code)).collect()
        };
        let mut lists: Vec<Vec<u32>> = self.names.iter().map(list).collect();
        let names = dictionary.into_names();
        let (mut codes, mut counts) = (scratch.zeroed(self.codes.len())?, vec![0; names.len()]);
        let first_of = |all: usize| lists[all].first().copied().unwrap_or(Self::MISSING);
        for (first, &all) in codes.iter_mut().zip(self.codes.iter()) {
            *first = first_of(all as usize);
        }
        // `self.counts` covers the whole table, so every partition arrives at the same codes.
        for (all, count) in self.counts.iter().enumerate() {
            counts[first_of(all) as usize] += count;
        }
        let (first, renumbered) = Self::sorted(codes, names, &counts);
        lists.iter_mut().flatten().for_each(|code| *code = renumbered[*code as usize]);
        Ok((first, Tags { codes: self.codes, lists }))
    }
}

#[derive(Default)]
struct Dictionary(HashMap<String, u32>);

impl Dictionary {
    fn code(&mut self, name: &str) -> u32 {
        if let Some(&code) = self.0.get(name) {
            return code;
        }
        let code = self.0.len() as u32 + 1;
        self.0.insert(name.to_owned(), code);
        code
    }

    fn into_names(self) -> Vec<String> {
        let mut names = vec![String::new(); self.0.len() + 1];
        for (name, code) in self.0 {
            names[code as usize] = name;
        }
        names
    }
}

/// The labels of one segment of the table, with codes of its own.
#[derive(Default)]
pub(super) struct Segment {
    dictionary: Dictionary,
    codes: Vec<u32>,
    text: String,
}

impl Segment {
    /// Adds a point, with no value so far.
    pub fn begin(&mut self) {
        self.codes.push(Labels::MISSING);
    }

    /// Gives the last point a value.
    pub fn set(&mut self, value: Value) {
        let name = if let Value::Text(text) = value {
            text
        } else {
            self.text.clear();
            _ = write!(self.text, "{value}");
            &self.text
        };
        if let Some(last) = self.codes.last_mut() {
            *last = self.dictionary.code(name);
        }
    }
}

/// Joins segments into [`Labels`].
pub(super) struct LabelsBuilder {
    dictionary: Dictionary,
    codes: Spool<u32>,
    counts: Vec<u64>,
}

impl LabelsBuilder {
    pub fn new(codes: Spool<u32>) -> Self {
        Self { dictionary: Dictionary::default(), codes, counts: vec![0] }
    }

    pub fn push(&mut self, mut segment: Segment) -> io::Result<()> {
        let names = segment.dictionary.into_names();
        let shared = names[1..].iter().map(|name| self.dictionary.code(name));
        let shared: Vec<u32> = std::iter::once(Labels::MISSING).chain(shared).collect();
        self.counts.resize(self.dictionary.0.len() + 1, 0);
        for code in &mut segment.codes {
            *code = shared[*code as usize];
            self.counts[*code as usize] += 1;
        }
        self.codes.extend(&segment.codes)
    }

    pub fn finish(self) -> io::Result<Labels> {
        let names = self.dictionary.into_names();
        Ok(Labels::sorted(self.codes.finish()?, names, &self.counts).0)
    }
}
