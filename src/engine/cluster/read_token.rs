//! Reads one code of any charset, with one function for each way of storing text.
//!
//! Each returns the token that `input` starts with and its length in bytes, or `None` to ask for
//! more input.

use super::{
    at_escapes::AtReader,
    reader::{Reader, State},
    shifts::{ESC, Escape, Shifts, is_delimiter},
    syntax::{Reference, Url},
    token::{Char, Token},
    utf::{utf8, utf16},
};
use crate::{
    ProblemKind,
    charset::{CodePage, Codec},
    tables::{Basis, Cell, Protype, Protypes, Tables},
};

impl Reader {
    /// Reads the code that `input` starts with, and its length. `None` asks for more input.
    #[inline]
    pub(crate) fn token(
        &self,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        match self.codec {
            Codec::Bytes(tables) if self.protypes.is_none() => {
                self.table_token(tables, state, input, last)
            }
            Codec::Utf8 => self.utf8_token(input, last),
            _ => self.rare_token(state, input, last),
        }
    }

    /// The less common codecs, kept apart so that [`Reader::token`] is small enough to inline.
    fn rare_token(&self, state: &mut State, input: &[u8], last: bool) -> Option<(Token, usize)> {
        match (self.codec, input) {
            (Codec::Utf16 { big_endian }, _) => {
                let (ch, len) = utf16(input, big_endian, last)?;
                Some((self.unicode_token(ch), len))
            }
            (Codec::Page(page), _) => code_page_token(page, input, last),
            (Codec::Numbered(tables), [b'#', rest @ ..]) => numbered_token(tables, rest, last),
            (Codec::Listed(protypes), _) => self.protype_or_utf8(protypes, state, input, last),
            (Codec::Bytes(tables), _) => self.protype_or_code(tables, state, input, last),
            _ => self.utf8_token(input, last),
        }
    }

    #[inline]
    fn utf8_token(&self, input: &[u8], last: bool) -> Option<(Token, usize)> {
        let (ch, len) = utf8(input, last)?;
        Some((self.unicode_token(ch), len))
    }

    /// The token for a character of Unicode input, or for ill-formed bytes if there is none.
    /// U+FFFD and ESC are valid, but are signs of an earlier conversion that went wrong.
    #[inline]
    fn unicode_token(&self, ch: Option<char>) -> Token {
        let Some(ch) = ch else {
            return Token::Invalid(ProblemKind::InvalidBytes);
        };
        let note = if !self.notes_unicode {
            None
        } else if ch == char::REPLACEMENT_CHARACTER {
            Some(ProblemKind::ReplacementCharacter)
        } else if ch == char::from(ESC) {
            Some(ProblemKind::StrayEscape)
        } else {
            None
        };
        Token::Char(Char {
            note,
            ..Char::new(ch)
        })
    }

    /// Reads a charset that has tables: an escape, a reference, or a code of a graphic set.
    #[inline]
    fn table_token(
        &self,
        tables: &Tables,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        if let Some(escapes) = tables.at_escapes {
            return AtReader {
                tables,
                escapes,
                last,
            }
            .token(input);
        }
        if Shifts::starts_escape(tables, *input.first()?) {
            return escape_token(tables, state, input, last);
        }
        let (cell, len) = state.shifts.cell(tables, input, last)?;
        // The rest of a reference is known by its bytes, whatever set is designated: real records
        // have references amid Arabic and Hebrew, with no return to ASCII. So is a brace code's brace.
        let may_start_reference = match input[0] {
            b'{' => self.brace_codes,
            _ => cell.ch() == '&' && self.references,
        };
        if may_start_reference && let Some((ch, len)) = Reference::parse(input, last)? {
            return Some((Token::Char(Char::new(ch)), len));
        }
        if is_delimiter(cell.ch()) {
            state.shifts = self.default_sets;
        }
        Some((Token::from_cell(cell), len))
    }

