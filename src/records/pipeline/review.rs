//! Applies a person's decisions to a record, and says what its problems are about.
//!
//! A charset is decided before the record is read. Whatever else changes a subfield becomes a
//! replacement for it: a correction, the text without its repair, or the text in another charset.
//! Texts for a row are found by converting the subfield once more, so a record that has neither a
//! decision nor a problem is not taken apart.

use alloc::{
    boxed::Box,
    format,
    string::{String, ToString},
    vec::Vec,
};

use super::{
    capture,
    convert::{Plan, Replacements, Scratch, Stops, Text, convert_alone},
    review_line::{as_written, new_text, note_of},
    source::Source,
};
use crate::{
    Charset, Problem, ProblemKind, UTF_8,
    detect::{Evidence, Verdict},
    engine::hooks::{Mask, Plain},
    records::{
        ledger::{About, Decision, Error, HeldEvent, Key, Ledger, Place, Row, Ruling, Scope},
        output::{Mark, Output},
        settings::Settings,
        view::{Part, Parts, Record, TagSearch},
    },
    repair::History,
};

/// Hears of a record, and says whether a decision or a bookmark may have a say in its charset.
#[inline(never)]
pub(super) fn may_be_decided(record: &Record<'_>, ledger: &mut Ledger<'_>) -> bool {
    let Some(desk) = ledger.desk() else {
        return false;
    };
    let identifier = record.identifier();
    desk.pass(identifier);
    desk.known_charset.is_some() || desk.decisions_about(identifier).is_some()
}

/// The verdict that takes the place of detection's, if a decision or a bookmark names a charset.
#[inline]
pub(super) fn decided_verdict(
    source: &Source<'_>,
    verdict: &Verdict,
    ledger: &mut Ledger<'_>,
) -> Result<Option<Verdict>, Error> {
    let is_decided = ledger.desk().is_some() && may_be_decided(source.record, ledger);
    let is_in_doubt =
        || verdict.trusted_charset().is_none() || source.declaration.lacking_set.is_some();
    if ledger.desk().is_none() || !is_decided && !is_in_doubt() {
        return Ok(None);
    }
    decide_charset(source, verdict, ledger)
}

#[cold]
fn decide_charset(
    source: &Source<'_>,
    verdict: &Verdict,
    ledger: &mut Ledger<'_>,
) -> Result<Option<Verdict>, Error> {
    let Some(desk) = ledger.desk() else {
        return Ok(None);
    };
    let identifier = source.record.identifier();
    let texts = subfields(source.record, &UTF_8);
    let key = Key::of_words(Scope::Doubt, identifier, texts.iter().map(|text| text.data));
    desk.doubt_key = Some(key);
    let known = desk.known_charset.take();
    // A record of UTF-8 stays so. A charset is then one for its other subfields.
    let is_utf8 = verdict.charset == Some(&UTF_8) && verdict.evidence != Evidence::Doubtful;
    let decided = desk.decisions_about(identifier).and_then(|decisions| {
        let charset_of = |key| decisions.ruling(key)?.charset();
        let of_subfields = texts
            .iter()
            .filter_map(|text| charset_of(key_of(identifier, text)));
        let mut for_record = of_subfields.filter(|&charset| !is_utf8 && charset != &UTF_8);
        charset_of(key).or_else(|| for_record.next())
    });
    let Some(charset) = decided else {
        let other = known.filter(|&known| verdict.charset != Some(known) && !known.is_unicode());
        return Ok(other.map(|known| Verdict::new(known, Evidence::Given)));
    };
    source.report(note_of(Decision::ReadAs(charset)), ledger)?;
    Ok(Some(match verdict.stray {
        Some(_) if charset != &UTF_8 => Verdict {
            stray: Some(charset),
            ..Verdict::new(&UTF_8, Evidence::Given)
        },
        _ => Verdict::new(charset, Evidence::Given),
    }))
}

