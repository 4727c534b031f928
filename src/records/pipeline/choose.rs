//! Finds out a record's dialect and what it declares, and chooses the charset to read it in.

use alloc::{borrow::Cow, format, vec::Vec};

use super::{
    convert::Stops,
    source::{Origin, Source},
    spelled,
    verdicts::{self, Subject},
};
use crate::{
    Action, Charset, CharsetList, MARC_8, Problem, ProblemKind, SIERRA, UTF_8,
    detect::{
        self, Evidence, Expectation, FindEnd, Judge, LOOK_AHEAD, NEUTRAL, NeedsFollowing, Verdict,
    },
    engine::hooks::{ESC, Escape, Follows, Mask, Masked, Reference, Shifts, Surroundings},
    records::{
        dialect::{Declaration, Dialect},
        formats::{Format, NamedDialect, RecordFormat},
        ledger::{Error, Ledger, Place},
        settings::Settings,
        syntax::{Original, pica::WINIBW_SIGN},
        view::{Assembled, Part, Parts, Record, SUBFIELD},
    },
};

/// For how many kinds of record the earlier ones are remembered.
const MAX_JUDGES: usize = 16;

/// Records of one dialect that start in the same sets are judged together.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Kind {
    dialect: Format,
    default_sets: Shifts,
    /// The byte that is the `ƒ` before their subfields.
    sign: Option<u8>,
}

/// The bytes after a record, for [`detect::Unit`].
#[derive(Clone, Copy)]
pub(super) struct Following<'a> {
    pub bytes: Option<&'a [u8]>,
    pub find_end: FindEnd<'a>,
}

/// What is known of a record that is plainly in the charset expected of it.
pub(super) struct Confirmed {
    pub charset: &'static Charset,
    pub evidence: Evidence,
    pub stops: Stops,
}

pub(super) struct RecordChooser {
    /// Its dialect is that of the latest record which showed one.
    format: RecordFormat,
    /// The charset that the caller named.
    given: Option<&'static Charset>,
    listed: Option<CharsetList>,
    /// The file's charset if that is UTF-16; the input then comes as UTF-8.
    pub utf16: Option<&'static Charset>,
    /// What the file as a whole declares, if its syntax lets it.
    file_charset: Option<&'static Charset>,
    /// What the dialect or the syntax implies for a record that declares nothing.
    presumed: Option<&'static Charset>,
    /// That of the latest record is the first.
    judges: Vec<(Kind, Judge)>,
}

impl RecordChooser {
    pub fn new(
        format: RecordFormat,
        settings: &Settings,
        utf16: Option<&'static Charset>,
        file_charset: Option<&'static Charset>,
    ) -> Self {
        Self {
            format,
            given: settings.source,
            listed: settings.listed,
            utf16,
            file_charset,
            presumed: presumed_charset(&format),
            judges: Vec::new(),
        }
    }

