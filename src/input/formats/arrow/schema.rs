//! The fields of an Arrow table, and how the values of each are laid out.

use polars_arrow_format::ipc::{self, DateUnit, IntervalUnit, Precision, TimeUnit, TypeRef};
use serde_json::Value;

use crate::input::error::Fault;
use crate::input::formats::columnar::LogicalType;
use crate::input::limits;

pub const NAME: &str = "Arrow";
/// The limit on a field name's bytes. Any number of fields can share one name, and each copies it.
const LONGEST_NAME: usize = 4096;

pub fn damaged() -> Fault {
    Fault::malformed(NAME, "its bytes are damaged")
}

impl From<ipc::planus::Error> for Fault {
    fn from(_: ipc::planus::Error) -> Self {
        damaged()
    }
}

/// An array's physical layout. Widths are the bytes of a value or of an offset.
#[derive(Clone, Copy, PartialEq)]
pub enum ArrayType {
    Null,
    Boolean,
    Integer(usize, LogicalType),
    Float(usize),
    Interval(usize),
    Fixed(usize, LogicalType),
    Variable(usize, LogicalType),
    View(LogicalType),
    List(usize),
    FixedList(usize),
    Struct,
    Map,
}

pub struct Field {
    pub name: String,
    pub kind: ArrayType,
    pub children: Vec<Field>,
    /// If the field is dictionary-encoded: the dictionary's id, and the type of its keys.
    pub dictionary: Option<(i64, ArrayType)>,
    /// If the field is a geometry: the name of its GeoArrow encoding, and its extension metadata.
    pub geometry: Option<(String, Value)>,
}

pub type Metadata<'a> = Option<ipc::planus::Vector<'a, ipc::planus::Result<ipc::KeyValueRef<'a>>>>;

pub fn entry<'a>(metadata: Metadata<'a>, key: &str) -> Option<&'a str> {
    metadata?
        .iter()
        .flatten()
        .find(|entry| entry.key().ok().flatten() == Some(key))?
        .value()
        .ok()?
}

pub fn fields(schema: ipc::SchemaRef) -> Result<Vec<Field>, Fault> {
    if schema.endianness()? != ipc::Endianness::Little {
        return Err(Fault::unknown("Arrow with its highest bytes first"));
    }
    let mut count = 0;
    schema.fields()?.into_iter().flatten().map(|field| Field::read(field?, 0, &mut count)).collect()
}

impl Field {
    fn read(field: ipc::FieldRef, depth: usize, count: &mut usize) -> Result<Self, Fault> {
        *count += 1;
        if *count > limits::COLUMNS {
            return Err(Fault::too_many_columns());
        } else if depth > limits::NESTING {
            return Err(Fault::too_deep());
        }
        let children: Vec<Self> = field
            .children()?
            .into_iter()
            .flatten()
            .map(|child| Self::read(child?, depth + 1, count))
            .collect::<Result<_, _>>()?;
        let metadata = field.custom_metadata()?;
        let extension = entry(metadata, "ARROW:extension:name").unwrap_or_default();
        let kind = match kind(field.type_()?.ok_or_else(damaged)?)? {
            ArrayType::Fixed(16, _) if extension == "arrow.uuid" => {
                ArrayType::Fixed(16, LogicalType::Uuid)
            }
            ArrayType::List(_) | ArrayType::FixedList(_) if children.len() != 1 => {
                return Err(damaged());
            }
            ArrayType::Map if !matches!(&children[..], [pairs] if pairs.children.len() == 2 && pairs.dictionary.is_none()) =>
            {
                return Err(damaged());
            }
            kind => kind,
        };
        let keys = |encoding: ipc::DictionaryEncodingRef| {
            Ok::<_, Fault>((
                encoding.id()?,
                encoding
                    .index_type()?
                    .map_or(Ok(ArrayType::Integer(4, LogicalType::Plain)), integer)?,
            ))
        };
        let about = entry(metadata, "ARROW:extension:metadata")
            .and_then(|json| serde_json::from_str(json).ok());
        Ok(Self {
            name: Some(field.name()?.unwrap_or_default())
                .filter(|name| name.len() <= LONGEST_NAME)
                .ok_or_else(damaged)?
                .to_owned(),
            kind,
            children,
            dictionary: field.dictionary()?.map(keys).transpose()?,
            geometry: extension
                .strip_prefix("geoarrow.")
                .map(|encoding| (encoding.to_owned(), about.unwrap_or_default())),
        })
    }

