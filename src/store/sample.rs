//! The sample that suggestions are drawn from. Only its facet columns are stored.
//!
//! If the manifest's `whole_sample` is set, the sample is the table, and page 0 is a list of each point's
//! rank by importance. Otherwise each page is gzipped, and has for each point: its key's difference from
//! the one before, its id, twice its rank plus 1 if it was drawn by chance, and a packed row of its facets
//! with its length.

use rusqlite::types::ValueRef::{Blob, Integer};

use super::format2::{self, Packed};
use super::{Fault, Point, Store, Writer, tables};
use crate::encode::gzip::{self, Deflater};
use crate::facets::{Facet, SampledRow};
use crate::grid::{Key, Position};
use crate::{parallel, varint};

const PAGE_POINTS: usize = 8192;

pub struct SampledPoint {
    pub point: Point,
    /// The point's place in the sample by importance, from 0.
    pub rank: u32,
    /// Whether the point was drawn at random, and so may count in statistics.
    pub typical: bool,
}

impl Writer<'_> {
    /// Writes a sample that has every point. Only the ranks are stored, since the table has the rest.
    pub fn whole_sample(&mut self, picks: &[SampledRow]) -> Result<(), Fault> {
        let ranks: Vec<u64> = picks.iter().map(|pick| pick.rank.into()).collect();
        self.insert(&tables::SAMPLE, [[Integer(0), Blob(&format2::integers(&ranks))]])
    }

    pub fn sample(&mut self, picks: &[SampledRow], facets: &[Facet]) -> Result<(), Fault> {
        let is_facet = |column| facets.binary_search_by_key(&column, |facet| facet.column).is_ok();
        let encode = |deflater: &mut Deflater, (page, picks): (i64, &[SampledRow])| {
            let (mut bytes, mut row, mut before) = (Vec::new(), Vec::new(), 0);
            for pick in picks {
                let Key(key) = pick.key;
                varint::put(&mut bytes, key - std::mem::replace(&mut before, key));
                varint::put(&mut bytes, pick.id);
                varint::put(&mut bytes, u64::from(pick.rank) << 1 | u64::from(pick.typical));
                row.clear();
                let cells = pick.row().filter(|&(column, _)| is_facet(column));
                cells.for_each(|(column, value)| value.pack(column, &mut row));
                varint::put_bytes(&mut bytes, &row);
            }
            (page, deflater.gzip(&bytes))
        };
        parallel::in_order((0..).zip(picks.chunks(PAGE_POINTS)), encode, |(page, bytes)| {
            self.insert(&tables::SAMPLE, [[Integer(page), Blob(&bytes)]])
        })
    }
}

impl Store {
    /// Reads the sample, in key order.
    pub fn sample(&self) -> Result<Vec<SampledPoint>, Fault> {
        let (mut sample, damaged) = (Vec::new(), || Fault::damaged("the sample"));
        if self.manifest.whole_sample {
            let blob = self.database.blob(&tables::SAMPLE, [0])?;
            let ranks = blob.and_then(Packed::unseal).ok_or_else(damaged)?;
            let attributes = self.attributes();
            for chunk in self.chunks() {
                for point in self.points_at(chunk, self.all_rows(chunk), &attributes)? {
                    let rank = ranks.get(sample.len()).ok_or_else(damaged)? as u32;
                    sample.push(SampledPoint { point: point?, rank, typical: true });
                }
            }
        } else {
            let select = "SELECT data FROM stipple_sample ORDER BY page";
            self.database.each_row(&tables::SAMPLE, select, [], |row| {
                decode(&row.get::<_, Vec<u8>>(0)?, &mut sample).ok_or_else(damaged)
            })?;
        }
        let is_sound = self.manifest.points == 0 || sample.iter().any(|sampled| sampled.typical);
        if is_sound { Ok(sample) } else { Err(damaged()) }
    }

    /// The positions of the sample's randomly drawn points. They are read once, and then kept.
    pub fn typical_positions(&self) -> Result<&[Position], Fault> {
        if let Some(known) = self.typical.get() {
            return Ok(known);
        }
        let typical = self.sample()?.into_iter().filter(|sampled| sampled.typical);
        let positions = typical.map(|sampled| sampled.point.position).collect();
        Ok(self.typical.get_or_init(|| positions))
    }
}

fn decode(page: &[u8], sample: &mut Vec<SampledPoint>) -> Option<()> {
    let page = gzip::inflate(page)?;
    let (bytes, mut key) = (&mut &page[..], 0u64);
    while !bytes.is_empty() {
        key = key.checked_add(varint::take(bytes)?)?;
        let (id, standing) = (varint::take(bytes)?, varint::take(bytes)?);
        let packed = varint::take_bytes(bytes)?.to_vec();
        let point = Point { id, position: Key(key).position(), packed };
        let rank = (standing >> 1) as u32;
        sample.push(SampledPoint { point, rank, typical: standing & 1 == 1 });
    }
    Some(())
}
