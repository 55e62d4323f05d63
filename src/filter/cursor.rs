//! A place among a filter's tokens, and the errors that point there.

use super::error::Error;
use super::lexer::{self, Token};
use crate::words::excerpt;

#[derive(Default)]
pub struct Cursor<'a> {
    pub text: &'a str,
    pub tokens: Vec<(usize, Token<'a>)>,
    /// The index of the next token.
    pub next: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Result<Self, Error> {
        Ok(Self { text, tokens: lexer::tokens(text)?, next: 0 })
    }

    pub fn peek(&self) -> &Token<'a> {
        &self.tokens[self.next].1
    }

    /// Consumes the next token if it is this keyword, and returns whether it was.
    pub fn keyword(&mut self, wanted: &str) -> bool {
        let is_next = matches!(self.peek(), Token::Word(word) if word.eq_ignore_ascii_case(wanted));
        self.next += usize::from(is_next);
        is_next
    }

    pub fn symbol(&mut self, wanted: &str) -> bool {
        let is_next = *self.peek() == Token::Symbol(wanted);
        self.next += usize::from(is_next);
        is_next
    }

    pub fn require(&mut self, symbol: &str) -> Result<(), Error> {
        if self.symbol(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.tokens[self.next..] {
            [(start, _), (end, _), ..] => {
                format!("not `{}`", excerpt(self.text[start..end].trim_end()))
            }
            _ => "but the filter ends".to_owned(),
        };
        self.error(self.next, format!("{what} is expected, {found}"))
    }

    pub fn at<T>(&self, token: usize, result: Result<T, String>) -> Result<T, Error> {
        result.map_err(|cause| self.error(token, cause))
    }

    pub fn error(&self, token: usize, cause: impl Into<String>) -> Error {
        Error::new(self.text, self.tokens[token].0, cause)
    }
}
