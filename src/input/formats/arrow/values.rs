//! One value of an Arrow array as a cell.

use arrow_array::cast::AsArray;
use arrow_array::{
    Array, ArrayRef, ArrowPrimitiveType, downcast_dictionary_array, downcast_run_array, types,
};
use arrow_buffer::ArrowNativeType;
use arrow_schema::{DataType, IntervalUnit, TimeUnit};
use serde_json::Value;

use super::schema::{Extension, per_second};
use crate::input::cell::{Cell, OwnedCell};
use crate::input::formats::columnar::{self, LogicalType, decimal, period};
use crate::input::{limits, number};

const EMPTY: OwnedCell = OwnedCell::Cell(Cell::Empty);

/// A value's array and its index there.
pub type Slot<'a> = (&'a dyn Array, usize);

/// Follows any dictionary, runs or union to the array that holds a value. `None` if the value is null.
pub fn resolve((array, i): Slot) -> Option<Slot> {
    match array.data_type() {
        DataType::Null => None,
        _ if array.is_null(i) => None,
        DataType::Dictionary(..) => downcast_dictionary_array! {
            array => resolve((array.values(), array.keys().value(i).as_usize())),
            _ => None,
        },
        DataType::RunEndEncoded(..) => downcast_run_array! {
            array => resolve((array.values(), array.get_physical_index(i))),
            _ => None,
        },
        DataType::Union(..) => {
            let union = array.as_union();
            resolve((union.child(union.type_id(i)), union.value_offset(i)))
        }
        _ => Some((array, i)),
    }
}

/// `None` if the value is a list that is too large for a cell.
pub fn cell<'a>(slot: Slot<'a>, extension: &Extension) -> Option<OwnedCell<'a>> {
    let Some(slot @ (array, i)) = resolve(slot) else { return Some(EMPTY) };
    let meaning =
        if let Extension::Other(meaning) = extension { *meaning } else { LogicalType::Plain };
    if let Some(cell) = scalar(slot, meaning) {
        return Some(cell);
    }
    if let (LogicalType::Band(closed), Some(ends)) = (meaning, array.as_struct_opt())
        && let [left, right] = ends.columns()
    {
        let [left, right] = [left, right].map(|end| cell((end, i), &Extension::None));
        return Some(closed.band([left?.cell(), right?.cell()]).map_or(EMPTY, OwnedCell::Text));
    }
    let kind = if let Extension::Geometry(encoding, _) = extension {
        columnar::geometry_type(encoding)
    } else {
        None
    };
    let json = json(slot, kind.is_some(), &mut { limits::ROW_BYTES })?;
    Some(match kind {
        Some(kind) => OwnedCell::Text(columnar::geometry(kind, json)),
        None if json.as_array().is_some_and(Vec::is_empty) => EMPTY,
        None => OwnedCell::Text(json.to_string()),
    })
}

