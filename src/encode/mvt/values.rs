//! A layer's table of values, which holds each distinct one once.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::wire::field;
use crate::table::Value;
use crate::varint;

/// A larger hash table is dropped between tiles, since clearing it would cost more than most tiles do.
const KEPT: usize = 2048;

#[derive(Default)]
pub struct Values {
    /// The values, encoded as they go into the layer.
    pub bytes: Vec<u8>,
    known: HashTable<KnownValue>,
    /// The offset in `bytes` at which each value ends.
    ends: Vec<usize>,
    /// For each integer from 0 to 31, its index plus one, or 0 if it is unused. These skip the hash table.
    small: [u32; 32],
}

struct KnownValue {
    /// The bits of a number, or the hash of a text.
    bits: u64,
    field: u8,
    place: u32,
}

impl Values {
    /// Returns a value's index in the table, adding the value if it is new.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "most callers know the kind of their value")]
    pub fn place(&mut self, value: Value) -> u32 {
        if let Value::Integer(n @ 0..32) = value {
            if self.small[n as usize] == 0 {
                put(&mut self.bytes, field::INT, n as u64, "");
                self.ends.push(self.bytes.len());
                self.small[n as usize] = self.ends.len() as u32;
            }
            return self.small[n as usize] - 1;
        }
        let (field, bits, text) = match value {
            Value::Boolean(yes) => (field::BOOL, u64::from(yes), ""),
            Value::Integer(n @ 0..=0x7fff_ffff) => (field::INT, n as u64, ""),
            Value::Integer(n @ -0x8000_0000..0) => (field::SINT, varint::zigzag(n), ""),
            // QGIS keeps only the low 32 bits of an integer.
            Value::Integer(n) => (field::DOUBLE, (n as f64).to_bits(), ""),
            Value::Float(n) => (field::DOUBLE, n.to_bits(), ""),
            Value::Text(text) => {
                let mut hasher = FixedState::default().build_hasher();
                hasher.write(text.as_bytes());
                (field::STRING, hasher.finish(), text)
            }
        };
        let is_same = |known: &KnownValue| {
            let same_text = || {
                let start =
                    known.place.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
                let stored = &self.bytes[start..self.ends[known.place as usize]];
                stored.len() == framed(framed(text.len())) && stored.ends_with(text.as_bytes())
            };
            (known.bits, known.field) == (bits, field) && (field != field::STRING || same_text())
        };
        let hash = |bits: u64| FixedState::default().hash_one(bits);
        match self.known.entry(hash(bits), is_same, |known| hash(known.bits)) {
            Entry::Occupied(known) => known.get().place,
            Entry::Vacant(slot) => {
                let place = self.ends.len() as u32;
                slot.insert(KnownValue { bits, field, place });
                put(&mut self.bytes, field, bits, text);
                self.ends.push(self.bytes.len());
                place
            }
        }
    }

    pub fn clear(&mut self) {
        if self.known.capacity() > KEPT {
            self.known = HashTable::with_capacity(KEPT / 2);
        }
        self.small = [0; 32];
        self.known.clear();
        self.ends.clear();
        self.bytes.clear();
    }
}

/// The encoded size of a field with `len` bytes of content, including its header and length prefix.
#[inline]
fn framed(len: usize) -> usize {
    1 + varint::len(len as u64) + len
}

fn put(out: &mut Vec<u8>, field: u8, bits: u64, text: &str) {
    match field {
        field::STRING => {
            out.push(field::VALUE);
            varint::put(out, framed(text.len()) as u64);
            out.push(field);
            varint::put_bytes(out, text.as_bytes());
        }
        field::DOUBLE => {
            out.extend_from_slice(&[field::VALUE, 9, field]);
            out.extend_from_slice(&bits.to_le_bytes());
        }
        _ => {
            out.extend_from_slice(&[field::VALUE, 1 + varint::len(bits) as u8, field]);
            varint::put(out, bits);
        }
    }
}
