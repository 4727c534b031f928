//! Reads one code of any charset.

use core::hint::select_unpredictable;

use super::{
    Item, Reader, State,
    shifts::{ESC, Escape, Shifts, is_delimiter},
    syntax::{Reference, Url},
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
        Self { item, role, second: None, note: None }
    }

    #[inline]
    fn from_cell(cell: Cell) -> Self {
        let note = cell.is_inferred().then_some(ProblemKind::Inferred);
        if cell.is_mark() {
            let item = Item { trema: cell.is_trema(), shared_half: cell.is_shared_half(), ..Item::new(cell.ch()) };
            Self { item, role: Role::Leading, second: None, note }
        } else {
            Self { note, ..Self::new(cell.ch()) }
        }
    }
}

/// The character that UTF-8 `input` starts with, or `None` for ill-formed bytes, and the length
/// of either. The outer `None` asks for more input.
#[inline(always)]
pub(crate) fn utf8(input: &[u8], last: bool) -> Option<(Option<char>, usize)> {
    let tail = |byte: u8| u32::from(byte & 0x3F);
    match *input {
        [first @ 0xC2..=0xDF, second @ 0x80..=0xBF, ..] => {
            Some((char::from_u32(u32::from(first & 0x1F) << 6 | tail(second)), 2))
        }
        [first @ ..0x80, ..] => Some((Some(first.into()), 1)),
        [first @ (0xE1..=0xEC | 0xEE | 0xEF), second @ 0x80..=0xBF, third @ 0x80..=0xBF, ..] => {
            Some((char::from_u32(u32::from(first & 0x0F) << 12 | tail(second) << 6 | tail(third)), 3))
        }
        _ => rare_utf8(input, last),
    }
}

/// The code point and length of a sequence of two or three bytes, given with the first in the
/// lowest bits. It may be a surrogate. Text mixes both lengths at random, so nothing branches on that.
#[inline(always)]
pub(crate) fn short_utf8(word: u32) -> Option<(u32, u32)> {
    let (two, is_long) = ((word & 0x1F) << 6 | word >> 8 & 0x3F, word & 0x20 != 0);
    let pick = |long: u32, short: u32| select_unpredictable(is_long, long, short);
    let code = pick(two << 6 | word >> 16 & 0x3F, two);
    let is_well_formed = (word & pick(0xC0_C0F0, 0xC0E0) == pick(0x80_80E0, 0x80C0)) & (code >= pick(0x800, 0x80));
    is_well_formed.then_some((code, pick(3, 2)))
}

fn rare_utf8(input: &[u8], last: bool) -> Option<(Option<char>, usize)> {
    let start = &input[..input.len().min(4)];
    let chunk = start.utf8_chunks().next()?;
    match chunk.valid().chars().next() {
        Some(ch) => Some((Some(ch), ch.len_utf8())),
        None if !last && str::from_utf8(start).is_err_and(|error| error.error_len().is_none()) => None,
        None => Some((None, chunk.invalid().len())),
    }
}

/// Like [`utf8`], for UTF-16.
pub(crate) fn utf16(input: &[u8], big_endian: bool, last: bool) -> Option<(Option<char>, usize)> {
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    match char::decode_utf16(input.as_chunks().0.iter().copied().map(unit)).next() {
        Some(Ok(ch)) => Some((Some(ch), 2 * ch.len_utf16())),
        _ if input.len() < 4 && !last => None,
        _ => Some((None, input.len().min(2))),
    }
}

impl Reader {
    /// Reads the code that `input` starts with, and its length. `None` asks for more input.
    #[inline]
    pub(crate) fn token(&self, state: &mut State, input: &[u8], last: bool) -> Option<(Token, usize)> {
        match self.codec {
            Codec::Bytes(tables) => self.bytes(tables, state, input, last),
            Codec::Utf8 => utf8(input, last).map(|read| self.unicode(read)),
            _ => self.rare_token(state, input, last),
        }
    }

    fn rare_token(&self, state: &mut State, input: &[u8], last: bool) -> Option<(Token, usize)> {
        match (self.codec, input) {
            (Codec::Utf16 { big_endian }, _) => utf16(input, big_endian, last).map(|read| self.unicode(read)),
            (Codec::Page(page), _) => page.read(input, last).map(|(chars, len)| match chars {
                [Some(ch), second] => (Token::Char(Char { second, ..Char::new(ch) }), len),
                _ => (Token::Invalid(ProblemKind::InvalidBytes), len),
            }),
            (Codec::Numbered(tables), [b'#', rest @ ..]) => {
                match rest.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count() {
                    3 => {
                        let code = rest[..3].iter().fold(0, |code, digit| code * 10 + u32::from(digit - b'0'));
                        Some((cell_token(u8::try_from(code).map_or(Cell::UNASSIGNED, |code| tables.cell(code))), 4))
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
        let Some(ch) = ch else { return (Token::Invalid(ProblemKind::InvalidBytes), len) };
        let note = match ch {
            _ if !self.notes_unicode => None,
            char::REPLACEMENT_CHARACTER => Some(ProblemKind::ReplacementCharacter),
            _ => (ch == ESC.into()).then_some(ProblemKind::StrayEscape),
        };
        (Token::Char(Char { note, ..Char::new(ch) }), len)
    }

    #[inline]
    fn bytes(&self, tables: &Tables, state: &mut State, input: &[u8], last: bool) -> Option<(Token, usize)> {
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
            state.shifts = self.home;
        }
        Some((cell_token(cell), len))
    }

    fn listed(&self, protypes: &Protypes, state: &mut State, input: &[u8], last: bool) -> Option<(Token, usize)> {
        if input.first() == Some(&b'_') && state.url != Url::Inside {
            if input.len() < Protypes::LEN && !last {
                return None;
            }
            if let Some(protype) = protypes.at(input) {
                state.url = Url::Outside;
                let mut chars = protype.text.chars();
                let note = (protype.basis == Basis::Inferred).then_some(ProblemKind::Inferred);
                let token = chars
                    .next()
                    .map_or(Token::Flattened, |ch| Token::Char(Char { second: chars.next(), note, ..Char::new(ch) }));
                return Some((token, protype.protype.len()));
            }
        }
        let read = utf8(input, last)?;
        state.url = state.url.after(read.0.unwrap_or(char::REPLACEMENT_CHARACTER));
        Some(self.unicode(read))
    }
}

#[inline]
fn cell_token(cell: Cell) -> Token {
    if cell.is_assigned() { Token::Char(Char::from_cell(cell)) } else { Token::Invalid(ProblemKind::InvalidBytes) }
}
