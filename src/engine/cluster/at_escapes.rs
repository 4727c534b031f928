//! Reads a charset in which `@` starts an escape, as danMARC2 does.
//!
//! `@0131` names a code point, and `@*` is one of the charset's short escapes. A spacing accent
//! before a letter is a mark, so `^e` is `ê`. It is itself before anything else, when it is escaped
//! although it has a byte (`@005Ee`), and before the escape of the separator (`@02C7@2060s`).

use super::{
    item::Item,
    token::{Char, Role, Token},
};
use crate::{
    ProblemKind,
    tables::{AtEscapes, Tables, Written},
};

/// The length of `@` and four hexadecimal digits.
const ESCAPE_LEN: usize = 5;

/// How many marks may stand between a spacing accent and its letter.
const MAX_MARKS_BETWEEN: usize = 4;

/// One byte or escape, before any look at what follows it.
#[derive(Clone, Copy)]
struct Code {
    token: Token,
    len: usize,
    /// The mark that it stands for if a letter follows.
    as_mark: Option<char>,
}

/// Reads the tokens of one charset. Each method returns `None` to ask for more input.
pub(super) struct AtReader<'a> {
    pub tables: &'a Tables,
    pub escapes: &'a AtEscapes,
    /// Whether the input ends with the bytes that are given.
    pub last: bool,
}

impl AtReader<'_> {
    /// The token that `input` starts with, and its length.
    #[inline(never)]
    pub fn token(&self, input: &[u8]) -> Option<(Token, usize)> {
        let code = self.code(input)?;
        let Some(mark) = code.as_mark else {
            return Some((code.token, code.len));
        };
        let rest = &input[code.len..];
        if self.starts_with_letter(rest)? {
            return Some((token_for(mark), code.len));
        }
        if code.len == ESCAPE_LEN && self.starts_with_separator(rest)? {
            return Some((code.token, 2 * ESCAPE_LEN));
        }
        Some((code.token, code.len))
    }

    fn code(&self, input: &[u8]) -> Option<Code> {
        let (&first, rest) = input.split_first()?;
        if first == b'@' {
            return self.escape(rest);
        }
        let cell = self.tables.cell(first);
        Some(Code {
            token: Token::from_cell(cell),
            len: 1,
            as_mark: self.escapes.mark_for(cell.ch()),
        })
    }

    /// The escape whose `@` stands before `rest`. If there is none, the `@` alone is invalid.
    fn escape(&self, rest: &[u8]) -> Option<Code> {
        let mut short_escapes = self.escapes.short.iter();
        if let Some(short) = short_escapes.find(|short| rest.first() == Some(&short.byte)) {
            return Some(Code {
                token: token_for(short.ch),
                len: 2,
                as_mark: None,
            });
        }
        if rest.len() < ESCAPE_LEN - 1 && !self.last && rest.iter().all(u8::is_ascii_hexdigit) {
            return None;
        }
        let Some(ch) = named_character(rest) else {
            return Some(Code {
                token: Token::Invalid(ProblemKind::InvalidEscape),
                len: 1,
                as_mark: None,
            });
        };
        let has_byte = Written::find(&self.tables.reverse, ch).is_some();
        Some(Code {
            token: token_for(ch),
            len: ESCAPE_LEN,
            as_mark: self.escapes.mark_for(ch).filter(|_| !has_byte),
        })
    }

    /// Whether `input` starts with a letter, or with a few marks and their letter.
    fn starts_with_letter(&self, mut input: &[u8]) -> Option<bool> {
        for _ in 0..=MAX_MARKS_BETWEEN {
            if self.last && input.is_empty() {
                break;
            }
            let code = self.code(input)?;
            let Token::Char(Char { item, role, .. }) = code.token else {
                break;
            };
            if role != Role::Leading && code.as_mark.is_none() {
                return Some(role == Role::Base && item.ch.is_alphabetic());
            }
            input = &input[code.len..];
        }
        Some(false)
    }

    fn starts_with_separator(&self, input: &[u8]) -> Option<bool> {
        if self.last && input.is_empty() {
            return Some(false);
        }
        let token = self.code(input)?.token;
        Some(matches!(token, Token::Char(Char { item, .. }) if item.ch == AtEscapes::SEPARATOR))
    }
}

/// The character named by the four hexadecimal digits that `input` starts with.
fn named_character(input: &[u8]) -> Option<char> {
    let mut value = 0;
    for &digit in input.get(..ESCAPE_LEN - 1)? {
        value = (value << 4) | char::from(digit).to_digit(16)?;
    }
    char::from_u32(value).filter(|&ch| AtEscapes::can_name(ch))
}

fn token_for(ch: char) -> Token {
    if AtEscapes::is_leading(ch) {
        Token::Char(Char::in_role(Item::new(ch), Role::Leading))
    } else {
        Token::Char(Char::new(ch))
    }
}
