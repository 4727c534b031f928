//! Writes converted records in a notation: a file anew, or only the values that have changed.

use alloc::{borrow::Cow, boxed::Box, string::String, vec::Vec};
use core::{mem, ops::Range};

use super::{
    notation::{Losses, Notation, Out},
    reader::is_direction_mark,
};
use crate::{
    Action, Charset, Normalize, Options, Problem, ProblemKind, UTF_8,
    engine::hooks::Mask,
    records::{
        syntax::interface::{Entry, Original, Outline, Style, Unwritten, Writer, Written},
        view::{
            Assembled, Family, Kind, LEADER_LEN, SUBFIELD, Slot, Stored, Tag, character_len,
            is_mab2_leader,
        },
    },
};

pub(crate) fn writer<N: Notation + 'static>(notation: N, style: Style) -> Box<dyn Writer> {
    if style.is_in_place {
        Box::new(InPlace::new(notation, style))
    } else {
        Box::new(Fresh::new(notation, style))
    }
}

/// Writes a file anew, in the usual layout of its syntax.
struct Fresh<N> {
    notation: N,
    characters: Characters,
    fields: Fields,
    /// The index of the field as read that the next converted one is matched with.
    next_field: usize,
    /// That of the latest piece. One search of it is quicker than one for each subfield.
    mask: Mask,
    losses: Losses,
}

impl<N: Notation> Fresh<N> {
    fn new(notation: N, style: Style) -> Self {
        Self {
            characters: Characters {
                are_utf8: N::IS_UNICODE || style.target.is_unicode(),
            },
            notation,
            fields: Fields::default(),
            next_field: 0,
            mask: Mask::default(),
            losses: Losses::new(style.on_unmappable),
        }
    }
}

impl<N: Notation> Fresh<N> {
    #[inline(never)]
    fn write_other_family(&mut self, piece: &[u8], out: &mut Vec<u8>) {
        write_encoded(&mut self.notation, self.losses.out(out), |notation, out| {
            self.fields.split(piece, |field| {
                write_lone_field(notation, self.characters, field, out);
            });
        });
    }

    /// Only the record as it was read shows where a long code ends.
    #[cold]
    fn write_with_long_codes(&mut self, piece: &[u8], record: &Assembled, out: &mut Vec<u8>) {
        write_encoded(&mut self.notation, self.losses.out(out), |notation, out| {
            self.fields.split(piece, |field| {
                let index = matching_field(record, self.next_field, field.tag);
                self.next_field = index.map_or(self.next_field, |index| index + 1);
                let slots = index.map_or(&[][..], |index| slots_of(record, index));
                if slots.iter().any(|slot| slot.kind == Kind::LongCode) {
                    write_by_slots(notation, self.characters, field, slots, out);
                } else {
                    write_lone_field(notation, self.characters, field, out);
                }
            });
        });
    }
}

impl<N: Notation> Writer for Fresh<N> {
    fn exchange(&mut self, written: &mut Written) {
        self.notation.exchange(written);
    }

    fn start_file(&mut self, out: &mut Vec<u8>) {
        write_encoded(&mut self.notation, self.losses.out(out), N::start_file);
    }

    fn end_file(&mut self, out: &mut Vec<u8>) {
        write_encoded(&mut self.notation, self.losses.out(out), N::end_file);
    }

    fn take_losses(&mut self) -> Vec<Unwritten> {
        mem::take(&mut self.losses.problems)
    }

    fn begin(&mut self, outline: &Outline<'_>, out: &mut Vec<u8>) {
        self.fields.start(outline.entries);
        self.next_field = 0;
        self.losses.tag = None;
        write_encoded(&mut self.notation, self.losses.out(out), |notation, out| {
            notation.start_record(outline, out);
        });
    }

    fn write_fields(&mut self, piece: &[u8], original: Original<'_>, out: &mut Vec<u8>) {
        self.losses.encoded_count = self.fields.done_count;
        if let Some(record) = original.assembled.filter(|record| record.has_odd_parts()) {
            return self.write_with_long_codes(piece, record, out);
        }
        if self.notation.family() != Family::Marc {
            return self.write_other_family(piece, out);
        }
        self.mask.fill(N::PLAIN_IN_TEXT, piece);
        let mut stops = self.mask.over(piece, 0).stops();
        let mut plain_len = |rest: &[u8]| {
            let start = piece.len() - rest.len();
            stops.find(|&stop| stop >= start).unwrap_or(piece.len()) - start
        };
        write_encoded(&mut self.notation, self.losses.out(out), |notation, out| {
            self.fields.split(piece, |field| {
                if field.is_in_piece {
                    write_field(notation, self.characters, field, &mut plain_len, out);
                } else {
                    write_lone_field(notation, self.characters, field, out);
                }
            });
        });
    }

