//! Joins the tiles of several sources into one. `None` means that an input tile is damaged.

use super::read::{next_field, raw_fields};
use super::wire::{DEFAULT_EXTENT, field, put};
use crate::varint;

/// An output layer: its name, extent and encoded fields, and its numbers of keys and values so far.
struct MergedLayer<'a> {
    name: &'a [u8],
    extent: u64,
    bytes: Vec<u8>,
    keys: u64,
    values: u64,
}

/// A tile may have only one layer of a name, and clients show only one, so such layers are joined.
/// Layers whose extents differ cannot be joined, and stay apart.
pub fn merge(tiles: &[Vec<u8>]) -> Option<Vec<u8>> {
    let mut layers: Vec<MergedLayer> = Vec::new();
    for mut tile in tiles.iter().map(Vec::as_slice) {
        while !tile.is_empty() {
            let (field::LAYER, _, layer) = next_field(&mut tile)? else { continue };
            let fields = raw_fields(layer)?;
            let only = |header| fields.iter().find(|field| field.0 == header);
            let count = |header| fields.iter().filter(|field| field.0 == header).count() as u64;
            let name = only(field::NAME)?.2;
            let extent = only(field::EXTENT).map_or(DEFAULT_EXTENT, |field| field.1);
            let (keys, values) = (count(field::KEY), count(field::VALUE));
            let Some(first) =
                layers.iter_mut().find(|first| (first.name, first.extent) == (name, extent))
            else {
                layers.push(MergedLayer { name, extent, bytes: layer.to_vec(), keys, values });
                continue;
            };
            for &(header, _, body) in &fields {
                match header {
                    field::KEY | field::VALUE => put(&mut first.bytes, header, body),
                    field::FEATURE => {
                        put(&mut first.bytes, header, &retagged(body, [first.keys, first.values])?);
                    }
                    _ => {}
                }
            }
            (first.keys, first.values) = (first.keys + keys, first.values + values);
        }
    }
    let mut tile = Vec::new();
    for layer in &layers {
        put(&mut tile, field::LAYER, &layer.bytes);
    }
    Some(tile)
}

/// Re-encodes a feature with `offsets` added to the key and value indices of its tags.
fn retagged(mut feature: &[u8], offsets: [u64; 2]) -> Option<Vec<u8>> {
    let mut moved = Vec::with_capacity(feature.len() + 8);
    while !feature.is_empty() {
        let before = feature;
        let (field::TAGS, _, mut tags) = next_field(&mut feature)? else {
            moved.extend(&before[..before.len() - feature.len()]);
            continue;
        };
        let mut places = Vec::new();
        while !tags.is_empty() {
            for offset in offsets {
                varint::put(&mut places, varint::take(&mut tags)?.checked_add(offset)?);
            }
        }
        put(&mut moved, field::TAGS, &places);
    }
    Some(moved)
}
