//! The words that dates have: the names of months, days and zones.

use std::sync::LazyLock;

/// Month names in English, German, French, Spanish, Italian, Dutch and Portuguese.
/// Any unambiguous prefix of three letters or more matches.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];

/// Words that add nothing to a date's numbers.
const FILLERS: &str = "t at of de um uhr à st nd rd th er 年 月 日 년 월 일 mon tue tues wed thu thur thurs fri sat \
                       sun monday tuesday wednesday thursday friday saturday sunday";
/// The days of the week in Japanese and Korean, as they stand in brackets after a date.
const SHORT_DAYS: &str = "月火水木金土日월화수목금토일";

/// A zone's abbreviation, and its minutes ahead of UTC.
pub type Abbreviation = (&'static str, i32);

/// The American ones follow RFC 5322.
#[rustfmt::skip]
const ZONES: [Abbreviation; 53] = [
    ("Z", 0), ("UTC", 0), ("GMT", 0), ("UT", 0), ("BST", 60), ("WET", 0), ("WEST", 60),
    ("CET", 60), ("CEST", 120), ("MEZ", 60), ("MESZ", 120), ("EET", 120), ("EEST", 180),
    ("MSK", 180), ("MSD", 240), ("WAT", 60), ("CAT", 120), ("SAST", 120), ("EAT", 180),
    ("IDT", 180), ("IST", 330), ("PKT", 300), ("PKST", 360), ("WIB", 420), ("SGT", 480),
    ("HKT", 480), ("JST", 540), ("JDT", 600), ("KST", 540), ("KDT", 600),
    ("AWST", 480), ("AWDT", 540), ("ACST", 570), ("ACDT", 630), ("AEST", 600), ("AEDT", 660),
    ("NZST", 720), ("NZDT", 780), ("NST", -210), ("NDT", -150), ("AST", -240), ("ADT", -180),
    ("EST", -300), ("EDT", -240), ("CST", -360), ("CDT", -300), ("MST", -420), ("MDT", -360),
    ("PST", -480), ("PDT", -420), ("AKST", -540), ("AKDT", -480), ("HST", -600),
];

/// The abbreviations that several zones use: where `ZONES` takes each to be, and where else it may be.
/// The last is the other meaning, in minutes ahead of UTC.
const SHARED: [(&str, [&str; 2], i32); 4] = [
    ("CST", ["America/Chicago", "Asia/Shanghai"], 480),
    ("IST", ["Asia/Kolkata", "Europe/Dublin"], 60),
    ("BST", ["Europe/London", "Asia/Dhaka"], 360),
    ("AST", ["America/Halifax", "Asia/Riyadh"], 180),
];

pub fn month(word: &str) -> Option<u32> {
    let word = word.to_lowercase();
    let has = |names: &&str| names.split(' ').any(|name| name.starts_with(&word));
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| has(names));
    months.next().filter(|_| word.chars().count() >= 3 && months.next().is_none()).map(|(n, _)| n)
}

pub fn is_filler(word: &str) -> bool {
    FILLERS.split(' ').any(|filler| filler.eq_ignore_ascii_case(word))
        || ["요일", "曜日"].iter().any(|ending| word.ends_with(ending))
        || word.starts_with("星期")
}

pub fn is_short_day(word: &str) -> bool {
    word.chars().count() == 1 && SHORT_DAYS.contains(word)
}

/// Whether a month or a filler can start with these three ASCII letters. It rules most words out quickly.
#[inline]
pub fn may_start_word(letters: [u8; 3]) -> bool {
    static STARTS: LazyLock<Vec<u32>> = LazyLock::new(|| {
        let words = MONTHS.into_iter().chain([FILLERS]).flat_map(|names| names.split(' '));
        let mut starts = vec![0; 32 * 32];
        for [a, b, c] in words.filter_map(|word| word.as_bytes().first_chunk()) {
            starts[usize::from(a % 32) * 32 + usize::from(b % 32)] |= 1 << (c % 32);
        }
        starts
    });
    // A letter's place in the alphabet is its lowest five bits, in either case.
    let [a, b, c] = letters.map(|letter| usize::from(letter % 32));
    STARTS[a * 32 + b] >> c & 1 == 1
}

pub fn zone(word: &str) -> Option<Abbreviation> {
    ZONES.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word))
}

/// For an abbreviation with several meanings: the zone that it is taken for, and another that it may mean.
pub fn meanings(abbreviation: &str) -> Option<[&'static str; 2]> {
    SHARED.into_iter().find(|shared| shared.0 == abbreviation).map(|(_, zones, _)| zones)
}

/// The seconds ahead of UTC that an abbreviation with several meanings stands for in its other zone.
pub fn other_offset(abbreviation: &str) -> Option<i32> {
    SHARED.into_iter().find(|shared| shared.0 == abbreviation).map(|(.., minutes)| minutes * 60)
}
