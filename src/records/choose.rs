//! Chooses the charset to read each record in.

use alloc::vec::Vec;

use super::{
    Error, Format, SUBFIELD,
    declaration::{self, Declaration},
    fields::{Layout, Part, Record},
    run::Run,
};
use crate::{
    Charset, ISO_5426, MAB_DISKETTE, UTF_8,
    detect::{self, Confirmer, Evidence, NEUTRAL, Verdict},
};

/// How much of a record's data is looked at to tell its charset: more than a legal record has.
const MAX_SAMPLE: usize = 128 * 1024;

pub(super) struct Chooser {
    /// The file's charset if that is UTF-16; the input then comes as UTF-8.
    wide: Option<&'static Charset>,
    confirmers: Vec<Confirmer>,
}

impl Chooser {
    pub fn new(wide: Option<&'static Charset>) -> Self {
        Self {
            wide,
            confirmers: Vec::new(),
        }
    }

    /// The charset to read the record in. In a survey, there is none.
    #[inline]
    pub fn choose(
        &mut self,
        run: &mut Run<'_>,
        record: &Record<'_>,
        declaration: &Declaration,
    ) -> Result<Option<&'static Charset>, Error> {
        let declared = declaration.charset;
        if let Some(wide) = self.wide {
            run.summary
                .count(declared, &Verdict::new(wide, Evidence::Signature));
            return Ok((!run.is_survey()).then_some(&UTF_8));
        }
        // The diskette layout is in its own charset unless it says otherwise.
        let presumed = declared.or((record.layout == Layout::Diskette).then_some(&MAB_DISKETTE));
        let candidates = declaration::candidates(run.summary.format);
        let verdict = match run.job.from {
            // Detection knows the default sets only. With others, all but UTF-8 is as declared.
            None if (
                declaration.default_sets.set_of(b'a'),
                declaration.default_sets.set_of(0xE1),
            ) != (0, 1)
                && !detect::is_multi_byte_utf8(record.data()) =>
            {
                Verdict::new(&ISO_5426, Evidence::Declaration)
            }
            None => {
                let telling = telling(record.data());
                detect::at_a_glance(telling, presumed)
                    .or_else(|| {
                        self.confirmer(run.summary.format, presumed?)?
                            .confirm(telling)
                    })
                    .unwrap_or_else(|| run.judge(candidates, &sample(record), presumed))
            }
            Some(from)
                if from == &UTF_8 || presumed != Some(&UTF_8) || detect::is_utf8(record.data()) =>
            {
                run.judge(candidates, record.data(), presumed)
            }
            Some(_) => run.judge(candidates, &sample(record), presumed),
        };
        let charset = run.accept(verdict, declared, record.offset, || record.place())?;
        if let Some(charset) = charset {
            run.doubt_given(charset, record.data(), record.offset, || record.place())?;
        }
        Ok(charset)
    }

    /// Bytes that are not well-formed never confirm UTF-8.
    #[inline]
    fn confirmer(&mut self, format: Format, declared: &'static Charset) -> Option<&mut Confirmer> {
        if declared.is_unicode() {
            return None;
        }
        let index = self
            .confirmers
            .iter()
            .position(|confirmer| confirmer.declared == declared)
            .unwrap_or_else(|| {
                self.confirmers
                    .push(Confirmer::new(declared, declaration::candidates(format)));
                self.confirmers.len() - 1
            });
        self.confirmers.get_mut(index)
    }
}

/// From the first byte that can tell charsets apart, with its neighbour before it.
#[inline]
fn telling(data: &[u8]) -> &[u8] {
    &data[NEUTRAL.prefix_len(data).saturating_sub(1)..]
}

/// The subfields that can tell charsets apart, without any structure that is outside ASCII.
#[cold]
fn sample(record: &Record<'_>) -> Vec<u8> {
    let mut sample = Vec::new();
    for part in record
        .fields
        .iter()
        .flat_map(|field| record.parts(field, field.start..field.end, &NEUTRAL, true))
    {
        if let Part::Data(data, _) = part {
            let (data, room) = (&record.bytes[data], MAX_SAMPLE - sample.len());
            if data.len() >= room {
                // From where it starts to matter, since a subfield may be longer than all the room.
                let data = telling(data);
                sample.extend_from_slice(if data.len() > room {
                    detect::whole_characters(&data[..room])
                } else {
                    data
                });
                break;
            }
            sample.extend_from_slice(data);
            sample.push(SUBFIELD);
        }
    }
    sample
}