    fn end(&mut self, _: Original<'_>, out: &mut Vec<u8>) {
        write_encoded(&mut self.notation, self.losses.out(out), N::end_record);
    }
}

/// Has the notation `write` something, and then put that into the file's charset.
#[inline(always)]
fn write_encoded<N: Notation>(
    notation: &mut N,
    mut out: Out<'_>,
    write: impl FnOnce(&mut N, &mut Out<'_>),
) {
    let start = out.bytes.len();
    write(notation, &mut out);
    notation.encode(start, &mut out);
}

/// Writes a file as it was read, but for the values that have changed.
struct InPlace<N> {
    fields: Fields,
    leader: Vec<u8>,
    style: Style,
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
    fn new(notation: N, style: Style) -> Self {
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
            style,
            editor,
        }
    }
}

impl<N: Notation> Writer for InPlace<N> {
    fn exchange(&mut self, written: &mut Written) {
        self.editor.notation.exchange(written);
    }

    fn write_gap(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        let editor = &mut self.editor;
        editor.losses.tag = None;
        write_encoded(
            &mut editor.notation,
            editor.losses.out(out),
            |notation, out| {
                let markup = if N::IS_UNICODE {
                    as_utf8(bytes, self.style.markup_charset, out)
                } else {
                    in_target(bytes, self.style, out)
                };
                notation.gap(&markup, out);
            },
        );
    }

    fn take_losses(&mut self) -> Vec<Unwritten> {
        mem::take(&mut self.editor.losses.problems)
    }

    fn begin(&mut self, outline: &Outline<'_>, _: &mut Vec<u8>) {
        self.fields.start(outline.entries);
        outline.leader.clone_into(&mut self.leader);
        if let Some(record) = outline.assembled {
            self.editor.notation.expect(record);
        }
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
        let Some(record) = original.assembled else {
            return;
        };
        let stored = original.stored;
        let editor = &mut self.editor;
        editor.remove_fields_before(record.fields.len(), record);
        editor.leader(&self.leader, record, stored);
        for aside in &record.asides {
            editor.aside(aside.clone(), stored, self.style);
        }
        editor
            .edits
            .sort_by_key(|edit| (edit.stored.start, edit.stored.end));
        write_encoded(
            &mut editor.notation,
            editor.losses.out(out),
            |notation, out| {
                notation.before_record(out);
                let start = out.bytes.len();
                let copy = |range: Range<usize>, out: &mut Out<'_>| {
                    // In a notation for Unicode, values that are not UTF-8 are never unchanged.
                    let markup = if N::IS_UNICODE {
                        as_utf8(&stored[range], self.style.markup_charset, out)
                    } else {
                        stored[range].into()
                    };
                    notation.markup(&markup, out);
                };
                let mut done_to = 0;
                for edit in &editor.edits {
                    // A comment goes with a field that is left out.
                    if edit.stored.start < done_to {
                        continue;
                    }
                    copy(done_to..edit.stored.start, out);
                    out.put(&editor.new_bytes[edit.new.clone()]);
                    done_to = edit.stored.end;
                }
                copy(done_to..stored.len(), out);
                notation.after_record(record, start, out);
            },
        );
    }
}

impl<N: Notation> Editor<N> {
    /// Takes the next converted field. A dialect may have left a field out before it, or added it.
    fn field(&mut self, field: ConvertedField<'_>, record: &Assembled, stored: &[u8]) {
        self.losses.tag = Some(field.tag);
        let Some(index) = matching_field(record, self.next_field, field.tag) else {
            return self.add_field(field, record, stored);
        };
        self.remove_fields_before(index, record);
        for (slot, value) in self
            .characters
            .values(field.data(), slots_of(record, index))
        {
            self.value(slot, value, record, stored);
        }
        self.next_field += 1;
    }

