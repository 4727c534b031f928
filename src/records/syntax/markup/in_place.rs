//! Writes a file as it was read, but for the values that have changed.

use alloc::{borrow::Cow, vec::Vec};
use core::{mem, ops::Range};

use super::{
    fields::{Characters, Field, Fields, split_text, write_field},
    notation::{Losses, Notation, Out},
};
use crate::{
    Action, Charset, Normalize, Options, Problem, ProblemKind, UTF_8,
    records::{
        syntax::interface::{Original, Outline, Style, Writer},
        view::{Assembled, FieldProblem, Kind, LEADER_LEN, SUBFIELD, Slot, Stored},
    },
};

pub(super) struct InPlace<N> {
    fields: Fields,
    leader: Vec<u8>,
    markup_charset: &'static Charset,
    editor: Editor<N>,
}

/// Gathers the changes to one record.
struct Editor<N> {
    notation: N,
    characters: Characters,
    losses: Losses,
    /// The index of the field as read that the next converted one is matched with.
    next_field: usize,
    edits: Vec<Edit>,
    new_bytes: Vec<u8>,
}

/// A range of the stored record, and the range of `new_bytes` that takes its place.
struct Edit {
    stored: Range<usize>,
    new: Range<usize>,
}

impl<N: Notation> InPlace<N> {
    pub fn new(notation: N, style: Style) -> Self {
        let editor = Editor {
            notation,
            characters: Characters {
                are_utf8: N::IS_UNICODE || style.target.is_unicode(),
            },
            losses: Losses::new(style.on_unmappable),
            next_field: 0,
            edits: Vec::new(),
            new_bytes: Vec::new(),
        };
        Self {
            fields: Fields::default(),
            leader: Vec::new(),
            markup_charset: style.markup_charset,
            editor,
        }
    }
}

impl<N: Notation> Writer for InPlace<N> {
    fn write_gap(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        self.editor.losses.tag = None;
        let out = &mut self.editor.losses.out(out);
        let markup = as_utf8::<N>(bytes, self.markup_charset, out);
        self.editor.notation.gap(&markup, out);
    }

    fn take_losses(&mut self) -> Vec<FieldProblem> {
        mem::take(&mut self.editor.losses.problems)
    }

    fn begin(&mut self, outline: &Outline<'_>, _: &mut Vec<u8>) {
        self.fields.start(outline.entries);
        outline.leader.clone_into(&mut self.leader);
        self.editor.next_field = 0;
        self.editor.edits.clear();
        self.editor.new_bytes.clear();
    }

    fn write_fields(&mut self, piece: &[u8], original: Original<'_>, _: &mut Vec<u8>) {
        if let Some(record) = original.assembled {
            self.fields.split(piece, |field| {
                self.editor.field(field, record, original.stored)
            });
        }
    }

    fn end(&mut self, original: Original<'_>, out: &mut Vec<u8>) {
        let editor = &mut self.editor;
        if let Some(record) = original.assembled {
            editor.remove_fields_before(record.fields.len(), record);
            editor.leader(&self.leader, record);
        }
        editor
            .edits
            .sort_by_key(|edit| (edit.stored.start, edit.stored.end));
        let out = &mut editor.losses.out(out);
        editor.notation.before_record(out);
        let copy = |range: Range<usize>, out: &mut Out<'_>| {
            let markup = as_utf8::<N>(&original.stored[range], self.markup_charset, out);
            editor.notation.markup(&markup, out);
        };
        let mut done_to = 0;
        for edit in &editor.edits {
            copy(done_to..edit.stored.start, out);
            out.put(&editor.new_bytes[edit.new.clone()]);
            done_to = edit.stored.end;
        }
        copy(done_to..original.stored.len(), out);
    }
}

impl<N: Notation> Editor<N> {
    /// Takes the next converted field. A dialect may have left a field out before it, or added it.
    fn field(&mut self, field: Field<'_>, record: &Assembled, stored: &[u8]) {
        self.losses.tag = Some(field.tag);
        let mut unmatched = record.fields[self.next_field..].iter();
        let Some(left_out_count) = unmatched.position(|read| read.tag == field.tag) else {
            return self.add_field(field, record, stored);
        };
        self.remove_fields_before(self.next_field + left_out_count, record);
        let mut rest = field.data();
        for slot in &record.slots[record.extents[self.next_field].slots.clone()] {
            let (value, after) = match slot.kind {
                Kind::Indicator => self.characters.split_first(rest),
                Kind::Code => self
                    .characters
                    .split_first(rest.strip_prefix(&[SUBFIELD]).unwrap_or(rest)),
                _ => split_text(rest),
            };
            self.value(slot, value, record);
            rest = after;
        }
        self.next_field += 1;
    }

