//! Takes out of a tile all but some of its properties. `None` means that the tile is damaged.

use super::read::raw_fields;
use super::wire::{field, put};
use crate::varint;

/// A tile whose features have only the properties called `kept`, and no ids unless `keeps_ids`. No other key or
/// value stays in its bytes, and nor does a feature with no geometry.
pub fn strip(tile: &[u8], kept: &[String], keeps_ids: bool) -> Option<Vec<u8>> {
    let mut stripped = Vec::new();
    for (_, _, layer) in raw_fields(tile)? {
        put(&mut stripped, field::LAYER, &strip_layer(layer, kept, keeps_ids)?);
    }
    Some(stripped)
}

/// A layer's keys or its values, of which only those that are used go into the new layer.
struct Entries<'a> {
    header: u8,
    /// Each entry, with its number in the new layer once it is there.
    all: Vec<(&'a [u8], Option<u64>)>,
    used: u64,
}

impl Entries<'_> {
    fn renumber(&mut self, old: u64, layer: &mut Vec<u8>) -> Option<u64> {
        let (entry, new) = self.all.get_mut(old as usize)?;
        Some(*new.get_or_insert_with(|| {
            put(layer, self.header, entry);
            self.used += 1;
            self.used - 1
        }))
    }
}

fn strip_layer(layer: &[u8], kept: &[String], keeps_ids: bool) -> Option<Vec<u8>> {
    let fields = raw_fields(layer)?;
    let [mut keys, mut values] = [field::KEY, field::VALUE].map(|header| {
        let own = fields.iter().filter(|field| field.0 == header);
        Entries { header, all: own.map(|field| (field.2, None)).collect(), used: 0 }
    });
    let is_kept = |key: &(&[u8], _)| kept.iter().any(|name| name.as_bytes() == key.0);
    let are_kept: Vec<bool> = keys.all.iter().map(is_kept).collect();
    // Like parts stay together, so that the tile compresses well.
    let (mut stripped, mut entries) = (Vec::new(), Vec::new());
    for &(header, number, body) in &fields {
        match header {
            field::NAME => put(&mut stripped, header, body),
            field::EXTENT | field::VERSION => put_number(&mut stripped, header, number),
            field::FEATURE => {
                let (mut feature, mut tags, mut has_geometry) = (Vec::new(), Vec::new(), false);
                for (header, number, mut body) in raw_fields(body)? {
                    match header {
                        field::ID if !keeps_ids => {}
                        field::ID | field::TYPE => put_number(&mut feature, header, number),
                        field::GEOMETRY => {
                            has_geometry = !body.is_empty();
                            put(&mut feature, header, body);
                        }
                        _ => {}
                    }
                    while header == field::TAGS && !body.is_empty() {
                        let (key, value) = (varint::take(&mut body)?, varint::take(&mut body)?);
                        if *are_kept.get(key as usize)? {
                            varint::put(&mut tags, keys.renumber(key, &mut entries)?);
                            varint::put(&mut tags, values.renumber(value, &mut entries)?);
                        }
                    }
                }
                if !tags.is_empty() {
                    put(&mut feature, field::TAGS, &tags);
                }
                if has_geometry {
                    put(&mut stripped, header, &feature);
                }
            }
            _ => {}
        }
    }
    stripped.extend(entries);
    Some(stripped)
}

fn put_number(out: &mut Vec<u8>, header: u8, number: u64) {
    out.push(header);
    varint::put(out, number);
}
