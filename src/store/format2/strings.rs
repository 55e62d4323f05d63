//! Lists of byte strings, compressed in small pages so that any one is cheap to read.

use std::ops::Range;

use memchr::memmem::Finder;

use super::blob::{compress, decompress};
use crate::filter::TextTest;
use crate::table::as_text;
use crate::varint;

/// A page ends with the string that takes it past this size.
const PAGE_BYTES: usize = 16 << 10;

/// Appends pages, which end the blob. Each is a count, then a compressed frame of length-prefixed strings.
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

/// A list of texts, held as one joined string and the offset at which each text ends.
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
    /// For each page, the indices of its strings and its byte range in `frames`.
    pages: Vec<(Range<usize>, Range<usize>)>,
    /// Each page, once it has been decompressed.
    open: Vec<Option<OpenPage>>,
}

/// A decompressed page's bytes, and the byte range of each string up to the last that was asked for.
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

    /// Calls `found` with the index of each text that passes `test`. If the test requires a substring, each
    /// whole page is searched for it, and only the texts that may contain it are tested.
    pub fn search(&self, test: &TextTest, mut found: impl FnMut(usize)) -> Option<()> {
        let needle = test.needle();
        let finder = needle.as_ref().map(|needle| (needle, Finder::new(&needle.text)));
        let mut folded = String::new();
        for (indices, frame) in &self.pages {
            let page = decompress(&self.frames[frame.clone()])?;
            let ignores_case = needle.as_ref().is_some_and(|needle| needle.folds);
            let lowered = ignores_case.then(|| page.to_ascii_lowercase());
            let haystack = lowered.as_ref().unwrap_or(&page);
            // Letters beyond ASCII may fold to anything, so the search cannot rule out their texts.
            let has_other_letters = ignores_case && !page.is_ascii();
            let next_hit = |from: usize| match &finder {
                Some((_, finder)) => {
                    finder.find(&haystack[from..]).map_or(usize::MAX, |at| from + at)
                }
                None => from,
            };
            let usual_verdict = needle.as_ref().is_some_and(|needle| needle.usual_verdict);
            let mut hit = next_hit(0);
            let mut rest = &page[..];
            for index in indices.clone() {
                if hit == usize::MAX && !has_other_letters && !usual_verdict {
                    break;
                }
                let bytes = varint::take_bytes(&mut rest)?;
                let end = page.len() - rest.len();
                let is_doubtful = hit < end || (has_other_letters && !bytes.is_ascii());
                let passes = if is_doubtful {
                    test.passes(as_text(bytes)?, &mut folded)
                } else {
                    usual_verdict
                };
                if passes {
                    found(index);
                }
                if hit < end {
                    hit = next_hit(end);
                }
            }
        }
        Some(())
    }

    pub fn get(&mut self, index: usize) -> Option<&[u8]> {
        let number = self.pages.partition_point(|(strings, _)| strings.end <= index);
        let (strings, frame) = self.pages.get(number)?;
        let (bytes, spans) = match &mut self.open[number] {
            Some(open) => open,
            closed => closed.insert((decompress(&self.frames[frame.clone()])?, Vec::new())),
        };
        if spans.len() <= index - strings.start {
            spans.reserve(strings.len().min(bytes.len()) - spans.len());
            let mut rest = &bytes[spans.last().map_or(0, |span| span.end as usize)..];
            while spans.len() <= index - strings.start {
                let len = varint::take_bytes(&mut rest)?.len();
                let end = bytes.len() - rest.len();
                spans.push((end - len) as u32..end as u32);
            }
        }
        spans.get(index - strings.start).map(|span| &bytes[span.start as usize..span.end as usize])
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::filter::{self, Condition, Test};
    use crate::table::{Column, ColumnType};

    proptest! {
        #![proptest_config(crate::testing::seeded(400))]

        #[test]
        fn a_search_finds_what_testing_each_text_finds(
            texts in prop::collection::vec("[abAßS\u{212a}k\u{2}]{0,4}|[ab]{65,140}|[bB]{9000}", 1..40),
            pattern in "[abAsKß%_\u{2}]{0,4}",
            form in prop::sample::select(&["x LIKE '@'", "x NOT LIKE '%@%'", "CASEI(x) LIKE CASEI('%@%')", "CASEI(x) NOT LIKE CASEI('@%')", "x = '@'", "x <> '@'", "x < '@'"][..]),
        ) {
            let mut condition = filter::parse(&form.replace('@', &pattern), &[&Column::new("x", ColumnType::String)]).unwrap();
            while let Condition::All(parts) | Condition::Any(parts) = condition {
                condition = parts[0].clone();
            }
            let Condition::Test(_, Test::Text(test)) = condition else { panic!("{condition:?}") };
            let (mut bytes, mut found) = (Vec::new(), Vec::new());
            put(&mut bytes, texts.iter().map(String::as_bytes));
            Strings::new(&bytes).unwrap().search(&test, |index| found.push(index)).unwrap();
            let slow: Vec<_> = (0..texts.len()).filter(|&i| test.passes(&texts[i], &mut String::new())).collect();
            prop_assert_eq!(found, slow);
        }
    }
}
