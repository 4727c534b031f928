//! Reads one code of any charset as a *token*, with one function for each way of storing text.
//!
//! Each returns the token that `input` starts with and its length in bytes, or `None` to ask for
//! more input.

use super::{
    model::Item,
    reader::{Reader, State},
    shifts::{ESC, Escape, Shifts, is_delimiter},
    syntax::{Reference, Search, Url},
    utf::{utf8, utf16},
};
use crate::{
    ProblemKind,
    charset::{CodePage, Codec},
    scan::Follows,
    tables::{AtEscapes, Basis, Cell, Protype, Protypes, Stability, Tables, Written},
};

/// What one code means.
#[derive(Clone, Copy)]
pub(crate) enum Token {
    Char(Char),
    /// An escape sequence or a shift, which selects a graphic set and has no text.
    Shift,
    /// Non-sort markers or text that the options take out.
    Removed,
    /// A protype that raises or lowers the next character, for which Unicode has no such form.
    Flattened,
    Invalid(ProblemKind),
}

/// The text of one code.
#[derive(Clone, Copy)]
pub(crate) struct Char {
    pub item: Item,
    pub role: Role,
    /// A second code point, for the few codes that have one.
    pub second: Option<char>,
    /// What to report about the code although it could be read, such as an inferred mapping.
    pub note: Option<ProblemKind>,
}

/// The part that a character plays in a cluster.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A character that can carry marks.
    Base,
    Control,
    /// A mark that is stored before its letter.
    Leading,
    /// A character that belongs to the one before it, as a mark does in Unicode.
    Trailing,
}

impl Token {
    /// The token for an entry of a charset's table.
    #[inline]
    pub(super) fn from_cell(cell: Cell) -> Self {
        if cell.is_assigned() {
            Self::Char(Char::from_cell(cell))
        } else {
            Self::Invalid(ProblemKind::InvalidBytes)
        }
    }
}

impl Char {
    /// A character in the role that it has in Unicode, so never a leading mark.
    #[inline]
    pub fn new(ch: char) -> Self {
        if ch.is_control() {
            Self::in_role(Item::base(ch), Role::Control)
        } else if !ch.is_ascii() && Stability::of(ch).attaches() {
            Self::in_role(Item::new(ch), Role::Trailing)
        } else {
            Self::in_role(Item::base(ch), Role::Base)
        }
    }

    #[inline]
    pub(super) fn in_role(item: Item, role: Role) -> Self {
        Self {
            item,
            role,
            second: None,
            note: None,
        }
    }

    #[inline]
    fn from_cell(cell: Cell) -> Self {
        let character = if cell.is_mark() {
            let item = Item {
                trema: cell.is_trema(),
                shared_half: cell.is_shared_half(),
                ..Item::new(cell.ch())
            };
            Self::in_role(item, Role::Leading)
        } else {
            Self::new(cell.ch())
        };
        Self {
            note: cell.is_inferred().then_some(ProblemKind::Inferred),
            ..character
        }
    }
}

impl<const FULL: bool> Reader<FULL> {
    /// Reads the code that `input` starts with, and its length. `None` asks for more input.
    #[inline(always)]
    pub(crate) fn token(
        &self,
        state: &mut State,
        input: &[u8],
        follows: Follows,
    ) -> Option<(Token, usize)> {
        if !FULL {
            return Some((
                Token::from_cell(self.codec.tables()?.cell(*input.first()?)),
                1,
            ));
        }
        match self.codec {
            Codec::Bytes(tables) if self.protypes.is_none() => {
                self.table_token(tables, state, input, follows)
            }
            Codec::Utf8 => self.utf8_token(input, follows),
            _ => self.rare_token(state, input, follows),
        }
    }

    /// The less common codecs, kept apart so that [`Reader::token`] is small enough to inline.
    #[inline(never)]
    fn rare_token(
        &self,
        state: &mut State,
        input: &[u8],
        follows: Follows,
    ) -> Option<(Token, usize)> {
        match (self.codec, input) {
            (Codec::Utf16(order), _) => {
                let (ch, len) = utf16(input, order, follows)?;
                Some((self.unicode_token(ch), len))
            }
            (Codec::Page(page), _) => code_page_token(page, input, follows),
            (Codec::Numbered(tables), [b'#', rest @ ..]) => numbered_token(tables, rest, follows),
            (Codec::Listed(protypes), _) => self.protype_or_utf8(protypes, state, input, follows),
            (Codec::Bytes(tables), _) => self.protype_or_code(tables, state, input, follows),
            _ => self.utf8_token(input, follows),
        }
    }

