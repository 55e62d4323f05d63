//! The few colours that dots can have, and which of them a pixel with several points takes.

use crate::layers::Colours;

/// The most colours that one tile's points can have.
pub const MOST_INKS: usize = 64;

/// The number of a pixel's points that have each ink.
pub type InkCounts = [u64; MOST_INKS];

/// The different colours of the category codes. Ink 0 is for other and missing values.
#[derive(Default)]
pub struct Inks {
    /// Empty if the points are not coloured by their codes.
    pub colours: Vec<[u8; 3]>,
    by_code: Vec<u8>,
    /// Whether the inks after the first are classes in rising order.
    are_ordered: bool,
}

impl Inks {
    pub fn of(colours: &Colours) -> Self {
        let (by_code, are_ordered) = match colours {
            Colours::Categories { by_code, .. } => (by_code, false),
            Colours::Classes(by_code) => (by_code, true),
            Colours::Ramp(_) => return Self::default(),
        };
        let mut inks = Self { are_ordered, ..Self::default() };
        for colour in by_code {
            let known = inks.colours.iter().position(|known| known == colour);
            let ink = known.filter(|_| !are_ordered).unwrap_or(inks.colours.len());
            inks.colours.extend((ink == inks.colours.len() && ink < MOST_INKS).then_some(colour));
            inks.by_code.push(if ink < MOST_INKS { ink as u8 } else { 0 });
        }
        inks
    }

    #[inline]
    pub fn of_code(&self, code: u32) -> u8 {
        self.by_code.get(code as usize).copied().unwrap_or(0)
    }

    /// The ink of a pixel: the median class, or else the commonest ink. A tie goes to the rarer category.
    #[inline]
    pub fn choose(&self, counts: &InkCounts) -> u8 {
        let counts = &counts[..self.colours.len()];
        if !self.are_ordered {
            return (0..).zip(counts).max_by_key(|&(_, count)| count).map_or(0, |(ink, _)| ink);
        }
        let known: u64 = counts[1..].iter().sum();
        let mut passed = 0;
        let median = (1..).zip(&counts[1..]).find(|&(_, count)| {
            passed += count;
            2 * passed > known
        });
        median.map_or(0, |(ink, _)| ink)
    }
}
