//! The sets of points that are clustered apart: categories, given clusters, or everything.

use crate::grid::Key;
use crate::table::{Labels, Table};

/// A group's cells are widened until they hold this many of its points, on average.
const OCCUPANCY: f64 = 1.5;
/// The share of named points is judged from about this many.
const NAME_SAMPLE: usize = 50_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    Nothing,
    Category,
    Given,
}

pub struct Groups<'a> {
    basis: Basis,
    names: &'a [String],
    codes: Option<&'a [u32]>,
    /// The groups that each code stands for.
    lists: Vec<Vec<u32>>,
    pub figures: Vec<Figures>,
}

/// About one group over the whole map.
#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    /// Its share of all points.
    pub share: f64,
    /// The share of its points that have a name.
    pub named: f64,
    /// The deepest quadtree level at which its points still keep each other company.
    pub finest_level: u32,
}

impl<'a> Groups<'a> {
    /// `label` is the attribute that holds names.
    pub fn new(table: &'a Table, label: Option<usize>) -> Self {
        let each_its_own = |labels: &Labels| {
            let codes = 0..labels.names.len() as u32;
            codes.map(|code| if code == Labels::MISSING { vec![] } else { vec![code] }).collect()
        };
        let (basis, names, codes, lists): (_, &[String], _, _) =
            match (&table.cluster, &table.category, &table.tags) {
                (Some(given), ..) => {
                    (Basis::Given, &given.names, Some(&given.codes[..]), each_its_own(given))
                }
                (_, Some(first), Some(tags)) => {
                    (Basis::Category, &first.names, Some(&tags.codes[..]), tags.lists.clone())
                }
                (_, Some(only), _) if only.names.len() > 1 => {
                    (Basis::Category, &only.names, Some(&only.codes[..]), each_its_own(only))
                }
                _ => (Basis::Nothing, &[], None, vec![vec![0]]),
            };
        let mut groups = Self { basis, names, codes, lists, figures: Vec::new() };
        groups.figures = groups.measure(table, label);
        groups
    }

    /// The groups that the point at `index` is in.
    #[inline]
    pub fn of(&self, index: usize) -> &[u32] {
        &self.lists[self.codes.map_or(0, |codes| codes[index] as usize)]
    }

    /// Whether each group is one cluster already.
    pub fn are_given(&self) -> bool {
        self.basis == Basis::Given
    }

    pub fn name(&self, group: u32) -> &'a str {
        self.names.get(group as usize).map_or("", |name| name)
    }

    /// The `category` of a shape. `commonest` gives its members' commonest category.
    pub fn tag(&self, group: u32, commonest: impl Fn() -> Option<&'a str>) -> Option<&'a str> {
        match self.basis {
            Basis::Nothing => None,
            Basis::Category => Some(self.name(group)),
            Basis::Given => commonest().or(Some(self.name(group))),
        }
    }

    fn measure(&self, table: &Table, label: Option<usize>) -> Vec<Figures> {
        #[derive(Clone)]
        struct Tally {
            last: Key,
            count: u32,
            /// How many points first part from the group's previous one at each level.
            partings: [u32; 34],
            sampled: u32,
            named: u32,
        }
        let empty = Tally { last: Key(0), count: 0, partings: [0; 34], sampled: 0, named: 0 };
        let mut tallies = vec![empty; self.names.len().max(1)];
        let stride = table.len().div_ceil(NAME_SAMPLE);
        for (index, &key) in table.keys.iter().enumerate() {
            let named = label
                .filter(|_| index % stride == 0)
                .map(|column| table.row(index).get(column).is_some());
            for &group in self.of(index) {
                let tally = &mut tallies[group as usize];
                let level = if tally.count == 0 { 0 } else { tally.last.parting(key) };
                tally.partings[level as usize] += 1;
                (tally.last, tally.count) = (key, tally.count + 1);
                tally.sampled += u32::from(named.is_some());
                tally.named += u32::from(named == Some(true));
            }
        }
        let figures = |tally: Tally| {
            let mut occupied = 0;
            let in_company = tally.partings.iter().take_while(|&&parted| {
                occupied += parted;
                f64::from(tally.count) >= OCCUPANCY * f64::from(occupied)
            });
            Figures {
                finest_level: in_company.count().saturating_sub(1) as u32,
                share: f64::from(tally.count) / table.len() as f64,
                named: f64::from(tally.named) / f64::from(tally.sampled.max(1)),
            }
        };
        tallies.into_iter().map(figures).collect()
    }
}
