//! A choice of points that takes a few bytes for each, so that they can be read a few at a time.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::point::Point;
use crate::store::directory::Chunk;
use crate::store::mask::Mask;
use crate::store::{Fault, Store};

/// A queue of chunk numbers, each with the sorted rows of its selected points.
#[derive(Default)]
pub struct Selection(VecDeque<(u32, VecDeque<u16>)>);

impl Selection {
    pub fn push(&mut self, chunk: &Chunk, places: impl Iterator<Item = usize>) {
        let places: VecDeque<u16> = places.map(|place| place as u16).collect();
        self.0.extend((!places.is_empty()).then_some((chunk.number, places)));
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|(_, places)| places.len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Store {
    /// Moves points from the front of `selection` to `visit`, until `visit` breaks or none are left.
    pub fn take_points(
        &self,
        selection: &mut Selection,
        mut visit: impl FnMut(Point) -> ControlFlow<()>,
    ) -> Result<(), Fault> {
        let attributes = self.attributes();
        while let Some((chunk, places)) = selection.0.front_mut() {
            let rows: Mask = places.iter().map(|&place| usize::from(place)).collect();
            let mut points = self.points_at(self.chunk(*chunk)?, &rows, &attributes)?;
            let mut flow = ControlFlow::Continue(());
            while flow.is_continue()
                && let Some(point) = places.pop_front().and_then(|_| points.next())
            {
                flow = visit(point?);
            }
            selection.0.pop_front_if(|(_, places)| places.is_empty());
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }
}
