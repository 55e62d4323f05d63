//! What kind of time a column's numbers could be.

use serde::{Deserialize, Serialize};

use super::reading::Claim;
use crate::time::number::{INSTANTS, NumberKind};
use crate::time::zone::Zone;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Tally {
    count: u64,
    least: f64,
    most: f64,
}

impl Default for Tally {
    fn default() -> Self {
        Self { count: 0, least: f64::MAX, most: f64::MIN }
    }
}

impl Tally {
    #[inline]
    fn absorb(&mut self, other: Self) {
        self.count += other.count;
        self.least = self.least.min(other.least);
        self.most = self.most.max(other.most);
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct NumberEvidence {
    /// The numbers of each [`NumberKind`], and then those of none.
    tallies: [Tally; NumberKind::ALL.len() + 1],
    zeros: u64,
}

impl NumberEvidence {
    #[inline]
    pub fn observe(&mut self, number: f64) {
        let slot = NumberKind::of(number).map_or(NumberKind::ALL.len(), |kind| kind as usize);
        self.tallies[slot].absorb(Tally { count: 1, least: number, most: number });
        self.zeros += u64::from(number == 0.0);
    }

    pub fn absorb(&mut self, other: &Self) {
        self.tallies.iter_mut().zip(other.tallies).for_each(|(own, more)| own.absorb(more));
        self.zeros += other.zeros;
    }

    pub fn count(&self, kind: NumberKind) -> u64 {
        self.tallies[kind as usize].count
    }

    pub fn commonest(&self) -> Option<(NumberKind, u64)> {
        let counted = NumberKind::ALL.into_iter().map(|kind| (kind, self.count(kind)));
        counted.max_by_key(|&(_, count)| count).filter(|&(_, count)| count > 0)
    }

    /// The kind of time that a column of this many `cells` holds, if the claim and the numbers leave no doubt.
    pub fn kind(&self, claim: Claim, cells: u64) -> Option<NumberKind> {
        if claim == Claim::Milliseconds {
            return Some(NumberKind::Milliseconds).filter(|&kind| self.readable(kind) > 0);
        }
        let (kind, count) = self.commonest()?;
        // Zero often stands for an unknown time.
        let known = cells - self.zeros;
        if claim == Claim::Stated {
            return (count * 2 >= known).then_some(kind);
        }
        let Tally { least, most, .. } = self.tallies[kind as usize];
        let is_likely = match (kind, kind.per_second()) {
            (NumberKind::Year, _) => claim == Claim::NamedAsYear && most >= 1800.0,
            // From 1982 to 2036. Other programs count their days from other years, to other sizes.
            (NumberKind::Serial, _) => {
                claim == Claim::NamedAsDate && least >= 30_000.0 && most < 50_000.0
            }
            // The latest is from 1980 to 2100.
            (_, Some(units)) => {
                claim >= Claim::NamedAsTime && (3e8..4.1e9).contains(&(most / units))
            }
            (_, None) => claim >= Claim::NamedAsTime,
        };
        (is_likely && count * 10 >= known * 9).then_some(kind)
    }

    /// The numbers that are read as times of this kind. A count from 1970 can be of any size.
    fn read_as(&self, kind: NumberKind) -> Tally {
        let mut all = Tally::default();
        let slots =
            kind.per_second().map_or(kind as usize..kind as usize + 1, |_| 0..self.tallies.len());
        self.tallies[slots].iter().for_each(|&tally| all.absorb(tally));
        all
    }

    pub fn readable(&self, kind: NumberKind) -> u64 {
        self.read_as(kind).count
    }

    /// The first and the last instant, if the numbers are read as this kind.
    pub fn range(&self, kind: NumberKind, zone: Zone) -> Option<[f64; 2]> {
        let Tally { least, most, .. } = Some(self.read_as(kind)).filter(|all| all.count > 0)?;
        let [first, last] = [least, most].map(|number| kind.instant(number, zone));
        let [first, last] = [first.unwrap_or(*INSTANTS.start()), last.unwrap_or(*INSTANTS.end())];
        Some([first.min(last), first.max(last)])
    }

    pub fn example_outside(&self, kinds: &[NumberKind]) -> Option<f64> {
        let is_outside =
            |slot: &usize| NumberKind::ALL.get(*slot).is_none_or(|kind| !kinds.contains(kind));
        let mut others = (0..self.tallies.len()).filter(is_outside).map(|slot| self.tallies[slot]);
        others.find(|tally| tally.count > 0).map(|tally| tally.least)
    }
}