    /// Finds out the record's dialect, and what it declares.
    #[inline(always)]
    pub fn source<'a>(
        &mut self,
        record: &'a Record<'a>,
        original: Original<'a>,
        origin: Origin,
        ledger: &mut Ledger<'_>,
    ) -> Source<'a> {
        let stated = original
            .assembled
            .and_then(|record| record.attributes.format.as_deref());
        let lacks_leader = original.assembled.is_some_and(Assembled::lacks_leader);
        // Only its leader tells MAB2 from danMARC2, so without one it is like its neighbours.
        let dialect = match self.format.dialect {
            mab2 if lacks_leader && mab2.format == Format::Mab2 => mab2.rules,
            _ => self.recognise_dialect(record, stated, ledger),
        };
        let mut declaration = dialect.declaration(record);
        let mut presumed = self.presumed;
        if let Some(assembled) = original.assembled {
            if lacks_leader && declaration.code.end <= record.leader_len {
                presumed = declaration
                    .charset
                    .take()
                    .map(Charset::in_force)
                    .or(presumed);
            }
            self.heed_syntax(assembled, &mut declaration);
        }
        declaration.charset = declaration.charset.map(Charset::in_force);
        Source {
            record,
            original,
            origin,
            dialect,
            dialect_name: self.format.dialect.format,
            declaration,
            presumed,
        }
    }

    /// From here on, the file as a whole declares this charset.
    pub fn expect_charset(&mut self, charset: &'static Charset) {
        self.file_charset = Some(charset);
    }

    /// `stated` is what the markup calls the record's format.
    #[inline]
    fn recognise_dialect(
        &mut self,
        record: &Record<'_>,
        stated: Option<&str>,
        ledger: &mut Ledger<'_>,
    ) -> &'static dyn Dialect {
        let format = &mut self.format;
        let family = format.dialect.family;
        let stated = stated.and_then(|name| NamedDialect::named(name, family));
        if !format.is_dialect_fixed
            && let Some(dialect) = stated.or_else(|| NamedDialect::of(record, family))
            && dialect.format != format.dialect.format
        {
            format.dialect = dialect;
            self.presumed = presumed_charset(format);
            ledger.set_record_format(format);
        }
        format.dialect.rules
    }

    /// XML and JSON declare a charset of their own, and mnemonics stand for MARC-8.
    fn heed_syntax(&self, record: &Assembled, declaration: &mut Declaration) {
        let is_legacy = declaration.charset.is_some_and(|charset| charset != &UTF_8);
        let charset = match self.file_charset {
            // Programs that only change the syntax leave the record's own bytes in such a file.
            Some(charset) if charset == &UTF_8 && is_legacy && !detect::is_utf8(&record.bytes) => {
                return;
            }
            Some(charset) => charset,
            None if !is_legacy && spelled::is_all_mnemonics(record) => &MARC_8,
            None => return,
        };
        *declaration = Declaration {
            outdated_field: declaration.outdated_field,
            ..Declaration::new(Some(charset), declaration.code.clone())
        };
    }

    /// Takes a record that is plainly in the charset expected of it, as nearly all are. There is
    /// nothing to report of such a record.
    #[inline(always)]
    pub fn confirm(&mut self, source: &Source<'_>, mask: &Mask) -> Option<Confirmed> {
        let charset = source.expected()?;
        let is_open = self.given.is_none() && self.utf16.is_none();
        if !is_open || source.declaration.lacking_set.is_some() {
            return None;
        }
        let mut controls = 0;
        let evidence = if mask.is_empty() {
            Evidence::Ascii
        } else {
            let data = source.record.masked_data(mask);
            let judge = self.judge_for(source);
            let visit = |run: Surroundings| controls |= run.controls_before();
            judge.confirm(data, source.declared(), visit)?;
            Evidence::Letters
        };
        let stops = if controls == 0 {
            Stops::AmidText
        } else {
            Stops::InCharset
        };
        Some(Confirmed {
            charset,
            evidence,
            stops,
        })
    }

    /// `mask` is the record's.
    pub fn judge(
        &mut self,
        source: &Source<'_>,
        mask: &Mask,
        following: Following<'_>,
    ) -> Result<Verdict, NeedsFollowing> {
        if let Some(utf16) = self.utf16 {
            return Ok(Verdict::new(utf16, Evidence::Signature));
        }
        let data = source.record.masked_data(mask);
        let mut verdict = match self.by_escapes(source, data) {
            Some(verdict) => verdict,
            None => self.by_text(source, mask, following)?,
        };
        let is_named = self.given.is_some() || self.listed.is_some();
        if !is_named && verdict.charset == Some(&MARC_8) {
            heed_brace_codes(data, &mut verdict);
        }
        Ok(verdict)
    }

    /// A record of nothing but ASCII and escapes is in the charset that has those escapes, even if
    /// it declares UTF-8. Programs that only change the leader leave such records behind.
    #[inline]
    fn by_escapes(&self, source: &Source<'_>, data: Masked<'_>) -> Option<Verdict> {
        let charset = source.dialect.charset_with_escapes()?.in_force();
        let lacks_it = |listed: CharsetList| listed.iter().all(|other| other != charset);
        let is_other_given =
            self.given.is_some_and(|given| given != charset) || self.listed.is_some_and(lacks_it);
        if source.declaration.charset == Some(charset) || is_other_given {
            return None;
        }
        let is_ascii = data.stops().all(|stop| data.bytes[stop].is_ascii());
        if !is_ascii || !has_known_escape(charset, data) {
            return None;
        }
        let evidence = self.given.map_or(Evidence::Letters, |_| Evidence::Given);
        Some(Verdict::new(charset, evidence))
    }

    #[inline]
    fn by_text(
        &mut self,
        source: &Source<'_>,
        mask: &Mask,
        following: Following<'_>,
    ) -> Result<Verdict, NeedsFollowing> {
        let record = source.record;
        let expected = source.expected();
        let assembled = source.original.assembled;
        let literal = assembled.map(|assembled| spelled::text_to_judge(assembled, expected));
        let literal_mask;
        let text = match &literal {
            Some(Cow::Owned(literal)) => {
                literal_mask = Mask::of(&NEUTRAL, literal);
                literal_mask.over(literal, 0)
            }
            _ => record.masked_data(mask),
        };
        if let Some(given) = self.given {
            let is_utf8 = || detect::is_utf8(text.text()) || has_utf8_text(record, mask);
            return Ok(verdicts::given(given, expected, is_utf8));
        }
        // No candidate can speak against a set that we lack.
        if let (Some(declared), Some(_)) = (expected, &source.declaration.lacking_set)
            && !detect::is_multi_byte_utf8(record.data())
        {
            return Ok(Verdict::new(declared, Evidence::Declaration));
        }
        let start = source.origin.offset;
        let judge = self.judge_for(source);
        let unit = detect::Unit {
            text,
            declared: source.declared(),
            span: start..start + source.original.stored.len() as u64,
            following: following.bytes,
            find_end: following.find_end,
        };
        let verdict = match legacy_sign(source) {
            Some(sign) => judge_without_sign(judge, unit, sign)?,
            None => judge.judge(&unit)?,
        };
        // Later on, a refusal would cost the whole file for the sake of one record.
        if expected.is_none() && source.origin.number == 1 && judge.is_undecided() {
            return Ok(verdict.undecided_if_doubtful());
        }
        Ok(verdict)
    }

    #[inline(always)]
    fn judge_for(&mut self, source: &Source<'_>) -> &mut Judge {
        let kind = Kind {
            dialect: self.format.dialect.format,
            default_sets: source.declaration.default_sets,
            sign: legacy_sign(source),
        };
        if self
            .judges
            .first()
            .is_none_or(|(latest, _)| *latest != kind)
        {
            self.bring_judge_forward(kind, source.dialect);
        }
        &mut self.judges[0].1
    }

    #[inline(never)]
    fn bring_judge_forward(&mut self, kind: Kind, dialect: &dyn Dialect) {
        let index = self.judges.iter().position(|(other, _)| *other == kind);
        let index = index.unwrap_or_else(|| {
            let judge = Judge::new(Expectation {
                listed: self.listed,
                separator: dialect.separator(),
                rival_of_utf8: dialect.rival_of_utf8().filter(|_| self.listed.is_none()),
                proven: kind.sign.map(|byte| (byte, WINIBW_SIGN)),
                ..Expectation::new(kind.dialect.name())
            });
            self.judges.truncate(MAX_JUDGES - 1);
            self.judges.push((kind, judge));
            self.judges.len() - 1
        });
        self.judges.swap(0, index);
    }

    /// Reports what is odd about a verdict, and returns the charset to read the record in.
    #[inline]
    pub fn accept(
        &self,
        source: &Source<'_>,
        verdict: &Verdict,
        ledger: &mut Ledger<'_>,
    ) -> Result<&'static Charset, Error> {
        let declared = source.declaration.charset;
        let mut charset = &UTF_8;
        if self.utf16.is_none() {
            if declared.is_none() {
                note_wrong_presumption(source, verdict, ledger)?;
            }
            let subject = Subject {
                declared,
                text: source.record.data(),
                offset: source.origin.offset,
            };
            charset = verdicts::accept(verdict, &subject, ledger, || place_of(source, verdict))?;
        }
        report_lacking_set(source, charset, ledger)?;
        Ok(charset)
    }
}

