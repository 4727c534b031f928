//! What bytes show without being weighed.

use super::verdict::{Evidence, Verdict};
use crate::{Charset, UTF_8, engine::hooks::Plain};

/// ESC, shift-out and shift-in.
pub(super) const SHIFTS: &[u8] = b"\x1B\x0E\x0F";

/// The bytes that mean the same in every charset that detection knows.
pub(crate) static NEUTRAL: Plain = Plain::ascii_except(SHIFTS);

/// Whether there are multi-byte sequences, and nothing but well-formed ones.
pub(crate) fn is_multi_byte_utf8(bytes: &[u8]) -> bool {
    !bytes.is_ascii() && is_utf8(bytes)
}

#[inline]
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len()
}

/// `bytes` without a UTF-8 sequence that their end may have cut.
pub(crate) fn whole_characters(bytes: &[u8]) -> &[u8] {
    let is_continuation = |byte: &u8| byte & 0xC0 == 0x80;
    match bytes.iter().rposition(|byte| !is_continuation(byte)) {
        Some(last_start) if last_start + 4 >= bytes.len() => &bytes[..last_start],
        _ => bytes,
    }
}

/// The verdict on bytes that are ASCII or well-formed UTF-8, which need no comparison.
#[inline]
pub(super) fn at_a_glance(bytes: &[u8], declared: Option<&'static Charset>) -> Option<Verdict> {
    let starts_tellingly = bytes.first().is_none_or(|&byte| !NEUTRAL.contains(byte));
    let rest = if starts_tellingly {
        bytes
    } else {
        &bytes[NEUTRAL.prefix_len(bytes)..]
    };
    if rest.is_empty() {
        Some(Verdict::new(declared.unwrap_or(&UTF_8), Evidence::Ascii))
    } else if !is_utf8(rest) {
        None
    } else if rest.is_ascii() {
        declared.map(|charset| Verdict::new(charset, Evidence::Declaration))
    } else {
        Some(Verdict::new(&UTF_8, Evidence::WellFormed))
    }
}
