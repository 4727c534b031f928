//! Finds out whether a record has garbled text, before any of it is converted. That lets a sound
//! record go the usual way, and one garbled subfield speak for the others.

use alloc::vec::Vec;

use super::source::Source;
use crate::{
    Charset, Problem, UTF_8,
    detect::{self, Utf8Share},
    engine::hooks::{Plain, Shifts},
    records::{
        dialect::holds_prose,
        job::{Job, Mode, Settings},
        ledger::{Error, Place},
        transcoder::{LineReader, Sampler},
        view::{Field, Part, Parts, Subfield, TagSearch},
    },
    repair::{Change, Garblings, History, Mender, SIGNS, Screen, after_spaces},
};

/// A longer subfield is not weighed here. Under a repair, its record goes the long way regardless.
const MAX_WEIGHED: usize = 64 * 1024;

#[derive(Default)]
pub(super) struct Examiner {
    evidence: History,
    sampler: Sampler,
    tools: Vec<Tools>,
    has_noted: bool,
}

/// What examines the records of one charset.
struct Tools {
    screen: Screen,
    reader: LineReader,
    plain: Plain,
}

#[derive(Default)]
struct Findings<'a> {
    sure: Garblings,
    has_notes: bool,
    /// The first repair, with its offset in the record and its place.
    first: Option<(Change, usize, Place<'a>)>,
}

impl Examiner {
    /// The evidence on which the record is mended, if it needs that and that is asked for.
    #[inline]
    pub fn examine(
        &mut self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        charset: &'static Charset,
    ) -> Result<Option<History>, Error> {
        let wants_all = job.settings.repairs || job.settings.mode == Mode::Survey;
        if !wants_all && (self.has_noted || !self.sampler.takes(source.record.bytes.len())) {
            return Ok(None);
        }
        let findings = self.weigh(&job.settings, source, charset);
        self.evidence.see_garbled(findings.sure);
        match findings.first {
            None if self.evidence.is_sure_of_soundness() || source.record.data().is_ascii() => {}
            None => self.evidence.see_sound(),
            Some(_) if wants_all => job.ledger.count_garbled(),
            Some((change, offset, place)) => {
                self.has_noted = true;
                let note = Problem {
                    offset: source.locate(offset as u64),
                    ..change.offered()
                };
                job.ledger.report(note, source.origin.offset, place)?;
            }
        }
        Ok((job.settings.repairs && findings.has_notes).then_some(self.evidence))
    }

    #[inline(never)]
    fn weigh<'a>(
        &mut self,
        settings: &Settings,
        source: &Source<'a>,
        charset: &'static Charset,
    ) -> Findings<'a> {
        let mut findings = Findings::default();
        let record = source.record;
        let weighs_all = source.default_sets(charset) != Shifts::DEFAULT;
        let tools = self.tools_for(settings, charset);
        if !weighs_all
            && !self.tools[tools]
                .screen
                .suspects(record.data(), &self.evidence)
        {
            return findings;
        }
        let mut tag_search = TagSearch::default();
        for field in record.fields {
            for subfield in self.subfields_to_weigh(tools, source, field, weighs_all) {
                let tag = record.tag_at(field, subfield.data.start, &mut tag_search);
                let code = &record.bytes[subfield.code.clone()];
                if holds_prose(source.dialect, tag, code) {
                    let place = Place {
                        tag,
                        subfield: code,
                        charset: Some(charset),
                        ..source.place()
                    };
                    self.weigh_subfield(settings, source, &subfield, place, &mut findings);
                }
            }
        }
        findings
    }

    fn subfields_to_weigh(
        &mut self,
        tools: usize,
        source: &Source<'_>,
        field: &Field,
        weighs_all: bool,
    ) -> Vec<Subfield> {
        let Tools { screen, plain, .. } = &mut self.tools[tools];
        let parts = Parts::new(source.record, field, field.range(), plain, screen.charset());
        let subfields = parts.filter_map(|part| match part {
            Part::Text(subfield) => Some(subfield),
            Part::Structure(_) => None,
        });
        let bytes = source.record.bytes;
        subfields
            .filter(|subfield| {
                weighs_all || screen.suspects(&bytes[subfield.data.clone()], &self.evidence)
            })
            .collect()
    }

    fn weigh_subfield<'a>(
        &mut self,
        settings: &Settings,
        source: &Source<'a>,
        subfield: &Subfield,
        place: Place<'a>,
        findings: &mut Findings<'a>,
    ) {
        let data = &source.record.bytes[subfield.data.clone()];
        if data.len() > MAX_WEIGHED {
            findings.has_notes = true;
            return;
        }
        let charset = charset_of(settings, data, place.charset.unwrap_or(&UTF_8));
        let tools = self.tools_for(settings, charset);
        let Some(line) = self.tools[tools]
            .reader
            .read(data, source.default_sets(charset))
        else {
            return;
        };
        let mended = Mender::new(self.evidence).mend(&line.text);
        findings.sure.add_all(mended.sure);
        findings.has_notes |= mended.has_notes() || line.added_return.is_some();
        if let Some(change) = line.added_return.iter().chain(&mended.changes).next() {
            let offset = subfield.data.start + after_spaces(data, b" ", change.spaces_before);
            findings
                .first
                .get_or_insert_with(|| (change.clone(), offset, place));
        }
    }

    fn tools_for(&mut self, settings: &Settings, charset: &'static Charset) -> usize {
        let index = self
            .tools
            .iter()
            .position(|tools| tools.screen.charset() == charset);
        index.unwrap_or_else(|| {
            self.tools.push(Tools {
                screen: Screen::new(charset),
                reader: LineReader::new(charset, settings.target, settings.options),
                plain: Plain::unchanged_by(&[charset.read_plain, &Plain::ascii_except(SIGNS)]),
            });
            self.tools.len() - 1
        })
    }
}

/// A subfield in UTF-8 is read as that within a legacy record, so it is not garbled.
fn charset_of(settings: &Settings, data: &[u8], of_record: &'static Charset) -> &'static Charset {
    let may_differ = settings.source.is_none() && of_record != &UTF_8;
    if may_differ && matches!(detect::utf8_share(data, of_record), Utf8Share::All) {
        return &UTF_8;
    }
    of_record
}
