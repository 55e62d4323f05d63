//! Guesses which columns identify, name, classify and rank the points, from their names and values.

use super::field::Field;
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
const TIMES: &str = "time timestamp datetime date eventdate eventtime observed occurred createddate createdat \
                     created datum fecha data";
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
        let filled = candidates.iter().filter(|&&number| fields[number].filled > 0);
        let filled = filled.map(|&number| Candidate::new(number, &fields[number], rows));
        let mut all = Candidates(filled.collect());
        all.0.sort_by_key(|candidate| candidate.depth);
        let id = all.called(IDS, |candidate| candidate.depth == 0);
        let label = all.label(id);
        let priority = all.called(PRIORITIES, |c| c.field.column.kind.is_numeric() && c.varies());
        let is_time = |c: &Candidate| c.field.column.times.is_some() && c.varies();
        let time = all.called(TIMES, is_time).or_else(|| all.first(is_time));
        Self { id, label, category: all.category([id, label]), priority, time }
    }
}

impl Candidates<'_> {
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
        let is_prose = |text: &String| {
            text.chars().filter(|c| c.is_alphabetic()).count() * 3 >= text.chars().count() * 2
        };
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
        let repeats =
            |c: &Candidate| c.is_words() && c.varies() && c.field.distinct * 2 <= c.field.filled;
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
            .or_else(|| self.first(|c| is_telling(c) && !c.is_circumstance()))
            .or_else(|| self.first(is_telling))
            .or_else(|| self.first(|c| is_free(c) && repeats(c) && c.field.distinct <= FEW_VALUES))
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
        self.words.iter().any(|word| has(CIRCUMSTANCES, word))
    }

    /// Whether the column holds human-readable text.
    fn is_words(&self) -> bool {
        self.field.column.kind == ColumnType::String && !self.is_opaque()
    }

    /// Whether the column holds dates, links or JSON.
    fn is_opaque(&self) -> bool {
        self.field.column.times.is_some()
            || self.most_examples(|text| {
                is_date(text) || text.starts_with(['[', '{']) || text.contains("://")
            })
    }

    fn most_examples(&self, test: impl Fn(&String) -> bool) -> bool {
        self.field.examples.iter().filter(|text| test(text)).count() * 2 > self.field.examples.len()
    }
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
