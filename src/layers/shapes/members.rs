//! One pass over a cluster's points, for all that its shape needs from them.

use std::borrow::Cow;
use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::cluster::Cluster;
use super::district::Context;
use super::outline::Site;
use crate::grid::Zoom;
use crate::summary::{Bag, Smallest, Summary};
use crate::table::{Labels, Table};
use crate::thinning::Precedence;

/// Members are gathered into sites this many quadtree levels below their cell.
const SITE_DEPTH: u32 = 2;
pub const MIX_CATEGORIES: usize = 12;
const MOST_NAMES: usize = 96;
/// If more than this share of a group has names, its most important points are likely all to have one.
const ALL_NAMED: f64 = 0.999;

/// What one partition has gathered of a cluster's members.
#[derive(Serialize, Deserialize)]
pub struct PartialMembers<'a> {
    /// The members' sites, each with the number of its quadtree cell.
    sites: Bag<(u64, Site)>,
    names: Smallest<Precedence, Cow<'a, str>>,
    /// For each category in the cluster's cells: all its points there, and the members among them.
    categories: Bag<(u32, [u32; 2])>,
}

impl Summary for PartialMembers<'_> {
    fn merge(&mut self, other: Self) {
        self.sites.merge(other.sites);
        self.names.merge(other.names);
        self.categories.merge(other.categories);
    }
}

/// Gathers the members of one cluster after another, reusing its memory.
pub struct MemberCollector<'a, 'b> {
    context: &'b Context<'a>,
    table: &'a Table,
    zoom: Zoom,
    /// For each category code: its points in the cluster's cells, and its members. All 0 between clusters.
    counts: Vec<[u32; 2]>,
}

impl<'a, 'b> MemberCollector<'a, 'b> {
    pub fn new(context: &'b Context<'a>, table: &'a Table, zoom: Zoom) -> Self {
        Self { context, table, zoom, counts: vec![[0; 2]; context.categories.len()] }
    }

    pub fn gather(&mut self, cluster: &Cluster) -> PartialMembers<'a> {
        let Self { context, table, zoom, .. } = *self;
        let (keys, precedence) = (&table.keys[..], Precedence::in_table(table));
        let codes = table.category.as_ref().map(|labels| &labels.codes[..]);
        let room =
            (4 + cluster.cells.len() * cluster.cell_units(zoom) as usize / 256).min(MOST_NAMES);
        let mut sites = Vec::<(u64, Site)>::with_capacity(32);
        let mut present = Vec::with_capacity(16);
        // Reading a row is slow, so if nearly all points have names, only the most important are read.
        let name = |index: usize| Some(table.row(index).get(context.label?)?.text());
        let is_hopeful = context.groups.figures[cluster.group as usize].named > ALL_NAMED;
        let mut best = Smallest::new(room);
        for cell in &cluster.cells {
            let points = table.indices(cell.rows());
            let worlds_east = (cell.at()[0] >> cluster.level) << 32;
            for &code in codes.map_or(&[][..], |codes| &codes[points.clone()]) {
                if self.counts[code as usize][0] == 0 {
                    present.push(code);
                }
                self.counts[code as usize][0] += 1;
            }
            context.groups.each_member(table, cluster.group, points, |index| {
                codes.inspect(|codes| self.counts[codes[index] as usize][1] += 1);
                let position = keys[index].position();
                let at = [i64::from(position.x) + worlds_east, position.y.into()]
                    .map(|n| n >> zoom.unit_shift());
                let square = keys[index].cell(cluster.level + SITE_DEPTH);
                match sites.last_mut().filter(|(last, _)| *last == square) {
                    Some((_, site)) => site.add(at),
                    None => sites.push((square, Site::new(at))),
                }
                if context.label.is_some()
                    && best.admits(precedence(index))
                    && (is_hopeful || name(index).is_some())
                {
                    best.push(precedence(index), index);
                }
            });
        }
        let names = best.try_map(name).unwrap_or_else(|| {
            let mut named = Smallest::new(room);
            for cell in &cluster.cells {
                let points = table.indices(cell.rows());
                context.groups.each_member(table, cluster.group, points, |index| {
                    if let Some(name) = name(index) {
                        named.push(precedence(index), name);
                    }
                });
            }
            named
        });
        let tally = |code: u32| (code, std::mem::take(&mut self.counts[code as usize]));
        let categories = present.into_iter().map(tally).collect();
        PartialMembers { sites: sites.into(), names, categories }
    }
}

/// A cluster's members, merged from all partitions.
pub struct Members<'a> {
    /// The members' sites, in Morton order.
    pub sites: Vec<Site>,
    /// The members' names, the most important first.
    pub names: Vec<(Precedence, Cow<'a, str>)>,
    /// Each category, commonest first, with its number of points in the cells and of members among them.
    categories: Vec<(&'a str, [u32; 2])>,
}

impl<'a> Members<'a> {
    pub fn new(context: &Context<'a>, gathered: PartialMembers<'a>) -> Self {
        let sites = joined(gathered.sites, |all, more| *all = all.union(more));
        let mut categories =
            joined(gathered.categories, |all, more| *all = [all[0] + more[0], all[1] + more[1]]);
        categories.retain(|&(code, _)| code != Labels::MISSING);
        categories.sort_unstable_by_key(|&(code, [all, _])| (Reverse(all), code));
        let named = |(code, counts): (u32, _)| (&*context.categories[code as usize], counts);
        Self {
            sites: sites.into_iter().map(|(_, site)| site).collect(),
            names: gathered.names.into_sorted(),
            categories: categories.into_iter().map(named).collect(),
        }
    }

    /// The commonest categories of all the points in the cells, members or not.
    pub fn mix(&self) -> Vec<(&'a str, u64)> {
        let commonest = self.categories.iter().take(MIX_CATEGORIES);
        commonest.map(|&(name, [all, _])| (name, all.into())).collect()
    }

    /// The members' commonest category.
    pub fn commonest(&self) -> Option<&'a str> {
        let held = self.categories.iter().filter(|&&(_, [_, members])| members > 0);
        held.min_by_key(|&&(_, [_, members])| Reverse(members)).map(|&(name, _)| name)
    }
}

/// Sorts entries by key, and merges those with equal keys by `join`.
fn joined<K: Ord + Copy, V: Copy>(entries: Bag<(K, V)>, join: impl Fn(&mut V, V)) -> Vec<(K, V)> {
    let mut entries = entries.sorted_by_key(|entry| entry.0);
    entries.dedup_by(|more, all| (more.0 == all.0).then(|| join(&mut all.1, more.1)).is_some());
    entries
}
