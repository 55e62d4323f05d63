//! Writes one layer of a tile.

use super::values::{Values, framed};
use super::wire::{Vertex, command, field};
use crate::grid::EXTENT;
use crate::table::Value;
use crate::varint;

const POINT: u8 = 1;
const LINE: u8 = 2;
const POLYGON: u8 = 3;

/// Give a feature its tags, then its geometry. [`LayerWriter::finish`] makes it ready for reuse.
#[derive(Default)]
pub struct LayerWriter {
    features: Vec<u8>,
    /// For each of the caller's keys, its place in this layer plus one, or 0 if it is unused.
    key_places: Vec<u32>,
    keys: Vec<usize>,
    values: Values,
    tags: Vec<u8>,
    geometry: Vec<u8>,
}

impl LayerWriter {
    /// Tags the next feature. `key` is an index into the names that `finish` will get.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "as a call, it adds a twentieth to a build")]
    pub fn tag(&mut self, key: usize, value: Value) {
        if key >= self.key_places.len() {
            self.key_places.resize(key + 1, 0);
        }
        if self.key_places[key] == 0 {
            self.keys.push(key);
            self.key_places[key] = self.keys.len() as u32;
        }
        varint::put(&mut self.tags, u64::from(self.key_places[key] - 1));
        let place = self.values.place(value);
        varint::put(&mut self.tags, u64::from(place));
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
        let tags = if self.tags.is_empty() { 0 } else { framed(self.tags.len()) };
        let out = &mut self.features;
        out.push(field::FEATURE);
        varint::put(out, (1 + varint::len(id) + tags + 2 + framed(self.geometry.len())) as u64);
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
        let parts = [head, &mut self.values.bytes, &mut self.features];
        tile.push(field::LAYER);
        varint::put(tile, parts.iter().map(|part| part.len() as u64).sum());
        for part in parts {
            tile.append(part);
        }
        self.values.clear();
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
