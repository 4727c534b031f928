//! What all containers share during one run: output, reporting, and the choice of charset.

use alloc::{boxed::Box, format, vec::Vec};
use std::io::{Read, Write};

use super::{
    Conversion, Error, Event, Format, Observer, Summary,
    error::Names,
    event::Place,
    gedcom,
    input::{CHUNK, Input},
    record, sniff, text,
};
use crate::{
    Action, Charset, Options, Problem, ProblemKind, UTF_8, UTF_16BE, convert,
    detect::{self, Evidence, Verdict},
};

pub(super) struct Run<'a> {
    pub job: &'a Conversion,
    /// Output that is not yet written.
    pub out: Vec<u8>,
    pub summary: Summary,
    /// Absent in a survey.
    writer: Option<&'a mut dyn Write>,
    observer: &'a mut dyn Observer,
    told_undeclared: bool,
}

impl<'a> Run<'a> {
    pub fn new(
        job: &'a Conversion,
        writer: Option<&'a mut dyn Write>,
        observer: &'a mut dyn Observer,
    ) -> Self {
        Self {
            job,
            out: Vec::new(),
            summary: Summary::new(),
            writer,
            observer,
            told_undeclared: false,
        }
    }

    pub fn file(mut self, source: Box<dyn Read + '_>) -> Result<Summary, Error> {
        let mut input = Input::open(source)?;
        let result = self
            .container(&mut input)
            .and_then(|()| match input.damage.take() {
                Some(error) => {
                    let problem = Problem::new(ProblemKind::DamagedGzip, Action::Skipped, 0)
                        .with_detail(format!(
                            "the gzip stream is cut off or damaged ({error}), and any rest of it is"
                        ));
                    self.report(problem, input.offset, Place::default())
                }
                None => Ok(()),
            });
        if !matches!(result, Err(Error::Write(_))) {
            self.write_out()?;
            self.writer
                .as_mut()
                .map_or(Ok(()), |writer| writer.flush())
                .map_err(Error::Write)?;
        }
        result.map(|()| self.summary)
    }

    fn container(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let (from, head) = (self.job.from, input.fill(CHUNK)?);
        let given_wide = from.filter(|from| from.is_unicode() && *from != &UTF_8);
        // Zero bytes alone are too weak a sign to set a charset aside that the caller named.
        let signature = sniff::signature(head)
            .filter(|&(_, len)| len > 0 || from.is_none() || from == Some(&UTF_8));
        let (signed, mark) = signature.map_or((None, 0), |(charset, len)| (Some(charset), len));
        let wide = signed.or(given_wide).filter(|&charset| charset != &UTF_8);
        let format = self.job.format.unwrap_or_else(|| match wide {
            Some(wide) => convert(wide, &UTF_8, &head[mark..], Options::new())
                .map_or(Format::Text, |(head, _)| sniff::format(&head)),
            None => sniff::format(&head[mark..]),
        });
        self.summary.format = format;
        let (to, is_text) = (self.job.to, format == Format::Text);
        if !(is_text || to.is_ascii_based() || format == Format::Gedcom && to.is_unicode()) {
            return Err(Error::Unsupported {
                format,
                charset: to,
            });
        }
        if is_text
            && let Some(legacy) = from.filter(|from| !from.is_unicode() && !from.codec.is_text())
        {
            if let Some(signed) = signed {
                let detail =
                    format!("is the byte-order mark of {signed}, but the text is read as {legacy}");
                self.report(
                    Problem::note(ProblemKind::LooksLikeUtf8, 0)
                        .with_bytes(&head[..mark])
                        .with_detail(detail),
                    0,
                    Place::default(),
                )?;
            }
            // The two bytes of UTF-16's mark could be text; the three of UTF-8's never are.
            input.consume(if wide.is_none() { mark } else { 0 });
            return text::convert(self, input, None);
        }
        input.consume(mark);
        if is_text && from.is_none_or(Charset::is_unicode) {
            return text::convert(self, input, signed);
        }
        if let Some(wide) = wide {
            input.narrow(wide == &UTF_16BE);
        }
        match format {
            Format::Text => text::convert(self, input, None),
            Format::Gedcom => gedcom::convert(self, input, wide),
            _ => record::convert_all(self, input, wide),
        }
    }

    pub fn is_survey(&self) -> bool {
        self.writer.is_none()
    }

    /// Writes the output if there is enough of it.
    #[inline]
    pub fn drain(&mut self) -> Result<(), Error> {
        if self.out.len() >= CHUNK {
            self.write_out()
        } else {
            Ok(())
        }
    }

