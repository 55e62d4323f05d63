//! Guesses which columns identify, name, classify and rank the points, from their names and values.

use std::cmp::Reverse;

use super::field::Field;
use super::names::CODES;
use super::time_names;
use crate::input::word_list::has;
use crate::table::ColumnType;
use crate::words;

// In each list of column names, the likeliest come first.
const IDS: &str = "id fid objectid ogcfid gid osmid featureid uid geonameid gbifid uniquekey";
const LABELS: &str =
    "name title label nom nombre nome naam namn nazwa libelle libellé 名称 название place";
/// Columns that name a species, which make good labels however often their values repeat.
const SPECIES: &str = "scientificname species vernacularname commonname";
const CATEGORIES: &str = "category categorie catégorie kategorie categoria categoría amenity kind type class \
                          fclass featurecla typ tipo";
/// Taxonomic ranks, broadest first.
const TAXA: &str = "kingdom phylum class order family genus species";
const PRIORITIES: &str = "population pop popmax poptotal totalpopulation einwohner einwohnerzahl poblacion población \
                          habitants inhabitants magnitude mag severity importance";
/// Words for a name, as part of a column's name.
const NAMES: &str =
    "name nom nombre nome naam namn nazwa navn nimi gen libelle libellé label title 名称 название";
/// Words in the name of a column that counts or measures.
const MEASURES: &str =
    "pop population total count sum leng length perimeter aland awater sqkm sqmi acres";
/// The ends of the name of a column that gives the terms on which a record may be used.
const TERMS: &str =
    "license licence lizenz licencia rights rightsholder copyright attribution credit";
/// Words in the name of a column that is about where a point is or who recorded it, not what it is.
const CIRCUMSTANCES: &str = "street road city town county state country region district borough agency user \
                             host owner file dataset source location address geometry coordinate";

/// A column whose name gives no hint is a category only if it has at most this many values.
const FEW_VALUES: u64 = 24;
/// With fewer rows than this, any text is likely to be distinct.
const ENOUGH_ROWS: u64 = 10;
const LONGEST_LABEL: u64 = 60;

/// The index of the field that has each role.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Roles {
    pub id: Option<usize>,
    pub label: Option<usize>,
    pub category: Option<usize>,
    pub priority: Option<usize>,
    pub time: Option<usize>,
}

struct Candidate<'a> {
    number: usize,
    field: &'a Field,
    rows: u64,
    /// The last meaningful part of the field's name: `name` for both `tags.name` and `names.primary`.
    name: String,
    /// How many dotted parts come before `name` in the field's name.
    depth: usize,
    words: Vec<String>,
}

struct Candidates<'a>(Vec<Candidate<'a>>);

impl Roles {
    /// Chooses among the fields whose indices are `candidates`, in a table of `rows` rows.
    pub fn guess(fields: &[Field], candidates: &[usize], rows: u64) -> Self {
        let all = Candidates::new(fields, candidates, rows);
        let id = all.called(IDS, |candidate| candidate.depth == 0);
        let label = all.label(id);
        let priority = all.called(PRIORITIES, |c| c.field.column.kind.is_numeric() && c.varies());
        Self { id, label, category: all.category([id, label]), priority, time: all.time() }
    }

    /// The field that best names each of `rows` areas: words before a code, a code before a number, and any of
    /// those before a row's id.
    pub fn guess_area_label(fields: &[Field], rows: u64) -> Option<usize> {
        let all = Candidates::new(fields, &(0..fields.len()).collect::<Vec<_>>(), rows);
        let usual = all.label(None);
        let may_name = |c: &&Candidate| {
            let is_plain = c.is_words()
                || (c.field.column.kind == ColumnType::Integer && c.field.column.times.is_none());
            is_plain && (c.field.distinct * 2 > rows || Some(c.number) == usual)
        };
        let merit = |c: &&Candidate| {
            let is_prose = c.is_words() && c.most_examples(is_a_name);
            let is_called_name = c.name.ends_with("name") || c.has_word(NAMES);
            (
                !has(IDS, &c.name)
                    && !c.name.starts_with("objectid")
                    && !c.has_word("guid globalid uuid"),
                is_prose && !c.has_word(CODES),
                is_prose && Some(c.number) == usual,
                is_called_name,
                c.is_words() || !c.has_word(MEASURES),
                c.is_words(),
                // Past a thousand, the count is an estimate.
                c.field.distinct * 10 >= rows * 9,
            )
        };
        let best = all.0.iter().filter(may_name).min_by_key(|c| Reverse(merit(c)));
        best.filter(|c| c.is_words() || !c.has_word(MEASURES)).map(|c| c.number)
    }
}

