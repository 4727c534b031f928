//! Takes a record that was read through the remaining steps, to the output or to the rejects.

use alloc::{boxed::Box, format};

use super::{
    choose::{Chooser, heed_brace_codes},
    flaws,
    garbled::Examiner,
    plan::Plan,
    source::{Origin, Source},
    spelled,
    transcoders::Transcoders,
    write::{RecordOutput, reject},
};
use crate::{
    Action, Charset, MARC_8, Problem, ProblemKind, UTF_8,
    detect::{self, Evidence, Following, NEUTRAL, NeedsFollowing, Verdict},
    records::{
        dialect::{Declaration, Dialect},
        formats::NamedDialect,
        job::{Job, Mode, Settings},
        ledger::Error,
        syntax::{Damage, Original, Writer},
        verdicts::{self, Finding},
        view::{Assembled, Record},
    },
};

/// What lasts from one record of a file to the next.
pub(super) struct RecordConverter {
    /// Its dialect is that of the latest record which showed one.
    plan: Plan,
    chooser: Chooser,
    examiner: Examiner,
    transcoders: Transcoders,
    pub output: RecordOutput,
}

impl RecordConverter {
    pub fn new(plan: Plan, writer: Box<dyn Writer>) -> Self {
        Self {
            plan,
            chooser: Chooser::default(),
            examiner: Examiner::default(),
            transcoders: Transcoders::default(),
            output: RecordOutput::new(writer, plan.is_in_place),
        }
    }

    /// Finds out the record's dialect, and what it declares.
    #[inline]
    pub fn source<'a>(
        &mut self,
        job: &mut Job<'_>,
        record: &'a Record<'a>,
        original: Original<'a>,
        origin: Origin,
    ) -> Source<'a> {
        let dialect = self.recognise_dialect(job, record);
        let mut declaration = dialect.declaration(record);
        if let Some(assembled) = original.assembled {
            self.heed_syntax(assembled, &mut declaration);
        }
        declaration.charset = declaration.charset.map(Charset::in_force);
        let presumed = dialect
            .presumed_charset()
            .or_else(|| self.plan.format.syntax.rules.presumed_charset());
        Source {
            record,
            original,
            origin,
            dialect,
            declaration,
            presumed: presumed.map(Charset::in_force),
        }
    }

    /// XML and JSON declare a charset of their own, and mnemonics stand for MARC-8.
    fn heed_syntax(&self, record: &Assembled, declaration: &mut Declaration) {
        let is_legacy = declaration.charset.is_some_and(|charset| charset != &UTF_8);
        let charset = match self.plan.file_charset {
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

    #[inline]
    pub fn judge(
        &mut self,
        settings: &Settings,
        source: &Source<'_>,
        following: Option<Following<'_>>,
    ) -> Result<Verdict, NeedsFollowing> {
        match self.plan.utf16 {
            Some(utf16) => Ok(Verdict::new(utf16, Evidence::Signature)),
            None => {
                let format = self.plan.format.dialect.format;
                let verdict = self.chooser.judge(settings, source, format, following)?;
                Ok(heed_brace_codes(settings, source, verdict))
            }
        }
    }

    #[inline]
    pub fn convert(
        &mut self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        verdict: Verdict,
        repair: &Damage,
    ) -> Result<(), Error> {
        if let Some(repair) = repair {
            let problem = Problem::note(ProblemKind::Repaired, 0).with_detail(repair.clone());
            job.ledger
                .report(problem, source.origin.offset, source.place())?;
        }
        let evidence = verdict.evidence;
        let trusted = verdict.trusted_charset();
        let Some(charset) = self.accept(job, source, verdict)? else {
            if let Some(charset) = self.plan.utf16.map(|_| &UTF_8).or(trusted) {
                self.examiner.examine(job, source, charset)?;
            }
            return Ok(());
        };
        report_lacking_set(job, source, charset)?;
        match source.original.assembled {
            Some(assembled) => self.convert_assembled(job, source, assembled, charset, evidence),
            None => self.write(
                job,
                source,
                charset,
                repair.is_none() && self.plan.is_in_place,
            ),
        }
    }

    fn convert_assembled(
        &mut self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        assembled: &Assembled,
        charset: &'static Charset,
        evidence: Evidence,
    ) -> Result<(), Error> {
        self.report_flaws(job, source, assembled)?;
        if !spelled::is_mixed(assembled, charset, evidence) {
            return self.write(job, source, charset, false);
        }
        let assembled = match spelled::in_utf8(assembled, charset, &job.settings.options) {
            Ok(assembled) => assembled,
            Err(cause) => {
                let problem = Problem::note(ProblemKind::UnreadableRecord, 0).with_detail(cause);
                return reject(job, source, problem, source.place());
            }
        };
        self.report_flaws(job, source, &assembled)?;
        let record = assembled.view();
        let original = Original {
            assembled: Some(&assembled),
            ..source.original
        };
        let source = self.source(job, &record, original, source.origin);
        self.write(job, &source, &UTF_8, false)
    }

    fn report_flaws(
        &self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        record: &Assembled,
    ) -> Result<(), Error> {
        if record.problems.is_empty() {
            return Ok(());
        }
        let all = record.problems.iter();
        let relevant = all.filter(|flaw| !(flaw.needs_markup && self.plan.is_in_place));
        flaws::report(
            relevant,
            &mut job.ledger,
            source.origin.offset,
            source.place(),
        )
    }

    /// `is_as_written` says that the view is the sound record in the output's syntax.
    #[inline]
    fn write(
        &mut self,
        job: &mut Job<'_>,
        source: &Source<'_>,
        charset: &'static Charset,
        is_as_written: bool,
    ) -> Result<(), Error> {
        let evidence = self.examiner.examine(job, source, charset)?;
        let mut route = self
            .transcoders
            .route(&job.settings, charset, source, evidence);
        let is_simple = is_as_written && route.for_utf8.is_none() && evidence.is_none();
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
        let format = &mut self.plan.format;
        if !format.is_dialect_fixed
            && let Some(dialect) = NamedDialect::of(record, format.dialect.rules.family())
            && dialect.format != format.dialect.format
        {
            format.dialect = dialect;
            job.ledger.set_record_format(format);
        }
        format.dialect.rules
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
        if self.plan.utf16.is_some() {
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
        verdicts::accept(&job.settings, &mut job.ledger, finding, || source.place())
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