/// All that are not empty, in the order of their bytes.
fn subfields<'a>(record: &'a Record<'a>, charset: &'static Charset) -> Vec<Text<'a>> {
    let mut texts = subfields_with_empty(record, charset);
    texts.retain(|text| !text.data.is_empty());
    texts
}

/// An empty subfield has no problem of its own, but a comparison may ask for its correction.
fn subfields_with_empty<'a>(record: &'a Record<'a>, charset: &'static Charset) -> Vec<Text<'a>> {
    let mask = Mask::of(&Plain::NONE, record.bytes);
    let mut texts = Vec::new();
    let mut tag_search = TagSearch::default();
    for field in record.fields {
        for part in Parts::new(record, field, field.range(), &mask, charset) {
            let subfield = match part {
                Part::Text(subfield) => Some(subfield).filter(|text| !text.data.is_empty()),
                Part::Structure(_) => part.empty_subfield(record, field),
            };
            if let Some(subfield) = subfield {
                texts.push(Text::new(record, field, subfield, charset, &mut tag_search));
            }
        }
    }
    texts.sort_by_key(|text| text.offset);
    texts
}

fn key_of(identifier: &[u8], text: &Text<'_>) -> Key {
    Key::of_text(identifier, text.tag, text.code, text.data)
}

/// What is kept from record to record.
pub(super) struct Reviewer {
    /// The caller's, with UTF-8 as the target.
    in_utf8: Settings,
    scratch: Box<Scratch>,
    /// Where the current record starts in the output.
    start: Option<Mark>,
}

impl Reviewer {
    pub fn new(settings: &Settings) -> Self {
        let in_utf8 = Settings {
            target: &UTF_8,
            ..*settings
        };
        Self {
            in_utf8,
            scratch: Box::new(Scratch::new(&in_utf8)),
            start: None,
        }
    }

    /// Makes the replacements that the decisions call for, before the record is written.
    #[inline(never)]
    pub fn start(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        replacements: &mut Replacements,
        output: &Output<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        self.start = Some(output.mark());
        let Some(desk) = ledger.desk().filter(|desk| desk.decisions.is_some()) else {
            return Ok(());
        };
        let identifier = source.record.identifier();
        let Some(decisions) = desk.decisions_about(identifier) else {
            return Ok(());
        };
        for text in subfields_with_empty(source.record, plan.charset) {
            if let Some(ruling) = decisions.ruling(key_of(identifier, &text))
                && let Some(new) = self.replacement(source, plan, text, ruling, ledger)?
            {
                replacements.push(text.offset, &new);
            }
        }
        Ok(())
    }

    fn replacement(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        text: Text<'_>,
        ruling: &Ruling,
        ledger: &mut Ledger<'_>,
    ) -> Result<Option<String>, Error> {
        let (mut new, mut problems) = new_text(ruling, |charset| match charset {
            Some(charset) => {
                let stops = Stops::InCharset;
                let plan = Plan {
                    charset,
                    stops,
                    ..*plan
                };
                self.read(source, &plan, text.in_charset(charset))
            }
            None => self.read(
                source,
                &Plan {
                    history: None,
                    ..*plan
                },
                text,
            ),
        });
        if new.is_none()
            && let Some((repaired, notes)) = self.accepted_repair(source, plan, text)
        {
            new = Some(repaired);
            problems = notes;
        }
        let declaration = &plan.declaration.code;
        let range = text.offset..text.offset + text.data.len();
        let is_fixed =
            new.is_some() && !declaration.is_empty() && range.contains(&declaration.start);
        if is_fixed {
            let loss = Problem::new(ProblemKind::Unrepresentable, crate::Action::Doubted, 0);
            let detail = "the field declares the character set, so it keeps its old text";
            problems = Vec::from([loss.with_detail(detail)]);
        }
        let of_record = source.place();
        let place = Place {
            record: of_record.record,
            identifier: of_record.identifier,
            ..text.place()
        };
        let offset = source.origin.offset + source.locate(text.offset as u64);
        for problem in problems {
            ledger.report(
                Problem {
                    offset: 0,
                    ..problem
                },
                offset,
                place,
            )?;
        }
        Ok(new.filter(|_| !is_fixed))
    }

