//! Finds the list of records inside an object, as in `{"data": {"stations": [{…}, {…}]}}`.

use serde_json::value::RawValue;

use super::members::Members;
use super::records::Records;
use crate::input::Options;

const DEEPEST: usize = 4;

/// The keys, with their quotes, that lead to the first list in `head` whose first object has a
/// position. `None` if the outer object is itself a record, or GeoJSON.
pub fn path(head: &[u8], options: &Options) -> Option<Vec<Vec<u8>>> {
    let is_record = |object: &RawValue| {
        let Ok(members) = serde_json::from_str::<Members>(object.get()) else { return false };
        let found = || Records::new(std::iter::once(Ok(members.clone())), options);
        super::is_feature(&members)
            || matches!(found(), Ok(_) | Err(crate::input::Fault::SeveralPositions(_)))
    };
    let mut values = serde_json::Deserializer::from_slice(head).into_iter::<&RawValue>();
    if let Some(Ok(outer)) = values.next()
        && (values.next().is_some() || is_flat_record(outer, is_record))
    {
        return None;
    }
    let mut rest = head.trim_ascii_start().strip_prefix(b"{")?;
    let mut keys: Vec<Vec<u8>> = Vec::new();
    loop {
        rest = rest.trim_ascii_start();
        match rest.first()? {
            b',' => rest = &rest[1..],
            b'}' => (rest, _) = (&rest[1..], keys.pop()?),
            _ => {
                let key = take(&mut rest)?.get().as_bytes().to_vec();
                rest = rest.trim_ascii_start().strip_prefix(b":")?.trim_ascii_start();
                let is_wanted = options
                    .layer
                    .as_ref()
                    .is_none_or(|name| key[1..].strip_suffix(b"\"") == Some(name.as_bytes()));
                let first = rest.strip_prefix(b"[").and_then(|mut list| take(&mut list));
                if is_wanted && first.is_some_and(is_record) {
                    keys.push(key);
                    return Some(keys);
                } else if rest.starts_with(b"{") && keys.len() < DEEPEST {
                    keys.push(key);
                    rest = &rest[1..];
                } else {
                    take(&mut rest)?;
                }
            }
        }
    }
}

/// A wrapper may have a position too, such as the middle of a search, but only in a nested object.
fn is_flat_record(object: &RawValue, is_record: impl Fn(&RawValue) -> bool) -> bool {
    let Ok(mut members) = serde_json::from_str::<serde_json::Map<_, _>>(object.get()) else {
        return false;
    };
    members.retain(|key, value| !value.is_object() || key == "geometry");
    serde_json::value::to_raw_value(&members).is_ok_and(|flat| is_record(&flat))
}

fn take<'a>(rest: &mut &'a [u8]) -> Option<&'a RawValue> {
    let mut values = serde_json::Deserializer::from_slice(rest).into_iter();
    let value = values.next()?.ok()?;
    *rest = &rest[values.byte_offset()..];
    Some(value)
}
