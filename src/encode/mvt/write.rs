//! Writes one layer of a tile.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::{Vertex, command, field};
use crate::grid::EXTENT;
use crate::table::Value;
use crate::varint;

const POINT: u8 = 1;
const LINE: u8 = 2;
const POLYGON: u8 = 3;

/// A table of values larger than this is dropped between tiles, since clearing it would cost
/// more than most tiles do.
const KEPT_VALUES: usize = 512;

/// Give a feature its tags, then its geometry. [`LayerWriter::finish`] makes it ready for reuse.
#[derive(Default)]
pub struct LayerWriter {
    features: Vec<u8>,
    /// For each of the caller's keys, its place in this layer plus one, or 0 if it is unused.
    key_places: Vec<u32>,
    keys: Vec<usize>,
    values: Vec<u8>,
    known_values: HashTable<KnownValue>,
    tags: Vec<u8>,
    geometry: Vec<u8>,
}

struct KnownValue {
    /// Where its bytes are in `values`.
    start: usize,
    len: u32,
    place: u32,
}

impl LayerWriter {
    /// Tags the next feature. `key` is an index into the names that `finish` will get.
    #[inline]
    pub fn tag(&mut self, key: usize, value: Value) {
        if key >= self.key_places.len() {
            self.key_places.resize(key + 1, 0);
        }
        if self.key_places[key] == 0 {
            self.keys.push(key);
            self.key_places[key] = self.keys.len() as u32;
        }
        varint::put(&mut self.tags, u64::from(self.key_places[key] - 1));
        let place = self.value_place(value);
        varint::put(&mut self.tags, u64::from(place));
    }

    #[inline]
    fn value_place(&mut self, value: Value) -> u32 {
        let start = self.values.len();
        put_value(&mut self.values, value);
        let (values, new) = self.values.split_at(start);
        let bytes = |known: &KnownValue| &values[known.start..][..known.len as usize];
        let hash = |bytes: &[u8]| FixedState::default().hash_one(bytes);
        let place = self.known_values.len() as u32;
        match self.known_values.entry(hash(new), |k| bytes(k) == new, |k| hash(bytes(k))) {
            Entry::Occupied(known) => {
                let place = known.get().place;
                self.values.truncate(start);
                place
            }
            Entry::Vacant(slot) => {
                slot.insert(KnownValue { start, len: new.len() as u32, place }).get().place
            }
        }
    }

    pub fn point(&mut self, id: u64, at: Vertex) {
        self.path(&[at], [0, 0]);
        self.feature(id, POINT);
    }

    pub fn line(&mut self, id: u64, vertices: &[Vertex]) {
        self.path(vertices, [0, 0]);
        self.feature(id, LINE);
    }

    /// Each ring runs clockwise on the screen and does not repeat its first vertex.
    pub fn polygons(&mut self, id: u64, rings: &[impl AsRef<[Vertex]>]) {
        let mut pen = [0, 0];
        for ring in rings {
            pen = self.path(ring.as_ref(), pen);
            varint::put(&mut self.geometry, 1 << 3 | command::CLOSE_PATH);
        }
        self.feature(id, POLYGON);
    }

    /// Returns where the pen is left.
    #[inline]
    fn path(&mut self, vertices: &[Vertex], mut pen: Vertex) -> Vertex {
        for (i, &[x, y]) in vertices.iter().enumerate() {
            match i {
                0 => varint::put(&mut self.geometry, 1 << 3 | command::MOVE_TO),
                1 => varint::put(
                    &mut self.geometry,
                    (vertices.len() as u64 - 1) << 3 | command::LINE_TO,
                ),
                _ => {}
            }
            varint::put(&mut self.geometry, varint::zigzag(i64::from(x - pen[0])));
            varint::put(&mut self.geometry, varint::zigzag(i64::from(y - pen[1])));
            pen = [x, y];
        }
        pen
    }

    #[inline]
    fn feature(&mut self, id: u64, kind: u8) {
        let framed = |bytes: &[u8]| 1 + varint::len(bytes.len() as u64) + bytes.len();
        let tags = if self.tags.is_empty() { 0 } else { framed(&self.tags) };
        let out = &mut self.features;
        out.push(field::FEATURE);
        varint::put(out, (1 + varint::len(id) + tags + 2 + framed(&self.geometry)) as u64);
        out.push(field::ID);
        varint::put(out, id);
        if tags > 0 {
            out.push(field::TAGS);
            varint::put_bytes(out, &self.tags);
        }
        out.extend_from_slice(&[field::TYPE, kind, field::GEOMETRY]);
        varint::put_bytes(out, &self.geometry);
        self.tags.clear();
        self.geometry.clear();
    }

