//! Each facet's "meaning", or prior relevance: how likely a new reader is to care about it.

use crate::facets::{Facet, Scale};
use crate::store::Manifest;
use crate::words;

/// The relevance of each kind of column. An ordinary column with no missing values has 1.
const CATEGORY: f32 = 3.0;
const PRIORITY: f32 = 1.5;
const POSITIONAL: f32 = 0.4;
const ABBREVIATED: f32 = 0.7;
const PART_OF_A_TIME: f32 = 0.25;
/// The relevance of codes, and of columns that record the data's source or quality.
const BOOKKEEPING: f32 = 0.15;
/// A facet with no more relevance than this is named only when nothing else explains a reader's interest.
pub const SLIGHT: f32 = 0.2;
/// Facets with at least this relevance are preferred for describing a map's initial views.
pub const PLAIN: f32 = 0.94;

const BOOKKEEPING_WORDS: [&str; 24] = [
    "source",
    "status",
    "error",
    "err",
    "uncertainty",
    "accuracy",
    "code",
    "ref",
    "key",
    "version",
    "created",
    "updated",
    "modified",
    "edited",
    "timestamp",
    "user",
    "uid",
    "wikidata",
    "wikipedia",
    "addr",
    "phone",
    "fax",
    "email",
    "website",
];

/// A facet's prior relevance. `shares_below` is its cumulative distribution.
pub fn of(manifest: &Manifest, facet: &Facet, shares_below: &[f64]) -> f32 {
    let name = &manifest.columns[facet.column].name;
    let filled = shares_below[facet.levels()] as f32;
    let commonest =
        shares_below.windows(2).map(|pair| (pair[1] - pair[0]) as f32).fold(0.0, f32::max);
    // A sparse column with nearly one value mostly tells whether someone filled it in.
    let is_uniform = filled < 0.5 && commonest > 0.9 * filled;
    let is_bookkeeping = || {
        words::of_name(name).iter().any(|word| BOOKKEEPING_WORDS.contains(&&**word))
            || is_uniform
            || matches!(&facet.scale, Scale::Names(names) if are_codes(names))
    };
    let kind = match () {
        () if manifest.roles.category.as_ref() == Some(name) => CATEGORY,
        () if manifest.roles.priority.as_ref() == Some(name) => PRIORITY,
        () if is_bookkeeping() => BOOKKEEPING,
        () if facet.positional => POSITIONAL,
        () if is_abbreviation(name) => ABBREVIATED,
        () => 1.0,
    };
    kind * filled.max(0.01).sqrt() * if facet.part.is_some() { PART_OF_A_TIME } else { 1.0 }
}

/// Whether there are over four names, and most are up to three Latin letters, as `ak` and `mww` are.
fn are_codes(names: &[String]) -> bool {
    let is_code =
        |name: &&String| name.len() <= 3 && name.bytes().all(|byte| byte.is_ascii_alphabetic());
    names.len() > 4 && names.iter().filter(is_code).count() * 4 >= names.len() * 3
}

/// Whether a name is all consonants, as `rms` is.
fn is_abbreviation(name: &str) -> bool {
    name.bytes()
        .all(|byte| byte.is_ascii_alphabetic() && !b"aeiouy".contains(&byte.to_ascii_lowercase()))
}
