//! Lists of words that are written as one string, with spaces between them.

/// Whether `word` is one of the words in `list`.
pub fn has(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}
