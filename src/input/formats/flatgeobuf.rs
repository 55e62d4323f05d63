//! FlatGeobuf, read in sequence so that it may be gzipped.
//!
//! The `flatgeobuf` crate verifies and reads each buffer. Its own iterator is not used: it holds
//! one feature at a time, which allows only one thread, and trusts the lengths in the file.

use std::io::{self, BufRead, BufReader, Read};

use flatgeobuf::{ColumnType, Feature, GeometryType, Header};

use super::format::{Context, Format};
use crate::grid::LonLat;
use crate::input::cell::{Cell, OwnedCell};
use crate::input::error::Fault;
use crate::input::place::Place;
use crate::input::position::{Collector, Crs, Location};
use crate::input::record::{Block, Record, Table, Visitor};
use crate::input::skipped::Reason;
use crate::input::source::{Source, Stream};
use crate::input::{guard, limits, number};

pub(super) const FORMAT: Format<Source> = Format {
    name: "FlatGeobuf",
    recognises: |head| matches!(head, [b'f', b'g', b'b', _, b'f', b'g', b'b', ..]),
    read,
};

const MAGIC_BYTES: usize = 8;
const INDEX_NODE_BYTES: u64 = 40;

fn read(source: Source, context: &mut Context) -> Result<String, Fault> {
    let mut stream = BufReader::with_capacity(1 << 16, source.into_stream());
    stream.read_exact(&mut [0; MAGIC_BYTES])?;
    let mut buffer = Vec::new();
    read_buffer(&mut stream, &mut buffer)?;
    let header = flatgeobuf::size_prefixed_root_as_header(&buffer)
        .map_err(|_| Fault::damaged(FORMAT.name))?;
    let lesser = [
        GeometryType::Point,
        GeometryType::MultiPoint,
        GeometryType::LineString,
        GeometryType::MultiLineString,
    ];
    if context.options.wants_polygons && lesser.contains(&header.geometry_type()) {
        return Err(Fault::not_areas());
    }
    let columns = || header.columns().into_iter().flatten();
    let types = columns().map(|column| column.type_()).collect();
    let schema = Schema { geometry: header.geometry_type(), types };
    let names = columns().map(|column| column.name().to_owned()).collect();
    let table = Table::of_features(names, header.crs().and_then(|crs| declared(&crs)));
    let index = index_bytes(&header);
    if io::copy(&mut stream.by_ref().take(index), &mut io::sink())? < index {
        return Err(malformed("it ends inside its index"));
    }

    let (stated, mut seen) = (header.features_count(), 0);
    let mut next = || {
        let mut block = Features {
            schema: &schema,
            before: seen,
            bytes: Vec::with_capacity(limits::BLOCK_BYTES + 4096),
            ends: Vec::new(),
        };
        while block.bytes.len() < limits::BLOCK_BYTES
            && read_buffer(&mut stream, &mut block.bytes)
                .map_err(|f| f.at(Place::Feature(seen + 1)))?
        {
            block.ends.push(block.bytes.len());
            seen += 1;
        }
        match (block.ends.is_empty(), stated) {
            (false, _) => Ok(Some(block)),
            (true, 0) => Ok(None),
            (true, _) if seen == stated => Ok(None),
            (true, _) => Err(malformed(format!("it promises {stated} features but has {seen}"))),
        }
    };
    context.consumer.begin(table, &next()?.ok_or(Fault::NoRows)?)?;
    context.consumer.take_all(next)?;
    Ok(FORMAT.name.to_owned())
}

fn declared(crs: &flatgeobuf::Crs) -> Option<Result<Crs, Fault>> {
    let by_code = (crs.code() != 0)
        .then(|| Crs::parse(&format!("{}:{}", crs.org().unwrap_or("EPSG"), crs.code())));
    let by_text = || crs.wkt().or(crs.code_string()).map(Crs::parse);
    if matches!(by_code, Some(Ok(_))) { by_code } else { by_text().or(by_code) }
}

/// Appends one buffer with its length prefix, or gives `false` at the end of the file.
fn read_buffer(stream: &mut BufReader<Stream>, out: &mut Vec<u8>) -> Result<bool, Fault> {
    let mut append = |out: &mut Vec<u8>, len: usize| {
        let end = out.len() + len;
        while out.len() < end && !stream.fill_buf()?.is_empty() {
            let taken = stream.buffer().len().min(end - out.len());
            out.extend_from_slice(&stream.buffer()[..taken]);
            stream.consume(taken);
        }
        io::Result::Ok(out.len() == end)
    };
    let start = out.len();
    append(out, 4)?;
    let len = out[start..].try_into().map_or(1, u32::from_le_bytes) as usize;
    match () {
        () if out.len() == start => Ok(false),
        () if len > limits::FEATURE_BYTES => {
            Err(Fault::too_long("the feature", limits::FEATURE_BYTES))
        }
        () if append(out, len)? => Ok(true),
        () => Err(malformed("it is cut short")),
    }
}

