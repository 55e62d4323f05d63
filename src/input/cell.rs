//! One value as a format gives it, before its column has a type.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Empty,
    /// Text from a format with no types, such as CSV. It may turn out to be any type.
    Untyped(&'a str),
    /// A value that the format declares to be text.
    Text(&'a str),
    /// Declared text that ended in a truncated character, which has been removed.
    Cut(&'a str),
    Integer(i64),
    Float(f64),
    Boolean(bool),
    /// Binary data, which can be a geometry, but not an attribute.
    Bytes(&'a [u8]),
}

impl<'a> Cell<'a> {
    /// Decodes UTF-8, allowing a truncated last character: writers cut long text at a fixed byte width.
    #[inline]
    pub fn of_utf_8(bytes: &'a [u8]) -> Option<Self> {
        match str::from_utf8(bytes) {
            Ok(text) => Some(Self::Text(text)),
            Err(error) if error.error_len().is_some() => None,
            Err(error) => str::from_utf8(&bytes[..error.valid_up_to()]).ok().map(Self::Cut),
        }
    }

    #[inline]
    pub fn as_str(self) -> Option<&'a str> {
        match self {
            Self::Untyped(text) | Self::Text(text) | Self::Cut(text) => Some(text),
            _ => None,
        }
    }

    /// The cell as text. Binary data is written in hexadecimal.
    pub fn to_text(self) -> Cow<'a, str> {
        match self {
            Self::Empty => "".into(),
            Self::Untyped(text) | Self::Text(text) | Self::Cut(text) => text.into(),
            Self::Integer(n) => n.to_string().into(),
            Self::Float(n) => n.to_string().into(),
            Self::Boolean(yes) => yes.to_string().into(),
            Self::Bytes(bytes) => {
                let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
                digits.filter_map(|n| char::from_digit(n.into(), 16)).collect()
            }
        }
    }

    pub fn is_blank(self) -> bool {
        self == Self::Empty || self.as_str().is_some_and(|text| text.trim().is_empty())
    }

    pub fn to_json(self) -> serde_json::Value {
        match self {
            Self::Empty => serde_json::Value::Null,
            Self::Integer(n) => n.into(),
            Self::Float(n) => n.into(),
            Self::Boolean(yes) => yes.into(),
            other => other.to_text().into(),
        }
    }
}

/// A cell that may own its text.
#[derive(Clone, Debug)]
pub enum OwnedCell<'a> {
    Cell(Cell<'a>),
    Untyped(String),
    Text(String),
}

impl OwnedCell<'_> {
    #[inline]
    pub fn cell(&self) -> Cell<'_> {
        match self {
            Self::Cell(cell) => *cell,
            Self::Untyped(text) => Cell::Untyped(text),
            Self::Text(text) => Cell::Text(text),
        }
    }
}

/// A list of cells, stored in only two allocations.
#[derive(Default)]
pub struct Cells {
    slots: Vec<Slot>,
    heap: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Slot {
    Empty,
    Integer(i64),
    Float(f64),
    Boolean(bool),
    InHeap { kind: CellKind, start: usize, len: u32 },
}

#[derive(Clone, Copy)]
enum CellKind {
    Untyped,
    Text,
    Cut,
    Bytes,
    /// Bytes that may be text. The thread that reads the cell checks whether they are UTF-8.
    Unchecked,
}

impl Cells {
    pub fn with_capacity(cells: usize) -> Self {
        Self { slots: Vec::with_capacity(cells), heap: Vec::new() }
    }

    #[inline(always)]
    #[expect(clippy::inline_always, reason = "a cell that passes through memory stalls its reader")]
    pub fn push(&mut self, cell: Cell) {
        let slot = match cell {
            Cell::Empty => Slot::Empty,
            Cell::Integer(n) => Slot::Integer(n),
            Cell::Float(n) => Slot::Float(n),
            Cell::Boolean(yes) => Slot::Boolean(yes),
            Cell::Untyped(text) => self.keep(CellKind::Untyped, text.as_bytes()),
            Cell::Text(text) => self.keep(CellKind::Text, text.as_bytes()),
            Cell::Cut(text) => self.keep(CellKind::Cut, text.as_bytes()),
            Cell::Bytes(bytes) => self.keep(CellKind::Bytes, bytes),
        };
        self.slots.push(slot);
    }

    /// Adds bytes that will be read as text if they are UTF-8, and otherwise as binary data.
    #[inline]
    pub fn push_unchecked(&mut self, bytes: &[u8]) {
        let slot = self.keep(CellKind::Unchecked, bytes);
        self.slots.push(slot);
    }

    #[inline]
    fn keep(&mut self, kind: CellKind, bytes: &[u8]) -> Slot {
        self.heap.extend_from_slice(bytes);
        Slot::InHeap { kind, start: self.heap.len() - bytes.len(), len: bytes.len() as u32 }
    }

    #[inline(always)]
    #[expect(clippy::inline_always, reason = "a cell that passes through memory stalls its reader")]
    pub fn get(&self, place: usize) -> Cell<'_> {
        match self.slots[place] {
            Slot::Empty => Cell::Empty,
            Slot::Integer(n) => Cell::Integer(n),
            Slot::Float(n) => Cell::Float(n),
            Slot::Boolean(yes) => Cell::Boolean(yes),
            Slot::InHeap { kind, start, len } => {
                let bytes = &self.heap[start..][..len as usize];
                let text = || str::from_utf8(bytes).unwrap_or_default();
                match kind {
                    CellKind::Untyped => Cell::Untyped(text()),
                    CellKind::Text => Cell::Text(text()),
                    CellKind::Cut => Cell::Cut(text()),
                    CellKind::Bytes => Cell::Bytes(bytes),
                    CellKind::Unchecked => Cell::of_utf_8(bytes).unwrap_or(Cell::Bytes(bytes)),
                }
            }
        }
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..]) + self.heap.len()
    }
}