/// The one byte that stands for `ƒ` before the record's subfields, which few charsets have there.
#[inline]
pub(super) fn legacy_sign(source: &Source<'_>) -> Option<u8> {
    match *source.original.assembled?.attributes.subfield_sign {
        [byte] => Some(byte),
        _ => None,
    }
}

/// In the bytes after the record, the sign would pass for a letter that joins two words. They are
/// copied without it, but only if they are needed.
#[cold]
fn judge_without_sign(
    judge: &mut Judge,
    mut unit: detect::Unit<'_>,
    sign: u8,
) -> Result<Verdict, NeedsFollowing> {
    let following = unit.following.take();
    judge.judge(&unit).or_else(|needs| {
        let within_reach = following.ok_or(needs)?.iter().take(LOOK_AHEAD);
        let delimited = |&byte: &u8| if byte == sign { SUBFIELD } else { byte };
        let following: Vec<u8> = within_reach.map(delimited).collect();
        judge.judge(&detect::Unit {
            following: Some(&following),
            ..unit
        })
    })
}

/// The record, and for a doubt the field in which the readings first differ.
fn place_of<'a>(source: &Source<'a>, verdict: &Verdict) -> Place<'a> {
    if verdict.evidence != Evidence::Doubtful {
        return source.place();
    }
    let record = source.record;
    let (tag, subfield) = record.tag_and_code_at(record.leader_len + verdict.position);
    Place {
        tag,
        subfield,
        ..source.place()
    }
}

