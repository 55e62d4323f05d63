//! Lists of integers, bit-packed with a frame of reference, any one of which is cheap to read.

use bitpacking::{BitPacker, BitPacker1x};

use super::blob::unseal;
use crate::varint;

const BLOCK: usize = BitPacker1x::BLOCK_LEN;

/// The count; each block's least value and width; then each block's differences from its least.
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

pub struct Packed {
    len: usize,
    /// Each one's least value, width, and start in `bits`.
    blocks: Vec<(u64, u8, u32)>,
    bits: Vec<u8>,
    /// The block that was last read, and its number.
    recent: (usize, [u64; BLOCK]),
}

impl Packed {
    /// Reads one list off the front of `bytes`.
    pub fn take(bytes: &mut &[u8]) -> Option<Self> {
        let len =
            usize::try_from(varint::take(bytes)?).ok().filter(|len| len / BLOCK <= bytes.len())?;
        let (mut blocks, mut least, mut start) =
            (Vec::with_capacity(len.div_ceil(BLOCK)), 0u64, 0u32);
        for _ in 0..len.div_ceil(BLOCK) {
            least = least.wrapping_add(varint::unzigzag(varint::take(bytes)?) as u64);
            let width = *bytes.split_off_first().filter(|&&width| width <= 64)?;
            blocks.push((least, width, start));
            start = start.checked_add(u32::from(width) * BLOCK as u32 / 8)?;
        }
        let bits = bytes.split_off(..start as usize)?.to_vec();
        Some(Self { len, blocks, bits, recent: (usize::MAX, [0; BLOCK]) })
    }

    /// Reads a blob that is one list.
    pub fn unseal(blob: Vec<u8>) -> Option<Self> {
        Self::take(&mut &unseal(blob)?[..])
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&mut self, index: usize) -> Option<u64> {
        if index >= self.len {
            return None;
        }
        if self.recent.0 != index / BLOCK {
            self.recent = (index / BLOCK, self.block(index / BLOCK));
        }
        Some(self.recent.1[index % BLOCK])
    }

    /// All of them, each as `convert` makes it.
    #[inline]
    pub fn map<T>(&self, convert: impl Fn(u64) -> T) -> Vec<T> {
        let mut all = Vec::with_capacity(self.blocks.len() * BLOCK);
        (0..self.blocks.len()).for_each(|number| all.extend(self.block(number).map(&convert)));
        all.truncate(self.len);
        all
    }

    fn block(&self, number: usize) -> [u64; BLOCK] {
        let (least, width, start) = self.blocks[number];
        let (mut values, mut plane, mut start) = ([least; BLOCK], [0; BLOCK], start as usize);
        for (shift, width) in planes(width) {
            start += BitPacker1x::new().decompress(&self.bits[start..], &mut plane, width);
            values
                .iter_mut()
                .zip(plane)
                .for_each(|(n, bits)| *n = n.wrapping_add(u64::from(bits) << shift));
        }
        values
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
            let mut packed = Packed::take(&mut &bytes[..]).unwrap();
            prop_assert_eq!(&packed.map(|n| n), &values);
            prop_assert!((0..=values.len()).rev().all(|i| packed.get(i) == values.get(i).copied()));
            prop_assert!(Packed::take(&mut &bytes[..bytes.len() - 1]).is_none());
        }
    }
}
