//! The shapes of the build that an update starts from. Outlining takes most of a build's time, and a cluster whose
//! cells hold the same points as before has the same shape, but for its id, its relevance and its label.

use foldhash::{HashMap, HashSet};

use super::members::MIX_CATEGORIES;
use super::record;
use super::shape::{Membership, Shape};
use crate::grid::Key;
use crate::layers::Page;

/// How a table differs from an earlier one.
pub struct Difference {
    /// The key of every point that has come or gone, in order.
    pub keys: Vec<Key>,
    /// The categories whose codes have changed. Codes settle the ties in a shape's mix.
    pub recoded: HashSet<String>,
}

impl Difference {
    fn spares(
        &self,
        Shape { membership: Membership { level, cells, .. }, mix, .. }: &Shape,
    ) -> bool {
        let mut rest = &self.keys[..];
        let has_no_change = |&cell: &u64| {
            if rest.first().is_some_and(|key| key.cell(*level) < cell) {
                rest = &rest[rest.partition_point(|key| key.cell(*level) < cell)..];
            }
            rest.first().is_none_or(|key| key.cell(*level) != cell)
        };
        let keeps_mix = self.recoded.is_empty()
            || mix.len() < MIX_CATEGORIES
                && mix.iter().all(|(name, _)| !self.recoded.contains(*name));
        keeps_mix && cells.iter().all(has_no_change)
    }
}

#[derive(Default)]
pub struct EarlierShapes<'a> {
    /// By group, level and first cell.
    unchanged: HashMap<(&'a str, u32, u64), Shape<'a>>,
}

impl<'a> EarlierShapes<'a> {
    /// `pages` are of one zoom.
    pub fn new(pages: &'a [Vec<u8>], difference: &Difference) -> Self {
        let records = pages.iter().flat_map(|page| Page::records(page));
        let shapes = records.filter_map(|record| record::decode(record.bytes).ok());
        let unchanged = shapes.filter(|shape| difference.spares(shape));
        Self {
            unchanged: unchanged
                .filter_map(|shape| Some((entry(&shape.membership)?, shape)))
                .collect(),
        }
    }

    /// The earlier shape that had exactly these members, if one did.
    pub fn take(&mut self, membership: impl Fn() -> Membership<'a>) -> Option<Shape<'a>> {
        let membership = (!self.unchanged.is_empty()).then(membership)?;
        self.unchanged.remove(&entry(&membership)?).filter(|shape| shape.membership == membership)
    }
}

fn entry<'a>(membership: &Membership<'a>) -> Option<(&'a str, u32, u64)> {
    Some((membership.group, membership.level, *membership.cells.first()?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Zoom;
    use crate::layers::Record;

    #[test]
    fn a_shape_is_taken_only_for_the_same_cells_with_no_change_in_them() {
        let of = |cells: &[u64]| Membership { group: "cafe", level: 31, cells: cells.to_vec() };
        let shape = Shape {
            id: 1,
            zoom: Zoom::MIN,
            category: None,
            count: 4,
            relevance: 1.0,
            outline: vec![[0, 0], [9, 0], [0, 9]],
            label: [1, 1],
            names: Vec::new(),
            membership: of(&[2, 5]),
            mix: vec![("cafe", 4), ("bar", 4)],
        };
        let (mut bytes, mut pages) = (Vec::new(), Vec::new());
        record::encode(&shape, &mut bytes);
        let record =
            Record { id: 1, z_order: 0, span: shape.span(), category: None, bytes: &bytes };
        Page::append(&mut pages, Zoom::MIN, record);
        let pages = [pages.remove(0).bytes];

        // A cell of level 31 has four keys.
        let taken = |keys: &[u64], recoded: &str, cells| {
            let keys = keys.iter().copied().map(Key).collect();
            let difference =
                Difference { keys, recoded: [recoded.to_owned()].into_iter().collect() };
            EarlierShapes::new(&pages, &difference).take(|| of(cells))
        };
        assert_eq!(taken(&[7, 12, 19, 24], "shop", &[2, 5]), Some(shape.clone()));
        assert_eq!(
            [8, 11, 20, 23].map(|key| taken(&[0, key, 99], "shop", &[2, 5])),
            [const { None }; 4]
        );
        assert_eq!(taken(&[], "shop", &[2, 5, 6]), None);
        assert_eq!(taken(&[], "bar", &[2, 5]), None);
    }
}
