//! Chooses the charset to read a record in.

use alloc::vec::Vec;

use super::source::Source;
use crate::{
    Charset, UTF_8,
    detect::{self, Confirmer, Evidence, NEUTRAL, Verdict},
    engine::cluster::shifts::{ESC, Escape, Shifts},
    records::{
        dialect::{Declaration, Dialect},
        job::Settings,
        verdicts,
        view::{Part, Parts, Record, SUBFIELD},
    },
};

/// How much of a record's data is looked at to tell its charset: more than a legal record has.
const MAX_SAMPLE: usize = 128 * 1024;

#[derive(Default)]
pub(super) struct Chooser {
    /// One for each charset that was declared so far.
    confirmers: Vec<Confirmer>,
}

impl Chooser {
    #[inline]
    pub fn judge(&mut self, settings: &Settings, source: &Source<'_>) -> Verdict {
        let record = source.record;
        let dialect = source.dialect;
        let expected = source.expected();
        if let Some(verdict) = by_escapes(settings, source) {
            return verdict;
        }
        let judge =
            |sample: &[u8]| verdicts::judge(settings, dialect.candidates(), sample, expected);
        let Some(given) = settings.source else {
            return beyond_detection(record, &source.declaration, dialect)
                .or_else(|| self.judge_quickly(record, dialect, expected))
                .unwrap_or_else(|| judge(&sample(record)));
        };
        // Text that is declared as UTF-8 is read so even if an indicator is ill-formed.
        if given != &UTF_8 && expected == Some(&UTF_8) && !detect::is_utf8(record.data()) {
            judge(&sample(record))
        } else {
            judge(record.data())
        }
    }

    /// The verdict on ASCII, on UTF-8, and on text whose first letters bear the declaration out.
    #[inline]
    fn judge_quickly(
        &mut self,
        record: &Record<'_>,
        dialect: &dyn Dialect,
        expected: Option<&'static Charset>,
    ) -> Option<Verdict> {
        let data = without_neutral_start(record.data());
        if let Some(verdict) = detect::at_a_glance(data, expected) {
            return Some(verdict);
        }
        // Well-formed UTF-8 has got its verdict above, so what is left cannot confirm UTF-8.
        let expected = expected.filter(|expected| !expected.is_unicode())?;
        self.confirmer(expected, dialect).confirm(data)
    }

    #[inline]
    fn confirmer(&mut self, declared: &'static Charset, dialect: &dyn Dialect) -> &mut Confirmer {
        let mut confirmers = self.confirmers.iter();
        let index = confirmers.position(|confirmer| confirmer.declared == declared);
        let index = index.unwrap_or_else(|| {
            self.confirmers
                .push(Confirmer::new(declared, dialect.candidates()));
            self.confirmers.len() - 1
        });
        &mut self.confirmers[index]
    }
}

/// A record of nothing but ASCII and escapes is in the charset that has those escapes, even if it
/// declares UTF-8. Programs that only change the leader leave such records behind.
#[inline]
fn by_escapes(settings: &Settings, source: &Source<'_>) -> Option<Verdict> {
    let charset = source.dialect.charset_with_escapes()?;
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

/// Detection knows only the candidates, with their usual G0 and G1. With others, all but UTF-8 is as declared.
#[inline]
fn beyond_detection(
    record: &Record<'_>,
    declaration: &Declaration,
    dialect: &dyn Dialect,
) -> Option<Verdict> {
    let sets = declaration.default_sets;
    let has_usual_sets = sets.left_set() == 0 && sets.right_set() == 1;
    let charset = declaration.charset?;
    let is_known = charset.is_unicode() || dialect.candidates().contains(&charset);
    if has_usual_sets && is_known || detect::is_multi_byte_utf8(record.data()) {
        return None;
    }
    Some(Verdict::new(charset, Evidence::Declaration))
}

/// From the first byte that can tell charsets apart, with its neighbour before it. ASCII cannot,
/// except for escapes and shifts.
#[inline]
fn without_neutral_start(data: &[u8]) -> &[u8] {
    &data[NEUTRAL.prefix_len(data).saturating_sub(1)..]
}

/// The subfields that can tell charsets apart, without their indicators and codes.
#[cold]
fn sample(record: &Record<'_>) -> Vec<u8> {
    let fields = record.fields.iter();
    let parts = fields.flat_map(|field| Parts::new(record, field, field.range(), &NEUTRAL, &UTF_8));
    let mut sample = Vec::new();
    for part in parts {
        let Part::Text(subfield) = part else { continue };
        let data = &record.bytes[subfield.data];
        let room = MAX_SAMPLE - sample.len();
        if data.len() >= room {
            sample.extend_from_slice(excerpt(data, room));
            break;
        }
        sample.extend_from_slice(data);
        sample.push(SUBFIELD);
    }
    sample
}

/// At most `room` bytes of a long subfield, from where it starts to matter.
fn excerpt(data: &[u8], room: usize) -> &[u8] {
    let data = without_neutral_start(data);
    if data.len() > room {
        detect::whole_characters(&data[..room])
    } else {
        data
    }
}
