//! Where quoted fields begin and end.

use memchr::memchr;

/// A field that is quoted after spaces, as in `1, "a, b"`, must close within this many bytes.
pub const LONGEST_PADDED: usize = 64 << 10;

/// The length of a quoted field's content and closing quote. A doubled quote does not close it.
pub fn quoted_len(bytes: &[u8]) -> Option<usize> {
    let mut len = 0;
    loop {
        len += memchr(b'"', &bytes[len..])? + 1;
        if bytes.get(len) != Some(&b'"') {
            return Some(len);
        }
        len += 1;
    }
}

pub fn ends_field(byte: u8, delimiter: u8) -> bool {
    byte == delimiter || byte == b'\n' || byte == b'\r'
}

/// How many spaces stand between the start of a field and the quote that `before` leads up to.
/// `None` if anything else does, as with the inch mark in `5" disk`.
pub fn padding(before: &[u8], delimiter: u8) -> Option<usize> {
    let spaces = before.iter().rev().take_while(|&&byte| byte == b' ' && byte != delimiter).count();
    before.iter().nth_back(spaces).is_none_or(|&byte| ends_field(byte, delimiter)).then_some(spaces)
}

/// Whether the field ends at the start of `after`, ignoring spaces.
pub fn is_end(after: &[u8], delimiter: u8) -> bool {
    let next = after.iter().find(|&&byte| byte != b' ' || byte == delimiter);
    next.is_none_or(|&byte| ends_field(byte, delimiter))
}

/// Moves each quote that follows spaces to the start of its field, where a CSV parser expects it.
/// The spaces go inside, to be trimmed with any others, so no byte offset changes.
pub fn unpad(bytes: &mut [u8], delimiter: u8) {
    let mut at = 0;
    while let Some(quote) = memchr(b'"', &bytes[at..]).map(|i| at + i) {
        at = quote + 1;
        let Some(spaces) = padding(&bytes[..quote], delimiter) else { continue };
        let reach = if spaces == 0 { bytes.len() } else { bytes.len().min(at + LONGEST_PADDED) };
        let len = quoted_len(&bytes[at..reach]);
        if let Some(len) = len.filter(|len| spaces == 0 || is_end(&bytes[at + len..], delimiter)) {
            bytes.swap(quote, quote - spaces);
            at += len;
        }
    }
}

/// A placeholder for a stray quote, which is put back once the fields have been split.
pub const STRAY: u8 = 0x02;

/// Whether two lines both read as whole rows, so that a quote in the first cannot be meant to join
/// them. Lines of an address can have as many commas by chance, but not numbers in the same places.
pub fn are_rows(lines: [&[u8]; 2], delimiter: u8, width: usize) -> bool {
    let [first, second] = lines.map(|line| line.split(move |&byte| byte == delimiter));
    let is_number = |field: &[u8]| {
        field.iter().any(u8::is_ascii_digit)
            && field.iter().all(|byte| b"0123456789.,+- \r".contains(byte))
    };
    let numbers =
        first.clone().zip(second.clone()).filter(|(a, b)| is_number(a) && is_number(b)).count();
    width > 2
        && first.count() == width
        && second.count() == width
        && (numbers >= 2 || delimiter == b'\t')
}
