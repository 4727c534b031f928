//! Converts the text of a record's fields, and leaves their structure as it is.
//!
//! [`convert_fields`] is a function of a record and a [`Plan`]. It knows no file and no syntax.

use alloc::{string::String, vec::Vec};
use core::ops::Range;

use super::{
    positions::{FILL, Outcome, Positions},
    routes::Routes,
    transcode::{Ends, PIECE},
    verdicts::{self, Unit},
};
use crate::{
    Charset, Problem, ProblemKind, UTF_8,
    engine::hooks::{Mask, Plain, Shifts, Structure},
    records::{
        dialect::{Content, Declaration, Dialect, holds_prose},
        digits::MAX_FOUR_DIGITS,
        ledger::{Error, Place},
        settings::Settings,
        syntax::{Entry, Resized},
        view::{FIELD_END, Family, Field, Part, Parts, Record, Subfield, TagSearch},
    },
    repair::{History, SIGNS},
};

/// How far ahead plain fields are looked for. It keeps time linear where a directory runs backwards.
const MAX_PLAIN_RUN: usize = 4096;

/// How one record is to be converted.
pub(super) struct Plan<'a> {
    pub settings: &'a Settings,
    pub dialect: &'static dyn Dialect,
    pub declaration: &'a Declaration,
    pub charset: &'static Charset,
    /// The sets of that charset which each subfield starts in.
    pub default_sets: Shifts,
    pub stops: Stops,
    /// Set if the record is mended.
    pub history: Option<&'a History>,
}

/// What choosing a record's charset has shown of its stops.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stops {
    /// Some subfields may be UTF-8, though the record is not.
    MayBeUtf8,
    /// The record is UTF-8, and its subfields that are not well-formed are in this charset.
    MayBeLegacy(&'static Charset),
    InCharset,
    /// They are in its charset, and none is within four bytes after a delimiter.
    AmidText,
}

/// What is kept from record to record, only to save time.
pub(super) struct Scratch {
    pub routes: Routes,
    /// The stops of the current record.
    pub mask: Mask,
    pub fields: Fields,
    pub resized: Vec<Resized>,
    /// Those of the current record.
    pub replacements: Replacements,
}

/// The texts that an editor wants in the place of some subfields of a record.
#[derive(Default)]
pub(super) struct Replacements {
    texts: String,
    /// Where each subfield starts in the record, in ascending order, and where its text is.
    places: Vec<(usize, Range<usize>)>,
}

impl Replacements {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    pub fn clear(&mut self) {
        self.texts.clear();
        self.places.clear();
    }

    /// `start` must be after those so far.
    pub fn push(&mut self, start: usize, text: &str) {
        let text_start = self.texts.len();
        self.texts.push_str(text);
        self.places.push((start, text_start..self.texts.len()));
    }

    #[inline]
    pub fn at(&self, start: usize) -> Option<&str> {
        let index = self.places.binary_search_by_key(&start, |place| place.0);
        Some(&self.texts[self.places[index.ok()?].1.clone()])
    }
}

/// The converted fields of a record.
#[derive(Default)]
pub(super) struct Fields {
    /// All of them, unless an [`Outlet`] has taken some.
    pub bytes: Vec<u8>,
    /// How much came before `bytes`, and is no longer held.
    pub passed_len: usize,
    pub entries: Vec<Entry>,
    /// Where the declaration's code has ended up, if it stands in a field.
    pub code_position: Option<usize>,
    /// Why the record cannot be written.
    pub refusal: Option<Problem>,
}

impl Fields {
    #[inline]
    pub fn len(&self) -> usize {
        self.passed_len + self.bytes.len()
    }

    #[inline]
    fn clear(&mut self) {
        self.bytes.clear();
        self.passed_len = 0;
        self.entries.clear();
        self.code_position = None;
        self.refusal = None;
    }
}

/// Decides how much of the converted fields is held in memory.
pub(super) trait Outlet {
    /// Appends `bytes`, which may be none, and may then take away what `fields` hold.
    fn append(&mut self, fields: &mut Fields, bytes: &[u8]) -> Result<(), Error>;
}

