//! Applies the options for non-sort text: words that sorting ignores, such as a title's article.
//!
//! A *span* of such text stands between the two *markers* U+0098 and U+009C. Some charsets put
//! one *sign* on both sides instead, as in `¬The¬ title`; a pair of signs is read as the markers.
//! The options keep the markers, remove them, or remove the whole span.

use super::{
    model::REACH,
    reader::{Reader, State},
    shifts::is_delimiter,
    token::{Char, Token},
};
use crate::{NonSort, tables::layout::is_non_sort_marker};

const BEGIN: char = '\u{98}';
const END: char = '\u{9C}';

/// The point just after the marker or sign that closes a span.
struct SpanEnd {
    state: State,
    offset: usize,
}

impl Reader {
    /// Like [`Reader::token`], with the non-sort options applied. A span that they remove is one
    /// token, however long it is.
    #[inline]
    pub(super) fn token_with_non_sort(
        &self,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        let (token, len) = self.token(state, input, last)?;
        match token {
            Token::Char(Char { item, .. }) if Some(item.ch) == self.sign => {
                self.read_sign(item.ch, len, state, input, last)
            }
            Token::Char(Char { item, .. }) if is_non_sort_marker(item.ch) => {
                self.read_marker(item.ch, len, state, input, last)
            }
            _ => Some((token, len)),
        }
    }

    /// The token for the sign in the first `len` bytes of `input`. A sign that neither closes a
    /// span nor has a partner ahead is an ordinary character.
    fn read_sign(
        &self,
        sign: char,
        len: usize,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        if state.in_span {
            state.in_span = false;
            return Some((self.marker_token(END), len));
        }
        let Some(end) = self.find_span_end(sign, *state, len, input, last)? else {
            return Some((Token::Char(Char::new(sign)), len));
        };
        if self.non_sort == NonSort::Drop {
            *state = end.state;
            return Some((Token::Removed, end.offset));
        }
        state.in_span = true;
        Some((self.marker_token(BEGIN), len))
    }

    /// The token for the marker in the first `len` bytes of `input`. A marker without a partner
    /// never takes text away with it.
    fn read_marker(
        &self,
        marker: char,
        len: usize,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        if marker == BEGIN
            && self.non_sort == NonSort::Drop
            && let Some(end) = self.find_span_end(END, *state, len, input, last)?
        {
            *state = end.state;
            return Some((Token::Removed, end.offset));
        }
        Some((self.marker_token(marker), len))
    }

    fn marker_token(&self, marker: char) -> Token {
        if self.non_sort == NonSort::Keep {
            Token::Char(Char::new(marker))
        } else {
            Token::Removed
        }
    }

    /// Looks from `at` for `closer`. It must come before the line or subfield ends, before another
    /// span begins, and within [`REACH`].
    ///
    /// `Some(None)` says that the span is not closed. `None` asks for more input.
    fn find_span_end(
        &self,
        closer: char,
        mut state: State,
        mut at: usize,
        input: &[u8],
        last: bool,
    ) -> Option<Option<SpanEnd>> {
        let limit = at + REACH;
        while at <= limit && !(last && at == input.len()) {
            let (token, len) = self.token(&mut state, &input[at..], last)?;
            at += len;
            let Token::Char(Char { item, .. }) = token else {
                continue;
            };
            if item.ch == closer {
                return Some(Some(SpanEnd { state, offset: at }));
            }
            if is_delimiter(item.ch) || item.ch == BEGIN {
                break;
            }
        }
        Some(None)
    }
}