    /// A repair with little evidence, such as that of `Â©1962`, is made only after garbled records, so
    /// a reordered export may lack it. An accepted subfield that now has no row at all had such a repair,
    /// and gets it again.
    fn accepted_repair(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        text: Text<'_>,
    ) -> Option<(String, Vec<Problem>)> {
        if !plan.settings.repairs || text.data.is_ascii() {
            return None;
        }
        let (as_usual, problems) = self.read(source, plan, text);
        let Settings {
            target, options, ..
        } = plan.settings;
        let is_writable = || target.encode_with(&as_usual, options.strict()).is_ok();
        if problems.iter().any(Row::is_made_for) || !is_writable() {
            return None;
        }
        let history = History::of_misread_utf8();
        let expecting = Plan {
            history: Some(&history),
            ..*plan
        };
        let (repaired, notes) = self.read(source, &expecting, text);
        let is_repair = |note: &Problem| note.kind() == ProblemKind::Mended;
        notes.iter().any(is_repair).then_some((repaired, notes))
    }

    /// A subfield in Unicode, and the problems of reading it.
    fn read(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        text: Text<'_>,
    ) -> (String, Vec<Problem>) {
        let plan = Plan {
            settings: &self.in_utf8,
            ..*plan
        };
        let mut problems = Vec::new();
        let mut keep = |problem, _: Place<'_>| {
            problems.push(problem);
            Ok(())
        };
        let keeps_fill = self.scratch.prepare_for_subfields(source.record, &plan);
        // Only `keep` could fail.
        let _ = convert_alone(
            source.record,
            &plan,
            keeps_fill,
            text,
            &mut self.scratch,
            &mut keep,
        );
        (
            String::from_utf8_lossy(&self.scratch.fields.bytes).into(),
            problems,
        )
    }

    /// Releases the events of a record that is written. If one stops the run, the record is taken back.
    #[inline]
    pub fn finish(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        replacements: &mut Replacements,
        output: &mut Output<'_>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        if let Some(desk) = ledger.desk().filter(|desk| desk.holds_events()) {
            let start = self.start;
            let mut about = AboutRecord {
                source,
                plan,
                replacements,
                doubt_key: desk.doubt_key,
                reviewer: self,
                texts: None,
                latest_key: None,
                title: None,
            };
            let released = ledger.release(&mut about);
            released
                .inspect_err(|_| start.into_iter().for_each(|start| output.take_back(start)))?;
        }
        replacements.clear();
        Ok(())
    }
}

struct AboutRecord<'a> {
    source: &'a Source<'a>,
    plan: &'a Plan<'a>,
    replacements: &'a Replacements,
    doubt_key: Option<Key>,
    reviewer: &'a mut Reviewer,
    // These are made when they are first needed.
    texts: Option<Vec<Text<'a>>>,
    /// With the offset of its subfield.
    latest_key: Option<(usize, Key)>,
    title: Option<String>,
}

impl<'a> AboutRecord<'a> {
    fn texts(&mut self) -> &[Text<'a>] {
        let all = || subfields(self.source.record, self.plan.charset);
        self.texts.get_or_insert_with(all)
    }

    fn is_doubt(&self, event: &HeldEvent) -> bool {
        let problem = &event.problem;
        problem.kind() == ProblemKind::Implausible && problem.offset() == self.source.origin.offset
    }

