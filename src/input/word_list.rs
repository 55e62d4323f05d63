//! Lists of words that are written as one string, with spaces between them.

/// Whether `word` is one of the words in `list`.
pub fn has(list: &str, word: &str) -> bool {
    list.as_bytes()
        .split(|&byte| byte == b' ')
        .any(|known| !known.is_empty() && known == word.as_bytes())
}
