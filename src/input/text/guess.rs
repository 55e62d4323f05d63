//! Guesses the encoding of text that does not declare one, by which reading gives plausible words.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{MACINTOSH, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};
use foldhash::HashSet;

use super::encoding::{DOS_PAGES, Encoding, UTF_8};

/// The bytes of context kept before a non-ASCII byte. Only non-ASCII bytes tell encodings apart.
const CONTEXT: usize = 12;
const MOST_EVIDENCE: usize = 16 << 10;
/// The accented letters of the larger languages that are written in the Latin script.
const USUAL_LETTERS: &str = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœąćčďęěğıłńňőřśşšťůűźżžăýțș";
/// The accented letters of single languages. A wrong reading of a text mixes those of several.
const ALPHABETS: &str = "àâæçéèêëîïôœùûüÿ äöüß áéíñóúü áâãàçéêíóôõú àèéìòù åäöé åæøé àçèéíïòóúü áðéíóúýþæö äöõüšž \
                         ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîșțşţ čćđšž çğıöşü \
                         āčēģīķļņšūž ąčęėįšųūž";

/// Detects UTF-16 without a byte-order mark, from the zero bytes in its ASCII characters.
pub fn wide(head: &[u8]) -> Option<Encoding> {
    let start = &head[..head.len().min(512)];
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd * 4 > start.len() && even * 16 < odd => Some(Encoding::Web(UTF_16LE)),
        (even, odd) if even * 4 > start.len() && odd * 16 < even => Some(Encoding::Web(UTF_16BE)),
        _ => None,
    }
}

/// The encoding of some text that is not all ASCII. UTF-8 with a few faults is still UTF-8, so that
/// the faults are reported and not read as something else.
/// `hint` wins a tie.
pub fn narrow(bytes: &[u8], hint: Option<Encoding>) -> Encoding {
    let (mut whole, mut broken) = (0, 0);
    let mut chunks = bytes.utf8_chunks().peekable();
    while let Some(chunk) = chunks.next() {
        whole += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        broken +=
            usize::from(!chunk.invalid().is_empty() && (chunks.peek().is_some() || whole == 0));
    }
    if whole >= broken {
        return UTF_8;
    }
    let evidence = evidence(bytes);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&evidence, true);
    let detected = Encoding::Web(detector.guess(None, Utf8Detection::Deny));
    // The detector knows no DOS or Mac code page, and is erratic on a word or two. Ties go to the earlier.
    let is_scant = evidence.iter().filter(|byte| !byte.is_ascii()).count() < 8;
    let western = Encoding::Web(WINDOWS_1252);
    let likely = if is_scant { [western, detected] } else { [detected, western] };
    let all = hint
        .into_iter()
        .chain(likely)
        .chain(DOS_PAGES)
        .chain([SHIFT_JIS, MACINTOSH].map(Encoding::Web));
    let merit = |encoding: &Encoding| {
        let text = encoding.decode(&evidence);
        (plausibility(&text), Some(*encoding) == hint, is_one_language(&text))
    };
    all.rev().max_by_key(merit).unwrap_or(western)
}

fn is_one_language(text: &str) -> bool {
    let letters =
        || text.chars().filter(|c| !c.is_ascii() && c.is_alphabetic()).flat_map(char::to_lowercase);
    ALPHABETS.split_whitespace().any(|alphabet| letters().all(|letter| alphabet.contains(letter)))
}

/// The different words of the text that have non-ASCII bytes, one to a line.
fn evidence(bytes: &[u8]) -> Vec<u8> {
    let (mut kept, mut seen) = (Vec::new(), HashSet::default());
    let words = bytes.split(|byte| *byte < b'0' && *byte != b' ');
    for word in words.filter(|word| !word.is_ascii() && seen.insert(*word)) {
        let first = word.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
        kept.extend(word[first.saturating_sub(CONTEXT)..].iter().chain(b"\n"));
        if kept.len() > MOST_EVIDENCE {
            break;
        }
    }
    kept
}

fn plausibility(text: &str) -> i64 {
    let padded: Vec<char> = [' '].into_iter().chain(text.chars()).chain([' ']).collect();
    let is_latin = |c: char| c.is_alphabetic() && c < '\u{250}';
    let is_other = |c: char| c.is_alphabetic() && !is_latin(c);
    let score = |three: &[char]| {
        let (before, c, after) = (three[0], three[1], three[2]);
        let beside = |test: &dyn Fn(char) -> bool| i64::from(test(before)) + i64::from(test(after));
        match c {
            _ if c.is_ascii() => 0,
            '\u{80}'..='\u{9f}'
            | '\u{2500}'..='\u{25ff}'
            | '\u{e000}'..='\u{f8ff}'
            | '\u{fffd}' => -8,
            _ if c.is_uppercase() && before.is_lowercase() => -4,
            'º' | 'ª' | '°' | '€' | '£' | '²' | '³' if beside(&char::is_alphabetic) < 2 => {
                2 + beside(&|c| c.is_ascii_digit())
            }
            _ if is_latin(c) => {
                let is_usual = c.to_lowercase().all(|lower| USUAL_LETTERS.contains(lower));
                let shouts = c.is_lowercase() && c != 'ß' && beside(&char::is_uppercase) == 2;
                let is_crowded = beside(&|c| !c.is_ascii()) == 2;
                if is_usual && !shouts && !is_crowded {
                    2 + beside(&|c| c.is_ascii_alphabetic())
                } else {
                    -1
                }
            }
            // Half-width kana are what most Western accents become in Shift-JIS.
            '\u{ff61}'..='\u{ff9f}' => 1 - 3 * beside(&is_latin),
            _ if is_other(c) => {
                let bytes = if c >= '\u{3000}' { 2 } else { 1 };
                bytes * (2 + beside(&is_other) - 3 * beside(&|c| c.is_ascii_lowercase()))
            }
            '’' | '–' | '—' | '\u{a0}' | '\u{3000}'..='\u{30ff}' | '\u{ff01}'..='\u{ff5e}' => {
                2
            }
            _ => 1 - 2 * beside(&char::is_alphabetic),
        }
    };
    padded.windows(3).map(score).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_words_are_enough() {
        for (label, text) in [
            ("windows-1252", "Köln Hbf"),
            ("windows-1252", "Crème brûlée,80 €,l’été"),
            ("windows-1252", "São João,Ñandú,48°51'N"),
            ("windows-1252", "Praça do Pão,Câmara,Conceição,Guimarães,Leitão,Portimão,Lâmpada"),
            ("windows-1250", "Plzeň,Třebíč,Šťáhlavy"),
            ("cp850", "Köln Hbf"),
            ("cp850", "München,Gießen,Zürich"),
            ("cp850", "Café,Besançon,Orléans"),
            ("windows-1250", "Łódź,Kraków,Wrocław,Białystok"),
            ("windows-1251", "Москва,Санкт-Петербург"),
            ("shift_jis", "東京駅,しながわ,カフェ"),
            ("shift_jis", "東京,大阪"),
            ("gbk", "北京市朝阳区,上海市浦东新区,中国银行"),
            ("utf-8", "Köln,東京"),
        ] {
            let bytes = match label.parse().unwrap() {
                Encoding::Web(encoding) => encoding.encode(text).0.into_owned(),
                Encoding::Dos(_, table) => {
                    let byte = |c: char| {
                        let place = table.iter().position(|&known| known == c);
                        place.map_or(c as u8, |i| i as u8 + 128)
                    };
                    text.chars().map(byte).collect()
                }
            };
            assert_eq!(narrow(&bytes, None).decode(&bytes), text, "{label}");
        }
    }
}
