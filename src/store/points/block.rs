//! The bytes of a block. Positions are apart from attributes, as most reads need only them.

use crate::encode::gzip::{self, Deflater};
use crate::grid::Key;
use crate::table::{Row, Table};
use crate::varint;

/// A count, each key's difference from the one before, then a double a point if there are weights.
/// Differences of keys are close to random, so they are not compressed further.
pub struct Places {
    pub keys: Vec<Key>,
    pub weights: Option<Vec<f64>>,
}

impl Places {
    pub fn encode(table: &Table, members: &[u32]) -> Vec<u8> {
        let (mut bytes, mut before) = (Vec::new(), 0);
        varint::put(&mut bytes, members.len() as u64);
        for Key(key) in members.iter().map(|&i| table.keys[i as usize]) {
            varint::put(&mut bytes, key - std::mem::replace(&mut before, key));
        }
        if let Some(weights) = &table.weight {
            bytes.extend(members.iter().flat_map(|&i| weights[i as usize].to_le_bytes()));
        }
        bytes
    }

    pub fn decode(mut bytes: &[u8]) -> Option<Self> {
        let count =
            usize::try_from(varint::take(&mut bytes)?).ok().filter(|&n| n <= bytes.len())?;
        let (mut keys, mut key) = (Vec::with_capacity(count), 0u64);
        for _ in 0..count {
            key = key.checked_add(varint::take(&mut bytes)?)?;
            keys.push(Key(key));
        }
        let weights: Vec<_> = std::iter::from_fn(|| varint::take_f64(&mut bytes)).collect();
        let weights = Some(weights).filter(|weights| !weights.is_empty());
        weights
            .as_ref()
            .is_none_or(|weights| weights.len() == count)
            .then_some(Self { keys, weights })
    }
}

/// Gzipped: for each point, its id, the length of its packed row, and the row.
pub struct Rows(Vec<u8>);

impl Rows {
    pub fn encode(table: &Table, members: &[u32], deflater: &mut Deflater) -> Vec<u8> {
        let mut bytes = Vec::new();
        for &i in members {
            varint::put(&mut bytes, table.ids[i as usize]);
            varint::put_bytes(&mut bytes, table.row(i as usize).0);
        }
        deflater.gzip(&bytes)
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        gzip::inflate(bytes).map(Self)
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, Row<'_>)> {
        let mut bytes = &self.0[..];
        std::iter::from_fn(move || {
            Some((varint::take(&mut bytes)?, Row(varint::take_bytes(&mut bytes)?)))
        })
    }
}

/// A page of the index by id: for each point, its id's difference from the one before, and its block.
pub fn encode_ids(entries: impl Iterator<Item = (u64, u32)>) -> Vec<u8> {
    let (mut bytes, mut before) = (Vec::new(), 0);
    for (id, block) in entries {
        varint::put(&mut bytes, id - std::mem::replace(&mut before, id));
        varint::put(&mut bytes, block.into());
    }
    bytes
}

pub fn decode_ids(mut bytes: &[u8]) -> impl Iterator<Item = (u64, u32)> {
    let mut id = 0u64;
    std::iter::from_fn(move || {
        id = id.checked_add(varint::take(&mut bytes)?)?;
        Some((id, varint::take(&mut bytes)? as u32))
    })
}