    fn write_out(&mut self) -> Result<(), Error> {
        let result = self
            .writer
            .as_mut()
            .map_or(Ok(()), |writer| writer.write_all(&self.out));
        self.out.clear();
        result.map_err(Error::Write)
    }

    /// Tells the observer of a problem whose offset counts from `base`, and stops if it must.
    pub fn report(
        &mut self,
        mut problem: Problem,
        base: u64,
        place: Place<'_>,
    ) -> Result<(), Error> {
        problem.offset += base;
        // Text and GEDCOM go by lines, and have no record to leave out at a limit.
        let is_limit = place.line.is_some()
            && matches!(
                problem.kind,
                ProblemKind::TooManyMarks | ProblemKind::Oversize
            );
        if is_limit || self.job.options.strict && problem.is_loss() {
            problem = problem.stopped();
        }
        *if problem.is_loss() {
            &mut self.summary.losses
        } else {
            &mut self.summary.notes
        } += 1;
        self.observer
            .event(&Event {
                problem: &problem,
                place,
            })
            .map_err(Error::Write)?;
        match problem.action {
            Action::Stopped if is_limit => Err(Error::Limit(problem)),
            Action::Stopped => Err(Error::Stopped(problem)),
            _ => Ok(()),
        }
    }

    pub fn reject(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.observer.rejected(bytes).map_err(Error::Write)
    }

    /// Notes, once a file, that the output does not say what charset it is in.
    pub fn note_undeclared(
        &mut self,
        why: &str,
        offset: u64,
        place: Place<'_>,
    ) -> Result<(), Error> {
        if core::mem::replace(&mut self.told_undeclared, true) {
            return Ok(());
        }
        let detail = format!(
            "{why}, so readers must be told that it is {} (noted once a file)",
            self.job.to
        );
        self.report(
            Problem::note(ProblemKind::Undeclared, 0).with_detail(detail),
            offset,
            place,
        )
    }

    /// The verdict on `sample`, which is all the text or as much of it as fits.
    pub fn judge(
        &self,
        candidates: &[&'static Charset],
        sample: &[u8],
        declared: Option<&'static Charset>,
    ) -> Verdict {
        match self.job.from {
            None => detect::among(candidates, sample, declared),
            Some(from)
                if declared == Some(&UTF_8) && !from.codec.is_text() && detect::is_utf8(sample) =>
            {
                Verdict::new(&UTF_8, Evidence::Declaration)
            }
            Some(from) => Verdict::new(from, Evidence::Given),
        }
    }

    /// Counts a verdict, says what there is to say of it, and gives the charset to read in. In a
    /// survey, there is none.
    #[inline]
    pub fn accept<'p>(
        &mut self,
        verdict: Verdict,
        declared: Option<&'static Charset>,
        offset: u64,
        place: impl FnOnce() -> Place<'p>,
    ) -> Result<Option<&'static Charset>, Error> {
        self.summary.count(declared, &verdict);
        if self.is_survey() {
            return Ok(None);
        }
        let Some(charset) = verdict.charset else {
            return Err(Error::Undecided {
                record: place().record,
                offset,
                candidates: verdict.candidates,
            });
        };
        let problem = match (verdict.evidence, declared) {
            (Evidence::Doubtful, _) => Problem::new(ProblemKind::Implausible, Action::Doubted, 0)
                .with_detail(format!(
                    "the text makes no sense as {charset}, and is probably garbled; candidates: {}",
                    Names(&verdict.candidates)
                )),
            (Evidence::Given, _) | (_, None) => return Ok(Some(charset)),
            (_, Some(declared)) if declared == charset => return Ok(Some(charset)),
            (_, Some(declared)) => Problem::note(ProblemKind::WrongDeclaration, 0).with_detail(
                format!("declares {declared}, but the bytes are {charset}; read as {charset}"),
            ),
        };
        self.report(
            problem,
            offset,
            Place {
                charset: Some(charset),
                ..place()
            },
        )?;
        Ok(Some(charset))
    }

    /// Notes well-formed UTF-8 that the caller has named another charset.
    pub fn doubt_given<'p>(
        &mut self,
        charset: &'static Charset,
        sample: &[u8],
        offset: u64,
        place: impl FnOnce() -> Place<'p>,
    ) -> Result<(), Error> {
        if self.job.from != Some(charset)
            || charset.is_unicode()
            || charset.codec.is_text()
            || !detect::is_multi_byte_utf8(sample)
        {
            return Ok(());
        }
        let problem = Problem::note(ProblemKind::LooksLikeUtf8, 0).with_detail(format!(
            "the text is well-formed UTF-8, but is read as {charset}, as asked"
        ));
        self.report(
            problem,
            offset,
            Place {
                charset: Some(charset),
                ..place()
            },
        )
    }
}
