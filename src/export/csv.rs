//! Lines of CSV, as RFC 4180 has them, for programs and for spreadsheets.

use std::str::FromStr;

use serde_json::ser::{CompactFormatter, Formatter};

use crate::table::Value;

/// What becomes of a text that a spreadsheet would run as a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Formulas {
    /// It gets a leading apostrophe.
    #[default]
    Defuse,
    Keep,
}

impl FromStr for Formulas {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        (text == "keep").then_some(Self::Keep).ok_or("its one value is `keep`")
    }
}

/// Appends a line of one or more cells. Nothing can fail in writing to memory.
#[inline]
pub fn line<'a>(
    cells: impl Iterator<Item = Option<Value<'a>>>,
    formulas: Formulas,
    out: &mut Vec<u8>,
) {
    for cell in cells {
        match cell {
            None => {}
            Some(Value::Text(text)) => write_text(text, formulas, out),
            Some(Value::Integer(number)) => _ = CompactFormatter.write_i64(out, number),
            Some(Value::Float(number)) => _ = CompactFormatter.write_f64(out, number),
            Some(Value::Boolean(yes)) => _ = CompactFormatter.write_bool(out, yes),
        }
        out.push(b',');
    }
    out.pop();
    out.extend_from_slice(b"\r\n");
}

#[inline]
fn write_text(text: &str, formulas: Formulas, out: &mut Vec<u8>) {
    let apostrophe = (formulas == Formulas::Defuse && is_formula(text)).then_some(b'\'');
    // Spreadsheets may split at semicolons and tabs too, and a formula could follow one.
    if !text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\r' | b'\n' | b';' | b'\t')) {
        out.extend(apostrophe);
        return out.extend_from_slice(text.as_bytes());
    }
    out.push(b'"');
    out.extend(apostrophe);
    for part in text.split_inclusive('"') {
        out.extend_from_slice(part.as_bytes());
        out.extend(part.ends_with('"').then_some(b'"'));
    }
    out.push(b'"');
}

/// Whether a spreadsheet would run a text. A signed number, such as a label of `+12%`, is only a number to it.
#[inline]
fn is_formula(text: &str) -> bool {
    let is_number = |rest: &str| rest.chars().all(|c| c.is_ascii_digit() || ".,%$€£".contains(c));
    text.starts_with(['\t', '\r'])
        || match text.trim_ascii_start().split_at_checked(1) {
            Some(("=" | "@", _)) => true,
            Some(("+" | "-", rest)) => !is_number(rest),
            _ => false,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_what_would_split_a_cell_is_quoted() {
        let texts = ["=1+1", " @a", "-a,b", "+12%", "a;=1", "say \"é\"", "-"];
        let written = |formulas| {
            let mut out = Vec::new();
            line(texts.into_iter().map(|text| Some(Value::Text(text))), formulas, &mut out);
            String::from_utf8(out).unwrap()
        };
        let rest = ",+12%,\"a;=1\",\"say \"\"é\"\"\",-\r\n";
        assert_eq!(written(Formulas::Defuse), format!("'=1+1,' @a,\"'-a,b\"{rest}"));
        assert_eq!(written(Formulas::Keep), format!("=1+1, @a,\"-a,b\"{rest}"));
    }
}
