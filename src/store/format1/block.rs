//! The bytes of a block. Positions are apart from attributes, as most reads need only them.

use std::ops::Range;

use crate::encode::gzip;
use crate::grid::Key;
use crate::store::format::ChunkRows;
use crate::varint;

/// A count, each key's difference from the one before, then a double a point if there are weights.
pub fn decode_places(mut bytes: &[u8]) -> Option<(Vec<Key>, Option<Vec<f64>>)> {
    let count = usize::try_from(varint::take(&mut bytes)?).ok().filter(|&n| n <= bytes.len())?;
    let (mut keys, mut key) = (Vec::with_capacity(count), 0u64);
    for _ in 0..count {
        key = key.checked_add(varint::take(&mut bytes)?)?;
        keys.push(Key(key));
    }
    let weights: Vec<_> = std::iter::from_fn(|| varint::take_f64(&mut bytes)).collect();
    let weights = Some(weights).filter(|weights| !weights.is_empty());
    weights.as_ref().is_none_or(|weights| weights.len() == count).then_some((keys, weights))
}

/// Gzipped: for each point, its id, the length of its packed row, and the row.
pub struct Rows {
    bytes: Vec<u8>,
    pub points: Vec<(u64, Range<usize>)>,
}

impl Rows {
    pub fn decode(gzipped: &[u8]) -> Option<Self> {
        let bytes = gzip::inflate(gzipped)?;
        let (mut rest, mut points) = (&bytes[..], Vec::new());
        while !rest.is_empty() {
            let (id, len) = (varint::take(&mut rest)?, varint::take_bytes(&mut rest)?.len());
            let end = bytes.len() - rest.len();
            points.push((id, end - len..end));
        }
        Some(Self { bytes, points })
    }
}

impl ChunkRows for Rows {
    fn row(&mut self, place: usize, packed: &mut Vec<u8>) -> Option<u64> {
        let (id, span) = self.points.get(place)?;
        self.bytes[span.clone()].clone_into(packed);
        Some(*id)
    }
}

/// A page of the index by id: for each point, its id's difference from the one before, and its block.
pub fn decode_ids(mut bytes: &[u8]) -> Option<Vec<(u64, u32)>> {
    let (mut id, mut entries) = (0u64, Vec::new());
    while !bytes.is_empty() {
        id = id.checked_add(varint::take(&mut bytes)?)?;
        entries.push((id, varint::take(&mut bytes)? as u32));
    }
    Some(entries)
}
