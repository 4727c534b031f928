//! Reads the text of an element or an attribute. No entity but XML's five is expanded.

use alloc::format;

use super::token::is_in_name;
use crate::{Action, engine::hooks::Plain, records::view::Assembled};

static PLAIN: Plain = Plain::printable_except(b"&");

/// A reference or the name of an entity is shorter.
const MAX_REFERENCE: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Content,
    Cdata,
    Attribute,
}

/// Whether XML 1.0 can hold this character.
pub(super) fn is_allowed(ch: char) -> bool {
    matches!(ch, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

#[inline]
pub(super) fn push_text(record: &mut Assembled, text: &[u8], context: Context) {
    if text.len() <= 3 && text.iter().all(|&byte| PLAIN.contains(byte)) {
        return record.push(text);
    }
    let mut rest = text;
    loop {
        let (plain, after) = rest.split_at(PLAIN.prefix_len(rest));
        record.push(plain);
        rest = after;
        while rest.first().is_some_and(|&byte| !PLAIN.contains(byte)) {
            rest = &rest[push_special(record, rest, context)..];
        }
        if rest.is_empty() {
            return;
        }
    }
}

/// Adds what `rest` starts with, and returns its length.
fn push_special(record: &mut Assembled, rest: &[u8], context: Context) -> usize {
    const FORBIDDEN: &str = "the text holds a character that XML forbids";
    match *rest {
        [b'&', ..] if context != Context::Cdata => return push_reference(record, rest),
        // Every line end is read as LF, and in an attribute as a blank.
        [b'\r', b'\n', ..] => {}
        [b'\t' | b'\n' | b'\r', ..] if context == Context::Attribute => record.push(b" "),
        [b'\r', ..] => record.push(b"\n"),
        [b'\t' | b'\n', ..] => record.push(&rest[..1]),
        [0..=0x1F, ..] | [0xEF, 0xBF, 0xBE | 0xBF, ..] => {
            record.push(&rest[..1]);
            record.note_damage_in_value(FORBIDDEN);
        }
        _ => record.push(&rest[..1]),
    }
    1
}

fn push_reference(record: &mut Assembled, rest: &[u8]) -> usize {
    let mut after_sign = rest[1..].iter().take(MAX_REFERENCE);
    let len = after_sign.position(|&byte| !byte.is_ascii() || !is_in_name(byte) && byte != b'#');
    let Some(len) = len.filter(|&len| len > 0 && rest[1 + len] == b';') else {
        record.push(b"&");
        record.note_damage_in_value("an & starts no reference; read as text");
        return 1;
    };
    let reference = &rest[..len + 2];
    match character(&rest[1..=len]) {
        Some(ch) => {
            record.push_character(ch);
            if !is_allowed(ch) {
                record.note_damage_in_value("a reference names a character that XML forbids");
            }
        }
        None => {
            record.push(reference);
            let detail = format!(
                "{} is not expanded, and stays as text",
                reference.escape_ascii()
            );
            record.lose_in_value(Action::Doubted, detail);
        }
    }
    reference.len()
}

fn character(name: &[u8]) -> Option<char> {
    let (digits, radix) = match name {
        b"amp" => return Some('&'),
        b"lt" => return Some('<'),
        b"gt" => return Some('>'),
        b"quot" => return Some('"'),
        b"apos" => return Some('\''),
        [b'#', b'x', digits @ ..] => (digits, 16),
        [b'#', digits @ ..] => (digits, 10),
        _ => return None,
    };
    char::from_u32(u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()?)
}
