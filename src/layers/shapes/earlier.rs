//! The shapes of the build that an update starts from. Outlining takes most of a build's time, and a cluster whose
//! cells hold the same points as before has the same outline and names.

use foldhash::HashMap;

use super::record;
use super::shape::{Membership, Shape};
use crate::grid::Key;
use crate::layers::Page;

#[derive(Default)]
pub struct EarlierShapes<'a> {
    /// By group, level and first cell.
    unchanged: HashMap<(&'a str, u32, u64), Shape<'a>>,
}

impl<'a> EarlierShapes<'a> {
    /// `pages` are of one zoom. `changed` has the key of every point that has come or gone since, in order.
    pub fn new(pages: &'a [Vec<u8>], changed: &[Key]) -> Self {
        let is_unchanged = |Membership { level, cells, .. }: &Membership| {
            let mut rest = changed;
            cells.iter().all(|&cell| {
                if rest.first().is_some_and(|key| key.cell(*level) < cell) {
                    rest = &rest[rest.partition_point(|key| key.cell(*level) < cell)..];
                }
                rest.first().is_none_or(|key| key.cell(*level) != cell)
            })
        };
        let records = pages.iter().flat_map(|page| Page::records(page));
        let shapes = records.filter_map(|record| record::decode(record.bytes).ok());
        let unchanged = shapes.filter(|shape| is_unchanged(&shape.membership));
        Self {
            unchanged: unchanged
                .filter_map(|shape| Some((entry(&shape.membership)?, shape)))
                .collect(),
        }
    }

    /// The earlier shape that had exactly these members, if one did.
    pub fn take(&mut self, membership: &Membership<'a>) -> Option<Shape<'a>> {
        self.unchanged.remove(&entry(membership)?).filter(|shape| shape.membership == *membership)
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
            mix: Vec::new(),
        };
        let (mut bytes, mut pages) = (Vec::new(), Vec::new());
        record::encode(&shape, &mut bytes);
        let record =
            Record { id: 1, z_order: 0, span: shape.span(), category: None, bytes: &bytes };
        Page::append(&mut pages, Zoom::MIN, record);
        let pages = [pages.remove(0).bytes];

        // A cell of level 31 has four keys.
        let taken = |changed: &[u64], cells| {
            let changed: Vec<_> = changed.iter().copied().map(Key).collect();
            EarlierShapes::new(&pages, &changed).take(&of(cells))
        };
        assert_eq!(taken(&[7, 12, 19, 24], &[2, 5]), Some(shape.clone()));
        assert_eq!([8, 11, 20, 23].map(|key| taken(&[0, key, 99], &[2, 5])), [const { None }; 4]);
        assert_eq!(taken(&[], &[2, 5, 6]), None);
    }
}
