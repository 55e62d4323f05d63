//! Lists of byte strings, compressed in small pages so that any one is cheap to read.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use memchr::memmem::Finder;

use super::blob::{compress, decompress, decompressed_len};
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

/// A list of byte strings. Each page is decompressed when it is first read.
pub struct Strings(Vec<Page>);

type Decompress = Box<dyn FnOnce() -> Option<Vec<u8>> + Send>;

struct Page {
    /// The indices of its strings in the list.
    indices: Range<usize>,
    /// Each string after its length. `None` if the page is damaged.
    bytes: LazyLock<Option<Vec<u8>>, Decompress>,
    decompressed_len: usize,
    /// Where each string's length is in `bytes`. Only a page's last string may pass [`PAGE_BYTES`].
    starts: OnceLock<Vec<u16>>,
}

impl Strings {
    pub fn new(mut bytes: &[u8]) -> Option<Self> {
        let mut strings = Self(Vec::new());
        while !bytes.is_empty() {
            let first = strings.len();
            let end = first.checked_add(varint::take(&mut bytes)? as usize)?;
            let frame = varint::take_bytes(&mut bytes)?.to_vec();
            strings.0.push(Page {
                indices: first..end,
                decompressed_len: decompressed_len(&frame)?,
                bytes: LazyLock::new(Box::new(move || decompress(&frame))),
                starts: OnceLock::new(),
            });
        }
        Some(strings)
    }

    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |page| page.indices.end)
    }

    /// The memory that it takes once every page has been read.
    pub fn bytes(&self) -> usize {
        let pages = self.0.iter().map(|page| size_of::<Page>() + page.decompressed_len);
        pages.sum::<usize>().saturating_add(self.len().saturating_mul(size_of::<u16>()))
    }

    pub fn all(&self) -> Option<Texts> {
        let mut all = Texts { joined: String::new(), ends: Vec::new() };
        for page in &self.0 {
            let mut rest = page.bytes.as_deref()?;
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
        for Page { indices, bytes, .. } in &self.0 {
            let page = bytes.as_deref()?;
            let ignores_case = needle.as_ref().is_some_and(|needle| needle.folds);
            let lowered = ignores_case.then(|| page.to_ascii_lowercase());
            let haystack = lowered.as_deref().unwrap_or(page);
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
            let mut rest = page;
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

    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let page = self.0.get(self.0.partition_point(|page| page.indices.end <= index))?;
        let bytes = page.bytes.as_deref()?;
        let starts = page.starts.get_or_init(|| {
            let mut starts = Vec::with_capacity(page.indices.len().min(bytes.len()));
            let mut rest = bytes;
            while let Ok(start) = u16::try_from(bytes.len() - rest.len())
                && varint::take_bytes(&mut rest).is_some()
            {
                starts.push(start);
            }
            starts
        });
        varint::take_bytes(&mut &bytes[usize::from(*starts.get(index - page.indices.start)?)..])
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
