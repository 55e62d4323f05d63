//! What `CASEI` and `ACCENTI` leave of a text.

use std::ops::RangeInclusive;

use icu_normalizer::DecomposingNormalizerBorrowed;

/// The combining marks that are accents: those of Latin, Greek and Cyrillic, Hebrew's points and Arabic's
/// vowels. Other scripts' marks, such as the voicing of kana, make another letter.
const ACCENTS: [RangeInclusive<char>; 5] = [
    '\u{300}'..='\u{36f}',
    '\u{591}'..='\u{5bd}',
    '\u{64b}'..='\u{65f}',
    '\u{1ab0}'..='\u{1aff}',
    '\u{1dc0}'..='\u{1dff}',
];
/// Letters with a stroke, which Unicode does not take apart, and curly quotes; and what each stands for.
const PLAINER: [&str; 2] = ["øØłŁđĐħĦı‘’ʼ“”", "oOlLdDhHi'''\"\""];

/// The differences between texts that a test ignores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Folding {
    pub case: bool,
    pub accents: bool,
}

impl Folding {
    pub fn is_none(self) -> bool {
        !self.case && !self.accents
    }

    /// Replaces `folded` with what is left of `text`. Case is folded by taking each character to upper and then
    /// lower case, so ß equals SS and ς equals σ.
    pub fn fold(self, text: &str, folded: &mut String) {
        folded.clear();
        if text.is_ascii() {
            folded.push_str(text);
            if self.case {
                folded.make_ascii_lowercase();
            }
            return;
        }
        let mut push = |one| if self.accents { push_plain(one, folded) } else { folded.push(one) };
        if self.case {
            let upper = text.chars().flat_map(char::to_lowercase).flat_map(char::to_uppercase);
            upper.flat_map(char::to_lowercase).for_each(&mut push);
        } else {
            text.chars().for_each(&mut push);
        }
    }

    pub fn folded(self, text: &str) -> String {
        let mut folded = String::new();
        self.fold(text, &mut folded);
        folded
    }
}

/// Adds a character without its accents. One that has none is kept whole, so that `_` still matches it.
fn push_plain(character: char, text: &mut String) {
    if character.is_ascii() {
        return text.push(character);
    }
    let is_accent = |part: &char| ACCENTS.iter().any(|range| range.contains(part));
    let decomposer = DecomposingNormalizerBorrowed::new_nfd();
    let parts = || decomposer.normalize_iter(std::iter::once(character));
    let plainer = |own| {
        PLAINER[0]
            .chars()
            .zip(PLAINER[1].chars())
            .find(|pair| pair.0 == own)
            .map_or(own, |pair| pair.1)
    };
    if parts().any(|part| is_accent(&part)) {
        text.extend(parts().filter(|part| !is_accent(part)).map(plainer));
    } else {
        text.push(plainer(character));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accents_go_however_they_are_encoded_and_other_marks_stay() {
        let accents = Folding { case: false, accents: true };
        for (text, plain) in [
            ("Crème Bru\u{302}le\u{301}e", "Creme Brulee"),
            ("Łódź, Tromsø, Đà Nẵng", "Lodz, Tromso, Da Nang"),
            ("Αθήνα’s", "Αθηνα's"),
            ("がっこう 서울", "がっこう 서울"),
        ] {
            assert_eq!(accents.folded(text), plain);
        }
        assert_eq!(Folding { case: true, accents: true }.folded("İSTİKLÂL"), "istiklal");
    }
}