/// Holds them all.
pub(super) struct Hold;

impl Outlet for Hold {
    #[inline(always)]
    fn append(&mut self, fields: &mut Fields, bytes: &[u8]) -> Result<(), Error> {
        fields.bytes.extend_from_slice(bytes);
        Ok(())
    }
}

/// Takes a problem whose offset counts from the record's start. An error ends the conversion.
pub(super) type Report<'a> = &'a mut dyn FnMut(Problem, Place<'_>) -> Result<(), Error>;

impl Scratch {
    pub fn new(settings: &Settings) -> Self {
        let mut routes = Routes::new(settings);
        routes.set_structure(Structure::Delimiters);
        Self {
            routes,
            mask: Mask::default(),
            fields: Fields::default(),
            resized: Vec::new(),
            replacements: Replacements::default(),
        }
    }

    /// Does what [`Self::prepare`] does, for a record that is taken apart.
    #[inline(always)]
    pub fn prepare_for_fields(&mut self, record: &Record<'_>, plan: &Plan<'_>) -> bool {
        if has_unguarded_lines(record, &self.routes) {
            self.routes.set_structure(Structure::Lines);
        }
        self.prepare(record, plan)
    }

    /// Does the same for [`convert_alone`], which needs no mask.
    pub fn prepare_for_subfields(&mut self, record: &Record<'_>, plan: &Plan<'_>) -> bool {
        let without_bytes = Record {
            bytes: &[],
            ..*record
        };
        self.prepare_for_fields(&without_bytes, plan)
    }

    /// Readies the route for a record, and has the mask show the bytes that cannot be copied.
    /// Returns whether the source and the target both have `|` where ASCII has it.
    #[inline(always)]
    pub fn prepare(&mut self, record: &Record<'_>, plan: &Plan<'_>) -> bool {
        let route = self.routes.of(plan.charset);
        if route.transcoder.default_sets != plan.default_sets {
            route.transcoder.start_in(plan.default_sets);
        }
        if plan.default_sets.left_set() != 0 {
            self.mask.fill(&Plain::NONE, record.bytes);
            return false;
        }
        if plan.history.is_some() {
            fill_for_mending(&mut self.mask, &route.plain, record);
        } else if !self.mask.is_for(&route.plain) {
            self.mask.fill(&route.plain, record.bytes);
        }
        route.plain.contains(FILL)
    }
}

/// Whether a line end ends the record or a field, and the routes do not yet keep text from becoming
/// one. That is so only at the start of a file.
#[inline]
pub(super) fn has_unguarded_lines(record: &Record<'_>, routes: &Routes) -> bool {
    let ends_with_line = record.terminators()[0] != FIELD_END || record.family == Family::Pica;
    ends_with_line && routes.structure() != Structure::Lines
}

/// A repair can start at some signs of ASCII, so those are stops too.
#[inline(never)]
fn fill_for_mending(mask: &mut Mask, plain: &Plain, record: &Record<'_>) {
    let plain = Plain::unchanged_by(&[plain, &Plain::ascii_except(SIGNS)]);
    mask.fill(&plain, record.bytes);
}

/// Converts the fields of `record` into those of `scratch`, whose mask is the record's.
#[inline]
pub(super) fn convert_fields(
    record: &Record<'_>,
    plan: &Plan<'_>,
    scratch: &mut Scratch,
    outlet: &mut impl Outlet,
    report: Report<'_>,
) -> Result<(), Error> {
    let keeps_fill = scratch.prepare_for_fields(record, plan);
    if !scratch.replacements.is_empty() {
        // A subfield that is replaced may have no stop of its own.
        scratch.mask.fill(&Plain::NONE, record.bytes);
    }
    FieldConverter::new(record, plan, keeps_fill, scratch, outlet, report).all_fields()
}

/// Makes one subfield's conversion the whole of the fields of `scratch`, and returns the charset
/// that it was read in. `keeps_fill` is what [`Scratch::prepare_for_fields`] has said of the record.
pub(super) fn convert_alone(
    record: &Record<'_>,
    plan: &Plan<'_>,
    keeps_fill: bool,
    text: Text<'_>,
    scratch: &mut Scratch,
    report: Report<'_>,
) -> Result<&'static Charset, Error> {
    FieldConverter::new(record, plan, keeps_fill, scratch, &mut Hold, report).convert_subfield(text)
}