/// The cell for a value that is not null. `None` if it is a struct, a list or a map.
fn scalar((array, i): Slot, meaning: LogicalType) -> Option<OwnedCell> {
    fn at<T: ArrowPrimitiveType>((array, i): Slot) -> T::Native {
        array.as_primitive::<T>().value(i)
    }
    let slot = (array, i);
    let plain = |cell| Some(OwnedCell::Cell(cell));
    let (integer, meaning) = match *array.data_type() {
        DataType::Boolean => return plain(Cell::Boolean(array.as_boolean().value(i))),
        DataType::Float64 => return plain(Cell::Float(at::<types::Float64Type>(slot))),
        DataType::Float32 => {
            return plain(Cell::Float(number::widen(at::<types::Float32Type>(slot))));
        }
        DataType::Float16 => {
            return plain(Cell::Float(number::widen(at::<types::Float16Type>(slot).into())));
        }
        DataType::Utf8 => return plain(Cell::Text(array.as_string::<i32>().value(i))),
        DataType::LargeUtf8 => return plain(Cell::Text(array.as_string::<i64>().value(i))),
        DataType::Utf8View => return plain(Cell::Text(array.as_string_view().value(i))),
        DataType::Binary => return Some(binary(array.as_binary::<i32>().value(i), meaning)),
        DataType::LargeBinary => return Some(binary(array.as_binary::<i64>().value(i), meaning)),
        DataType::BinaryView => return Some(binary(array.as_binary_view().value(i), meaning)),
        DataType::FixedSizeBinary(_) => {
            return Some(binary(array.as_fixed_size_binary().value(i), meaning));
        }
        DataType::Decimal32(_, scale) => {
            return Some(decimal(at::<types::Decimal32Type>(slot), scale.into()));
        }
        DataType::Decimal64(_, scale) => {
            return Some(decimal(at::<types::Decimal64Type>(slot), scale.into()));
        }
        DataType::Decimal128(_, scale) => {
            return Some(decimal(at::<types::Decimal128Type>(slot), scale.into()));
        }
        DataType::Decimal256(_, scale) => {
            return Some(decimal(at::<types::Decimal256Type>(slot), scale.into()));
        }
        DataType::Interval(unit) => {
            return Some(OwnedCell::Text(match unit {
                IntervalUnit::YearMonth => {
                    period(at::<types::IntervalYearMonthType>(slot).into(), 0, 0)
                }
                IntervalUnit::DayTime => {
                    let own = at::<types::IntervalDayTimeType>(slot);
                    period(0, own.days.into(), i128::from(own.milliseconds) * 1_000_000)
                }
                IntervalUnit::MonthDayNano => {
                    let own = at::<types::IntervalMonthDayNanoType>(slot);
                    period(own.months.into(), own.days.into(), own.nanoseconds.into())
                }
            }));
        }
        DataType::Int8 => (at::<types::Int8Type>(slot).into(), meaning),
        DataType::Int16 => (at::<types::Int16Type>(slot).into(), meaning),
        DataType::Int32 => (at::<types::Int32Type>(slot).into(), meaning),
        DataType::Int64 => (at::<types::Int64Type>(slot), meaning),
        DataType::UInt8 => (at::<types::UInt8Type>(slot).into(), meaning),
        DataType::UInt16 => (at::<types::UInt16Type>(slot).into(), meaning),
        DataType::UInt32 => (at::<types::UInt32Type>(slot).into(), meaning),
        DataType::UInt64 => (at::<types::UInt64Type>(slot).cast_signed(), LogicalType::Unsigned),
        DataType::Date32 => (at::<types::Date32Type>(slot).into(), LogicalType::Date(1)),
        DataType::Date64 => (at::<types::Date64Type>(slot), LogicalType::Date(86_400_000)),
        DataType::Time32(unit) | DataType::Time64(unit) => {
            let count = match unit {
                TimeUnit::Second => at::<types::Time32SecondType>(slot).into(),
                TimeUnit::Millisecond => at::<types::Time32MillisecondType>(slot).into(),
                TimeUnit::Microsecond => at::<types::Time64MicrosecondType>(slot),
                TimeUnit::Nanosecond => at::<types::Time64NanosecondType>(slot),
            };
            (count, LogicalType::Time(per_second(unit)))
        }
        DataType::Timestamp(unit, ref zone) => {
            let count = match unit {
                TimeUnit::Second => at::<types::TimestampSecondType>(slot),
                TimeUnit::Millisecond => at::<types::TimestampMillisecondType>(slot),
                TimeUnit::Microsecond => at::<types::TimestampMicrosecondType>(slot),
                TimeUnit::Nanosecond => at::<types::TimestampNanosecondType>(slot),
            };
            let is_local = zone.as_deref().is_none_or(str::is_empty);
            let kind = if is_local { LogicalType::LocalTime } else { LogicalType::Instant };
            (count, kind(per_second(unit)))
        }
        DataType::Duration(unit) => {
            let count = match unit {
                TimeUnit::Second => at::<types::DurationSecondType>(slot),
                TimeUnit::Millisecond => at::<types::DurationMillisecondType>(slot),
                TimeUnit::Microsecond => at::<types::DurationMicrosecondType>(slot),
                TimeUnit::Nanosecond => at::<types::DurationNanosecondType>(slot),
            };
            (count, LogicalType::Duration(per_second(unit)))
        }
        _ => return None,
    };
    Some(meaning.integer(integer))
}

/// Bytes of no stated type are text if they can be, and do not begin as WKB does.
fn binary(bytes: &[u8], meaning: LogicalType) -> OwnedCell<'_> {
    let text = Cell::of_utf_8(bytes).filter(|_| !matches!(bytes, [0 | 1, ..]));
    meaning.bytes(bytes).unwrap_or(OwnedCell::Cell(text.unwrap_or(Cell::Bytes(bytes))))
}

/// The entries of a list or a map.
fn entries((array, i): Slot) -> Option<ArrayRef> {
    Some(match array.data_type() {
        DataType::List(_) => array.as_list::<i32>().value(i),
        DataType::LargeList(_) => array.as_list::<i64>().value(i),
        DataType::ListView(_) => array.as_list_view::<i32>().value(i),
        DataType::LargeListView(_) => array.as_list_view::<i64>().value(i),
        DataType::FixedSizeList(..) => array.as_fixed_size_list().value(i),
        DataType::Map(..) => std::sync::Arc::new(array.as_map().value(i)),
        _ => return None,
    })
}

/// A value as JSON, bounded in size by `allowance`. In a geometry, structs become arrays, as in GeoJSON.
fn json(slot: Slot, is_geometry: bool, allowance: &mut usize) -> Option<Value> {
    *allowance = allowance.checked_sub(1)?;
    let Some(slot @ (array, i)) = resolve(slot) else { return Some(Value::Null) };
    if let Some(list) = entries(slot) {
        return (0..list.len()).map(|entry| json((&list, entry), is_geometry, allowance)).collect();
    }
    let Some(parts) = array.as_struct_opt() else {
        let value = scalar(slot, LogicalType::Plain)?.cell().to_json();
        *allowance = allowance.checked_sub(value.as_str().map_or(0, str::len))?;
        return Some(value);
    };
    if is_geometry {
        return parts.columns().iter().map(|part| json((part, i), true, allowance)).collect();
    }
    let member = |(name, part): (&str, &ArrayRef)| {
        *allowance = allowance.checked_sub(name.len())?;
        Some((name.to_owned(), json((part, i), false, allowance)?))
    };
    parts.column_names().into_iter().zip(parts.columns()).map(member).collect()
}
