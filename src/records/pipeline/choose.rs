//! Chooses the charset to read a record in.

use alloc::vec::Vec;

use super::{source::Source, spelled};
use crate::{
    Charset, MARC_8, SIERRA, UTF_8,
    detect::{self, Evidence, Expectation, Following, Judge, NEUTRAL, NeedsFollowing, Verdict},
    engine::hooks::{ESC, Escape, Reference, Shifts},
    records::{
        formats::Format,
        job::Settings,
        verdicts,
        view::{Part, Parts, Record},
    },
};

/// For how many different declarations the records so far are remembered.
const MAX_JUDGES: usize = 16;

#[derive(Default)]
pub(super) struct Chooser {
    judges: Vec<Judge>,
}

impl Chooser {
    #[inline]
    pub fn judge(
        &mut self,
        settings: &Settings,
        source: &Source<'_>,
        format: Format,
        following: Option<Following<'_>>,
    ) -> Result<Verdict, NeedsFollowing> {
        let record = source.record;
        let expected = source.expected();
        if let Some(verdict) = by_escapes(settings, source) {
            return Ok(verdict);
        }
        let text = match source.original.assembled {
            Some(assembled) => spelled::text_to_judge(assembled, expected),
            None => record.data().into(),
        };
        if let Some(given) = settings.source {
            let is_utf8 = || detect::is_utf8(&text) || has_utf8_text(record);
            return Ok(verdicts::given(given, expected, is_utf8));
        }
        // No candidate can speak against a set that we lack.
        if let (Some(declared), Some(_)) = (expected, &source.declaration.lacking_set)
            && !detect::is_multi_byte_utf8(record.data())
        {
            return Ok(Verdict::new(declared, Evidence::Declaration));
        }
        let expectation = Expectation {
            default_sets: source.declaration.default_sets,
            separator: source.dialect.separator(),
            ..Expectation::new(format.name(), expected)
        };
        let verdict = self.judge_for(expectation).judge(&text, following)?;
        // Later on, a refusal would cost the whole file for the sake of one record.
        if expected.is_none() && source.origin.number == 1 {
            return Ok(verdict.undecided_if_doubtful());
        }
        Ok(verdict)
    }

    #[inline]
    fn judge_for(&mut self, expectation: Expectation) -> &mut Judge {
        let mut judges = self.judges.iter();
        let index = judges.position(|judge| judge.expectation == expectation);
        let index = index.unwrap_or_else(|| {
            self.judges.truncate(MAX_JUDGES - 1);
            self.judges.push(Judge::new(expectation));
            self.judges.len() - 1
        });
        &mut self.judges[index]
    }
}

/// A record of MARC-8 with codes such as `{u0142}` comes from Sierra, unless the caller knows better.
#[inline]
pub(super) fn heed_brace_codes(
    settings: &Settings,
    source: &Source<'_>,
    mut verdict: Verdict,
) -> Verdict {
    let is_marc_8 = verdict.charset == Some(&MARC_8);
    if is_marc_8 && settings.source.is_none() && Reference::is_any_in_braces(source.record.data()) {
        verdict.charset = Some(SIERRA.in_force());
        if verdict.evidence != Evidence::Doubtful {
            verdict.evidence = Evidence::Letters;
        }
    }
    verdict
}

/// Whether the text is well-formed UTF-8, even if an indicator or a subfield code is not.
fn has_utf8_text(record: &Record<'_>) -> bool {
    let fields = record.fields.iter();
    let parts = |field| Parts::new(record, field, field.range(), &NEUTRAL, &UTF_8);
    let is_utf8 = |part: Part| match part {
        Part::Text(subfield) => detect::is_utf8(&record.bytes[subfield.data]),
        Part::Structure(_) => true,
    };
    fields.flat_map(parts).all(is_utf8)
}

/// A record of nothing but ASCII and escapes is in the charset that has those escapes, even if it
/// declares UTF-8. Programs that only change the leader leave such records behind.
#[inline]
fn by_escapes(settings: &Settings, source: &Source<'_>) -> Option<Verdict> {
    let charset = source.dialect.charset_with_escapes()?.in_force();
    if source.declaration.charset == Some(charset)
        || settings.source.is_some_and(|given| given != charset)
    {
        return None;
    }
    let data = source.record.data();
    let rest = &data[NEUTRAL.prefix_len(data)..];
    if rest.is_empty() || !rest.is_ascii() || !has_known_escape(charset, rest) {
        return None;
    }
    let evidence = settings
        .source
        .map_or(Evidence::Letters, |_| Evidence::Given);
    Some(Verdict::new(charset, evidence))
}

#[cold]
fn has_known_escape(charset: &Charset, data: &[u8]) -> bool {
    let is_known = |start: usize| {
        let escape = charset
            .codec
            .tables()
            .and_then(|tables| Shifts::DEFAULT.escape(tables, &data[start..], true));
        matches!(escape, Some((Escape::Shift(_), _)))
    };
    memchr::memchr_iter(ESC, data).any(is_known)
}