impl<'a> Candidates<'a> {
    fn new(fields: &'a [Field], numbers: &[usize], rows: u64) -> Self {
        let filled = numbers.iter().filter(|&&number| fields[number].filled > 0);
        let mut all: Vec<_> =
            filled.map(|&number| Candidate::new(number, &fields[number], rows)).collect();
        all.sort_by_key(|candidate| {
            (candidate.depth, candidate.field.place, candidate.field.name())
        });
        Self(all)
    }

    fn time(&self) -> Option<usize> {
        let ranked = self.0.iter().filter(|c| c.varies()).filter_map(|c| {
            let is_coarse = c.field.column.times?.format.is_years();
            Some(((is_coarse, time_names::rank(c.field.name())?), c.number))
        });
        ranked.min_by_key(|&(rank, _)| rank).map(|(_, number)| number)
    }

    fn first(&self, fits: impl Fn(&Candidate) -> bool) -> Option<usize> {
        self.0.iter().find(|candidate| fits(candidate)).map(|candidate| candidate.number)
    }

    fn called(&self, names: &str, fits: impl Fn(&Candidate) -> bool) -> Option<usize> {
        names
            .split(' ')
            .find_map(|name| self.first(|candidate| candidate.name == name && fits(candidate)))
    }

    fn label(&self, id: Option<usize>) -> Option<usize> {
        let is_distinct = |c: &Candidate| c.is_words() && c.field.distinct * 2 > c.field.filled;
        let is_general = |c: &Candidate| is_distinct(c) && c.field.filled * 4 >= c.rows;
        let is_name = |c: &Candidate| c.name.ends_with("name") && is_general(c);
        let reads_as_label = |c: &Candidate| {
            Some(c.number) != id
                && c.is_words()
                && c.field.filled >= ENOUGH_ROWS.max(c.rows / 2)
                && c.field.distinct * 10 >= c.field.filled * 8
                && c.field.mean_bytes <= LONGEST_LABEL
                && c.most_examples(is_prose)
        };
        self.called(LABELS, |c| is_distinct(c) && (c.depth == 0 || c.field.filled * 10 >= c.rows))
            // Labels may repeat, as with chains of shops or repeated readings from a station.
            .or_else(|| self.called(LABELS, |c| c.is_words() && c.field.distinct > FEW_VALUES))
            .or_else(|| self.called(SPECIES, |c| c.is_words() && c.varies()))
            .or_else(|| self.first(|c| is_name(c) && !c.is_circumstance()))
            .or_else(|| self.first(|c| c.name.ends_with("address") && is_general(c)))
            .or_else(|| self.first(is_name))
            .or_else(|| self.first(reads_as_label))
    }

    fn category(&self, taken: [Option<usize>; 2]) -> Option<usize> {
        let repeats = |c: &Candidate| {
            c.is_words()
                && c.varies()
                && c.field.distinct * 2 <= c.field.filled
                && !c.is_terms_of_use()
        };
        let is_few = |c: &Candidate| repeats(c) && c.field.distinct <= FEW_VALUES;
        let is_free = |c: &Candidate| !taken.contains(&Some(c.number));
        let is_telling = |c: &Candidate| {
            let is_category = |word: &str| CATEGORIES.split(' ').any(|known| word.ends_with(known));
            repeats(c) && c.words.iter().any(|word| is_category(word))
        };
        // The best taxonomic rank is the broadest that splits the records into more than a few groups.
        let is_taxonomy =
            TAXA.split(' ').filter(|rank| self.called(rank, |_| true).is_some()).count() >= 3;
        let taxon =
            |least| self.called(TAXA, |c| is_taxonomy && repeats(c) && c.field.distinct >= least);
        let by_name = |c: &Candidate| {
            let is_few = c.field.distinct <= FEW_VALUES || c.field.distinct * 2 <= c.field.filled;
            c.varies() && is_few && c.field.column.kind != ColumnType::Float && !c.is_opaque()
        };
        (taxon(4).or_else(|| taxon(2)))
            .or_else(|| self.called(CATEGORIES, by_name))
            .or_else(|| self.called(SPECIES, is_few))
            .or_else(|| self.first(|c| is_telling(c) && !c.is_circumstance()))
            .or_else(|| self.first(is_telling))
            .or_else(|| self.called(SPECIES, repeats))
            .or_else(|| self.first(|c| is_free(c) && is_few(c)))
    }
}

