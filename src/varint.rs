//! Base-128 integers, as Protocol Buffers writes them; packed rows and stored blocks use them too.

#[inline]
pub fn put(out: &mut Vec<u8>, mut value: u64) {
    // Coordinates and tags take one byte or two at random, so that choice is made without a branch.
    if value < 1 << 14 {
        let is_long = value >= 0x80;
        out.extend_from_slice(&[value as u8 & 0x7f | u8::from(is_long) << 7, (value >> 7) as u8]);
        return out.truncate(out.len() - usize::from(!is_long));
    }
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Writes the length of `bytes`, then the bytes.
#[inline]
pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Reads one integer off the front of `bytes`. Returns `None` if it is cut short.
#[inline]
pub fn take(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for (i, &byte) in bytes.iter().enumerate().take(10) {
        value |= u64::from(byte & 0x7f) << (7 * i);
        if byte < 0x80 {
            *bytes = &bytes[i + 1..];
            return Some(value);
        }
    }
    None
}

/// The inverse of [`put_bytes`].
#[inline]
pub fn take_bytes<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = usize::try_from(take(bytes)?).ok()?;
    bytes.split_off(..len)
}

/// Reads a little-endian double off the front of `bytes`.
#[inline]
pub fn take_f64(bytes: &mut &[u8]) -> Option<f64> {
    Some(f64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?))
}

/// The number of bytes that [`put`] would write.
#[inline]
pub fn len(value: u64) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

/// Maps small numbers of either sign to small unsigned ones.
#[inline]
pub fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

#[inline]
pub fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_round_trip_at_every_width() {
        for signed in
            (0..64).flat_map(|bit| [1i64 << bit, (1i64 << bit).wrapping_sub(1), -1 << bit])
        {
            let mut out = Vec::new();
            put(&mut out, zigzag(signed));
            assert_eq!(out.len(), len(zigzag(signed)));
            assert_eq!(take(&mut &out[..]).map(unzigzag), Some(signed));
            assert_eq!(take(&mut &out[..out.len() - 1]), None);
        }
    }
}
