//! Non-sort spans: pairing a charset's signs, and taking markers or whole spans out.

use super::{
    REACH, Reader, State,
    shifts::is_delimiter,
    token::{Char, Token},
};
use crate::{NonSort, tables::layout::is_non_sort_marker};

const BEGIN: char = '\u{98}';
const END: char = '\u{9C}';

impl Reader {
    /// Like [`Reader::token`], with the non-sort options applied.
    #[inline]
    pub(super) fn sorted_token(
        &self,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        match self.token(state, input, last)? {
            (Token::Char(Char { item, .. }), len)
                if Some(item.ch) == self.sign || is_non_sort_marker(item.ch) =>
            {
                self.marker(item.ch, len, state, input, last)
            }
            other => Some(other),
        }
    }

    fn marker(
        &self,
        ch: char,
        len: usize,
        state: &mut State,
        input: &[u8],
        last: bool,
    ) -> Option<(Token, usize)> {
        let is_sign = Some(ch) == self.sign;
        let may_open = if is_sign {
            !state.in_span
        } else {
            ch == BEGIN && self.non_sort == NonSort::Drop
        };
        let span = if may_open {
            self.span(if is_sign { ch } else { END }, *state, len, input, last)?
        } else {
            None
        };
        if let Some((after, len)) = span.filter(|_| self.non_sort == NonSort::Drop) {
            *state = after;
            return Some((Token::Removed, len));
        }
        let marker = match (is_sign, state.in_span, span) {
            (false, ..) => ch,
            (true, true, _) => END,
            (true, false, Some(_)) => BEGIN,
            (true, false, None) => return Some((Token::Char(Char::new(ch)), len)),
        };
        state.in_span ^= is_sign;
        Some((
            if self.non_sort == NonSort::Keep {
                Token::Char(Char::new(marker))
            } else {
                Token::Removed
            },
            len,
        ))
    }

    /// The state and position after `closer`, if that comes before the line or field ends, before
    /// another span begins, and within reach. The outer `None` asks for more input.
    fn span(
        &self,
        closer: char,
        mut state: State,
        mut at: usize,
        input: &[u8],
        last: bool,
    ) -> Option<Option<(State, usize)>> {
        let limit = at + REACH;
        while at <= limit && !(last && at == input.len()) {
            let (token, len) = self.token(&mut state, &input[at..], last)?;
            at += len;
            match token {
                Token::Char(Char { item, .. }) if item.ch == closer => {
                    return Some(Some((state, at)));
                }
                Token::Char(Char { item, .. }) if is_delimiter(item.ch) || item.ch == BEGIN => {
                    break;
                }
                _ => {}
            }
        }
        Some(None)
    }
}
