//! Takes a record that was read through the remaining steps, to the output or to the rejects.

use alloc::{boxed::Box, format};

use super::{
    choose::Chooser,
    source::{Origin, Source},
    transcoders::Transcoders,
    write::RecordOutput,
};
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    detect::{Evidence, Following, NEUTRAL, NeedsFollowing, Verdict},
    records::{
        dialect::Dialect,
        formats::{NamedDialect, RecordFormat},
        job::{Job, Mode, Settings},
        ledger::Error,
        syntax::{Repair, Writer},
        verdicts::{self, Finding},
        view::Record,
    },
};

/// What lasts from one record of a file to the next.
pub(super) struct RecordConverter {
    /// That of the latest record which showed one.
    dialect: NamedDialect,
    /// The file's charset if that is UTF-16; the records then come as UTF-8.
    utf16: Option<&'static Charset>,
    /// What the syntax implies for a record that declares nothing.
    presumed: Option<&'static Charset>,
    chooser: Chooser,
    transcoders: Transcoders,
    output: RecordOutput,
}

impl RecordConverter {
    pub fn new(
        format: RecordFormat,
        writer: Box<dyn Writer>,
        utf16: Option<&'static Charset>,
    ) -> Self {
        Self {
            dialect: format.dialect,
            utf16,
            presumed: format.syntax.presumed_charset(),
            chooser: Chooser::default(),
            transcoders: Transcoders::default(),
            output: RecordOutput::new(writer),
        }
    }

    /// Finds out the record's dialect, and what it declares.
    #[inline]
    pub fn source<'a>(
        &mut self,
        job: &mut Job<'_>,
        record: &'a Record<'a>,
        stored: &'a [u8],
        origin: Origin,
    ) -> Source<'a> {
        let dialect = self.recognise_dialect(job, record);
        let mut declaration = dialect.declaration(record);
        declaration.charset = declaration.charset.map(Charset::in_force);
        Source {
            record,
            stored,
            origin,
            dialect,
            declaration,
            presumed: dialect
                .presumed_charset()
                .or(self.presumed)
                .map(Charset::in_force),
        }
    }

    #[inline]
    pub fn judge(
        &mut self,
        settings: &Settings,
        source: &Source<'_>,
        following: Option<Following<'_>>,
    ) -> Result<Verdict, NeedsFollowing> {
        match self.utf16 {
            Some(utf16) => Ok(Verdict::new(utf16, Evidence::Signature)),
            None => self
                .chooser
                .judge(settings, source, self.dialect.format, following),
        }
    }

    #[inline]
    pub fn convert(
        &mut self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        verdict: Verdict,
        repair: &Repair,
    ) -> Result<(), Error> {
        if let Some(repair) = repair {
            let problem = Problem::note(ProblemKind::Repaired, 0).with_detail(repair.clone());
            job.ledger
                .report(problem, source.origin.offset, source.place())?;
        }
        let Some(charset) = self.accept(job, source, verdict)? else {
            return Ok(());
        };
        report_lacking_set(job, source, charset)?;
        let mut route = self.transcoders.route(job.settings, charset, source);

        let is_simple = repair.is_none() && route.for_utf8.is_none();
        if is_simple && self.output.write_by_shortcut(job, source, &mut route)? {
            return Ok(());
        }
        self.output.write_field_by_field(job, source, &mut route)
    }

    #[inline]
    fn recognise_dialect(
        &mut self,
        job: &mut Job<'_>,
        record: &Record<'_>,
    ) -> &'static dyn Dialect {
        if job.settings.format.is_none()
            && let Some(dialect) = NamedDialect::of(record, self.dialect.rules.family())
        {
            self.dialect = dialect;
            job.ledger.set_format(dialect.format);
        }
        self.dialect.rules
    }

    /// The charset to read in. In a survey there is none, since nothing is converted.
    #[inline]
    fn accept(
        &mut self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        verdict: Verdict,
    ) -> Result<Option<&'static Charset>, Error> {
        let declared = source.declaration.charset;
        if self.utf16.is_some() {
            job.ledger.count_verdict(declared, &verdict);
            return Ok((job.settings.mode == Mode::Convert).then_some(&UTF_8));
        }
        if declared.is_none() && job.settings.mode == Mode::Convert {
            note_wrong_presumption(job, source, &verdict)?;
        }
        let finding = Finding {
            verdict,
            declared,
            sample: source.record.data(),
            offset: source.origin.offset,
        };
        verdicts::accept(job.settings, &mut job.ledger, finding, || source.place())
    }
}

/// Notes a record that is in another legacy charset than its dialect or its syntax implies.
fn note_wrong_presumption(
    job: &mut Job<'_>,
    source: &Source<'_>,
    verdict: &Verdict,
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
    job.ledger
        .report(problem, source.origin.offset, source.place())
}

/// Names a declared set that has no mapping here, unless the record is read in another charset.
/// That is a loss if the record has any byte that could belong to the set.
#[inline]
fn report_lacking_set(
    job: &mut Job<'_>,
    source: &Source<'_>,
    charset: &'static Charset,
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
    job.ledger
        .report(problem, source.origin.offset, source.place())
}
