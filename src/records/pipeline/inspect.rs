//! Looks for garbled text without changing it.
//!
//! Without a repair, a sample of the file is inspected, and its first garbled word is noted. Under
//! a repair, each record is inspected before any of it is converted. That lets a sound record go
//! the usual way, and one garbled subfield speak for the others.

use alloc::{string::String, vec::Vec};

use super::{mend::LineReader, source::Source, verdicts};
use crate::{
    Charset, Problem, UTF_8,
    engine::hooks::{Mask, Plain, Shifts, is_delimiter},
    records::{
        dialect::holds_prose,
        ledger::{Error, Ledger, Place},
        settings::{Mode, Settings},
        view::{Part, Parts, TagSearch},
    },
    repair::{Change, Findings, History, Mender, SIGNS, Screen, after_spaces},
};

/// A longer subfield is not weighed here. Under a repair, its record is mended regardless.
const MAX_WEIGHED: usize = 64 * 1024;

/// The sample is this much of a file's start, and then one in so many records or pieces. Looking
/// at everything would take as long as the conversion.
const SAMPLED_START: usize = 64 * 1024;
const SAMPLE_INTERVAL: usize = 512;

pub(super) struct Inspector {
    settings: Settings,
    mender: Mender,
    tools: Vec<Tools>,
    sampled_len: usize,
    passed_count: usize,
    has_noted: bool,
}

/// What weighs the text of one charset.
struct Tools {
    screen: Screen,
    reader: LineReader,
    /// The bytes at which no garbling starts.
    plain: Plain,
}

/// What a repair would do to some text.
#[derive(Default)]
struct Garbled {
    findings: Findings,
    has_notes: bool,
    /// The first change, and where its word starts.
    first: Option<(Change, usize)>,
}

impl Inspector {
    pub fn new(settings: &Settings) -> Self {
        Self {
            settings: *settings,
            mender: Mender::new(settings.limits),
            tools: Vec::new(),
            sampled_len: 0,
            passed_count: 0,
            has_noted: false,
        }
    }

    /// Whether the next record or piece, of this length, belongs to the sample.
    #[inline]
    fn samples(&mut self, len: usize) -> bool {
        if self.has_noted {
            return false;
        }
        if self.sampled_len < SAMPLED_START {
            self.sampled_len += len;
            return true;
        }
        self.passed_count = (self.passed_count + 1) % SAMPLE_INTERVAL;
        self.passed_count == 0
    }

    /// The note on the first line that a repair would change, given a piece and its decoded text.
    #[inline]
    pub fn inspect_lines(
        &mut self,
        source: &'static Charset,
        piece: &[u8],
        text: &[u8],
    ) -> Option<Problem> {
        if !self.samples(piece.len()) {
            return None;
        }
        let text = String::from_utf8_lossy(text);
        let (change, position) = self.first_change_in_lines(&text)?;
        self.has_noted = true;
        Some(Problem {
            offset: input_offset(source, piece, &text.as_bytes()[..position]),
            text_offset: position as u64,
            ..change.offered()
        })
    }

    fn first_change_in_lines(&mut self, text: &str) -> Option<(Change, usize)> {
        let mut line_start = 0;
        for line in text.split_inclusive(is_delimiter) {
            if !self.suspects(&UTF_8, line.as_bytes()) {
                if !line.is_ascii() {
                    self.mender.history.see_sound();
                }
            } else if let Some(change) = self.mender.mend_and_learn(line).changes.first() {
                let position = after_spaces(line.as_bytes(), b" ", change.spaces_before);
                return Some((change.clone(), line_start + position));
            }
            line_start += line.len();
        }
        None
    }

    /// The history to mend the record with, if it needs that and that is asked for.
    #[inline]
    pub fn inspect_record(
        &mut self,
        source: &Source<'_>,
        charset: &'static Charset,
        ledger: &mut Ledger<'_>,
    ) -> Result<Option<&History>, Error> {
        if !self.settings.repairs && !self.samples(source.record.bytes.len()) {
            return Ok(None);
        }
        self.inspect_chosen_record(source, charset, ledger)
    }

    #[inline(never)]
    fn inspect_chosen_record(
        &mut self,
        source: &Source<'_>,
        charset: &'static Charset,
        ledger: &mut Ledger<'_>,
    ) -> Result<Option<&History>, Error> {
        let (mut garbled, mut place) = self.weigh_record(source, charset);
        if let Some(established) = self.mender.history.hear(&garbled.findings) {
            (garbled, place) = self.weigh_record(source, charset);
            let is_mended = self.settings.repairs && self.settings.mode == Mode::Convert;
            if let Some(left) = established.left.filter(|_| is_mended) {
                source.report(left.note(), ledger)?;
            }
        }
        let history = &mut self.mender.history;
        history.see_garbled(&garbled.findings);
        let is_telling = || garbled.findings.is_empty() && !source.record.data().is_ascii();
        match garbled.first {
            None if history.is_sure_of_soundness() || !is_telling() => {}
            None => history.see_sound(),
            Some(_) if self.settings.repairs => ledger.count_garbled(),
            Some((change, offset)) => {
                self.has_noted = true;
                let note = Problem {
                    offset: source.locate(offset as u64),
                    ..change.offered()
                };
                ledger.report(note, source.origin.offset, place)?;
            }
        }
        Ok((self.settings.repairs && garbled.has_notes).then_some(&self.mender.history))
    }