    /// Appends the layer to `tile`, unless it has no features.
    pub fn finish(&mut self, name: &str, key_names: &[impl AsRef<str>], tile: &mut Vec<u8>) {
        if self.features.is_empty() {
            return;
        }
        let head = &mut self.geometry;
        head.extend_from_slice(&[field::VERSION, 2, field::NAME]);
        varint::put_bytes(head, name.as_bytes());
        head.push(field::EXTENT);
        varint::put(head, EXTENT as u64);
        for key in self.keys.drain(..) {
            head.push(field::KEY);
            varint::put_bytes(head, key_names[key].as_ref().as_bytes());
            self.key_places[key] = 0;
        }
        let parts = [head, &mut self.values, &mut self.features];
        tile.push(field::LAYER);
        varint::put(tile, parts.iter().map(|part| part.len() as u64).sum());
        for part in parts {
            tile.append(part);
        }
        if self.known_values.capacity() > KEPT_VALUES {
            self.known_values = HashTable::with_capacity(KEPT_VALUES / 2);
        }
        self.known_values.clear();
    }
}

#[inline]
fn put_value(out: &mut Vec<u8>, value: Value) {
    let mut integer = |header, n| {
        out.extend_from_slice(&[field::VALUE, 1 + varint::len(n) as u8, header]);
        varint::put(out, n);
    };
    match value {
        Value::Boolean(yes) => integer(field::BOOL, u64::from(yes)),
        Value::Integer(n @ 0..=0x7fff_ffff) => integer(field::INT, n as u64),
        Value::Integer(n @ -0x8000_0000..0) => integer(field::SINT, varint::zigzag(n)),
        // QGIS keeps only the low 32 bits of an integer.
        Value::Integer(n) => put_value(out, Value::Float(n as f64)),
        Value::Float(n) => {
            out.extend_from_slice(&[field::VALUE, 9, field::DOUBLE]);
            out.extend_from_slice(&n.to_le_bytes());
        }
        Value::Text(text) => {
            out.push(field::VALUE);
            varint::put(out, (1 + varint::len(text.len() as u64) + text.len()) as u64);
            out.push(field::STRING);
            varint::put_bytes(out, text.as_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use geozero::mvt::{Message, Tile};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    const KEYS: [&str; 4] = ["name", "count", "share", "open"];

    type Sample = (Vertex, Option<String>, i64, f64, bool);

    fn with_the_mvt_crate(samples: &[Sample]) -> Vec<u8> {
        let mut tile = mvt::Tile::new(EXTENT as u32);
        let mut layer = tile.create_layer("points");
        for (id, ([x, y], name, count, share, open)) in (0..).zip(samples) {
            let at =
                mvt::GeomEncoder::new(mvt::GeomType::Point).point(f64::from(*x), f64::from(*y));
            let mut feature = layer.into_feature(at.unwrap().encode().unwrap());
            feature.set_id(id);
            if let Some(name) = name {
                feature.add_tag_string("name", name);
            }
            match i32::try_from(*count) {
                Ok(0..) => feature.add_tag_int("count", *count),
                Ok(_) => feature.add_tag_sint("count", *count),
                Err(_) => feature.add_tag_double("count", *count as f64),
            }
            feature.add_tag_double("share", *share);
            feature.add_tag_bool("open", *open);
            layer = feature.into_layer();
        }
        tile.add_layer(layer).unwrap();
        tile.to_bytes().unwrap()
    }

    fn with_ours(writer: &mut LayerWriter, samples: &[Sample]) -> Vec<u8> {
        for (id, (at, name, count, share, open)) in (0..).zip(samples) {
            if let Some(name) = name {
                writer.tag(0, Value::Text(name));
            }
            writer.tag(1, Value::Integer(*count));
            writer.tag(2, Value::Float(*share));
            writer.tag(3, Value::Boolean(*open));
            writer.point(id, *at);
        }
        let mut tile = Vec::new();
        writer.finish("points", &KEYS, &mut tile);
        tile
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn a_reused_writer_says_what_the_mvt_crate_says(samples in prop::collection::vec((
            [-64..4160, -64..4160],
            prop::option::of("[aé]{0,2}|.{130}"),
            prop_oneof![-3..3i64, -(1i64 << 40)..1 << 40],
            0.5..1e9,
            any::<bool>(),
        ), 1..40)) {
            let mut writer = LayerWriter::default();
            with_ours(&mut writer, &samples[samples.len() / 2..]);
            let decode = |bytes: Vec<u8>| Tile::decode(&bytes[..]).unwrap();
            prop_assert_eq!(decode(with_ours(&mut writer, &samples)), decode(with_the_mvt_crate(&samples)));
        }
    }
}
