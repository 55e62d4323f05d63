//! One pass over a cluster's points, for all that its shape needs from them.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::Finder;
use super::cluster::Cluster;
use super::outline::Site;
use crate::grid::Zoom;
use crate::layers::points::Precedence;
use crate::table::Labels;

/// Members are gathered into sites this many quadtree levels below their cell.
const SITE_DEPTH: u32 = 2;
const MIX_CATEGORIES: usize = 12;
const MOST_NAMES: usize = 96;

pub struct Members<'a> {
    pub sites: Vec<Site>,
    /// The most important first.
    pub names: Vec<Cow<'a, str>>,
    pub mix: Vec<(String, u64)>,
    /// The members' commonest category.
    pub commonest: Option<String>,
}

impl<'a> Members<'a> {
    pub fn gather(finder: &Finder<'a>, cluster: &Cluster, zoom: Zoom) -> Self {
        let table = finder.table;
        let (keys, precedence) = (&table.keys[..], Precedence::in_table(table));
        let codes = table.category.as_ref().map(|labels| &labels.codes[..]);
        let name = |index: usize| table.row(index).get(finder.label?);
        let room =
            (4 + cluster.cells.len() * cluster.cell_units(zoom) as usize / 256).min(MOST_NAMES);

        let (mut sites, mut best) = (
            Vec::<Site>::with_capacity(2 * cluster.cells.len()),
            BinaryHeap::with_capacity(room + 1),
        );
        // For each category: all its points in these cells, and the members among them.
        let mut counts: HashMap<u32, [u64; 2]> = HashMap::default();
        // Most maps have few categories, and these spare their points the hashing.
        let mut first_codes = [[0; 2]; 32];
        for cell in &cluster.cells {
            let worlds_east = (cell.at()[0] >> cluster.level) << 32;
            let mut site = None;
            for index in cell.points() {
                let is_member = finder.groups.of(index).contains(&cluster.group);
                let code = codes.map_or(Labels::MISSING, |codes| codes[index]);
                let count = first_codes
                    .get_mut(code as usize)
                    .unwrap_or_else(|| counts.entry(code).or_default());
                *count = [count[0] + 1, count[1] + u64::from(is_member)];
                if !is_member {
                    continue;
                }
                let position = keys[index].position();
                let at = [i64::from(position.x) + worlds_east, position.y.into()]
                    .map(|n| n >> zoom.unit_shift());
                let square = Some(keys[index].cell(cluster.level + SITE_DEPTH));
                match sites.last_mut().filter(|_| site == square) {
                    Some(site) => site.add(at),
                    None => sites.push(Site::new(at)),
                }
                site = square;

                let contender = (precedence(index), index);
                if (best.len() < room || best.peek().is_some_and(|(worst, _)| contender < *worst))
                    && let Some(name) = name(index)
                {
                    best.push((contender, name.text()));
                    if best.len() > room {
                        best.pop();
                    }
                }
            }
        }

        let present = (0..)
            .zip(first_codes)
            .chain(counts)
            .filter(|&(code, count)| code != Labels::MISSING && count[0] > 0);
        let with_name = |(code, count)| Some((table.category.as_ref()?.name(code), count));
        let mut mix: Vec<(&str, [u64; 2])> = Vec::with_capacity(MIX_CATEGORIES);
        mix.extend(present.filter_map(with_name));
        mix.sort_unstable_by_key(|&(name, count)| (Reverse(count[0]), name));
        let commonest =
            mix.iter().filter(|(_, count)| count[1] > 0).min_by_key(|(_, count)| Reverse(count[1]));
        Self {
            sites,
            names: best.into_sorted_vec().into_iter().map(|(_, name)| name).collect(),
            commonest: commonest.map(|(name, _)| (*name).to_owned()),
            mix: mix
                .iter()
                .take(MIX_CATEGORIES)
                .map(|&(name, count)| (name.to_owned(), count[0]))
                .collect(),
        }
    }
}
