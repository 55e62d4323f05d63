//! Writes the table into a store.

use rusqlite::types::ValueRef::{Blob, Integer};

use super::block::{self, Places, Rows};
use crate::encode::gzip::Deflater;
use crate::grid::Zoom;
use crate::layers::points::MinZooms;
use crate::parallel;
use crate::store::{Fault, Writer, tables};
use crate::table::{IdEntry, Scratch, Table};

/// Finding one point inflates its whole block, so blocks are small.
const BLOCK_POINTS: usize = 1024;
const BLOCKS_PER_JOB: usize = 16;

impl Writer {
    /// `advance` hears of the points as they are written.
    pub fn points(
        &mut self,
        table: &Table,
        zooms: &MinZooms,
        scratch: &Scratch,
        mut advance: impl FnMut(u64),
    ) -> Result<(), Fault> {
        let mut block_of = scratch.zeroed::<u32>(table.len()).map_err(Fault::write)?;
        let encode = |deflater: &mut Deflater, blocks: Vec<(u32, Vec<u32>)>| {
            let encode = |(number, members): (u32, Vec<u32>)| {
                (
                    number,
                    Places::encode(table, &members),
                    Rows::encode(table, &members, deflater),
                    members,
                )
            };
            blocks.into_iter().map(encode).collect::<Vec<_>>()
        };
        let jobs = parallel::batches((0..).zip(blocks(table.len(), zooms)), BLOCKS_PER_JOB, |_| 1);
        parallel::in_order(jobs, encode, |blocks| {
            for (number, places, rows, members) in blocks {
                for &i in &members {
                    block_of[i as usize] = number;
                }
                let (first, last) = (members[0] as usize, members[members.len() - 1] as usize);
                let [number, tier, first, last] = [
                    number.into(),
                    zooms.get(first).get().into(),
                    table.keys[first].0,
                    table.keys[last].0,
                ]
                .map(|n: u64| Integer(n as i64));
                self.insert(&tables::BLOCKS, [[number, tier, first, last]])?;
                self.insert(&tables::PLACES, [[number, Blob(&places)]])?;
                self.insert(&tables::ROWS, [[number, Blob(&rows)]])?;
                advance(members.len() as u64);
            }
            Ok::<_, Fault>(())
        })?;

        let pages = |(): &mut (), entries: &[IdEntry]| {
            let page = |entries: &[IdEntry]| {
                let blocks = entries.iter().map(|entry| (entry.id, block_of[entry.index as usize]));
                (entries[entries.len() - 1].id, block::encode_ids(blocks))
            };
            entries.chunks(BLOCK_POINTS).map(page).collect::<Vec<_>>()
        };
        parallel::in_order(table.by_id.chunks(BLOCK_POINTS * BLOCKS_PER_JOB), pages, |pages| {
            self.insert(
                &tables::IDS,
                pages.iter().map(|(last, page)| [Integer(*last as i64), Blob(page)]),
            )
        })
    }
}

/// The members of each block, as blocks fill in one pass over the table.
fn blocks(points: usize, zooms: &MinZooms) -> impl Iterator<Item = Vec<u32>> {
    let mut filling = vec![Vec::new(); Zoom::MAX.index() + 1];
    let mut points = 0..points;
    std::iter::from_fn(move || {
        for index in points.by_ref() {
            let members = &mut filling[zooms.get(index).index()];
            members.push(index as u32);
            if members.len() == BLOCK_POINTS {
                return Some(std::mem::take(members));
            }
        }
        filling.iter_mut().find(|members| !members.is_empty()).map(std::mem::take)
    })
}
