//! Applies the options for non-sort text: words that sorting ignores, such as a title's article.
//!
//! A *span* of such text stands between the two *markers* U+0098 and U+009C. Some charsets put
//! one *sign* on both sides instead, as in `¬The¬ title`; a pair of signs is read as the markers.
//! So is a pair of the signs that the options name, as in `<<The>> title`.
//! The options keep the markers, remove them, or remove the whole span.
//!
//! A named sign may be several characters, and is matched on tokens, so that it is found in any
//! charset. It counts only as one of a pair within a line or subfield: `a >> b` is ordinary text.

use super::{
    model::REACH,
    reader::{Reader, State},
    shifts::is_delimiter,
    syntax::Search,
    token::{Char, Token},
};
use crate::{
    NonSort, NonSortSigns,
    scan::{Follows, Plain},
    tables::layout::as_non_sort_marker,
};

const BEGIN: char = '\u{98}';
const END: char = '\u{9C}';

/// The point just after a marker or sign.
struct After {
    state: State,
    offset: usize,
}

impl<const FULL: bool> Reader<FULL> {
    /// Like [`Reader::token`], with the non-sort options applied. A span that they remove is one
    /// token, however long it is.
    #[inline]
    pub(super) fn token_with_non_sort(
        &self,
        state: &mut State,
        input: &[u8],
        follows: Follows,
    ) -> Option<(Token, usize)> {
        if !FULL {
            return self.token(state, input, follows);
        }
        if let Some(signs) = &self.named_signs {
            match self.read_named_sign(signs, state, input, follows) {
                Search::Found(token) => return Some(token),
                Search::NeedsInput => return None,
                Search::Absent => {}
            }
        }
        let (token, len) = self.token(state, input, follows)?;
        match token {
            Token::Char(Char { item, .. }) if Some(item.ch) == self.sign => {
                self.read_sign(item.ch, len, state, input, follows)
            }
            Token::Char(Char { item, .. }) if as_non_sort_marker(item.ch).is_some() => {
                self.read_marker(item.ch, len, state, input, follows)
            }
            _ => Some((token, len)),
        }
    }

    /// The token for a named sign that `input` starts with, if it is one of a pair.
    #[inline(never)]
    fn read_named_sign(
        &self,
        signs: &NonSortSigns,
        state: &mut State,
        input: &[u8],
        follows: Follows,
    ) -> Search<(Token, usize)> {
        let closes = state.in_named_span;
        let sign = if closes { signs.end() } else { signs.begin() };
        let after_sign = match self.match_sign(sign, *state, 0, input, follows) {
            Search::Found(after_sign) => after_sign,
            Search::Absent => return Search::Absent,
            Search::NeedsInput => return Search::NeedsInput,
        };
        if !closes {
            let end = match self.find_closing_sign(signs, &after_sign, input, follows) {
                Search::Found(end) => end,
                Search::Absent => return Search::Absent,
                Search::NeedsInput => return Search::NeedsInput,
            };
            if self.non_sort == NonSort::Drop {
                *state = end.state;
                return Search::Found((Token::Removed, end.offset));
            }
        }
        *state = after_sign.state;
        state.in_named_span = !closes;
        let marker = if closes { END } else { BEGIN };
        Search::Found((self.marker_token(marker), after_sign.offset))
    }

    /// The token for the sign in the first `len` bytes of `input`. A sign that neither closes a
    /// span nor has a partner ahead is an ordinary character.
    fn read_sign(
        &self,
        sign: char,
        len: usize,
        state: &mut State,
        input: &[u8],
        follows: Follows,
    ) -> Option<(Token, usize)> {
        if state.in_span {
            state.in_span = false;
            return Some((self.marker_token(END), len));
        }
        let end = match self.find_span_end(sign, *state, len, input, follows) {
            Search::Found(end) => end,
            Search::Absent => return Some((Token::Char(Char::new(sign)), len)),
            Search::NeedsInput => return None,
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
        follows: Follows,
    ) -> Option<(Token, usize)> {
        if as_non_sort_marker(marker) == Some(BEGIN) && self.non_sort == NonSort::Drop {
            match self.find_span_end(END, *state, len, input, follows) {
                Search::Found(end) => {
                    *state = end.state;
                    return Some((Token::Removed, end.offset));
                }
                Search::NeedsInput => return None,
                Search::Absent => {}
            }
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
    fn find_span_end(
        &self,
        closer: char,
        mut state: State,
        mut at: usize,
        input: &[u8],
        follows: Follows,
    ) -> Search<After> {
        let limit = at + REACH;
        while at <= limit && !follows.ends_at(at, input) {
            let Some((token, len)) = self.token(&mut state, &input[at..], follows) else {
                return Search::NeedsInput;
            };
            at += len;
            let Token::Char(Char { item, .. }) = token else {
                continue;
            };
            let ch = as_non_sort_marker(item.ch).unwrap_or(item.ch);
            if ch == closer {
                return Search::Found(After { state, offset: at });
            }
            if is_delimiter(ch) || ch == BEGIN {
                break;
            }
        }
        Search::Absent
    }

    /// The point after `sign`, if that stands at `at`.
    fn match_sign(
        &self,
        sign: &str,
        mut state: State,
        mut at: usize,
        input: &[u8],
        follows: Follows,
    ) -> Search<After> {
        for expected in sign.chars() {
            if follows.ends_at(at, input) {
                return Search::Absent;
            }
            let Some((token, len)) = self.token(&mut state, &input[at..], follows) else {
                return Search::NeedsInput;
            };
            if !matches!(token, Token::Char(Char { item, .. }) if item.ch == expected) {
                return Search::Absent;
            }
            at += len;
        }
        Search::Found(After { state, offset: at })
    }

    /// Looks from `start` for the closing sign. It must come before the line or subfield ends,
    /// before another opening sign, and within [`REACH`].
    fn find_closing_sign(
        &self,
        signs: &NonSortSigns,
        start: &After,
        input: &[u8],
        follows: Follows,
    ) -> Search<After> {
        let mut state = start.state;
        let mut at = start.offset;
        while at <= start.offset + REACH && !follows.ends_at(at, input) {
            match self.match_sign(signs.end(), state, at, input, follows) {
                Search::Absent => {}
                outcome => return outcome,
            }
            match self.match_sign(signs.begin(), state, at, input, follows) {
                Search::Found(_) => break,
                Search::NeedsInput => return Search::NeedsInput,
                Search::Absent => {}
            }
            let Some((token, len)) = self.token(&mut state, &input[at..], follows) else {
                return Search::NeedsInput;
            };
            let ends_line =
                matches!(token, Token::Char(Char { item, .. }) if is_delimiter(item.ch));
            if ends_line {
                break;
            }
            at += len;
        }
        Search::Absent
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