    /// The subfield that an event is in. Those of readers and writers name no code, and those of
    /// writers no offset, but the character that they are about.
    fn text_of(&mut self, event: &HeldEvent) -> Option<Text<'a>> {
        let source = self.source;
        let place = event.place();
        let offset = event.problem.offset().saturating_sub(source.origin.offset);
        let start_of = |text: &Text<'_>| source.locate(text.offset as u64);
        let texts = self.texts();
        let count_before = texts.partition_point(|text| start_of(text) <= offset);
        let is_named = |text: &&Text<'_>| text.tag == place.tag && text.code == place.subfield;
        let is_in_text =
            place.charset.is_some() && event.problem.kind() != ProblemKind::NonAsciiStructure;
        let at_offset = texts[..count_before].last().filter(|text| {
            is_in_text && is_named(text) || text.tag == place.tag && start_of(text) == offset
        });
        let character = event.problem.character().map(|ch| ch.to_string());
        let holds_character = |text: &&Text<'_>| {
            let holds = |ch: &String| memchr::memmem::find(text.data, ch.as_bytes()).is_some();
            text.tag == place.tag && character.as_ref().is_some_and(holds)
        };
        at_offset
            .or_else(|| texts.iter().find(is_named).filter(|_| is_in_text))
            .or_else(|| texts.iter().find(holds_character))
            .copied()
    }

    /// As it was read, and as it is written.
    fn before_and_after(&mut self, text: Text<'_>, event: &HeldEvent) -> (String, String) {
        let Self { source, plan, .. } = *self;
        let unmended = Plan {
            history: None,
            ..*plan
        };
        let (before, _) = self.reviewer.read(source, &unmended, text);
        let new = match (self.replacements.at(text.offset), plan.history) {
            (Some(replacement), _) => replacement.into(),
            (None, Some(_)) => self.reviewer.read(source, plan, text).0,
            (None, None) => before.clone(),
        };
        (before, as_written(new, event, plan.settings))
    }

    fn title(&mut self) -> String {
        let tags = self.source.dialect_name.title_tags();
        let texts = self.texts();
        let title_in = |tag: &&str| {
            let mut all = texts.iter().copied();
            all.find(|text| text.tag == tag.as_bytes() && matches!(text.code, b"" | b"a"))
        };
        let Some(text) = tags.iter().find_map(title_in) else {
            return String::new();
        };
        match self.replacements.at(text.offset) {
            Some(replacement) => replacement.into(),
            None => self.reviewer.read(self.source, self.plan, text).0,
        }
    }
}

impl About for AboutRecord<'_> {
    fn key(&mut self, event: &HeldEvent) -> Key {
        let identifier = self.source.record.identifier();
        if let Some(key) = self.doubt_key.filter(|_| self.is_doubt(event)) {
            return key;
        }
        if let Some(text) = self.text_of(event) {
            let known = self.latest_key.filter(|(offset, _)| *offset == text.offset);
            let key = known.map_or_else(|| key_of(identifier, &text), |(_, key)| key);
            self.latest_key = Some((text.offset, key));
            return key;
        }
        let tag = event.place().tag;
        let mut parts = Vec::from([event.problem.kind().name().as_bytes(), tag]);
        let of_field = self.texts().iter().filter(|text| text.tag == tag);
        parts.extend(of_field.map(|text| text.data));
        Key::new(Scope::Other, identifier, &parts)
    }

    fn describe(&mut self, event: &HeldEvent, row: &mut Row) {
        let place = event.place();
        row.record = place.record;
        row.identifier = capture::identifier(place.identifier, self.plan.charset);
        if self.title.is_none() {
            self.title = Some(self.title());
        }
        row.title = self.title.clone().unwrap_or_default();
        let text = self.text_of(event);
        let tag = String::from_utf8_lossy(place.tag);
        row.field = match text.map_or(place.subfield, |text| text.code) {
            [] => tag.into(),
            code => format!("{tag} ${}", String::from_utf8_lossy(code)),
        };
        if let Some(text) = text {
            (row.before, row.after) = self.before_and_after(text, event);
        }
    }
}