struct FieldConverter<'a, O> {
    record: &'a Record<'a>,
    plan: &'a Plan<'a>,
    keeps_fill: bool,
    mask: &'a Mask,
    routes: &'a mut Routes,
    fields: &'a mut Fields,
    replacements: &'a Replacements,
    outlet: &'a mut O,
    report: Report<'a>,
    tag_search: TagSearch,
}

/// A subfield, or one character of a field's structure, and how it is read.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub tag: &'a [u8],
    pub code: &'a [u8],
    pub data: &'a [u8],
    /// Where the data starts in the record.
    pub offset: usize,
    charset: &'static Charset,
    /// Whether the data is an editor's, and not the record's.
    is_replacement: bool,
}

impl<'a> Text<'a> {
    #[inline]
    pub fn new(
        record: &Record<'a>,
        field: &'a Field,
        subfield: Subfield,
        charset: &'static Charset,
        tag_search: &mut TagSearch,
    ) -> Self {
        let offset = subfield.data.start;
        Self {
            tag: record.tag_at(field, offset, tag_search),
            code: &record.bytes[subfield.code],
            data: &record.bytes[subfield.data],
            offset,
            charset,
            is_replacement: false,
        }
    }

    pub fn in_charset(self, charset: &'static Charset) -> Self {
        Self { charset, ..self }
    }

    pub fn place(&self) -> Place<'a> {
        Place {
            tag: self.tag,
            subfield: self.code,
            charset: Some(self.charset),
            ..Place::default()
        }
    }
}

impl<'a, O: Outlet> FieldConverter<'a, O> {
    #[inline(always)]
    fn new(
        record: &'a Record<'a>,
        plan: &'a Plan<'a>,
        keeps_fill: bool,
        scratch: &'a mut Scratch,
        outlet: &'a mut O,
        report: Report<'a>,
    ) -> Self {
        scratch.fields.clear();
        Self {
            record,
            plan,
            keeps_fill,
            mask: &scratch.mask,
            routes: &mut scratch.routes,
            fields: &mut scratch.fields,
            replacements: &scratch.replacements,
            outlet,
            report,
            tag_search: TagSearch::default(),
        }
    }

    #[inline]
    fn all_fields(&mut self) -> Result<(), Error> {
        let mut fields = self.record.fields;
        loop {
            let copied_count = self.copy_plain_fields(fields)?;
            let Some((field, rest)) = fields[copied_count..].split_first() else {
                return Ok(());
            };
            if self.plan.declaration.outdated_field != Some(field.tag) {
                self.field(field)?;
            }
            fields = rest;
        }
    }

    /// Copies the first of `fields` in one piece, as far as they need no change and stand in a row
    /// with their terminators. Returns how many those are.
    #[inline]
    fn copy_plain_fields(&mut self, fields: &[Field]) -> Result<usize, Error> {
        let (Some(first), None) = (fields.first(), self.record.inline_tags) else {
            return Ok(0);
        };
        let plain = &self.record.bytes[..self.plain_end(first.start)];
        let mut end = first.start;
        let mut count = 0;
        for field in fields {
            if field.start != end || plain.get(field.end) != Some(&FIELD_END) {
                break;
            }
            end = field.end + 1;
            count += 1;
        }
        if count == 0 {
            return Ok(0);
        }
        if let Some(outdated) = self.plan.declaration.outdated_field
            && let Some(index) = fields[..count]
                .iter()
                .position(|field| field.tag == outdated)
        {
            end = fields[index].start;
            count = index;
        }
        let entries = fields[..count].iter().map(|field| Entry {
            tag: field.tag,
            len: field.end + 1 - field.start,
        });
        self.fields.entries.extend(entries);
        self.copy(first.start..end)?;
        Ok(count)
    }