fn presumed_charset(format: &RecordFormat) -> Option<&'static Charset> {
    let of_dialect = format.dialect.rules.presumed_charset();
    let of_syntax = format.syntax.rules.presumed_charset();
    of_dialect.or(of_syntax).map(Charset::in_force)
}

/// A record of MARC-8 with codes such as `{u0142}` comes from Sierra.
#[inline]
fn heed_brace_codes(data: Masked<'_>, verdict: &mut Verdict) {
    let is_code = |stop: usize| data.bytes[stop] == b'{' && Reference::starts(&data.bytes[stop..]);
    if data.stops().any(is_code) {
        verdict.charset = Some(SIERRA.in_force());
        if verdict.evidence != Evidence::Doubtful {
            verdict.evidence = Evidence::Letters;
        }
    }
}

/// Whether the text is well-formed UTF-8, even if an indicator or a subfield code is not.
fn has_utf8_text(record: &Record<'_>, mask: &Mask) -> bool {
    let fields = record.fields.iter();
    let parts = |field| Parts::new(record, field, field.range(), mask, &UTF_8);
    let is_utf8 = |part: Part| match part {
        Part::Text(subfield) => detect::is_utf8(&record.bytes[subfield.data]),
        Part::Structure(_) => true,
    };
    fields.flat_map(parts).all(is_utf8)
}

fn has_known_escape(charset: &Charset, data: Masked<'_>) -> bool {
    let Some(tables) = charset.codec.tables() else {
        return false;
    };
    let is_known = |start: usize| {
        let escape = Shifts::DEFAULT.escape(tables, &data.bytes[start..], Follows::Nothing);
        matches!(escape, Some((Escape::Shift(_), _)))
    };
    let mut escapes = data.stops().filter(|&stop| data.bytes[stop] == ESC);
    escapes.any(is_known)
}

/// Notes a record that is in another legacy charset than its dialect or its syntax implies.
fn note_wrong_presumption(
    source: &Source<'_>,
    verdict: &Verdict,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let is_detected = matches!(verdict.evidence, Evidence::Letters | Evidence::Neighbours);
    let (Some(presumed), Some(charset)) = (source.presumed, verdict.charset) else {
        return Ok(());
    };
    if !is_detected || charset == presumed {
        return Ok(());
    }
    let detail = format!("should be {presumed}, but the bytes are {charset}; read as {charset}");
    let problem = Problem::note(ProblemKind::WrongDeclaration, 0).with_detail(detail);
    source.report(problem, ledger)
}

/// Names a declared set that has no mapping here, unless the record is read in another charset.
/// That is a loss if the record has any byte that could belong to the set.
#[inline]
fn report_lacking_set(
    source: &Source<'_>,
    charset: &'static Charset,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let Some(set) = &source.declaration.lacking_set else {
        return Ok(());
    };
    if source.declaration.charset != Some(charset) {
        return Ok(());
    }
    let declares = format!("declares the set {set}, which bibcodec does not have");
    let problem = if NEUTRAL.keeps(source.record.data()) {
        let detail = format!("{declares}; its bytes are all read as {charset}");
        Problem::note(ProblemKind::WrongDeclaration, 0).with_detail(detail)
    } else {
        let detail = format!("{declares}; text in that set is not converted");
        Problem::new(ProblemKind::Implausible, Action::Doubted, 0).with_detail(detail)
    };
    source.report(problem, ledger)
}
