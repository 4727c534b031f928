//! Reads one code of any charset.

use super::{
    Item, Reader, State,
    shifts::{ESC, Escape, Shifts, is_delimiter},
    syntax::{Reference, Url},
    utf::{utf8, utf16},
};
use crate::{
    ProblemKind,
    charset::Codec,
    tables::{Basis, Cell, Protypes, Stability, Tables},
};

/// What one code means.
#[derive(Clone, Copy)]
pub(crate) enum Token {
    Char(Char),
    /// An escape sequence or a shift.
    Shift,
    /// Non-sort markers or text that the options take out.
    Removed,
    /// A protype that raises or lowers a character for which Unicode has no such form.
    Flattened,
    Invalid(ProblemKind),
}

#[derive(Clone, Copy)]
pub(crate) struct Char {
    pub item: Item,
    pub role: Role,
    /// A second code point, for the few codes that have one.
    pub second: Option<char>,
    pub note: Option<ProblemKind>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Base,
    Control,
    /// A mark that is stored before its letter.
    Leading,
    /// A character that belongs to the one before it, as in Unicode.
    Trailing,
}

impl Char {
    #[inline]
    pub fn new(ch: char) -> Self {
        let (item, role) = if ch.is_control() {
            (Item::base(ch), Role::Control)
        } else if !ch.is_ascii() && Stability::of(ch).attaches() {
            (Item::new(ch), Role::Trailing)
        } else {
            (Item::base(ch), Role::Base)
        };
        Self {
            item,
            role,
            second: None,
            note: None,
        }
    }

    #[inline]
    fn from_cell(cell: Cell) -> Self {
        let note = cell.is_inferred().then_some(ProblemKind::Inferred);
        if cell.is_mark() {
            let item = Item {
                trema: cell.is_trema(),
                shared_half: cell.is_shared_half(),
                ..Item::new(cell.ch())
            };
            Self {
                item,
                role: Role::Leading,
                second: None,
                note,
            }
        } else {
            Self {
                note,
                ..Self::new(cell.ch())
            }
        }
    }
}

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
            Codec::Bytes(tables) => self.bytes(tables, state, input, last),
            Codec::Utf8 => utf8(input, last).map(|read| self.unicode(read)),
            _ => self.rare_token(state, input, last),
        }
    }

    fn rare_token(&self, state: &mut State, input: &[u8], last: bool) -> Option<(Token, usize)> {
        match (self.codec, input) {
            (Codec::Utf16 { big_endian }, _) => {
                utf16(input, big_endian, last).map(|read| self.unicode(read))
            }
            (Codec::Page(page), _) => page.read(input, last).map(|(chars, len)| match chars {
                [Some(ch), second] => (
                    Token::Char(Char {
                        second,
                        ..Char::new(ch)
                    }),
                    len,
                ),
                _ => (Token::Invalid(ProblemKind::InvalidBytes), len),
            }),
            (Codec::Numbered(tables), [b'#', rest @ ..]) => {
                match rest
                    .iter()
                    .take(3)
                    .take_while(|byte| byte.is_ascii_digit())
                    .count()
                {
                    3 => {
                        let code = rest[..3]
                            .iter()
                            .fold(0, |code, digit| code * 10 + u32::from(digit - b'0'));
                        Some((
                            cell_token(
                                u8::try_from(code)
                                    .map_or(Cell::UNASSIGNED, |code| tables.cell(code)),
                            ),
                            4,
                        ))
                    }
                    digits if digits == rest.len() && !last => None,
                    _ => Some((Token::Char(Char::new('#')), 1)),
                }
            }
            (Codec::Listed(protypes), _) => self.listed(protypes, state, input, last),
            _ => utf8(input, last).map(|read| self.unicode(read)),
        }
    }

    #[inline]
    fn unicode(&self, (ch, len): (Option<char>, usize)) -> (Token, usize) {
        let Some(ch) = ch else {
            return (Token::Invalid(ProblemKind::InvalidBytes), len);
        };
        let note = match ch {
            _ if !self.notes_unicode => None,
            char::REPLACEMENT_CHARACTER => Some(ProblemKind::ReplacementCharacter),
            _ => (ch == ESC.into()).then_some(ProblemKind::StrayEscape),
        };
        (
            Token::Char(Char {
                note,
                ..Char::new(ch)
            }),
            len,
        )
    }

    #[inline]
    fn bytes(
        &self,
        tables: &Tables,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        if Shifts::starts_escape(tables, *input.first()?) {
            let (escape, len) = state.shifts.escape(tables, input, last)?;
            let token = match escape {
                Escape::Shift(shifts) => {
                    state.shifts = shifts;
                    Token::Shift
                }
                Escape::Control(byte) => cell_token(tables.cell(byte)),
                Escape::Invalid => Token::Invalid(ProblemKind::InvalidEscape),
            };
            return Some((token, len));
        }
        let (cell, len) = state.shifts.cell(tables, input, last)?;
        // A reference is known by its bytes: real records have them amid Arabic and Hebrew,
        // with no return to ASCII.
        if cell.ch() == '&'
            && self.references
            && let Some((ch, len)) = Reference::parse(input, last)?
        {
            return Some((Token::Char(Char::new(ch)), len));
        }
        if is_delimiter(cell.ch()) {
            state.shifts = self.default_sets;
        }
        Some((cell_token(cell), len))
    }

    fn listed(
        &self,
        protypes: &Protypes,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        if input.first() == Some(&b'_') && state.url != Url::Inside {
            if input.len() < Protypes::LEN && !last {
                return None;
            }
            if let Some(protype) = protypes.at(input) {
                state.url = Url::Outside;
                let mut chars = protype.text.chars();
                let note = (protype.basis == Basis::Inferred).then_some(ProblemKind::Inferred);
                let token = chars.next().map_or(Token::Flattened, |ch| {
                    Token::Char(Char {
                        second: chars.next(),
                        note,
                        ..Char::new(ch)
                    })
                });
                return Some((token, protype.protype.len()));
            }
        }
        let read = utf8(input, last)?;
        state.url = state
            .url
            .after(read.0.unwrap_or(char::REPLACEMENT_CHARACTER));
        Some(self.unicode(read))
    }
}

#[inline]
fn cell_token(cell: Cell) -> Token {
    if cell.is_assigned() {
        Token::Char(Char::from_cell(cell))
    } else {
        Token::Invalid(ProblemKind::InvalidBytes)
    }
}