    #[inline]
    fn utf8_token(&self, input: &[u8], follows: Follows) -> Option<(Token, usize)> {
        let (ch, len) = utf8(input, follows)?;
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
        follows: Follows,
    ) -> Option<(Token, usize)> {
        if let Some(escapes) = tables.at_escapes {
            return AtReader {
                tables,
                escapes,
                follows,
            }
            .token(input);
        }
        if Shifts::starts_escape(tables, *input.first()?) {
            return escape_token(tables, state, input, follows);
        }
        let (cell, len) = state.shifts.cell(tables, input, follows)?;
        // The rest of a reference is known by its bytes, whatever set is designated: real records
        // have references amid Arabic and Hebrew, with no return to ASCII. So is a brace code's brace.
        let may_start_reference = match input[0] {
            b'{' => self.brace_codes,
            _ => cell.ch() == '&' && self.references,
        };
        if may_start_reference {
            match Reference::parse(input, follows) {
                Search::Found((ch, len)) => return Some((Token::Char(Char::new(ch)), len)),
                Search::NeedsInput => return None,
                Search::Absent => {}
            }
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
        follows: Follows,
    ) -> Option<(Token, usize)> {
        match listed_token(protypes, state, input, follows) {
            Search::Found(token) => return Some(token),
            Search::NeedsInput => return None,
            Search::Absent => {}
        }
        let (ch, len) = utf8(input, follows)?;
        state.url = state.url.after(ch.unwrap_or(char::REPLACEMENT_CHARACTER));
        Some((self.unicode_token(ch), len))
    }

    /// Reads an 8-bit charset with protypes among its codes.
    fn protype_or_code(
        &self,
        tables: &Tables,
        state: &mut State,
        input: &[u8],
        follows: Follows,
    ) -> Option<(Token, usize)> {
        if let Some(protypes) = self.protypes {
            match listed_token(protypes, state, input, follows) {
                Search::Found(token) => return Some(token),
                Search::NeedsInput => return None,
                Search::Absent => {}
            }
        }
        let (token, len) = self.table_token(tables, state, input, follows)?;
        if let Token::Char(Char { item, .. }) = token {
            state.url = state.url.after(item.ch);
        }
        Some((token, len))
    }
}

/// The token for the protype that `input` starts with, and its length.
fn listed_token(
    protypes: &Protypes,
    state: &mut State,
    input: &[u8],
    follows: Follows,
) -> Search<(Token, usize)> {
    if input.first() != Some(&b'_') || state.url == Url::Inside {
        return Search::Absent;
    }
    if input.len() < Protypes::LEN && follows == Follows::More {
        return Search::NeedsInput;
    }
    let Some(protype) = protypes.at(input) else {
        return Search::Absent;
    };
    state.url = Url::Outside;
    Search::Found((protype_token(protype), protype.protype.len()))
}

/// Reads an escape sequence or a shift, and applies it to `state`.
#[inline]
fn escape_token(
    tables: &Tables,
    state: &mut State,
    input: &[u8],
    follows: Follows,
) -> Option<(Token, usize)> {
    let (escape, len) = state.shifts.escape(tables, input, follows)?;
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
fn code_page_token(page: &dyn CodePage, input: &[u8], follows: Follows) -> Option<(Token, usize)> {
    let ([first, second], len) = page.read(input, follows)?;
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
fn numbered_token(tables: &Tables, after_sign: &[u8], follows: Follows) -> Option<(Token, usize)> {
    const DIGITS: usize = 3;
    let candidates = after_sign.iter().take(DIGITS);
    let digits = candidates.take_while(|byte| byte.is_ascii_digit()).count();
    if digits < DIGITS {
        if digits == after_sign.len() && follows == Follows::More {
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

/// The length of `@` and four hexadecimal digits.
const ESCAPE_LEN: usize = 5;

/// How many marks may stand between a spacing accent and its letter.
const MAX_MARKS_BETWEEN: usize = 4;

/// One byte or escape, before any look at what follows it.
#[derive(Clone, Copy)]
struct AtCode {
    token: Token,
    len: usize,
    /// The mark that it stands for if a letter follows.
    as_mark: Option<char>,
}

/// Reads the tokens of a charset in which `@` starts an escape, as danMARC2 does.
///
/// `@0131` names a code point, and `@*` is one of the charset's short escapes. A spacing accent
/// before a letter is a mark, so `^e` is `ê`. It is itself before anything else, when it is escaped
/// although it has a byte (`@005Ee`), and before the escape of the separator (`@02C7@2060s`).
struct AtReader<'a> {
    pub tables: &'a Tables,
    pub escapes: &'a AtEscapes,
    /// What comes after the bytes that are given.
    pub follows: Follows,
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

    fn code(&self, input: &[u8]) -> Option<AtCode> {
        let (&first, rest) = input.split_first()?;
        if first == b'@' {
            return self.escape(rest);
        }
        let cell = self.tables.cell(first);
        Some(AtCode {
            token: Token::from_cell(cell),
            len: 1,
            as_mark: self.escapes.mark_for(cell.ch()),
        })
    }

    /// The escape whose `@` stands before `rest`. If there is none, the `@` alone is invalid.
    fn escape(&self, rest: &[u8]) -> Option<AtCode> {
        let mut short_escapes = self.escapes.short.iter();
        if let Some(short) = short_escapes.find(|short| rest.first() == Some(&short.byte)) {
            return Some(AtCode {
                token: token_for(short.ch),
                len: 2,
                as_mark: None,
            });
        }
        if rest.len() < ESCAPE_LEN - 1
            && self.follows == Follows::More
            && rest.iter().all(u8::is_ascii_hexdigit)
        {
            return None;
        }
        let Some(ch) = named_character(rest) else {
            return Some(AtCode {
                token: Token::Invalid(ProblemKind::InvalidEscape),
                len: 1,
                as_mark: None,
            });
        };
        let has_byte = Written::find(&self.tables.reverse, ch).is_some();
        Some(AtCode {
            token: token_for(ch),
            len: ESCAPE_LEN,
            as_mark: self.escapes.mark_for(ch).filter(|_| !has_byte),
        })
    }

    /// Whether `input` starts with a letter, or with a few marks and their letter.
    fn starts_with_letter(&self, mut input: &[u8]) -> Option<bool> {
        for _ in 0..=MAX_MARKS_BETWEEN {
            if self.follows == Follows::Nothing && input.is_empty() {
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
        if self.follows == Follows::Nothing && input.is_empty() {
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
