//! `LIKE` patterns.

use super::folding::Folding;

/// A `LIKE` pattern as the pieces between its `%` signs. In a piece, `None` stands for any one character.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern(Vec<Vec<Option<char>>>);

impl Pattern {
    /// Each character comes with whether it was escaped.
    pub fn new(characters: impl Iterator<Item = (char, bool)>, folding: Folding) -> Self {
        let (mut pieces, mut piece) = (Vec::new(), Vec::new());
        for character in characters {
            match character {
                ('%', false) => pieces.push(std::mem::take(&mut piece)),
                ('_', false) => piece.push(None),
                (plain, _) => piece.extend(folding.folded(&plain.to_string()).chars().map(Some)),
            }
        }
        pieces.push(piece);
        Self(pieces)
    }

    /// The pattern's longest run without wildcards, which every matching text must contain.
    pub fn longest_literal(&self) -> String {
        let runs = self.0.iter().flat_map(|piece| piece.split(Option::is_none));
        runs.max_by_key(|run| run.len()).into_iter().flatten().flatten().collect()
    }

    /// The pieces between the `%` signs, with `_` for any one character.
    pub fn pieces(&self) -> Vec<String> {
        let text = |piece: &Vec<Option<char>>| piece.iter().map(|one| one.unwrap_or('_')).collect();
        self.0.iter().map(text).collect()
    }

    /// Matches greedily: the earliest position at which a piece fits is always best, so it never backtracks.
    pub fn matches(&self, text: &str) -> bool {
        let Some(mut rest) = after(&self.0[0], text) else { return false };
        let Some((last, middle)) = self.0[1..].split_last() else { return rest.is_empty() };
        for piece in middle.iter().filter(|piece| !piece.is_empty()) {
            match rest.char_indices().find_map(|(start, _)| after(piece, &rest[start..])) {
                Some(further) => rest = further,
                None => return false,
            }
        }
        let mut end = rest.chars().rev();
        last.iter().rev().all(|&wanted| fits(wanted, end.next()))
    }
}

/// The rest of `text` after `piece`, or `None` if it does not start with `piece`.
#[inline]
fn after<'a>(piece: &[Option<char>], text: &'a str) -> Option<&'a str> {
    let mut characters = text.chars();
    piece.iter().all(|&wanted| fits(wanted, characters.next())).then_some(characters.as_str())
}

#[inline]
fn fits(wanted: Option<char>, found: Option<char>) -> bool {
    found.is_some() && (wanted.is_none() || wanted == found)
}
