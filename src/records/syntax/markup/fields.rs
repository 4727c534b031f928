//! Takes converted fields apart, and writes them in a notation.

use alloc::vec::Vec;

use super::notation::{Notation, Out};
use crate::{
    Action,
    records::{
        syntax::interface::Entry,
        view::{Kind, SUBFIELD, Tag, character_len},
    },
};

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub tag: Tag,
    /// Its data, its terminator and any bytes after that, which let a search read whole blocks.
    pub onward: &'a [u8],
    pub len: usize,
}

impl<'a> Field<'a> {
    pub fn data(&self) -> &'a [u8] {
        &self.onward[..self.len]
    }
}

/// Makes whole fields of the pieces that a writer gets.
#[derive(Default)]
pub(super) struct Fields {
    entries: Vec<Entry>,
    done_count: usize,
    /// The start of a field that goes on in the next piece.
    pending: Vec<u8>,
}

impl Fields {
    pub fn start(&mut self, entries: &[Entry]) {
        entries.clone_into(&mut self.entries);
        self.done_count = 0;
        self.pending.clear();
    }

    /// Hands each field that ends in this piece to `take`.
    #[inline]
    pub fn split(&mut self, mut piece: &[u8], mut take: impl FnMut(Field<'_>)) {
        while let Some(entry) = self.entries.get(self.done_count) {
            let Some((end, rest)) = piece.split_at_checked(entry.len - self.pending.len()) else {
                return self.pending.extend_from_slice(piece);
            };
            let field = if self.pending.is_empty() {
                piece
            } else {
                self.pending.extend_from_slice(end);
                &self.pending
            };
            take(Field {
                tag: entry.tag,
                onward: field,
                len: entry.len - 1,
            });
            self.pending.clear();
            self.done_count += 1;
            piece = rest;
        }
    }
}

/// How many bytes an indicator or a code takes.
#[derive(Clone, Copy)]
pub(super) struct Characters {
    pub are_utf8: bool,
}

impl Characters {
    /// The first character, which is empty at a delimiter or at the end, and the rest.
    #[inline(always)]
    pub fn split_first(self, bytes: &[u8]) -> (&[u8], &[u8]) {
        bytes.split_at(match bytes {
            [] | [SUBFIELD, ..] => 0,
            [0x80..=0xFF, ..] if self.are_utf8 => character_len(bytes),
            _ => 1,
        })
    }
}

/// The text up to the next subfield, and the rest.
#[inline]
pub(super) fn split_text(bytes: &[u8]) -> (&[u8], &[u8]) {
    bytes.split_at(memchr::memchr(SUBFIELD, bytes).unwrap_or(bytes.len()))
}

/// Writes a field, whatever its tag, as what its bytes show it to be.
#[inline(always)]
pub(super) fn write_field(
    notation: &mut impl Notation,
    characters: Characters,
    field: Field<'_>,
    out: &mut Out<'_>,
) {
    out.losses.tag = Some(field.tag);
    if notation.is_leader_tag(field.tag) {
        return out.change_field(
            Action::Skipped,
            "a field with this tag would be read as a leader",
        );
    }
    let data = field.data();
    let subfields_start = if let [b' '..=b'~', b' '..=b'~', SUBFIELD, ..] = data {
        notation.start_field(field.tag, [&data[..1], &data[1..2]], out);
        2
    } else {
        let Some(subfields) = start_other_field(notation, characters, field, out) else {
            return;
        };
        field.len - subfields.len()
    };
    write_subfields(notation, characters, field, subfields_start, out);
    notation.end_field(out);
}

/// Writes a control field, or an irregular field up to its subfields, which it then returns.
fn start_other_field<'a>(
    notation: &mut impl Notation,
    characters: Characters,
    field: Field<'a>,
    out: &mut Out<'_>,
) -> Option<&'a [u8]> {
    let (first, rest) = characters.split_first(field.data());
    let (second, rest) = characters.split_first(rest);
    let is_regular = !second.is_empty() && rest.first() == Some(&SUBFIELD);
    if !is_regular && is_control_field(field.tag, field.data(), rest) {
        notation.control_field(field.tag, field.data(), out);
        return None;
    }
    if second.is_empty() {
        out.change_field(
            Action::Substituted,
            "an indicator is missing; wrote a blank",
        );
    }
    let indicators = [first, second].map(|one| if one.is_empty() { b" " } else { one });
    notation.start_field(field.tag, indicators, out);
    let (text, subfields) = split_text(rest);
    if !text.is_empty() {
        out.change_field(
            Action::Substituted,
            "text stands before the first subfield; wrote it as $a",
        );
        notation.start_subfield(b"a", out);
        notation.value(Kind::Text, text, out);
        notation.end_subfield(out);
    }
    Some(subfields)
}

/// For a field in which no subfield follows two indicators. `after_two` is what does.
fn is_control_field(tag: Tag, field: &[u8], after_two: &[u8]) -> bool {
    if tag.bytes().starts_with(b"00") {
        return true;
    }
    // Aleph's `FMT` has two letters, which are no indicators.
    let is_numeric = tag.bytes().iter().all(u8::is_ascii_digit);
    let is_only_indicators =
        field.len() >= 2 && after_two.is_empty() && (is_numeric || field == b"  ");
    !is_only_indicators && !field.contains(&SUBFIELD)
}

/// `delimiter` is where the first subfield starts.
#[inline(always)]
fn write_subfields<N: Notation>(
    notation: &mut N,
    characters: Characters,
    field: Field<'_>,
    mut delimiter: usize,
    out: &mut Out<'_>,
) {
    let data = field.data();
    while delimiter < field.len {
        let (code, rest) = characters.split_first(&data[delimiter + 1..]);
        let text_start = field.len - rest.len();
        if code.is_empty() {
            out.change_field(Action::Skipped, "a subfield has neither code nor text");
            delimiter = text_start;
            continue;
        }
        notation.start_subfield(code, out);
        let onward = &field.onward[text_start..];
        let mut len = N::PLAIN_IN_TEXT.prefix_len(onward).min(rest.len());
        if (len == rest.len()) | (onward[len] == SUBFIELD) {
            out.put_start(onward, len);
        } else {
            len = split_text(rest).0.len();
            notation.value(Kind::Text, &rest[..len], out);
        }
        notation.end_subfield(out);
        delimiter = text_start + len;
    }
}