    /// Finds the field that uses dictionary `id`, among `fields` and their descendants.
    pub fn with_dictionary(fields: &[Self], id: i64) -> Option<&Self> {
        let is_it = |field: &&Self| field.dictionary.is_some_and(|own| own.0 == id);
        fields.iter().find_map(|field| {
            Some(field).filter(is_it).or_else(|| Self::with_dictionary(&field.children, id))
        })
    }
}

fn width(bits: i32) -> Result<usize, Fault> {
    if [8, 16, 32, 64, 128, 256].contains(&bits) { Ok(bits as usize / 8) } else { Err(damaged()) }
}

fn integer(kind: ipc::IntRef) -> Result<ArrayType, Fault> {
    Ok(ArrayType::Integer(
        width(kind.bit_width()?)?.min(8),
        if kind.is_signed()? { LogicalType::Plain } else { LogicalType::Unsigned },
    ))
}

fn kind(kind: TypeRef) -> Result<ArrayType, Fault> {
    let per_second = |unit| match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    };
    let size = |size: i32| usize::try_from(size).map_err(|_| damaged());
    Ok(match kind {
        TypeRef::Null(_) => ArrayType::Null,
        TypeRef::Bool(_) => ArrayType::Boolean,
        TypeRef::Int(kind) => integer(kind)?,
        TypeRef::FloatingPoint(kind) => match kind.precision()? {
            Precision::Half => ArrayType::Fixed(2, LogicalType::HalfFloat),
            Precision::Single => ArrayType::Float(4),
            Precision::Double => ArrayType::Float(8),
        },
        TypeRef::Decimal(kind) => ArrayType::Fixed(
            width(kind.bit_width()?)?,
            LogicalType::Decimal { scale: kind.scale()? },
        ),
        TypeRef::Date(kind) if kind.unit()? == DateUnit::Day => {
            ArrayType::Integer(4, LogicalType::Date(1))
        }
        TypeRef::Date(_) => ArrayType::Integer(8, LogicalType::Date(86_400_000)),
        TypeRef::Time(kind) => ArrayType::Integer(
            width(kind.bit_width()?)?.min(8),
            LogicalType::Time(per_second(kind.unit()?)),
        ),
        TypeRef::Timestamp(kind) if kind.timezone()?.is_none_or(str::is_empty) => {
            ArrayType::Integer(8, LogicalType::LocalTime(per_second(kind.unit()?)))
        }
        TypeRef::Timestamp(kind) => {
            ArrayType::Integer(8, LogicalType::Instant(per_second(kind.unit()?)))
        }
        TypeRef::Duration(kind) => {
            ArrayType::Integer(8, LogicalType::Duration(per_second(kind.unit()?)))
        }
        TypeRef::Interval(kind) => ArrayType::Interval(match kind.unit()? {
            IntervalUnit::YearMonth => 4,
            IntervalUnit::DayTime => 8,
            IntervalUnit::MonthDayNano => 16,
        }),
        TypeRef::FixedSizeBinary(kind) => {
            ArrayType::Fixed(size(kind.byte_width()?)?, LogicalType::Plain)
        }
        TypeRef::Utf8(_) => ArrayType::Variable(4, LogicalType::Text),
        TypeRef::LargeUtf8(_) => ArrayType::Variable(8, LogicalType::Text),
        TypeRef::Utf8View(_) => ArrayType::View(LogicalType::Text),
        TypeRef::Binary(_) => ArrayType::Variable(4, LogicalType::Plain),
        TypeRef::LargeBinary(_) => ArrayType::Variable(8, LogicalType::Plain),
        TypeRef::BinaryView(_) => ArrayType::View(LogicalType::Plain),
        TypeRef::List(_) => ArrayType::List(4),
        TypeRef::LargeList(_) => ArrayType::List(8),
        TypeRef::FixedSizeList(kind) => ArrayType::FixedList(size(kind.list_size()?)?),
        TypeRef::Struct(_) => ArrayType::Struct,
        TypeRef::Map(_) => ArrayType::Map,
        _ => return Err(Fault::unknown("Arrow with a union, a list view or run-end encoding")),
    })
}
