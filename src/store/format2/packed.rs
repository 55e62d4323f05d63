//! Lists of integers, bit-packed with a frame of reference, so that any one value is cheap to read.

use std::sync::OnceLock;

use bitpacking::{BitPacker, BitPacker1x};

use super::blob::unseal;
use crate::varint;

pub const BLOCK: usize = BitPacker1x::BLOCK_LEN;
/// The widest block, and a word more. With this many bytes at hand, reading a value needs no bounds check.
const WINDOW: usize = 8 * BLOCK + 8;

/// Appends a list: the count, each block's least value and bit width, then each block's packed offsets.
pub fn put(out: &mut Vec<u8>, values: &[u64]) {
    varint::put(out, values.len() as u64);
    let (mut blocks, mut before) = (Vec::with_capacity(values.len().div_ceil(BLOCK)), 0u64);
    for block in values.chunks(BLOCK) {
        let (least, most) = block.iter().fold((u64::MAX, 0), |(a, b), &n| (a.min(n), b.max(n)));
        let width = (u64::BITS - (most - least).leading_zeros()) as u8;
        varint::put(out, varint::zigzag(least.wrapping_sub(before) as i64));
        out.push(width);
        blocks.push((block, least, width));
        before = least;
    }
    let mut buffer = [0; 4 * BLOCK];
    for (block, least, width) in blocks {
        for (shift, width) in planes(width) {
            let mut plane = [0; BLOCK];
            plane.iter_mut().zip(block).for_each(|(bits, n)| *bits = ((n - least) >> shift) as u32);
            let len = BitPacker1x::new().compress(&plane, &mut buffer, width);
            out.extend_from_slice(&buffer[..len]);
        }
    }
}

/// The packer takes 32 bits, so wider values are packed as a low half and then a high one.
fn planes(width: u8) -> impl Iterator<Item = (u8, u8)> {
    [(0, width.min(32)), (32, width.saturating_sub(32))].into_iter().filter(|&(_, width)| width > 0)
}

/// A packed list for sequential reading. It takes little more memory than it does in the store.
pub struct PackedList {
    len: usize,
    headers: Box<[u8]>,
    bits: Box<[u8]>,
}

/// Up to 32 packed values. A list's last block is padded with that block's least value.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    least: u64,
    /// The number of bits in each value's offset from `least`.
    width: u8,
    /// The packed bits, and whatever follows them.
    bits: &'a [u8; WINDOW],
}

impl PackedList {
    pub fn of(values: &[u64]) -> Option<Self> {
        let mut bytes = Vec::new();
        put(&mut bytes, values);
        Self::take(&mut &bytes[..])
    }

    /// Reads one list off the front of `bytes`.
    pub fn take(bytes: &mut &[u8]) -> Option<Self> {
        let len =
            usize::try_from(varint::take(bytes)?).ok().filter(|len| len / BLOCK <= bytes.len())?;
        let (start, mut size) = (*bytes, 0);
        for _ in 0..len.div_ceil(BLOCK) {
            varint::take(bytes)?;
            size +=
                usize::from(*bytes.split_off_first().filter(|&&width| width <= 64)?) * BLOCK / 8;
        }
        let headers = start[..start.len() - bytes.len()].into();
        Some(Self { len, headers, bits: [bytes.split_off(..size)?, &[0; WINDOW]].concat().into() })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes(&self) -> usize {
        self.headers.len() + self.bits.len()
    }

    #[inline]
    pub fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        let (mut headers, mut bits, mut least) = (&*self.headers, &*self.bits, 0u64);
        std::iter::from_fn(move || {
            least = least.wrapping_add(varint::unzigzag(varint::take(&mut headers)?) as u64);
            let width = *headers.split_off_first()?;
            let block = Block { least, width, bits: bits.first_chunk()? };
            bits = bits.get(usize::from(width) * BLOCK / 8..)?;
            Some(block)
        })
    }
}

