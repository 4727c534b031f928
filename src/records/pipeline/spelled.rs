//! Deals with a record that has text in two charsets because some of it is spelled by escapes.
//!
//! In Latin-1 XML, `<E9>t&#xE9;` has one `é` in the file's charset and one in Unicode. In mnemonic
//! text, `{acute}e` is MARC-8, though the rest of the record may be UTF-8. The charset is then
//! chosen by the literal text alone, and the record is assembled once more, all in UTF-8.

use alloc::{borrow::Cow, string::String, vec::Vec};

use crate::{
    Action, Charset, DoubleMarks, MARC_8, Normalize, Options, UTF_8,
    detect::{self, Evidence},
    records::view::{Assembled, Escapes, Kind, LEADER_LEN, Reason, Slot, Stored, character_len},
};

/// The record's data with a letter in the place of each spelled byte.
fn literal_data(record: &Assembled) -> Vec<u8> {
    let mut bytes = record.bytes.clone();
    for range in &record.spelled {
        bytes[range.start as usize..range.end as usize].fill(b'e');
    }
    bytes.split_off(LEADER_LEN)
}

/// Whether the record has mnemonics, and nothing else outside ASCII.
pub(super) fn is_all_mnemonics(record: &Assembled) -> bool {
    record.escapes == Escapes::Marc8
        && !record.spelled.is_empty()
        && literal_data(record).is_ascii()
}

/// The text by which the charset is chosen, given the one that is `expected`.
pub(super) fn text_to_judge<'a>(
    record: &'a Assembled,
    expected: Option<&Charset>,
) -> Cow<'a, [u8]> {
    let data = record.view().data();
    let is_in_one_charset = record.spelled.is_empty()
        || is_all_mnemonics(record)
        || record.escapes == Escapes::Unicode && expected == Some(&UTF_8) && detect::is_utf8(data);
    if is_in_one_charset {
        data.into()
    } else {
        literal_data(record).into()
    }
}

/// Whether the spelled text would be misread in the charset that was chosen on this evidence.
pub(super) fn is_mixed(record: &Assembled, charset: &Charset, evidence: Evidence) -> bool {
    if record.spelled.is_empty() {
        return false;
    }
    if record.escapes == Escapes::Unicode {
        return charset != &UTF_8;
    }
    // A program that made mnemonics of another library charset has named its bytes all the same.
    let has_marks = charset
        .codec
        .tables()
        .is_some_and(|tables| (0x80..=0xFF).any(|byte| tables.cell(byte).is_mark()));
    let was_judged_whole =
        is_all_mnemonics(record) && !matches!(evidence, Evidence::Given | Evidence::Signature);
    !has_marks && !was_judged_whole
}

/// The same record in UTF-8, if its literal text is in `charset`. It has only the new flaws.
pub(super) fn in_utf8(
    record: &Assembled,
    charset: &'static Charset,
    options: &Options,
) -> Result<Assembled, Reason> {
    let mut decoder = MixedDecoder {
        source: record,
        charset,
        options: Options {
            ncr: options.ncr,
            trema: options.trema,
            mark_order: options.mark_order,
            ..Options::new()
                .normalize(Normalize::None)
                .double_marks(DoubleMarks::Halves)
        },
        result: Assembled::default(),
    };
    decoder.result.start(Escapes::Unicode);
    decoder.result.bytes.copy_from_slice(record.view().leader());
    decoder.result.leader = record.leader;
    decoder.result.has_unchecked_markup = record.has_unchecked_markup;
    for (field, extent) in record.fields.iter().zip(&record.extents) {
        decoder.result.start_field(field.tag);
        for slot in &record.slots[extent.slots.clone()] {
            decoder.slot(slot)?;
        }
        decoder.result.end_field(extent.stored.clone())?;
    }
    Ok(decoder.result)
}

struct MixedDecoder<'a> {
    source: &'a Assembled,
    charset: &'static Charset,
    options: Options,
    result: Assembled,
}

impl MixedDecoder<'_> {
    fn slot(&mut self, slot: &Slot) -> Result<(), Reason> {
        if slot.state == Stored::Missing {
            return self.result.supply_indicator();
        }
        if slot.kind == Kind::Code {
            self.result.start_subfield();
        }
        let source = self.source;
        let mut position = slot.read().start;
        let first = source
            .spelled
            .partition_point(|range| (range.start as usize) < position);
        let mut marks = String::new();
        for range in source.spelled[first..]
            .iter()
            .take_while(|range| (range.start as usize) < slot.read().end)
        {
            self.literal(&source.bytes[position..range.start as usize], &marks);
            position = range.end as usize;
            marks = self.spelled(&source.bytes[range.start as usize..position]);
        }
        self.literal(&source.bytes[position..slot.read().end], &marks);
        if slot.state == Stored::Unsound {
            self.result.rewrite_value();
        }
        self.result.end_value(slot.kind, slot.stored())
    }

    /// Adds literal text, with `marks` on its first character.
    fn literal(&mut self, bytes: &[u8], marks: &str) {
        let text = if self.charset == &UTF_8 {
            Cow::from(bytes)
        } else {
            self.decode(self.charset, bytes).into_bytes().into()
        };
        let (base, rest) = text.split_at(character_len(&text));
        for part in [base, marks.as_bytes(), rest] {
            self.result.push(part);
        }
    }

    /// Adds spelled text. Returns the marks at its end, which belong to the next character.
    fn spelled(&mut self, bytes: &[u8]) -> String {
        const BASE: char = '0';
        if self.source.escapes == Escapes::Unicode {
            self.result.push(bytes);
            return String::new();
        }
        let text = self.decode(MARC_8.in_force(), &[bytes, &[BASE as u8]].concat());
        let (before, marks) = text.rsplit_once(BASE).unwrap_or((&text, ""));
        self.result.push(before.as_bytes());
        marks.into()
    }

    fn decode(&mut self, charset: &'static Charset, bytes: &[u8]) -> String {
        let (text, problems) = charset.decode_with(bytes, self.options).unwrap_or_default();
        if text.as_bytes() != bytes {
            self.result.rewrite_value();
        }
        if let Some(loss) = problems.iter().find(|problem| problem.is_loss()) {
            self.result
                .lose_in_value(Action::Replaced, loss.message().to_string());
        }
        text.into_owned()
    }
}