    /// How far the bytes from `start` on are plain, and hold no declaration.
    #[inline]
    fn plain_end(&self, start: usize) -> usize {
        let code_start = self.plan.declaration.code.start;
        let limit = if code_start < start {
            self.record.bytes.len()
        } else {
            code_start
        };
        let end = limit.min(start + MAX_PLAIN_RUN);
        self.mask.first_in(start..end).unwrap_or(end)
    }

    #[inline]
    fn field(&mut self, field: &'a Field) -> Result<(), Error> {
        let start = self.fields.len();
        let code = self.plan.declaration.code.clone();
        let mut rest = field.range();
        if !code.is_empty() && rest.contains(&code.start) {
            // The old code keeps the place of the new one, which depends on the whole record.
            self.convert_range(field, field.start..code.start)?;
            self.fields.code_position = Some(self.fields.len());
            rest.start = code.end;
            self.fields.bytes.extend(&self.record.bytes[code]);
        }
        self.convert_range(field, rest)?;
        if self.record.inline_tags.is_none() {
            self.fields.bytes.push(FIELD_END);
        }
        let len = self.fields.len() - start;
        self.fields.entries.push(Entry {
            tag: field.tag,
            len,
        });
        Ok(())
    }

    /// Converts the text within a range of `field`, and copies all else.
    fn convert_range(&mut self, field: &'a Field, range: Range<usize>) -> Result<(), Error> {
        let mut done_to = range.start;
        let charset = self.plan.charset;
        for part in Parts::new(self.record, field, range.clone(), self.mask, charset) {
            match part {
                Part::Text(subfield) => {
                    self.copy(done_to..subfield.data.start)?;
                    done_to = subfield.data.end;
                    let text = self.text(field, subfield);
                    match self.replacements.at(text.offset) {
                        Some(replacement) => self.convert_replacement(text, replacement)?,
                        None => _ = self.convert_subfield(text)?,
                    }
                }
                Part::Structure(ref character) if self.record.bytes[character.start].is_ascii() => {
                    if let Some(replacement) = self.replacements.at(character.end)
                        && let Some(empty) = part.empty_subfield(self.record, field)
                    {
                        self.copy(done_to..character.end)?;
                        done_to = character.end;
                        let text = self.text(field, empty);
                        self.convert_replacement(text, replacement)?;
                    }
                }
                Part::Structure(data) => {
                    self.copy(done_to..data.start)?;
                    done_to = data.end;
                    let text = self.text(field, Subfield { code: 0..0, data });
                    self.convert_structure(&text)?;
                }
            }
        }
        self.copy(done_to..range.end)
    }

    #[inline(always)]
    fn copy(&mut self, range: Range<usize>) -> Result<(), Error> {
        self.outlet.append(self.fields, &self.record.bytes[range])
    }

