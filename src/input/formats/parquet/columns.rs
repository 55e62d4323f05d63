//! The columns of a table, from the leaves of a Parquet schema.

use foldhash::HashMap;
use parquet::basic::{ConvertedType, Repetition};
use parquet::schema::types::SchemaDescriptor;

use super::geo::GeoMetadata;
use crate::input::formats::columnar::LogicalType;
use crate::input::formats::pandas::Closed;

pub struct Column {
    pub name: String,
    pub leaf: usize,
    pub kind: LeafType,
    /// For each enclosing list, the definition level at which that list has an entry.
    pub depths: Vec<i16>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LeafType {
    Plain,
    List,
    /// A map: this leaf holds the keys, and the next leaf the values.
    Map,
    /// Coordinates of this geometry type. The leaf has each x, and the next leaf each y.
    Geometry(&'static str),
    /// A band of pandas. The leaf has its left end, and the next leaf its right.
    Band(Closed),
}

/// `meanings` has, by name, the types that only the file's Arrow schema gives.
pub fn of(
    schema: &SchemaDescriptor,
    declared: &GeoMetadata,
    meanings: &HashMap<&str, LogicalType>,
) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for (leaf, descriptor) in schema.columns().iter().enumerate() {
        let (parts, depths) = (descriptor.path().parts(), depths(schema, leaf));
        let is_wrapping = |part: &str| {
            !depths.is_empty()
                && matches!(part, "list" | "element" | "item" | "array" | "key_value")
        };
        let name = parts.iter().enumerate().filter(|(i, part)| *i == 0 || !is_wrapping(part));
        let name = name.map(|(_, part)| part.as_str()).collect::<Vec<_>>().join(".");
        let is_map = schema.get_column_root(leaf).get_basic_info().converted_type()
            == ConvertedType::MAP
            || parts.iter().any(|part| part == "key_value");
        let native =
            declared.native.filter(|_| declared.position[..] == parts[..1] && !depths.is_empty());
        let is_key = |last: &Column| {
            name.strip_suffix(".value")
                .is_some_and(|map| last.name.strip_suffix(".key") == Some(map))
        };
        match (columns.last_mut().filter(|last| last.depths.len() == depths.len()), native) {
            (Some(keys), _)
                if is_map && depths.len() == 1 && keys.leaf + 1 == leaf && is_key(keys) =>
            {
                keys.name.truncate(keys.name.len() - ".key".len());
                keys.kind = LeafType::Map;
            }
            (Some(left), _)
                if let Some(band) = name.strip_suffix(".right")
                    && let Some(&LogicalType::Band(closed)) = meanings.get(band)
                    && left.leaf + 1 == leaf
                    && depths.is_empty() =>
            {
                band.clone_into(&mut left.name);
                left.kind = LeafType::Band(closed);
            }
            (Some(xs), Some(kind))
                if xs.leaf + 1 == leaf && parts.last().is_some_and(|last| last == "y") =>
            {
                (xs.name, xs.kind) = (parts[0].clone(), LeafType::Geometry(kind));
            }
            // Ignore a geometry's heights and measures (z and m).
            (Some(before), Some(_)) if before.name == parts[0] => {}
            _ if declared.covers(&name)
                || (declared.geometries.contains(&name) && !declared.position.contains(&name)) => {}
            _ => columns.push(Column {
                name,
                leaf,
                kind: if depths.is_empty() { LeafType::Plain } else { LeafType::List },
                depths,
            }),
        }
    }
    columns
}

fn depths(schema: &SchemaDescriptor, leaf: usize) -> Vec<i16> {
    let (mut node, mut level, mut depths) = (schema.get_column_root(leaf), 0, Vec::new());
    let descriptor = schema.column(leaf);
    let mut names = descriptor.path().parts().iter().skip(1);
    loop {
        let about = node.get_basic_info();
        let repetition =
            if about.has_repetition() { about.repetition() } else { Repetition::REQUIRED };
        level += i16::from(repetition != Repetition::REQUIRED);
        depths.extend((repetition == Repetition::REPEATED).then_some(level));
        let name = names.next().filter(|_| node.is_group());
        match name.and_then(|name| node.get_fields().iter().find(|child| child.name() == name)) {
            Some(child) => node = child,
            None => break,
        }
    }
    // Two fields of the same name can mislead the walk, so force one depth for each repetition level.
    depths.resize(descriptor.max_rep_level() as usize, level);
    depths
}
