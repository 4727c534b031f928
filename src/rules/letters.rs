//! Splits text into letters, each with its marks.

use crate::{engine::cluster::MAX_MARKS, tables::Stability};

/// A longer run of marks is cut, to keep time linear.
const MAX_MARKS_PER_LETTER: usize = 2 * MAX_MARKS;

/// Each character of `text` with the marks that follow it: `e\u{301}t` gives `e\u{301}` and `t`.
/// A control takes no marks.
pub(crate) fn letters(mut text: &str) -> impl Iterator<Item = &str> {
    core::iter::from_fn(move || {
        let (letter, rest) = text.split_at(first_letter_len(text)?);
        text = rest;
        Some(letter)
    })
}

#[inline]
fn first_letter_len(text: &str) -> Option<usize> {
    let mut chars = text.chars();
    let base = chars.next()?;
    if base.is_control() {
        return Some(base.len_utf8());
    }
    let marks = chars.take_while(|&ch| !ch.is_ascii() && Stability::of(ch).attaches());
    let marks_len: usize = marks.take(MAX_MARKS_PER_LETTER).map(char::len_utf8).sum();
    Some(base.len_utf8() + marks_len)
}
