//! Repairs a text that is all in memory.

use alloc::{borrow::Cow, string::String, vec::Vec};

use super::{evidence::History, mender::Mender};
use crate::{Problem, engine::hooks::is_delimiter};

/// The text with its garbling undone, and a note for each repair and for what is beyond repair.
///
/// Each line is weighed by itself, with the lines before it as evidence. What needs no repair keeps
/// its normal form, and a text that needs none is borrowed. A note's offset is that of its first
/// word in `text`.
pub fn repair(text: &str) -> (Cow<'_, str>, Vec<Problem>) {
    let mut mender = Mender::new(History::default());
    let mut result = String::new();
    let mut notes = Vec::new();
    let mut line_start = 0;
    for line in text.split_inclusive(is_delimiter) {
        let mended = mender.mend_and_learn(line);
        let start = result.len();
        result.push_str(&mended.text);
        for mut note in mended.notes(line.as_bytes(), b" ") {
            note.offset += line_start as u64;
            note.text_offset += start as u64;
            notes.push(note);
        }
        line_start += line.len();
    }
    let result = if result == text {
        text.into()
    } else {
        result.into()
    };
    (result, notes)
}
