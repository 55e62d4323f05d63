//! Lists of byte strings, compressed in small pages so that any one is cheap to read.

use std::ops::Range;

use super::blob::{compress, decompress};
use crate::table::as_text;
use crate::varint;

/// A page ends with the string that takes it past this size.
const PAGE_BYTES: usize = 16 << 10;

/// Pages to the end of the blob: each is a count of strings, and a frame of them with their lengths.
pub fn put<'a>(out: &mut Vec<u8>, strings: impl IntoIterator<Item = &'a [u8]>) {
    let (mut strings, mut page, mut count) = (strings.into_iter().peekable(), Vec::new(), 0);
    while let Some(string) = strings.next() {
        varint::put_bytes(&mut page, string);
        count += 1;
        if page.len() >= PAGE_BYTES || strings.peek().is_none() {
            varint::put(out, std::mem::take(&mut count));
            varint::put_bytes(out, &compress(&page));
            page.clear();
        }
    }
}

/// Texts in two allocations.
pub struct Texts {
    joined: String,
    ends: Vec<u32>,
}

impl Texts {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        let mut start = 0;
        self.ends.iter().map(move |&end| {
            &self.joined[std::mem::replace(&mut start, end as usize)..end as usize]
        })
    }

    pub fn bytes(&self) -> usize {
        self.joined.capacity() + 4 * self.ends.capacity()
    }
}

pub struct Strings {
    frames: Vec<u8>,
    /// Each page's strings, and its place in `frames`.
    pages: Vec<(Range<usize>, Range<usize>)>,
    /// The pages that have been read.
    open: Vec<Option<OpenPage>>,
}

/// Its bytes, and where each string is in those.
type OpenPage = (Vec<u8>, Vec<Range<u32>>);

impl Strings {
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let (mut rest, mut pages, mut first) = (bytes, Vec::new(), 0usize);
        while !rest.is_empty() {
            let end = first.checked_add(varint::take(&mut rest)? as usize)?;
            let len = varint::take_bytes(&mut rest)?.len();
            let frame_end = bytes.len() - rest.len();
            pages.push((std::mem::replace(&mut first, end)..end, frame_end - len..frame_end));
        }
        Some(Self { frames: bytes.to_vec(), open: vec![None; pages.len()], pages })
    }

    pub fn len(&self) -> usize {
        self.pages.last().map_or(0, |(strings, _)| strings.end)
    }

    pub fn all(&self) -> Option<Texts> {
        let mut all = Texts { joined: String::new(), ends: Vec::new() };
        for (_, frame) in &self.pages {
            let bytes = decompress(&self.frames[frame.clone()])?;
            let mut rest = &bytes[..];
            while let Some(string) = varint::take_bytes(&mut rest) {
                all.joined.push_str(as_text(string)?);
                all.ends.push(all.joined.len().try_into().ok()?);
            }
        }
        Some(all)
    }

    pub fn get(&mut self, index: usize) -> Option<&[u8]> {
        let number = self.pages.partition_point(|(strings, _)| strings.end <= index);
        let (strings, frame) = self.pages.get(number)?;
        if self.open[number].is_none() {
            let bytes = decompress(&self.frames[frame.clone()])?;
            let (mut rest, mut spans) =
                (&bytes[..], Vec::with_capacity(strings.len().min(bytes.len())));
            while let Some(string) = varint::take_bytes(&mut rest) {
                let end = bytes.len() - rest.len();
                spans.push((end - string.len()) as u32..end as u32);
            }
            self.open[number] = Some((bytes, spans));
        }
        let (bytes, spans) = self.open[number].as_ref()?;
        spans.get(index - strings.start).map(|span| &bytes[span.start as usize..span.end as usize])
    }
}
