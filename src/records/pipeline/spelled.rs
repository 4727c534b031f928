//! Deals with a record that has text in two charsets because some of it is spelled by escapes.
//!
//! In Latin-1 XML, `<E9>t&#xE9;` has one `é` in the file's charset and one in Unicode. In mnemonic
//! text, `{acute}e` is MARC-8, though the rest of the record may be UTF-8. The charset is then
//! chosen by the literal text alone, and the record is assembled once more, all in UTF-8.

use alloc::{borrow::Cow, string::String, vec::Vec};
use core::mem;

use crate::{
    Action, Charset, DoubleMarks, MARC_8, Normalize, Options, UTF_8,
    detect::{self, Evidence},
    engine::hooks::{ESC, Follows, Shifts},
    records::view::{Assembled, Escapes, LEADER_LEN, Reason, Slot, Spelled, character_len},
};

/// The record's data with a letter in the place of each byte of these spellings.
fn data_without<'a>(record: &Assembled, spellings: impl Iterator<Item = &'a Spelled>) -> Vec<u8> {
    let mut bytes = record.bytes.clone();
    spellings.for_each(|spelled| bytes[spelled.range()].fill(b'e'));
    bytes.split_off(LEADER_LEN)
}

fn spelled_by(record: &Assembled, escapes: Escapes) -> impl Iterator<Item = &Spelled> {
    let all = record.spelled.iter();
    all.filter(move |spelled| spelled.escapes == escapes)
}

fn has(record: &Assembled, escapes: Escapes) -> bool {
    spelled_by(record, escapes).next().is_some()
}

/// Whether the record has mnemonics for codes, and no literal text outside ASCII.
pub(super) fn is_all_mnemonics(record: &Assembled) -> bool {
    has(record, Escapes::Marc8) && data_without(record, record.spelled.iter()).is_ascii()
}

/// The text by which the charset is chosen, given the one that is `expected`.
pub(super) fn text_to_judge<'a>(
    record: &'a Assembled,
    expected: Option<&Charset>,
) -> Cow<'a, [u8]> {
    let data = record.view().data();
    let is_all_utf8 =
        || expected == Some(&UTF_8) && !has(record, Escapes::Marc8) && detect::is_utf8(data);
    if record.spelled.is_empty() || is_all_utf8() {
        return data.into();
    }
    if !is_all_mnemonics(record) {
        return data_without(record, record.spelled.iter()).into();
    }
    data_without(record, spelled_by(record, Escapes::Unicode)).into()
}

/// Whether the spelled text would be misread in the charset that was chosen on this evidence.
pub(super) fn is_mixed(record: &Assembled, charset: &Charset, evidence: Evidence) -> bool {
    has(record, Escapes::Unicode) && charset != &UTF_8
        || has(record, Escapes::Marc8) && !mnemonics_are_codes_of(record, charset, evidence)
}

/// A program that made mnemonics of another library charset has named its bytes all the same.
fn mnemonics_are_codes_of(record: &Assembled, charset: &Charset, evidence: Evidence) -> bool {
    let has_marks = charset
        .codec
        .tables()
        .is_some_and(|tables| (0x80..=0xFF).any(|byte| tables.cell(byte).is_mark()));
    let is_judged = !matches!(evidence, Evidence::Given | Evidence::Signature);
    has_marks || is_judged && is_all_mnemonics(record)
}

/// The same record in UTF-8, if its literal text is in `charset`. It has only the new flaws.
pub(super) fn in_utf8(
    record: &Assembled,
    charset: &'static Charset,
    evidence: Evidence,
    options: &Options,
) -> Result<Assembled, Reason> {
    let mut decoder = MixedDecoder {
        source: record,
        charset,
        has_literal_mnemonics: mnemonics_are_codes_of(record, charset, evidence),
        options: Options {
            ncr: options.ncr,
            trema: options.trema,
            mark_order: options.mark_order,
            ..Options::new()
                .normalize(Normalize::None)
                .double_marks(DoubleMarks::Halves)
        },
        result: record.without_fields(),
        escapes: Vec::new(),
        marks: String::new(),
    };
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
    /// Whether the codes of mnemonics are read with the text around them.
    has_literal_mnemonics: bool,
    options: Options,
    result: Assembled,
    /// The latest escape sequences of the value, which hold on after a spelled character.
    escapes: Vec<&'a [u8]>,
    /// Marks that belong to the next character.
    marks: String,
}

/// How many escape sequences are kept: one for each of G0 and G1.
const MAX_ESCAPES: usize = 2;

impl<'a> MixedDecoder<'a> {
    fn slot(&mut self, slot: &Slot) -> Result<(), Reason> {
        if slot.kind.is_code() {
            self.result.start_subfield();
        }
        let bytes = &self.source.bytes;
        let mut position = slot.read().start;
        self.escapes.clear();
        for spelled in self.source.spelled_in(slot) {
            if spelled.escapes == Escapes::Marc8 && self.has_literal_mnemonics {
                continue;
            }
            self.literal(&bytes[position..spelled.range().start]);
            position = spelled.range().end;
            match spelled.escapes {
                Escapes::Unicode => self.push(&bytes[spelled.range()]),
                Escapes::Marc8 => self.mnemonics(&bytes[spelled.range()]),
            }
        }
        self.literal(&bytes[position..slot.read().end]);
        self.result.push(mem::take(&mut self.marks).as_bytes());
        self.result.end_value_like(slot)
    }

    /// Adds text, with the waiting marks on its first character.
    fn push(&mut self, text: &[u8]) {
        if text.is_empty() {
            return;
        }
        let (base, rest) = text.split_at(character_len(text));
        for part in [base, mem::take(&mut self.marks).as_bytes(), rest] {
            self.result.push(part);
        }
    }

    fn literal(&mut self, bytes: &'a [u8]) {
        if self.charset == &UTF_8 {
            return self.push(bytes);
        }
        let shifted = [&self.escapes.concat(), bytes].concat();
        let text = self.decode(self.charset, &shifted);
        self.push(text.as_bytes());
        let Some(tables) = self.charset.codec.tables() else {
            return;
        };
        for start in memchr::memchr_iter(ESC, bytes) {
            let escape = Shifts::DEFAULT.escape(tables, &bytes[start..], Follows::Nothing);
            self.escapes
                .extend(escape.map(|(_, len)| &bytes[start..start + len]));
            self.escapes
                .drain(..self.escapes.len().saturating_sub(MAX_ESCAPES));
        }
    }

    fn mnemonics(&mut self, codes: &[u8]) {
        const BASE: char = '0';
        let text = self.decode(MARC_8.in_force(), &[codes, &[BASE as u8]].concat());
        let (before, marks) = text.rsplit_once(BASE).unwrap_or((&text, ""));
        self.push(before.as_bytes());
        self.marks.push_str(marks);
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
