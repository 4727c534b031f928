//! Reads one character of UTF-8 or UTF-16.

use core::hint::select_unpredictable;

/// The character that UTF-8 `input` starts with, or `None` for ill-formed bytes, and the length
/// of either. The outer `None` asks for more input.
#[inline(always)]
pub(crate) fn utf8(input: &[u8], last: bool) -> Option<(Option<char>, usize)> {
    let tail = |byte: u8| u32::from(byte & 0x3F);
    match *input {
        [first @ 0xC2..=0xDF, second @ 0x80..=0xBF, ..] => Some((
            char::from_u32(u32::from(first & 0x1F) << 6 | tail(second)),
            2,
        )),
        [first @ ..0x80, ..] => Some((Some(first.into()), 1)),
        [
            first @ (0xE1..=0xEC | 0xEE | 0xEF),
            second @ 0x80..=0xBF,
            third @ 0x80..=0xBF,
            ..,
        ] => Some((
            char::from_u32(u32::from(first & 0x0F) << 12 | tail(second) << 6 | tail(third)),
            3,
        )),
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
    let is_well_formed =
        (word & pick(0xC0_C0F0, 0xC0E0) == pick(0x80_80E0, 0x80C0)) & (code >= pick(0x800, 0x80));
    is_well_formed.then_some((code, pick(3, 2)))
}

fn rare_utf8(input: &[u8], last: bool) -> Option<(Option<char>, usize)> {
    let start = &input[..input.len().min(4)];
    let chunk = start.utf8_chunks().next()?;
    match chunk.valid().chars().next() {
        Some(ch) => Some((Some(ch), ch.len_utf8())),
        None if !last && str::from_utf8(start).is_err_and(|error| error.error_len().is_none()) => {
            None
        }
        None => Some((None, chunk.invalid().len())),
    }
}

/// Like [`utf8`], for UTF-16.
pub(crate) fn utf16(input: &[u8], big_endian: bool, last: bool) -> Option<(Option<char>, usize)> {
    let unit = if big_endian {
        u16::from_be_bytes
    } else {
        u16::from_le_bytes
    };
    match char::decode_utf16(input.as_chunks().0.iter().copied().map(unit)).next() {
        Some(Ok(ch)) => Some((Some(ch), 2 * ch.len_utf16())),
        _ if input.len() < 4 && !last => None,
        _ => Some((None, input.len().min(2))),
    }
}
