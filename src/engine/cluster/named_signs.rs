//! Recognises the non-sort signs that the options name, such as `<<` and `>>`.
//!
//! A sign may be several characters, and is matched on tokens, so that it is found in any charset.
//! It counts only as one of a pair within a line or subfield: `a >> b` is ordinary text.

use super::{
    model::REACH,
    reader::{Reader, State},
    shifts::is_delimiter,
    token::{Char, Token},
};
use crate::{NonSortSigns, scan::Plain};

/// The point just after a marker or sign.
pub(super) struct After {
    pub state: State,
    pub offset: usize,
}

impl Reader {
    /// The point after `sign`, if that stands at `at`.
    ///
    /// `Some(None)` says that it does not. `None` asks for more input.
    pub(super) fn match_sign(
        &self,
        sign: &str,
        mut state: State,
        mut at: usize,
        input: &[u8],
        last: bool,
    ) -> Option<Option<After>> {
        for expected in sign.chars() {
            if last && at == input.len() {
                return Some(None);
            }
            let (token, len) = self.token(&mut state, &input[at..], last)?;
            if !matches!(token, Token::Char(Char { item, .. }) if item.ch == expected) {
                return Some(None);
            }
            at += len;
        }
        Some(Some(After { state, offset: at }))
    }

    /// Looks from `start` for the closing sign. It must come before the line or subfield ends,
    /// before another opening sign, and within [`REACH`].
    ///
    /// `Some(None)` says that the span is not closed. `None` asks for more input.
    pub(super) fn find_closing_sign(
        &self,
        signs: &NonSortSigns,
        start: &After,
        input: &[u8],
        last: bool,
    ) -> Option<Option<After>> {
        let mut state = start.state;
        let mut at = start.offset;
        while at <= start.offset + REACH && !(last && at == input.len()) {
            if let Some(end) = self.match_sign(signs.end(), state, at, input, last)? {
                return Some(Some(end));
            }
            let next_opening = self.match_sign(signs.begin(), state, at, input, last)?;
            let (token, len) = self.token(&mut state, &input[at..], last)?;
            let ends_line =
                matches!(token, Token::Char(Char { item, .. }) if is_delimiter(item.ch));
            if next_opening.is_some() || ends_line {
                break;
            }
            at += len;
        }
        Some(None)
    }
}

/// How many bytes at the start of `input` a fast path may take, which knows nothing of signs: those
/// that are plain, up to one that could start a sign. `as_char` says what a plain byte stands for.
pub(crate) fn len_without_signs(
    signs: &NonSortSigns,
    plain: &Plain,
    input: &[u8],
    as_char: impl Fn(u8) -> char,
) -> usize {
    // The fast path may take less than it is offered, so a long look would be repeated.
    const MAX_LEN: usize = 256;
    let is_harmless = |&&byte: &&u8| plain.contains(byte) && !signs.start_with(as_char(byte));
    input.iter().take(MAX_LEN).take_while(is_harmless).count()
}