impl Block<'_> {
    #[inline]
    pub fn get(self, index: usize) -> u64 {
        let read = |start: usize, width: u8| {
            let bit = index * usize::from(width);
            let word = self.bits[start + bit / 8 % (4 * BLOCK)..].first_chunk();
            word.map_or(0, |&word| u64::from_le_bytes(word)) >> (bit % 8) & ((1 << width) - 1)
        };
        self.least.wrapping_add(match self.width {
            ..=32 => read(0, self.width),
            _ => read(0, 32) | read(4 * BLOCK, self.width - 32) << 32,
        })
    }

    #[inline]
    pub fn values(self) -> [u64; BLOCK] {
        let mut values =
            unpack(self.bits, self.width.min(32)).map(|low| self.least.wrapping_add(low.into()));
        if self.width > 32 {
            let high = unpack(&self.bits[4 * BLOCK..], self.width - 32);
            for (n, high) in values.iter_mut().zip(high) {
                *n = n.wrapping_add(u64::from(high) << 32);
            }
        }
        values
    }
}

#[inline]
fn unpack(bits: &[u8], width: u8) -> [u32; BLOCK] {
    let mut plane = [0; BLOCK];
    BitPacker1x::new().decompress(bits, &mut plane, width);
    plane
}

/// A packed list with cheap random access.
pub struct Packed {
    sequence: PackedList,
    /// Each block's least value, bit width and byte offset. Filled by the first `get`.
    blocks: OnceLock<Vec<(u64, u8, usize)>>,
}

impl Packed {
    /// Reads one list off the front of `bytes`.
    pub fn take(bytes: &mut &[u8]) -> Option<Self> {
        PackedList::take(bytes).map(|sequence| Self { sequence, blocks: OnceLock::new() })
    }

    /// Verifies a blob's checksum, and reads the one list that it holds.
    pub fn unseal(blob: Vec<u8>) -> Option<Self> {
        Self::take(&mut &unseal(blob)?[..])
    }

    pub fn len(&self) -> usize {
        self.sequence.len
    }

    pub fn into_sequence(self) -> PackedList {
        self.sequence
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<u64> {
        if index >= self.len() {
            return None;
        }
        let blocks = self.blocks.get_or_init(|| {
            let mut end = 0;
            let located = self.sequence.blocks().map(|Block { least, width, .. }| {
                let start = end;
                end += usize::from(width) * BLOCK / 8;
                (least, width, start)
            });
            let mut blocks = Vec::with_capacity(self.len().div_ceil(BLOCK));
            blocks.extend(located);
            blocks
        });
        let (least, width, start) = blocks[index / BLOCK];
        let bits = self.sequence.bits[start..].first_chunk()?;
        Some(Block { least, width, bits }.get(index % BLOCK))
    }

    /// Unpacks every value, mapped by `convert`.
    #[inline]
    pub fn map<T>(&self, convert: impl Fn(u64) -> T) -> Vec<T> {
        let mut all = Vec::with_capacity(self.len().next_multiple_of(BLOCK));
        self.sequence.blocks().for_each(|block| all.extend(block.values().map(&convert)));
        all.truncate(self.len());
        all
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn integers_of_every_width_round_trip(base: u64, shift in 0..=64u32, bits in prop::collection::vec(any::<u64>(), 0..100)) {
            let values: Vec<u64> = bits.iter().map(|n| base.wrapping_add(n.checked_shr(shift).unwrap_or(0))).collect();
            let mut bytes = Vec::new();
            put(&mut bytes, &values);
            let packed = Packed::take(&mut &bytes[..]).unwrap();
            prop_assert_eq!(&packed.map(|n| n), &values);
            prop_assert!((0..=values.len()).rev().all(|i| packed.get(i) == values.get(i).copied()));
            prop_assert!(Packed::take(&mut &bytes[..bytes.len() - 1]).is_none());
        }
    }
}
