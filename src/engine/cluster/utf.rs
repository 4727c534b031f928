//! Reads one character of UTF-8 or UTF-16.

use core::hint::select_unpredictable;

use crate::{charset::ByteOrder, scan::Follows};

/// The character that UTF-8 `input` starts with, and its length.
///
/// Ill-formed bytes give `Some((None, len))`, with the number of bytes that one U+FFFD replaces.
/// `None` asks for more input.
#[inline(always)]
pub(crate) fn utf8(input: &[u8], follows: Follows) -> Option<(Option<char>, usize)> {
    let payload = |continuation: u8| u32::from(continuation & 0x3F);
    match *input {
        [first @ 0xC2..=0xDF, second @ 0x80..=0xBF, ..] => {
            let code = (u32::from(first & 0x1F) << 6) | payload(second);
            Some((char::from_u32(code), 2))
        }
        [first @ ..0x80, ..] => Some((Some(first.into()), 1)),
        // 0xE0 and 0xED are left out, because they allow fewer values for the second byte.
        [
            first @ (0xE1..=0xEC | 0xEE | 0xEF),
            second @ 0x80..=0xBF,
            third @ 0x80..=0xBF,
            ..,
        ] => {
            let code = (u32::from(first & 0x0F) << 12) | (payload(second) << 6) | payload(third);
            Some((char::from_u32(code), 3))
        }
        _ => rare_utf8(input, follows),
    }
}

/// Like [`utf8`], for any input: four-byte sequences, and those that are ill-formed or cut off.
fn rare_utf8(input: &[u8], follows: Follows) -> Option<(Option<char>, usize)> {
    let start = &input[..input.len().min(4)];
    let chunk = start.utf8_chunks().next()?;
    if let Some(ch) = chunk.valid().chars().next() {
        return Some((Some(ch), ch.len_utf8()));
    }
    if follows == Follows::More && is_cut_off(start) {
        return None;
    }
    Some((None, chunk.invalid().len()))
}

/// Whether these bytes are ill-formed only because they end too soon.
fn is_cut_off(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none())
}

/// The code point and length of a UTF-8 sequence of two or three bytes, or `None` for anything
/// else. `word` has the input's first byte in its lowest bits: `C3 A9` is `0x…A9C3`. The code
/// point may be a surrogate, which the caller must rule out.
///
/// Text mixes both lengths at random, so both are worked out and one is picked without a branch.
#[inline(always)]
pub(crate) fn short_utf8(word: u32) -> Option<(u32, u32)> {
    // The first byte is 110xxxxx for two bytes, and 1110xxxx for three.
    let has_three_bytes = word & 0x20 != 0;
    let pick = |if_three: u32, if_two: u32| select_unpredictable(has_three_bytes, if_three, if_two);

    let code_of_two = ((word & 0x1F) << 6) | ((word >> 8) & 0x3F);
    let code_of_three = (code_of_two << 6) | ((word >> 16) & 0x3F);
    let code = pick(code_of_three, code_of_two);

    let prefix_bits = word & pick(0xC0_C0F0, 0xC0E0);
    let has_right_prefixes = prefix_bits == pick(0x80_80E0, 0x80C0);
    let is_shortest_form = code >= pick(0x800, 0x80);
    (has_right_prefixes & is_shortest_form).then_some((code, pick(3, 2)))
}

/// Like [`utf8`], for UTF-16.
pub(crate) fn utf16(
    input: &[u8],
    order: ByteOrder,
    follows: Follows,
) -> Option<(Option<char>, usize)> {
    let (pairs, _odd_byte) = input.as_chunks();
    let code_units = pairs.iter().map(|&pair| order.code_unit(pair));
    match char::decode_utf16(code_units).next() {
        Some(Ok(ch)) => Some((Some(ch), 2 * ch.len_utf16())),
        // A surrogate pair has four bytes, so fewer may yet become one.
        _ if input.len() < 4 && follows == Follows::More => None,
        _ => Some((None, input.len().min(2))),
    }
}
