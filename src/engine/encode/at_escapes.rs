//! Spells characters for a charset in which `@` starts an escape, as danMARC2 does.

use super::glyph::{Code, Glyph};
use crate::{
    scan::Packed,
    tables::{AtEscapes, Stability, Tables, Written, layout::JOINER},
};

/// The glyph for one character: a short escape (`@*`), its byte, or its code point (`@0131`).
///
/// A spacing accent is never written as its byte, which would be a mark on the next letter.
#[inline(never)]
pub(super) fn find(tables: &Tables, escapes: &AtEscapes, ch: char) -> Option<Glyph> {
    if let Some(short) = escapes.short.iter().find(|short| short.ch == ch) {
        return Some(Glyph::new(ch, Code::Bytes(Packed::of(&[b'@', short.byte]))));
    }
    if escapes.mark_for(ch).is_none()
        && let Some(entry) = Written::find(&tables.reverse, ch)
    {
        return Some(Glyph::from_entry(ch, entry, Code::Byte(entry.code() as u8)));
    }
    // U+034F must stand between a letter and its mark, and a leading mark leaves no such place.
    if ch == JOINER || !AtEscapes::can_name(ch) {
        return None;
    }
    // Unicode replaces these marks by others, which are written instead.
    if matches!(ch, '\u{340}' | '\u{341}' | '\u{343}' | '\u{344}') {
        return None;
    }
    Some(Glyph {
        leading_class: AtEscapes::is_leading(ch).then_some(0),
        ..Glyph::new(ch, Code::Bytes(code_point_escape(ch)))
    })
}

/// `@0131` for U+0131.
pub(super) fn code_point_escape(ch: char) -> Packed {
    let digit = |shift: u32| b"0123456789ABCDEF"[(ch as usize >> shift) & 0xF];
    Packed::of(&[b'@', digit(12), digit(8), digit(4), digit(0)])
}

/// Whether `ch` is a spacing accent whose escape reads as a mark if a letter follows it.
#[inline]
pub(super) fn is_open_accent(tables: &Tables, ch: char) -> bool {
    let is_accent = |escapes: &AtEscapes| escapes.mark_for(ch).is_some();
    tables.at_escapes.is_some_and(is_accent) && Written::find(&tables.reverse, ch).is_none()
}

/// Whether the separator must stand between such an accent and `next`.
pub(super) fn needs_separator(next: char) -> bool {
    next.is_alphabetic()
        || next == AtEscapes::SEPARATOR
        || AtEscapes::is_leading(next)
        || Stability::of(next).attaches()
}