    #[inline]
    fn text(&mut self, field: &'a Field, subfield: Subfield) -> Text<'a> {
        let charset = self.plan.charset;
        Text::new(self.record, field, subfield, charset, &mut self.tag_search)
    }

    #[cold]
    fn convert_replacement(&mut self, old: Text<'a>, new: &'a str) -> Result<(), Error> {
        self.convert_content(Text {
            data: new.as_bytes(),
            charset: &UTF_8,
            is_replacement: true,
            ..old
        })
    }

    /// Returns the charset that it was read in.
    #[inline]
    fn convert_subfield(&mut self, mut text: Text<'a>) -> Result<&'static Charset, Error> {
        let stray = match self.plan.stops {
            Stops::MayBeUtf8 => verdicts::stray_utf8(text.data, text.charset, Unit::Subfield),
            Stops::MayBeLegacy(legacy) => verdicts::stray_legacy(text.data, legacy, Unit::Subfield),
            Stops::InCharset | Stops::AmidText => None,
        };
        if let Some(stray) = stray {
            text.charset = stray.charset;
            let place = Place {
                readings: &stray.readings,
                ..text.place()
            };
            self.report(&text, stray.problem, place)?;
        }
        self.convert_content(text)?;
        Ok(text.charset)
    }

    #[inline(always)]
    fn convert_content(&mut self, text: Text<'a>) -> Result<(), Error> {
        let positions = || self.positions(text.charset);
        let outcome = match self.plan.dialect.content(text.tag, text.code) {
            Content::Coded => return self.convert_coded(&text),
            // No directory can state such a length, so its positions mean nothing.
            _ if text.data.len() > MAX_FOUR_DIGITS => return self.convert_text(&text),
            Content::Fixed => positions().fixed(text.data),
            Content::Link => positions().link(text.data),
            Content::Filled(len) if !self.keeps_fill => positions().filled(text.data, len),
            Content::Filled(_) | Content::Text => return self.convert_text(&text),
        };
        self.take_outcome(&text, outcome)
    }

    fn positions(&self, source: &'static Charset) -> Positions {
        Positions::new(source, self.plan.settings, self.routes.structure())
    }

    /// Converts with ASCII in G0, whatever the record has there.
    fn convert_coded(&mut self, text: &Text<'a>) -> Result<(), Error> {
        let transcoder = &mut self.routes.of(text.charset).transcoder;
        let sets = transcoder.default_sets;
        transcoder.start_in(sets.designate(0, 0));
        let result = self.convert_text(text);
        self.routes.of(text.charset).transcoder.start_in(sets);
        result
    }

    fn convert_text(&mut self, text: &Text<'a>) -> Result<(), Error> {
        let may_be_mended = |_: &&History| {
            !text.is_replacement && holds_prose(self.plan.dialect, text.tag, text.code)
        };
        let history = self.plan.history.filter(may_be_mended);
        let route = self.routes.of(text.charset);
        if let Some(history) = history {
            route.expect(history);
        }
        let mut rest = text.data;
        while !rest.is_empty() && self.fields.refusal.is_none() {
            let (piece, after) = rest.split_at(rest.len().min(PIECE));
            let ends = Ends::here_if(after.is_empty());
            let mut converted = match history {
                Some(_) => route.mend(piece, ends, &mut self.fields.bytes),
                None => route
                    .transcoder
                    .convert(piece, ends, &mut self.fields.bytes),
            };
            if !converted.problems.is_empty() {
                for (problem, context) in converted.take_problems() {
                    let place = Place {
                        context,
                        ..text.place()
                    };
                    let refusal = &mut self.fields.refusal;
                    report_or_refuse(text, problem, place, self.report, refusal)?;
                }
            }
            self.outlet.append(self.fields, b"")?;
            rest = after;
        }
        if rest.len() < text.data.len() && self.fields.refusal.is_some() {
            route.abandon_text();
        }
        Ok(())
    }

    /// Converts a character outside ASCII in a tag, an indicator or a subfield code.
    #[cold]
    fn convert_structure(&mut self, text: &Text<'a>) -> Result<(), Error> {
        let positions = self.positions(text.charset);
        let (mut outcome, ch) = positions.structure(text.data);
        let is_code = ch.is_some_and(|ch| self.plan.dialect.has_subfield_code(ch));
        if outcome.problems.is_empty() && !is_code {
            let note = Problem::note(ProblemKind::NonAsciiStructure, 0).with_bytes(text.data);
            outcome.problems.push(note);
        }
        self.take_outcome(text, outcome)
    }

    /// Appends what became of a text, and reports its problems.
    #[cold]
    fn take_outcome(&mut self, text: &Text<'a>, outcome: Outcome) -> Result<(), Error> {
        for problem in outcome.problems {
            self.report(text, problem, text.place())?;
        }
        self.outlet.append(self.fields, &outcome.bytes)
    }

    fn report(&mut self, text: &Text<'_>, problem: Problem, place: Place<'_>) -> Result<(), Error> {
        report_or_refuse(text, problem, place, self.report, &mut self.fields.refusal)
    }
}

/// A letter with too many marks costs the whole record.
#[cold]
fn report_or_refuse(
    text: &Text<'_>,
    mut problem: Problem,
    place: Place<'_>,
    report: Report<'_>,
    refusal: &mut Option<Problem>,
) -> Result<(), Error> {
    if text.is_replacement {
        use ProblemKind::{ConvertedTwice, ReplacementCharacter, StrayEscape};
        // These notes are about the input, and a replacement is no part of that.
        if matches!(
            problem.kind,
            ConvertedTwice | ReplacementCharacter | StrayEscape
        ) {
            return Ok(());
        }
        problem.offset = 0;
        problem.len = 0;
    }
    problem.offset += text.offset as u64;
    if problem.kind != ProblemKind::TooManyMarks {
        return report(problem, place);
    }
    refusal.get_or_insert(problem);
    Ok(())
}

#[cfg(test)]
mod tests {
    use alloc::format;

    use super::*;
    use crate::{
        MARC_8,
        records::{
            dialect::marc21::Marc21,
            view::{LEADER_LEN, Tag},
        },
    };

    /// Converts fields from MARC-8, and returns them with the place of each problem.
    fn convert(tagged: &[(&str, &[u8])], long_codes: &[Range<usize>]) -> (String, Vec<String>) {
        let mut bytes = b"00000nam  2200000 a 4500".to_vec();
        let mut fields = Vec::new();
        for (tag, data) in tagged {
            let start = bytes.len();
            bytes.extend(*data);
            fields.push(Field {
                tag: Tag::of(tag.as_bytes()).unwrap(),
                start,
                end: bytes.len(),
            });
            bytes.push(FIELD_END);
        }
        let record = Record {
            long_codes,
            ..Record::new(&bytes, &fields)
        };
        let settings = Settings::new(&UTF_8);
        let plan = Plan {
            settings: &settings,
            dialect: &Marc21,
            declaration: &Marc21.declaration(&record),
            charset: &MARC_8,
            default_sets: Shifts::DEFAULT,
            stops: Stops::MayBeUtf8,
            history: None,
        };
        let mut scratch = Scratch::new(&settings);
        scratch.mask.fill(&Plain::NONE, &bytes);
        let mut places = Vec::new();
        let mut report = |problem: Problem, place: Place<'_>| {
            let [tag, code] = [place.tag, place.subfield].map(<[u8]>::escape_ascii);
            places.push(format!("{tag} ${code} at {}", problem.offset));
            Ok(())
        };
        convert_fields(&record, &plan, &mut scratch, &mut Hold, &mut report).unwrap();
        let listed_len: usize = scratch.fields.entries.iter().map(|entry| entry.len).sum();
        assert_eq!(listed_len, scratch.fields.len());
        (String::from_utf8(scratch.fields.bytes).unwrap(), places)
    }

    #[test]
    fn text_is_converted_and_structure_stays() {
        let fields: [(&str, &[u8]); 2] = [("001", b"r1"), ("245", b"10\x1FaCaf\xE2e\x1FbParis")];
        let expected = "r1\x1E10\x1FaCafé\x1FbParis\x1E";
        assert_eq!(convert(&fields, &[]), (expected.into(), Vec::new()));
    }

    #[test]
    fn the_field_that_describes_the_old_charset_is_left_out() {
        let fields: [(&str, &[u8]); 3] = [("001", b"1"), ("066", b"  \x1Fc(N"), ("500", b"x")];
        assert_eq!(convert(&fields, &[]).0, "1\x1Ex\x1E");
    }

    #[test]
    fn a_subfield_in_utf8_is_read_as_that() {
        let fields: [(&str, &[u8]); 1] = [("245", b"10\x1FaK\xE8oln\x1FbM\xC3\xBCller")];
        let (text, places) = convert(&fields, &[]);
        assert_eq!(text, "10\x1FaKöln\x1FbMüller\x1E");
        assert_eq!(places, ["245 $b at 35"]);
    }

    #[test]
    fn a_problem_names_a_tag_and_a_code_of_several_characters() {
        let fields: [(&str, &[u8]); 1] = [("045Q/001", b"  \x1Fhmx\xFF")];
        let code = LEADER_LEN + 3..LEADER_LEN + 5;
        let (text, places) = convert(&fields, &[code]);
        assert_eq!(text, "  \x1Fhmx\u{FFFD}\x1E");
        assert_eq!(places, ["045Q/001 $hm at 30"]);
    }
}
