//! FlatGeobuf, read in sequence so that it may be gzipped.
//!
//! The `flatgeobuf` crate verifies and reads each buffer. Its own iterator is not used: it holds
//! one feature at a time, which allows only one thread, and trusts the lengths in the file.

use std::io::{self, BufRead, BufReader, Read};

use flatgeobuf::{ColumnType, Feature, GeometryType, Header};
use geo::{Coord, Geometry, LineString, Polygon};

use super::{Account, Format};
use crate::grid::LonLat;
use crate::input::batch::Batch;
use crate::input::columns;
use crate::input::intake::Intake;
use crate::input::position::{Crs, Location};
use crate::input::source::{Source, Stream};
use crate::input::tabular::Cell;
use crate::input::{Fault, Place, Reason, limits, number};
use crate::table::Value;

pub(super) const FORMAT: Format<Source> = Format {
    name: "FlatGeobuf",
    recognises: |head| matches!(head, [b'f', b'g', b'b', _, b'f', b'g', b'b', ..]),
    read,
};

const MAGIC_BYTES: usize = 8;
const INDEX_NODE_BYTES: u64 = 40;

fn read(source: Source, intake: &mut Intake) -> Result<Account, Fault> {
    let mut stream = BufReader::with_capacity(1 << 16, source.into_stream());
    stream.read_exact(&mut [0; MAGIC_BYTES])?;
    let mut buffer = Vec::new();
    read_buffer(&mut stream, &mut buffer)?;
    let header = flatgeobuf::size_prefixed_root_as_header(&buffer).map_err(damaged)?;
    let schema = Schema::new(&header, intake);
    intake.declare(header.crs().and_then(|crs| declared(&crs)))?;
    let index = index_bytes(&header);
    if io::copy(&mut stream.by_ref().take(index), &mut io::sink())? < index {
        return Err(malformed("it ends inside its index"));
    }

    let (stated, mut seen) = (header.features_count(), 0);
    let next = || {
        let mut block = Features {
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
    intake.consume(next, |block, batch| schema.parse(block, batch))?;
    Ok(Account::of_features(FORMAT.name, intake))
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

struct Features {
    /// How many features precede these.
    before: u64,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

struct Schema {
    geometry: GeometryType,
    names: Vec<String>,
    types: Vec<ColumnType>,
}

impl Schema {
    fn new(header: &Header, intake: &mut Intake) -> Self {
        let columns = || header.columns().into_iter().flatten();
        Self {
            geometry: header.geometry_type(),
            names: intake.name_columns(columns::Header::new(columns().map(|column| column.name()))),
            types: columns().map(|column| column.type_()).collect(),
        }
    }

    fn parse(&self, block: &Features, batch: &mut Batch) -> Result<(), Fault> {
        let columns: Vec<_> =
            self.names.iter().map(|n| batch.column(n)).collect::<Result<_, _>>()?;
        let mut start = 0;
        for (&end, number) in block.ends.iter().zip(block.before + 1..) {
            let bytes = &block.bytes[std::mem::replace(&mut start, end)..end];
            let feature = flatgeobuf::size_prefixed_root_as_feature(bytes)
                .map_err(|error| damaged(error).at(Place::Feature(number)))?;
            let mut properties = feature.properties().map_or(&[][..], |all| all.bytes());
            let cells = |batch: &mut Batch| {
                // Some writers leave one stray byte at the end.
                while let Some(index) = take(&mut properties).map(u16::from_le_bytes) {
                    let kind = self.types.get(usize::from(index));
                    kind.and_then(|&kind| {
                        cell(kind, &mut properties, columns[usize::from(index)], batch)
                    })
                    .ok_or_else(|| malformed("its attributes do not match the header"))?;
                }
                Ok(())
            };
            batch.row(self.locate(&feature), || Place::Feature(number), cells)?;
        }
        Ok(())
    }

    fn locate(&self, feature: &Feature) -> Result<Location, Reason> {
        let stored = feature.geometry().ok_or(Reason::MissingPosition)?;
        if let (GeometryType::Point, Some(xy)) = (self.geometry, stored.xy())
            && xy.len() == 2
        {
            return Ok(Location::Point(LonLat { lon: xy.get(0), lat: xy.get(1) }));
        }
        Location::of(&geometry(&stored, self.geometry).ok_or(Reason::UnreadablePosition)?)
    }
}

/// The buffer's verifier has already bounded how deep parts can nest.
fn geometry(stored: &flatgeobuf::Geometry, stated: GeometryType) -> Option<Geometry> {
    let kind = if stated == GeometryType::Unknown { stored.type_() } else { stated };
    let xy: Vec<f64> = stored.xy().into_iter().flatten().collect();
    let all: Vec<Coord> = xy.chunks_exact(2).map(|xy| Coord { x: xy[0], y: xy[1] }).collect();
    let lines = || -> Option<Vec<LineString>> {
        let ends = stored.ends().map_or(vec![all.len() as u32], |ends| ends.iter().collect());
        let starts = std::iter::once(&0).chain(&ends);
        let line = |(&start, &end): (&u32, &u32)| all.get(start as usize..end as usize);
        starts.zip(&ends).map(|span| line(span).map(|line| line.to_vec().into())).collect()
    };
    let parts = |kind| -> Option<Geometry> {
        let parts = stored.parts().into_iter().flatten().map(|part| geometry(&part, kind));
        Some(Geometry::GeometryCollection(parts.collect::<Option<_>>()?))
    };
    match kind {
        GeometryType::Point | GeometryType::MultiPoint => Some(Geometry::MultiPoint(all.into())),
        GeometryType::LineString | GeometryType::MultiLineString => {
            Some(Geometry::MultiLineString(lines()?.into_iter().collect()))
        }
        GeometryType::Polygon => {
            let mut rings = lines()?.into_iter();
            Some(Polygon::new(rings.next()?, rings.collect()).into())
        }
        GeometryType::MultiPolygon => parts(GeometryType::Polygon),
        GeometryType::GeometryCollection => parts(GeometryType::Unknown),
        _ => None,
    }
}

/// Moves one value from `bytes` to the row being read. Binary values are not attributes.
fn cell(kind: ColumnType, bytes: &mut &[u8], column: usize, batch: &mut Batch) -> Option<()> {
    let digits;
    let value = match kind {
        ColumnType::Bool => Value::Boolean(take(bytes)? != [0]),
        ColumnType::Byte => Value::Integer(i8::from_le_bytes(take(bytes)?).into()),
        ColumnType::UByte => Value::Integer(u8::from_le_bytes(take(bytes)?).into()),
        ColumnType::Short => Value::Integer(i16::from_le_bytes(take(bytes)?).into()),
        ColumnType::UShort => Value::Integer(u16::from_le_bytes(take(bytes)?).into()),
        ColumnType::Int => Value::Integer(i32::from_le_bytes(take(bytes)?).into()),
        ColumnType::UInt => Value::Integer(u32::from_le_bytes(take(bytes)?).into()),
        ColumnType::Long => Value::Integer(i64::from_le_bytes(take(bytes)?)),
        ColumnType::ULong => {
            digits = u64::from_le_bytes(take(bytes)?).to_string();
            Value::Text(&digits)
        }
        ColumnType::Float => Value::Float(number::widen(f32::from_le_bytes(take(bytes)?))),
        ColumnType::Double => Value::Float(f64::from_le_bytes(take(bytes)?)),
        _ => {
            let len = u32::from_le_bytes(take(bytes)?) as usize;
            let content = bytes.split_off(..len)?;
            if kind == ColumnType::Binary {
                batch.cells(&[Some(column)], |_| Cell::Bytes(content));
                return Some(());
            }
            Value::Text(str::from_utf8(content).ok()?)
        }
    };
    batch.cell(column, value);
    Some(())
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

fn damaged<E>(_: E) -> Fault {
    malformed("its bytes are damaged")
}

fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed(FORMAT.name, cause)
}
