//! Writes one layer of a tile.

use super::values::Values;
use super::wire::{Vertex, command, field};
use crate::grid::EXTENT;
use crate::table::Value;
use crate::varint;

const POINT: u8 = 1;
const LINE: u8 = 2;
const POLYGON: u8 = 3;

/// How a feature starts, with its length, its type and the length of its tags still to be filled in.
/// The id and geometry follow the tags: of all field orders, this one compresses best.
const OPENING: [u8; 6] = [field::FEATURE, 0, field::TYPE, 0, field::TAGS, 0];

/// Give each feature its tags, then its geometry. [`LayerWriter::finish`] resets the writer for reuse.
pub struct LayerWriter {
    /// The finished features, and then the opening and the tags of the next.
    features: Vec<u8>,
    /// The offset in `features` at which the unfinished feature starts.
    next: usize,
    /// For each of the caller's keys, its index in this layer plus one, or 0 if it is unused.
    key_places: Vec<u32>,
    keys: Vec<usize>,
    values: Values,
    head: Vec<u8>,
}

impl Default for LayerWriter {
    fn default() -> Self {
        let (key_places, keys, values, head) = Default::default();
        Self { features: OPENING.into(), next: 0, key_places, keys, values, head }
    }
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
        varint::put(&mut self.features, u64::from(self.key_places[key] - 1));
        let place = self.values.place(value);
        varint::put(&mut self.features, u64::from(place));
    }

    pub fn point(&mut self, id: u64, at: Vertex) {
        self.feature(id, POINT, |out| _ = path(out, &[at], [0, 0]));
    }

    pub fn line(&mut self, id: u64, vertices: &[Vertex]) {
        self.feature(id, LINE, |out| _ = path(out, vertices, [0, 0]));
    }

    /// Each ring runs clockwise on the screen and does not repeat its first vertex.
    pub fn polygons(&mut self, id: u64, rings: &[impl AsRef<[Vertex]>]) {
        self.feature(id, POLYGON, |out| {
            let mut pen = [0, 0];
            for ring in rings {
                pen = path(out, ring.as_ref(), pen);
                out.push(1 << 3 | command::CLOSE_PATH as u8);
            }
        });
    }

    #[inline]
    fn feature(&mut self, id: u64, kind: u8, geometry: impl FnOnce(&mut Vec<u8>)) {
        let (out, start) = (&mut self.features, self.next);
        out[start + 3] = kind;
        if out.len() == start + OPENING.len() {
            out.truncate(start + 4);
        } else {
            fill_in_length(out, start + OPENING.len());
        }
        out.push(field::ID);
        varint::put(out, id);
        out.extend_from_slice(&[field::GEOMETRY, 0]);
        let body = out.len();
        geometry(out);
        fill_in_length(out, body);
        fill_in_length(out, start + 2);
        self.next = out.len();
        out.extend_from_slice(&OPENING);
    }

    /// Appends the layer to `tile`, unless it has no features.
    pub fn finish(&mut self, name: &str, key_names: &[impl AsRef<str>], tile: &mut Vec<u8>) {
        if self.next == 0 {
            return;
        }
        self.features.truncate(std::mem::take(&mut self.next));
        let head = &mut self.head;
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
        self.features.extend_from_slice(&OPENING);
        self.values.clear();
    }
}

/// Encodes `vertices` as drawing commands that start from the cursor `pen`. Returns the new cursor.
#[inline]
fn path(out: &mut Vec<u8>, vertices: &[Vertex], mut pen: Vertex) -> Vertex {
    for (i, &[x, y]) in vertices.iter().enumerate() {
        match i {
            0 => out.push(1 << 3 | command::MOVE_TO as u8),
            1 => varint::put(out, (vertices.len() as u64 - 1) << 3 | command::LINE_TO),
            _ => {}
        }
        varint::put(out, varint::zigzag(i64::from(x - pen[0])));
        varint::put(out, varint::zigzag(i64::from(y - pen[1])));
        pen = [x, y];
    }
    pen
}

/// Writes the length of `out[body..]` as a varint in the byte reserved before it, making room if needed.
#[inline]
fn fill_in_length(out: &mut Vec<u8>, body: usize) {
    let len = out.len() - body;
    if len < 0x80 {
        return out[body - 1] = len as u8;
    }
    let (extra, end) = (varint::len(len as u64) - 1, out.len());
    out.resize(end + extra, 0);
    out.copy_within(body..end, body + extra);
    for (i, byte) in out[body - 1..body + extra].iter_mut().enumerate() {
        *byte = (len >> (7 * i)) as u8 & 0x7f | u8::from(i < extra) << 7;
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

    #[test]
    fn long_features_and_bare_ones_read_back() {
        let (mut writer, mut tile) = (LayerWriter::default(), Vec::new());
        let keys: Vec<String> = (0..200).map(|key| key.to_string()).collect();
        let line: Vec<Vertex> = (0..9000).map(|i| [i * 7 % 4096, i]).collect();
        writer.point(1, [5, 6]);
        (0..200).for_each(|key| writer.tag(key, Value::Integer(key as i64)));
        writer.line(2, &line);
        writer.finish("lines", &keys, &mut tile);
        let tags = |feature: &geozero::mvt::tile::Feature| feature.tags.len();
        assert!(Tile::decode(&tile[..]).unwrap().layers[0].features.iter().map(tags).eq([0, 400]));
        assert_eq!(super::super::layers(&tile).unwrap()[0].features[1].vertices, line);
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