    fn add_field(&mut self, field: Field<'_>, record: &Assembled, stored: &[u8]) {
        let previous = record.extents[..self.next_field].last();
        let next = record.extents.get(self.next_field);
        let position = next
            .map(|next| next.stored.start)
            .or(previous.map(|previous| previous.stored.end));
        let position = position.unwrap_or(stored.len());
        let start = self.new_bytes.len();
        self.notation.follow(stored);
        write_field(
            &mut self.notation,
            self.characters,
            field,
            &mut self.losses.out(&mut self.new_bytes),
        );
        self.replace(position..position, start);
    }

    fn remove_fields_before(&mut self, index: usize, record: &Assembled) {
        for extent in &record.extents[self.next_field..index] {
            self.replace(extent.stored.clone(), self.new_bytes.len());
        }
        self.next_field = index;
    }

    #[inline]
    fn value(&mut self, slot: &Slot, value: &[u8], record: &Assembled) {
        let is_kept = slot.state == Stored::Sound && *value == record.bytes[slot.read()];
        if !is_kept && slot.state != Stored::Missing {
            self.write_value(slot.kind, value, slot.stored());
        }
    }

    /// A leader that is spelled position by position keeps its way of spelling blanks.
    fn leader(&mut self, leader: &[u8], record: &Assembled) {
        self.losses.tag = None;
        let Some(slot) = &record.leader else { return };
        if slot.state != Stored::Sound || slot.stored().len() != LEADER_LEN {
            return self.value(slot, leader, record);
        }
        for (index, position) in slot.stored().enumerate() {
            if leader[index] != record.bytes[index] {
                self.write_value(Kind::Leader, &leader[index..=index], position..position + 1);
            }
        }
    }

    fn write_value(&mut self, kind: Kind, value: &[u8], stored: Range<usize>) {
        let start = self.new_bytes.len();
        self.notation
            .value(kind, value, &mut self.losses.out(&mut self.new_bytes));
        self.replace(stored, start);
    }

    /// Has the new bytes from `start` on take the place of `stored`.
    fn replace(&mut self, stored: Range<usize>, start: usize) {
        let new = start..self.new_bytes.len();
        self.edits.push(Edit { stored, new });
    }
}

/// Markup, with its comments and unchanged values, as a notation for Unicode takes it. Values that
/// are not UTF-8 are never unchanged there. Other notations have only ASCII between their values.
fn as_utf8<'a, N: Notation>(
    markup: &'a [u8],
    charset: &'static Charset,
    out: &mut Out<'_>,
) -> Cow<'a, [u8]> {
    if !N::IS_UNICODE || markup.is_ascii() || str::from_utf8(markup).is_ok() {
        return markup.into();
    }
    if charset != &UTF_8 {
        return decode(markup, charset, out).into();
    }
    doubt(
        "a comment or other markup is not UTF-8; read as windows-1252",
        out,
    );
    let presumed = Charset::for_label("windows-1252").unwrap_or(charset);
    let mut text = Vec::new();
    for chunk in markup.utf8_chunks() {
        text.extend(chunk.valid().bytes());
        text.extend(decode(chunk.invalid(), presumed, out));
    }
    text.into()
}

fn decode(markup: &[u8], charset: &'static Charset, out: &mut Out<'_>) -> Vec<u8> {
    let options = Options::new().normalize(Normalize::None);
    let (text, problems) = charset.decode_with(markup, options).unwrap_or_default();
    if problems.iter().any(Problem::is_loss) {
        doubt(
            "a comment or other markup is not in the file's charset",
            out,
        );
    }
    text.into_owned().into()
}

fn doubt(detail: &'static str, out: &mut Out<'_>) {
    out.report(Problem::new(ProblemKind::Malformed, Action::Doubted, 0).with_detail(detail));
}
