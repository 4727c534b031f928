//! Chooses the charset to read a record in.

use alloc::vec::Vec;

use crate::{
    Charset, UTF_8,
    detect::{self, Confirmer, Evidence, NEUTRAL, Verdict},
    records::{
        dialect::{Declaration, Dialect},
        job::Settings,
        verdicts,
        view::{Part, Parts, Record, SUBFIELD},
    },
};

/// How much of a record's data is looked at to tell its charset: more than a legal record has.
const MAX_SAMPLE: usize = 128 * 1024;

pub(super) struct Chooser {
    /// What the syntax implies for a record that declares nothing.
    presumed: Option<&'static Charset>,
    /// One for each charset that was declared so far.
    confirmers: Vec<Confirmer>,
}

impl Chooser {
    pub fn new(presumed: Option<&'static Charset>) -> Self {
        Self {
            presumed,
            confirmers: Vec::new(),
        }
    }

    #[inline]
    pub fn judge(
        &mut self,
        settings: &Settings,
        record: &Record<'_>,
        dialect: &dyn Dialect,
        declaration: &Declaration,
    ) -> Verdict {
        let expected = declaration.charset.or(self.presumed);
        let judge =
            |sample: &[u8]| verdicts::judge(settings, dialect.candidates(), sample, expected);
        let Some(given) = settings.source else {
            return beyond_detection(record, declaration)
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

/// Detection knows only a charset's usual G0 and G1. With others, all but UTF-8 is as declared.
#[inline]
fn beyond_detection(record: &Record<'_>, declaration: &Declaration) -> Option<Verdict> {
    let sets = declaration.default_sets;
    let has_usual_sets = sets.left_set() == 0 && sets.right_set() == 1;
    if has_usual_sets || detect::is_multi_byte_utf8(record.data()) {
        return None;
    }
    Some(Verdict::new(declaration.charset?, Evidence::Declaration))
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
