//! Cuts the text of a date into numbers, words and marks.

/// The most tokens that a date can have.
const MOST_TOKENS: usize = 28;

/// The units that follow a number in Chinese, Japanese and Korean, with no space before the next word.
const UNITS: &str = "年月日時时点分秒년월일시분초";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Digits(&'a str),
    Word(&'a str),
    Mark(char),
}

pub fn buffer<'a>() -> [Token<'a>; MOST_TOKENS] {
    [Token::Mark(' '); MOST_TOKENS]
}

/// Splits `text` into `tokens`, dropping spaces, and returns the filled part. `None` if there are too many.
pub fn split<'a, 'b>(text: &'a str, tokens: &'b mut [Token<'a>]) -> Option<&'b [Token<'a>]> {
    let (mut rest, mut count) = (text, 0);
    let mut follows_digit = false;
    while let Some(first) = rest.chars().next() {
        let (token, len) = if first.is_ascii_digit() {
            let len = rest.bytes().take_while(u8::is_ascii_digit).count();
            (Token::Digits(&rest[..len]), len)
        } else if follows_digit && !first.is_ascii() && UNITS.contains(first) {
            (Token::Word(&rest[..first.len_utf8()]), first.len_utf8())
        } else if first.is_alphabetic() {
            let len = rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len());
            (Token::Word(&rest[..len]), len)
        } else {
            (Token::Mark(first), first.len_utf8())
        };
        rest = &rest[len..];
        follows_digit = first.is_ascii_digit();
        if !first.is_whitespace() {
            *tokens.get_mut(count)? = token;
            count += 1;
        }
    }
    Some(&tokens[..count])
}
