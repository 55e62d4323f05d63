//! One pass over a cluster's points, for all that its shape needs from them.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::Finder;
use super::cluster::Cluster;
use super::outline::Site;
use crate::grid::Zoom;
use crate::layers::points::Precedence;
use crate::table::{Labels, Value};

/// Members are gathered into sites this many quadtree levels below their cell.
const SITE_DEPTH: u32 = 2;
const MIX_CATEGORIES: usize = 12;
const MOST_NAMES: usize = 96;

/// Gathers one cluster after another, reusing its memory.
#[derive(Default)]
pub struct Members<'a> {
    /// In Morton order.
    pub sites: Vec<Site>,
    /// The most important first.
    named: Vec<(Precedence, Value<'a>)>,
    /// The categories in the cluster's cells, commonest first.
    present: Vec<u32>,
    /// For each category: all its points in those cells, and the members among them.
    counts: Vec<[u32; 2]>,
    categories: &'a [String],
}

impl<'a> Members<'a> {
    pub fn gather(&mut self, finder: &Finder<'a>, cluster: &Cluster, zoom: Zoom) {
        let table = finder.table;
        let (keys, precedence) = (&table.keys[..], Precedence::in_table(table));
        let codes = table.category.as_ref().map(|labels| &labels.codes[..]);
        let room =
            (4 + cluster.cells.len() * cluster.cell_units(zoom) as usize / 256).min(MOST_NAMES);
        self.clear(table.category.as_ref());

        let mut bar = None;
        for cell in &cluster.cells {
            let worlds_east = (cell.at()[0] >> cluster.level) << 32;
            let mut site = None;
            for index in cell.points() {
                let is_member = finder.groups.of(index).contains(&cluster.group);
                if let Some(codes) = codes {
                    self.count(codes[index], is_member);
                }
                if !is_member {
                    continue;
                }
                let position = keys[index].position();
                let at = [i64::from(position.x) + worlds_east, position.y.into()]
                    .map(|n| n >> zoom.unit_shift());
                let square = Some(keys[index].cell(cluster.level + SITE_DEPTH));
                match self.sites.last_mut().filter(|_| site == square) {
                    Some(site) => site.add(at),
                    None => self.sites.push(Site::new(at)),
                }
                site = square;

                if let Some(label) = finder.label
                    && bar.is_none_or(|bar| precedence(index) < bar)
                    && let Some(name) = table.row(index).get(label)
                {
                    self.named.push((precedence(index), name));
                    if self.named.len() > 2 * room {
                        bar = Some(self.named.select_nth_unstable_by_key(room, |n| n.0).1.0);
                        self.named.truncate(room);
                    }
                }
            }
        }
        self.named.sort_unstable_by_key(|named| named.0);
        self.named.truncate(room);
        self.present.sort_unstable_by_key(|&code| (Reverse(self.counts[code as usize][0]), code));
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = Cow<'a, str>> {
        self.named.iter().map(|(_, name)| name.text())
    }

    /// The commonest categories of all the points in the cells, members or not.
    pub fn mix(&self) -> Vec<(&'a str, u64)> {
        self.tallies().take(MIX_CATEGORIES).map(|(name, [all, _])| (name, all.into())).collect()
    }

    /// The members' commonest category.
    pub fn commonest(&self) -> Option<&'a str> {
        let held = self.tallies().filter(|&(_, [_, members])| members > 0);
        held.min_by_key(|&(_, [_, members])| Reverse(members)).map(|(name, _)| name)
    }

    fn tallies(&self) -> impl Iterator<Item = (&'a str, [u32; 2])> {
        let tally = |&code: &u32| (&*self.categories[code as usize], self.counts[code as usize]);
        self.present.iter().map(tally)
    }

    fn clear(&mut self, categories: Option<&'a Labels>) {
        self.sites.clear();
        self.named.clear();
        self.present.drain(..).for_each(|code| self.counts[code as usize] = [0; 2]);
        self.categories = categories.map_or(&[], |labels| &labels.names);
        self.counts.resize(self.categories.len(), [0; 2]);
    }

    #[inline]
    fn count(&mut self, code: u32, is_member: bool) {
        if code != Labels::MISSING {
            let [all, members] = &mut self.counts[code as usize];
            if *all == 0 {
                self.present.push(code);
            }
            (*all, *members) = (*all + 1, *members + u32::from(is_member));
        }
    }
}