    fn aside(&mut self, range: Range<usize>, stored: &[u8], style: Style) {
        let start = self.new_bytes.len();
        let out = &mut self.losses.out(&mut self.new_bytes);
        let converted = in_target(&stored[range.clone()], style, out);
        out.put(&converted);
        self.replace(range, start);
    }

    fn add_field(&mut self, field: ConvertedField<'_>, record: &Assembled, stored: &[u8]) {
        let previous = record.extents[..self.next_field].last();
        let next = record.extents.get(self.next_field);
        let position = next
            .map(|next| next.stored.start)
            .or(previous.map(|previous| previous.stored.end));
        let position = position.unwrap_or(stored.len());
        let start = self.new_bytes.len();
        self.notation.follow(stored);
        write_lone_field(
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
    fn value(&mut self, slot: &Slot, value: &[u8], record: &Assembled, stored: &[u8]) {
        let is_kept = slot.state == Stored::Sound && *value == record.bytes[slot.read()];
        if !is_kept && slot.state != Stored::Fixed {
            self.write_value(slot.kind, value, stored, slot.stored());
        }
    }

    /// A leader that is spelled position by position keeps its way of spelling blanks.
    fn leader(&mut self, leader: &[u8], record: &Assembled, stored: &[u8]) {
        self.losses.tag = None;
        let Some(slot) = &record.leader else { return };
        if slot.state != Stored::Sound || slot.stored().len() != LEADER_LEN {
            return self.value(slot, leader, record, stored);
        }
        for (index, position) in slot.stored().enumerate() {
            if leader[index] != record.bytes[index] {
                self.write_value(
                    Kind::Leader,
                    &leader[index..=index],
                    stored,
                    position..position + 1,
                );
            }
        }
    }

    fn write_value(&mut self, kind: Kind, value: &[u8], stored: &[u8], range: Range<usize>) {
        let start = self.new_bytes.len();
        let out = &mut self.losses.out(&mut self.new_bytes);
        self.notation
            .replace_value(kind, value, &stored[range.clone()], out);
        self.replace(range, start);
    }

    /// Has the new bytes from `start` on take the place of `stored`.
    fn replace(&mut self, stored: Range<usize>, start: usize) {
        let new = start..self.new_bytes.len();
        self.edits.push(Edit { stored, new });
    }
}

/// The first field with this tag from the index `from` on.
fn matching_field(record: &Assembled, from: usize, tag: Tag) -> Option<usize> {
    (from..record.fields.len()).find(|&index| record.fields[index].tag == tag)
}

fn slots_of(record: &Assembled, field: usize) -> &[Slot] {
    &record.slots[record.extents[field].slots.clone()]
}

/// Comments and direction marks between the values of a syntax of lines. Only Unicode needs the marks.
fn in_target<'a>(aside: &'a [u8], style: Style, out: &mut Out<'_>) -> Cow<'a, [u8]> {
    let text = as_utf8(aside, style.markup_charset, out);
    if text.is_ascii() || style.target == &UTF_8 {
        return text;
    }
    let text = String::from_utf8_lossy(&text).replace(is_direction_mark, "");
    let encoded = style.target.encode_with(&text, Options::new());
    let (bytes, problems) = encoded.unwrap_or_default();
    if problems.iter().any(Problem::is_loss) {
        out.change_field(
            Action::Substituted,
            "a comment has a character that the target lacks",
        );
    }
    bytes.into_owned().into()
}

fn as_utf8<'a>(markup: &'a [u8], charset: &'static Charset, out: &mut Out<'_>) -> Cow<'a, [u8]> {
    if markup.is_ascii() || str::from_utf8(markup).is_ok() {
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

#[derive(Clone, Copy)]
struct ConvertedField<'a> {
    tag: Tag,
    /// Its data, its terminator and any bytes after that, which let a search read whole blocks.
    onward: &'a [u8],
    len: usize,
    /// Whether `onward` is the rest of the latest piece, and not a copy of several.
    is_in_piece: bool,
}

impl<'a> ConvertedField<'a> {
    fn data(&self) -> &'a [u8] {
        &self.onward[..self.len]
    }
}

/// Makes whole fields of the pieces that a writer gets.
#[derive(Default)]
struct Fields {
    entries: Vec<Entry>,
    done_count: usize,
    /// The start of a field that goes on in the next piece.
    pending: Vec<u8>,
}

