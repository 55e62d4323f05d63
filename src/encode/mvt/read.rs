//! Reads vector tiles. `None` means damaged.

use super::wire::{DEFAULT_EXTENT, Vertex, command, field};
use crate::table::Value;
use crate::varint;

pub struct Layer<'a> {
    pub name: &'a str,
    pub extent: u64,
    pub features: Vec<Feature<'a>>,
}

#[derive(Default)]
pub struct Feature<'a> {
    pub id: u64,
    /// `Point`, `LineString` or `Polygon`.
    pub geometry_type: &'static str,
    pub tags: Vec<(&'a str, Value<'a>)>,
    /// The vertices of all the feature's rings or lines, end to end.
    pub vertices: Vec<Vertex>,
    /// The index in `vertices` at which each ring or line but the first starts.
    starts: Vec<usize>,
}

impl<'a> Layer<'a> {
    /// The features of every layer called `name`.
    pub fn features<'b>(layers: &'b [Self], name: &str) -> impl Iterator<Item = &'b Feature<'a>> {
        layers.iter().filter(move |layer| layer.name == name).flat_map(|layer| &layer.features)
    }
}

impl<'a> Feature<'a> {
    /// The feature's rings or lines.
    pub fn parts(&self) -> impl Iterator<Item = &[Vertex]> {
        let ends = self.starts.iter().copied().chain([self.vertices.len()]);
        std::iter::once(0)
            .chain(self.starts.iter().copied())
            .zip(ends)
            .map(|(start, end)| &self.vertices[start..end])
    }

    /// The feature's `point_count`, or 0.
    pub fn point_count(&self) -> u64 {
        self.get("point_count").and_then(Value::number).unwrap_or(0.0) as u64
    }

    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.tags.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }
}

pub fn layers(tile: &[u8]) -> Option<Vec<Layer<'_>>> {
    let mut layers = Vec::new();
    fields(tile, |_, _, body| layer(body).map(|layer| layers.push(layer)))?;
    Some(layers)
}

/// A tile of just the layers whose names are `wanted`.
pub fn subset(tile: &[u8], wanted: impl Fn(&str) -> bool) -> Option<Vec<u8>> {
    let mut kept = Vec::with_capacity(tile.len());
    fields(tile, |_, _, body| {
        let mut rest = body;
        let name = std::iter::from_fn(|| next_field(&mut rest)).find(|f| f.0 == field::NAME)?.2;
        if wanted(str::from_utf8(name).ok()?) {
            kept.push(field::LAYER);
            varint::put_bytes(&mut kept, body);
        }
        Some(())
    })?;
    Some(kept)
}

fn layer(bytes: &[u8]) -> Option<Layer<'_>> {
    let (mut name, mut keys, mut values, mut features) = (None, Vec::new(), Vec::new(), Vec::new());
    let mut extent = DEFAULT_EXTENT;
    fields(bytes, |header, number, body| {
        match header {
            field::EXTENT => extent = number,
            field::NAME => name = str::from_utf8(body).ok(),
            field::KEY => keys.push(str::from_utf8(body).ok()?),
            field::VALUE => values.push(value(body)?),
            field::FEATURE => features.push(body),
            _ => {}
        }
        Some(())
    })?;
    let features = features.into_iter().map(|bytes| feature(bytes, &keys, &values));
    Some(Layer { name: name?, extent, features: features.collect::<Option<_>>()? })
}

fn feature<'a>(bytes: &[u8], keys: &[&'a str], values: &[Value<'a>]) -> Option<Feature<'a>> {
    let mut feature = Feature::default();
    fields(bytes, |header, number, mut body| {
        match header {
            field::ID => feature.id = number,
            field::TYPE => {
                feature.geometry_type =
                    ["", "Point", "LineString", "Polygon"].get(number as usize)?;
            }
            field::GEOMETRY => (feature.vertices, feature.starts) = vertices(body)?,
            field::TAGS => {
                while !body.is_empty() {
                    let key = keys.get(varint::take(&mut body)? as usize)?;
                    feature.tags.push((key, *values.get(varint::take(&mut body)? as usize)?));
                }
            }
            _ => {}
        }
        Some(())
    })?;
    (!feature.vertices.is_empty()).then_some(feature)
}

fn vertices(mut bytes: &[u8]) -> Option<(Vec<Vertex>, Vec<usize>)> {
    let (mut all, mut starts, mut pen) = (Vec::new(), Vec::new(), [0i32; 2]);
    while !bytes.is_empty() {
        let command = varint::take(&mut bytes)?;
        starts.extend((command & 7 == command::MOVE_TO && !all.is_empty()).then_some(all.len()));
        for _ in 0..if command & 7 == command::CLOSE_PATH { 0 } else { command >> 3 } {
            for axis in &mut pen {
                *axis = axis.checked_add(varint::unzigzag(varint::take(&mut bytes)?) as i32)?;
            }
            all.push(pen);
        }
    }
    Some((all, starts))
}

fn value(mut bytes: &[u8]) -> Option<Value<'_>> {
    match next_field(&mut bytes)? {
        (field::STRING, _, text) => str::from_utf8(text).ok().map(Value::Text),
        (field::DOUBLE, _, mut bytes) => varint::take_f64(&mut bytes).map(Value::Float),
        (field::FLOAT, _, bytes) => {
            Some(Value::Float(f32::from_le_bytes(bytes.try_into().ok()?).into()))
        }
        (field::INT | field::UINT, n, _) => Some(Value::Integer(n as i64)),
        (field::SINT, n, _) => Some(Value::Integer(varint::unzigzag(n))),
        (field::BOOL, n, _) => Some(Value::Boolean(n != 0)),
        _ => None,
    }
}

fn fields<'a>(
    mut bytes: &'a [u8],
    mut visit: impl FnMut(u8, u64, &'a [u8]) -> Option<()>,
) -> Option<()> {
    while !bytes.is_empty() {
        let (header, number, body) = next_field(&mut bytes)?;
        visit(header, number, body)?;
    }
    Some(())
}

pub(super) fn raw_fields(bytes: &[u8]) -> Option<Vec<(u8, u64, &[u8])>> {
    let mut all = Vec::new();
    fields(bytes, |header, number, body| {
        all.push((header, number, body));
        Some(())
    })?;
    Some(all)
}

/// Reads one Protocol Buffers field: its header, and its content as either a number or bytes.
pub(super) fn next_field<'a>(bytes: &mut &'a [u8]) -> Option<(u8, u64, &'a [u8])> {
    let header = u8::try_from(varint::take(bytes)?).ok()?;
    match header & 7 {
        0 => Some((header, varint::take(bytes)?, &[])),
        1 => Some((header, 0, bytes.split_off(..8)?)),
        2 => Some((header, 0, varint::take_bytes(bytes)?)),
        5 => Some((header, 0, bytes.split_off(..4)?)),
        _ => None,
    }
}
