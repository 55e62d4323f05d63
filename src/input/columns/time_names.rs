//! What a column's name says of the times that it may hold.

use crate::input::word_list::has;
use crate::time::Claim;
use crate::words;

const DATES: &str = "date datum fecha data dato päivä 日付 日期 날짜 일자";
const TIMES: &str =
    "time timestamp datetime ts epoch unixtime dt dtm when zeit zeitpunkt heure hora tijd";
const YEARS: &str = "year jahr année annee año anno jaar";

/// The usual names for a table's own time, likeliest first.
const PLAIN: &str =
    "time timestamp datetime date eventdate eventtime observed occurred datum fecha data";
/// The starts of words for when a thing happened, when it ended, and when its row was changed.
const HAPPENINGS: &str =
    "observ occur event incident happen crash accident collect sampl captur sight";
const BEGINNINGS: &str = "creat start begin open report install issu built";
const ENDINGS: &str = "clos due expir resol complet finish until";
const EDITS: &str = "edit modif updat chang interpret pars crawl scrap load import export extract refresh \
                     revis sync ingest änder aktualis actualiz maj";

fn starts_any(list: &str, words: &[String]) -> bool {
    list.split_whitespace().any(|start| words.iter().any(|word| word.starts_with(start)))
}

pub fn claim(name: &str) -> Claim {
    let (words, joined) = (words::of_name(name), words::plain(name));
    let is_at_an_end = |word: &str| joined.starts_with(word) || joined.ends_with(word);
    let has_word = |list| words.iter().any(|word| has(list, word));
    let last = words.last().map_or("", String::as_str);
    let is_past_tense = |list| last.ends_with("ed") && starts_any(list, &words[words.len() - 1..]);
    if has("id key code no count", last) || has_word("per yearly") {
        Claim::None
    } else if YEARS.split(' ').any(is_at_an_end) || has_word("yr ano rok 年") {
        Claim::NamedAsYear
    } else if is_at_an_end("date") || joined.ends_with("datum") || has_word(DATES) {
        Claim::NamedAsDate
    } else if is_at_an_end("time")
        || has_word(TIMES)
        || (words.len() > 1 && has("at on", last))
        || [HAPPENINGS, BEGINNINGS, ENDINGS, EDITS].into_iter().any(is_past_tense)
    {
        Claim::NamedAsTime
    } else {
        Claim::None
    }
}

/// How well a column of times says when the thing happened: the less the better. `None` if its name says that
/// it is when the row was changed.
pub fn rank(name: &str) -> Option<usize> {
    let words = words::of_name(name);
    let own = words::plain(name.rsplit('.').next().unwrap_or(name));
    let plain: Vec<&str> = PLAIN.split(' ').collect();
    let after_plain = if starts_any(EDITS, &words)
        || ["edited", "modified", "updated"].iter().any(|word| own.contains(word))
    {
        return None;
    } else if starts_any(HAPPENINGS, &words) {
        0
    } else if starts_any(ENDINGS, &words) || words.iter().any(|word| has("end ended to", word)) {
        2
    } else {
        1
    };
    Some(plain.iter().position(|&known| known == own).unwrap_or(plain.len() + after_plain))
}