    /// Reads UTF-8 with protypes, which are `_` and a number that together stand for a character.
    /// Inside a URL, `_` is only itself.
    fn protype_or_utf8(
        &self,
        protypes: &Protypes,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        if let Some(found) = listed_token(protypes, state, input, last)? {
            return Some(found);
        }
        let (ch, len) = utf8(input, last)?;
        state.url = state.url.after(ch.unwrap_or(char::REPLACEMENT_CHARACTER));
        Some((self.unicode_token(ch), len))
    }

    /// Reads an 8-bit charset with protypes among its codes.
    fn protype_or_code(
        &self,
        tables: &Tables,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        if let Some(protypes) = self.protypes
            && let Some(found) = listed_token(protypes, state, input, last)?
        {
            return Some(found);
        }
        let (token, len) = self.table_token(tables, state, input, last)?;
        if let Token::Char(Char { item, .. }) = token {
            state.url = state.url.after(item.ch);
        }
        Some((token, len))
    }
}

/// `Some(None)` says that `input` starts with no protype.
fn listed_token(
    protypes: &Protypes,
    state: &mut State,
    input: &[u8],
    last: bool,
) -> Option<Option<(Token, usize)>> {
    if input.first() != Some(&b'_') || state.url == Url::Inside {
        return Some(None);
    }
    if input.len() < Protypes::LEN && !last {
        return None;
    }
    let Some(protype) = protypes.at(input) else {
        return Some(None);
    };
    state.url = Url::Outside;
    Some(Some((protype_token(protype), protype.protype.len())))
}

/// Reads an escape sequence or a shift, and applies it to `state`.
#[inline]
fn escape_token(
    tables: &Tables,
    state: &mut State,
    input: &[u8],
    last: bool,
) -> Option<(Token, usize)> {
    let (escape, len) = state.shifts.escape(tables, input, last)?;
    let token = match escape {
        Escape::Shift(shifts) => {
            state.shifts = shifts;
            Token::Shift
        }
        Escape::Control(byte) => Token::from_cell(tables.cell(byte)),
        Escape::Invalid => Token::Invalid(ProblemKind::InvalidEscape),
    };
    Some((token, len))
}

/// Reads an ordinary encoding, such as windows-1252 or Shift_JIS.
fn code_page_token(page: &dyn CodePage, input: &[u8], last: bool) -> Option<(Token, usize)> {
    let ([first, second], len) = page.read(input, last)?;
    let token = match first {
        Some(ch) => Token::Char(Char {
            second,
            ..Char::new(ch)
        }),
        None => Token::Invalid(ProblemKind::InvalidBytes),
    };
    Some((token, len))
}

/// Reads a code that is spelled as `#` and three decimal digits, so that `#209` is the table's
/// entry for the byte 0xD1. With fewer digits, the `#` is only itself. The length includes it.
fn numbered_token(tables: &Tables, after_sign: &[u8], last: bool) -> Option<(Token, usize)> {
    const DIGITS: usize = 3;
    let candidates = after_sign.iter().take(DIGITS);
    let digits = candidates.take_while(|byte| byte.is_ascii_digit()).count();
    if digits < DIGITS {
        if digits == after_sign.len() && !last {
            return None;
        }
        return Some((Token::Char(Char::new('#')), 1));
    }
    let mut number = 0;
    for digit in &after_sign[..DIGITS] {
        number = number * 10 + u32::from(digit - b'0');
    }
    let cell = u8::try_from(number).map_or(Cell::UNASSIGNED, |byte| tables.cell(byte));
    Some((Token::from_cell(cell), 1 + DIGITS))
}

/// A protype stands for one or two characters, or for none if it only raises or lowers the next.
fn protype_token(protype: &Protype) -> Token {
    let mut chars = protype.text.chars();
    let Some(first) = chars.next() else {
        return Token::Flattened;
    };
    Token::Char(Char {
        second: chars.next(),
        note: (protype.basis == Basis::Inferred).then_some(ProblemKind::Inferred),
        ..Char::new(first)
    })
}