/// The size of the packed R-tree: a node for each feature, and each level of parents above them.
fn index_bytes(header: &Header) -> u64 {
    let (mut level, fan_out) = (header.features_count(), u64::from(header.index_node_size()));
    if level == 0 || fan_out == 0 {
        return 0;
    }
    let mut nodes = level;
    loop {
        level = level.div_ceil(fan_out.max(2));
        nodes = nodes.saturating_add(level);
        if level == 1 {
            return nodes.saturating_mul(INDEX_NODE_BYTES);
        }
    }
}

struct Features<'a> {
    schema: &'a Schema,
    /// How many features precede this block.
    before: u64,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

struct Schema {
    geometry: GeometryType,
    types: Vec<ColumnType>,
}

impl Block for Features<'_> {
    fn visit(&self, visitor: &mut dyn Visitor) -> Result<(), Fault> {
        let (mut start, mut cells) = (0, Vec::new());
        for (&end, number) in self.ends.iter().zip(self.before + 1..) {
            let bytes = &self.bytes[std::mem::replace(&mut start, end)..end];
            let place = || Place::Feature(number);
            let feature = flatgeobuf::size_prefixed_root_as_feature(bytes)
                .map_err(|_| Fault::damaged(FORMAT.name).at(place()))?;
            cells.clear();
            cells.resize(self.schema.types.len(), OwnedCell::Cell(Cell::Empty));
            let mut properties = feature.properties().map_or(&[][..], |all| all.bytes());
            // Some writers leave one stray byte at the end.
            while let Some(index) = take(&mut properties) {
                let column = usize::from(u16::from_le_bytes(index));
                let kind = self.schema.types.get(column);
                let Some(value) = kind.and_then(|&kind| datum(kind, &mut properties)) else {
                    return Err(malformed("its attributes do not match the header").at(place()));
                };
                cells[column] = value;
            }
            visitor.record(Record {
                len: cells.len(),
                cell: &|column| cells[column].cell(),
                location: Some(locate(&feature, self.schema.geometry)),
                ..Record::at(&place)
            })?;
        }
        Ok(())
    }
}

fn locate(feature: &Feature, stated: GeometryType) -> Result<Location, Reason> {
    let stored = feature.geometry().ok_or(Reason::MissingPosition)?;
    match (stated, stored.xy()) {
        (GeometryType::Point, Some(xy)) if xy.len() == 2 => {
            return Ok(Location::Point(LonLat { lon: xy.get(0), lat: xy.get(1) }));
        }
        (_, xy) if xy.is_none_or(|xy| xy.is_empty()) && stored.parts().is_none() => {
            return Err(Reason::MissingPosition);
        }
        _ => {}
    }
    // The verifier has bounded the depth, but the crate may panic on the file's unchecked `ends`.
    let mut collector = Collector::default();
    guard::contain(|| stored.process(&mut collector, stated).ok())
        .flatten()
        .ok_or(Reason::UnreadablePosition)?;
    collector.into_location()
}

/// Decodes one attribute value from the front of `bytes`, and advances past it.
fn datum<'a>(kind: ColumnType, bytes: &mut &'a [u8]) -> Option<OwnedCell<'a>> {
    Some(OwnedCell::Cell(match kind {
        ColumnType::Bool => Cell::Boolean(take(bytes)? != [0]),
        ColumnType::Byte => Cell::Integer(i8::from_le_bytes(take(bytes)?).into()),
        ColumnType::UByte => Cell::Integer(u8::from_le_bytes(take(bytes)?).into()),
        ColumnType::Short => Cell::Integer(i16::from_le_bytes(take(bytes)?).into()),
        ColumnType::UShort => Cell::Integer(u16::from_le_bytes(take(bytes)?).into()),
        ColumnType::Int => Cell::Integer(i32::from_le_bytes(take(bytes)?).into()),
        ColumnType::UInt => Cell::Integer(u32::from_le_bytes(take(bytes)?).into()),
        ColumnType::Long => Cell::Integer(i64::from_le_bytes(take(bytes)?)),
        ColumnType::ULong => {
            return Some(OwnedCell::Untyped(u64::from_le_bytes(take(bytes)?).to_string()));
        }
        ColumnType::Float => Cell::Float(number::widen(f32::from_le_bytes(take(bytes)?))),
        ColumnType::Double => Cell::Float(f64::from_le_bytes(take(bytes)?)),
        _ => {
            let len = u32::from_le_bytes(take(bytes)?) as usize;
            let content = bytes.split_off(..len)?;
            if kind == ColumnType::Binary { Cell::Bytes(content) } else { Cell::of_utf_8(content)? }
        }
    }))
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed(FORMAT.name, cause)
}