    /// Also returns the place of the first change.
    fn weigh_record<'a>(
        &mut self,
        source: &Source<'a>,
        charset: &'static Charset,
    ) -> (Garbled, Place<'a>) {
        let mut total = Garbled::default();
        let mut place = Place::default();
        let record = source.record;
        let weighs_all = source.default_sets(charset) != Shifts::DEFAULT;
        if !weighs_all && !self.suspects(charset, record.data()) {
            return (total, place);
        }
        let mask = Mask::of(&self.tools_for(charset).plain, record.bytes);
        let mut tag_search = TagSearch::default();
        for field in record.fields {
            for part in Parts::new(record, field, field.range(), &mask, charset) {
                let Part::Text(subfield) = part else { continue };
                let tag = record.tag_at(field, subfield.data.start, &mut tag_search);
                let code = &record.bytes[subfield.code];
                let data = &record.bytes[subfield.data.clone()];
                let is_suspect = weighs_all || self.suspects(charset, data);
                if !is_suspect || !holds_prose(source.dialect, tag, code) {
                    continue;
                }
                let mut garbled = self.weigh_subfield(source, charset, data);
                total.findings.append(&mut garbled.findings);
                total.has_notes |= garbled.has_notes;
                if let (None, Some((change, position))) = (&total.first, garbled.first) {
                    total.first = Some((change, subfield.data.start + position));
                    place = Place {
                        tag,
                        subfield: code,
                        charset: Some(charset),
                        ..source.place()
                    };
                }
            }
        }
        (total, place)
    }

    fn weigh_subfield(
        &mut self,
        source: &Source<'_>,
        of_record: &'static Charset,
        data: &[u8],
    ) -> Garbled {
        if data.len() > MAX_WEIGHED {
            return Garbled {
                has_notes: true,
                ..Garbled::default()
            };
        }
        // A subfield in UTF-8 is read as that within a legacy record, so it is not garbled.
        let stray = match self.settings.source {
            None => verdicts::stray_utf8(data, of_record, verdicts::Unit::Subfield),
            Some(_) => None,
        };
        let charset = stray.map_or(of_record, |stray| stray.charset);
        self.weigh(charset, source.default_sets(charset), data)
    }

    fn suspects(&mut self, charset: &'static Charset, bytes: &[u8]) -> bool {
        let index = self.index_of_tools(charset);
        self.tools[index]
            .screen
            .suspects(bytes, &self.mender.history)
    }

    /// What a repair would do to one line or subfield.
    fn weigh(&mut self, charset: &'static Charset, sets: Shifts, bytes: &[u8]) -> Garbled {
        let Some(line) = self.tools_for(charset).reader.read(bytes, sets) else {
            return Garbled::default();
        };
        let mended = self.mender.mend(&line.text);
        let first = line.added_return.iter().chain(&mended.changes).next();
        let placed = |change: &Change| {
            let position = after_spaces(bytes, b" ", change.spaces_before);
            (change.clone(), position)
        };
        Garbled {
            has_notes: mended.has_notes() || line.added_return.is_some(),
            first: first.map(placed),
            findings: mended.findings,
        }
    }

    fn tools_for(&mut self, charset: &'static Charset) -> &mut Tools {
        let index = self.index_of_tools(charset);
        &mut self.tools[index]
    }

    fn index_of_tools(&mut self, charset: &'static Charset) -> usize {
        let Settings {
            target,
            options,
            limits,
            ..
        } = self.settings;
        let mut tools = self.tools.iter();
        let index = tools.position(|tools| tools.screen.charset() == charset);
        index.unwrap_or_else(|| {
            self.tools.push(Tools {
                screen: Screen::new(charset, limits),
                reader: LineReader::new(charset, target, options, limits),
                plain: Plain::unchanged_by(&[charset.read_plain, &Plain::ascii_except(SIGNS)]),
            });
            self.tools.len() - 1
        })
    }
}

/// Where in `piece` the word starts that has `text_before` it.
fn input_offset(source: &'static Charset, piece: &[u8], text_before: &[u8]) -> u64 {
    if !source.is_ascii_based() {
        return 0;
    }
    let is_gap = |byte: &&u8| **byte == b' ' || is_delimiter(char::from(**byte));
    let gap_count = text_before.iter().filter(is_gap).count();
    let gaps = piece.iter().enumerate().filter(|(_, byte)| is_gap(byte));
    gaps.take(gap_count)
        .last()
        .map_or(0, |(index, _)| index as u64 + 1)
}