impl Fields {
    fn start(&mut self, entries: &[Entry]) {
        entries.clone_into(&mut self.entries);
        self.done_count = 0;
        self.pending.clear();
    }

    /// Hands each field that ends in this piece to `take`.
    #[inline]
    fn split(&mut self, mut piece: &[u8], mut take: impl FnMut(ConvertedField<'_>)) {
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
            take(ConvertedField {
                tag: entry.tag,
                onward: field,
                len: entry.len - 1,
                is_in_piece: self.pending.is_empty(),
            });
            self.pending.clear();
            self.done_count += 1;
            piece = rest;
        }
    }
}

/// How many bytes an indicator or a code takes.
#[derive(Clone, Copy)]
struct Characters {
    are_utf8: bool,
}

impl Characters {
    /// The first character, which is empty at a delimiter or at the end, and the rest.
    #[inline(always)]
    fn split_first(self, bytes: &[u8]) -> (&[u8], &[u8]) {
        bytes.split_at(match bytes {
            [] | [SUBFIELD, ..] => 0,
            [0x80..=0xFF, ..] if self.are_utf8 => character_len(bytes),
            _ => 1,
        })
    }

    /// Cuts a converted field into the values that it was read as.
    #[inline]
    fn values<'a>(
        self,
        mut rest: &'a [u8],
        slots: &'a [Slot],
    ) -> impl Iterator<Item = (&'a Slot, &'a [u8])> {
        slots.iter().map(move |slot| {
            let after_delimiter = rest.strip_prefix(&[SUBFIELD]).unwrap_or(rest);
            let value;
            (value, rest) = match slot.kind {
                Kind::Indicator => self.split_first(rest),
                Kind::Code => self.split_first(after_delimiter),
                Kind::LongCode => {
                    after_delimiter.split_at(slot.read().len().min(after_delimiter.len()))
                }
                _ => split_text(rest),
            };
            (slot, value)
        })
    }
}

/// Writes a data field as it was read: any indicators and text, and then a code and a text in turn.
fn write_by_slots(
    notation: &mut impl Notation,
    characters: Characters,
    field: ConvertedField<'_>,
    slots: &[Slot],
    out: &mut Out<'_>,
) {
    out.losses.tag = Some(field.tag);
    let mut values = characters.values(field.data(), slots).peekable();
    let mut next_if = |is_wanted: fn(Kind) -> bool| {
        let next = values.next_if(|(slot, _)| is_wanted(slot.kind));
        next.map(|(_, value)| value)
    };
    let indicators = [(); 2].map(|()| next_if(|kind| kind == Kind::Indicator).unwrap_or_default());
    notation.start_field(field.tag, indicators, out);
    if let Some(text) = next_if(|kind| !kind.is_code()) {
        notation.value(Kind::Text, text, out);
    }
    while let (Some(code), Some(text)) = (next_if(|_| true), next_if(|_| true)) {
        notation.start_subfield(code, out);
        notation.value(Kind::Text, text, out);
        notation.end_subfield(out);
    }
    notation.end_field(out);
}

/// The text up to the next subfield, and the rest.
#[inline]
fn split_text(bytes: &[u8]) -> (&[u8], &[u8]) {
    bytes.split_at(memchr::memchr(SUBFIELD, bytes).unwrap_or(bytes.len()))
}

/// Writes a field for which there is no mask.
#[inline(never)]
fn write_lone_field<N: Notation>(
    notation: &mut N,
    characters: Characters,
    field: ConvertedField<'_>,
    out: &mut Out<'_>,
) {
    let plain_len = |rest: &[u8]| N::PLAIN_IN_TEXT.prefix_len(rest);
    let (indicator, rest) = match notation.family() {
        Family::Marc => return write_field(notation, characters, field, plain_len, out),
        Family::Mab2 => characters.split_first(field.data()),
        Family::Pica => (&b""[..], field.data()),
    };
    out.losses.tag = Some(field.tag);
    notation.start_field(field.tag, [indicator, b""], out);
    let (text, mut subfields) = split_text(rest);
    notation.value(Kind::Text, text, out);
    if notation.family() == Family::Pica {
        let start = field.len - subfields.len();
        write_subfields(notation, characters, field, start, plain_len, out);
    } else {
        // MABxml has other elements, and more characters that are markup, than the short way knows.
        while !subfields.is_empty() {
            subfields = &subfields[write_subfield(notation, characters, subfields, out)..];
        }
    }
    notation.end_field(out);
}

