//! Cuts a filter into tokens.

use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, delimited, opt, preceded, repeat};
use winnow::error::EmptyError;
use winnow::token::{any, none_of, one_of, take_while};
use winnow::{Parser, Result};

use super::error::Error;

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    /// A keyword, a function or a column.
    Word(&'a str),
    /// A column in double quotes.
    Name(String),
    /// What stands between single quotes, with its escapes.
    Text(&'a str),
    Number(f64),
    Symbol(&'a str),
    End,
}

/// Each token with its offset in bytes. The last is [`Token::End`].
pub fn tokens(text: &str) -> std::result::Result<Vec<(usize, Token<'_>)>, Error> {
    let (mut rest, mut tokens) = (text.trim_start(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let token = token(&mut rest).map_err(|EmptyError| {
            let cause = match first {
                '\'' | '"' => {
                    "this quote is never closed. Write one inside a text twice".to_owned()
                }
                _ => format!(
                    "`{}` is no part of a filter. A column with such a name goes in double quotes",
                    first.escape_debug()
                ),
            };
            Error::new(text, offset, cause)
        })?;
        tokens.push((offset, token));
        rest = rest.trim_start();
    }
    tokens.push((text.len(), Token::End));
    Ok(tokens)
}

fn token<'a>(input: &mut &'a str) -> Result<Token<'a>, EmptyError> {
    let starts_word = |c: char| c.is_alphabetic() || matches!(c, '_' | ':');
    let goes_on = |c: char| {
        starts_word(c) || c.is_ascii_digit() || c == '.' || !(c.is_ascii() || c.is_whitespace())
    };
    let in_text = alt(("''".void(), preceded('\\', any).void(), none_of('\'').void()));
    let in_name = alt(("\"\"".value('"'), none_of('"')));
    alt((
        number.map(Token::Number),
        (one_of(starts_word), take_while(0.., goes_on)).take().map(Token::Word),
        delimited('\'', repeat::<_, _, (), _, _>(0.., in_text).take(), '\'').map(Token::Text),
        delimited('"', repeat(0.., in_name), '"').map(Token::Name),
        alt(("<>", "<=", ">=", "!=", one_of(['=', '<', '>', '(', ')', ',', '-']).take()))
            .map(Token::Symbol),
    ))
    .parse_next(input)
}

fn number(input: &mut &str) -> Result<f64, EmptyError> {
    let sign = || opt(one_of(['+', '-']));
    let digits = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    (sign(), digits, opt((one_of(['e', 'E']), sign(), digit1))).take().parse_to().parse_next(input)
}

/// The characters of a [`Token::Text`], each with whether it was escaped. A backslash that escapes
/// nothing stands for itself.
pub fn unescape(text: &str, is_pattern: bool) -> impl Iterator<Item = (char, bool)> {
    let mut characters = text.chars().peekable();
    std::iter::from_fn(move || {
        let first = characters.next()?;
        let meant = match (first, characters.peek()) {
            ('\'' | '\\', Some('\'')) => '\'',
            ('\\', Some('\\')) => '\\',
            ('\\', Some(&wildcard @ ('%' | '_'))) if is_pattern => wildcard,
            ('\\', Some(&letter)) if let Some(place) = "abtnvfr".find(letter) => {
                char::from(7 + place as u8)
            }
            _ => return Some((first, false)),
        };
        characters.next();
        Some((meant, true))
    })
}