impl<'a> Candidate<'a> {
    fn new(number: usize, field: &'a Field, rows: u64) -> Self {
        let mut parts: Vec<&str> =
            field.name().split('.').filter(|part| !part.is_empty()).collect();
        let is_of_many = parts.len() > 1
            && parts.pop_if(|last| ["primary", "main", "value"].contains(last)).is_some();
        let last = parts.pop().unwrap_or_default();
        let mut name = words::plain(last);
        if is_of_many {
            name = name
                .strip_suffix("ies")
                .map_or_else(|| name.trim_end_matches('s').to_owned(), |stem| format!("{stem}y"));
        }
        Self { number, field, rows, name, depth: parts.len(), words: words::of_name(field.name()) }
    }

    fn is_mostly_filled(&self) -> bool {
        self.field.filled * 2 >= self.rows
    }

    fn varies(&self) -> bool {
        self.is_mostly_filled() && self.field.distinct > 1
    }

    fn is_circumstance(&self) -> bool {
        self.has_word(CIRCUMSTANCES)
    }

    /// Whether a word of the name, less any number at its end, is in `list`.
    fn has_word(&self, list: &str) -> bool {
        self.words.iter().any(|word| has(list, word.trim_end_matches(|c: char| c.is_ascii_digit())))
    }

    /// Whether the column holds each record's licence or credit.
    fn is_terms_of_use(&self) -> bool {
        let is_licence = |text: &str| {
            let text = words::plain(text);
            ["cc0", "ccby", "creativecommons", "odbl"].iter().any(|start| text.starts_with(start))
        };
        TERMS.split(' ').any(|ending| self.name.ends_with(ending)) || self.most_examples(is_licence)
    }

    /// Whether the column holds human-readable text.
    fn is_words(&self) -> bool {
        self.field.column.kind == ColumnType::String && !self.is_opaque()
    }

    /// Whether the column holds dates, links or JSON.
    fn is_opaque(&self) -> bool {
        (self.field.column.time_format().is_some() && !self.field.column.kind.is_numeric())
            || self.most_examples(|text| {
                is_date(text) || text.starts_with(['[', '{']) || text.contains("://")
            })
    }

    fn most_examples(&self, test: impl Fn(&str) -> bool) -> bool {
        self.field.examples.iter().filter(|text| test(text)).count() * 2 > self.field.examples.len()
    }
}

fn is_prose(text: &str) -> bool {
    text.chars().filter(|c| c.is_alphabetic()).count() * 3 >= text.chars().count() * 2
}

/// Whether a text is words, and not a few capitals such as `DEU`.
fn is_a_name(text: &str) -> bool {
    is_prose(text) && (text.len() > 3 || text.contains(char::is_lowercase))
}

/// Whether a text is like `2024-03-05`, `3/5/24 10:30 AM`, `2024-03`, `10:30` or `5 Mar 2024`.
fn is_date(text: &str) -> bool {
    const WORDS: &str = "jan feb mar apr may jun jul aug sep oct nov dec mon tue wed thu fri sat sun am pm t z utc gmt";
    let numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let is_of_dates = |word: &str| {
        WORDS.split(' ').any(|known| word.get(..3).unwrap_or(word).eq_ignore_ascii_case(known))
    };
    let count = numbers.clone().count();
    let has_year =
        numbers.clone().any(|digits| digits.len() == 4 && digits.starts_with(['1', '2']));
    let is_shaped = count >= 3
        || (count == 2 && (has_year || text.contains(':')))
        || (has_year && words.clone().count() == 1);
    is_shaped && words.into_iter().all(is_of_dates)
}