/// Writes a field of MARC, whatever its tag, as what its bytes show it to be. `plain_len` gets ever later
/// parts of [`ConvertedField::onward`], and says how many plain bytes each starts with.
#[inline(always)]
fn write_field(
    notation: &mut impl Notation,
    characters: Characters,
    field: ConvertedField<'_>,
    mut plain_len: impl FnMut(&[u8]) -> usize,
    out: &mut Out<'_>,
) {
    out.losses.tag = Some(field.tag);
    if notation.is_leader_tag(field.tag) {
        // Aleph's XML repeats the leader of MAB2 as a field.
        if field.len == LEADER_LEN && is_mab2_leader(field.data()) {
            return;
        }
        return out.change_field(
            Action::Skipped,
            "a field with this tag would be read as a leader",
        );
    }
    let data = field.data();
    let subfields_start = if let [b' '..=b'~', b' '..=b'~', SUBFIELD, ..] = data {
        notation.start_field(field.tag, [&data[..1], &data[1..2]], out);
        2
    } else if is_control_tag(field.tag) && plain_len(field.onward) >= field.len {
        return notation.plain_control_field(field.tag, data, out);
    } else {
        let Some(subfields) = start_other_field(notation, characters, field, out) else {
            return;
        };
        field.len - subfields.len()
    };
    write_subfields(notation, characters, field, subfields_start, plain_len, out);
    notation.end_field(out);
}

/// Writes a control field, or an irregular field up to its subfields, which it then returns.
fn start_other_field<'a>(
    notation: &mut impl Notation,
    characters: Characters,
    field: ConvertedField<'a>,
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
    if rest.is_empty() {
        notation.empty_field(out);
    }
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

#[inline]
fn is_control_tag(tag: Tag) -> bool {
    tag.start().starts_with(b"00")
}

/// For a field in which no subfield follows two indicators. `after_two` is what does.
fn is_control_field(tag: Tag, field: &[u8], after_two: &[u8]) -> bool {
    if is_control_tag(tag) {
        return true;
    }
    // Aleph's `FMT` has two letters, which are no indicators.
    let is_numeric = tag.bytes().iter().all(u8::is_ascii_digit);
    let is_only_indicators =
        field.len() >= 2 && after_two.is_empty() && (is_numeric || field == b"  ");
    !is_only_indicators && !field.contains(&SUBFIELD)
}

/// Writes the subfields, which start at `start` in the field.
#[inline(always)]
fn write_subfields<N: Notation>(
    notation: &mut N,
    characters: Characters,
    field: ConvertedField<'_>,
    start: usize,
    mut plain_len: impl FnMut(&[u8]) -> usize,
    out: &mut Out<'_>,
) {
    // What is left is told by its length, which is this at the end of the field.
    let len_at_end = field.onward.len() - field.len;
    let mut rest = &field.onward[start..];
    while rest.len() > len_at_end {
        if let [_, code @ b' '..=b'~', ref onward @ ..] = *rest {
            let len = plain_len(onward);
            if let Some(after @ [next, ..]) = onward.get(len..)
                && (*next == SUBFIELD) | (after.len() == len_at_end)
            {
                notation.plain_subfield(code, onward, len, out);
                rest = after;
                continue;
            }
        }
        let subfields = &rest[..rest.len() - len_at_end];
        rest = &rest[write_subfield(notation, characters, subfields, out)..];
    }
}

/// Writes the first of these subfields, whatever it holds, and returns its length.
#[inline(never)]
fn write_subfield(
    notation: &mut impl Notation,
    characters: Characters,
    subfields: &[u8],
    out: &mut Out<'_>,
) -> usize {
    let (code, rest) = characters.split_first(&subfields[1..]);
    if code.is_empty() {
        out.change_field(Action::Skipped, "a subfield has neither code nor text");
        return 1;
    }
    let (text, _) = split_text(rest);
    notation.start_subfield(code, out);
    notation.value(Kind::Text, text, out);
    notation.end_subfield(out);
    1 + code.len() + text.len()
}
