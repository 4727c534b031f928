//! Counts what happens, tells the observer, and decides when a problem ends the run.

use alloc::format;
use core::mem;

use super::{
    cursor::Cursor,
    editor::Editor,
    event::{Error, Event, Observer},
    place::Place,
    summary::Summary,
};
use crate::{
    Action, Charset, Options, Problem, ProblemKind, UTF_8,
    detect::{Evidence, Verdict},
    records::formats::{Format, RecordFormat},
    records::{input::Input, settings::Mode, view::Family},
};

pub(crate) struct Ledger<'a> {
    summary: Summary,
    observer: &'a mut dyn Observer,
    /// Whether the first loss ends the run.
    is_strict: bool,
    has_noted_undeclared: bool,
    has_noted_garbled: bool,
    mode: Mode,
    latest_garbled_line: Option<u64>,
    /// Where the window of a file of records starts. It is followed only for an editor.
    cursor: Option<Cursor>,
    /// The charset of the latest record that the editor saw.
    cursor_charset: &'static Charset,
}

impl<'a> Ledger<'a> {
    pub fn new(observer: &'a mut dyn Observer, options: &Options, mode: Mode) -> Self {
        Self {
            cursor: observer.editor().map(|_| Cursor::default()),
            cursor_charset: &UTF_8,
            summary: Summary::new(),
            observer,
            is_strict: options.strict,
            has_noted_undeclared: false,
            has_noted_garbled: false,
            mode,
            latest_garbled_line: None,
        }
    }

    pub fn into_summary(self) -> Summary {
        self.summary
    }

    /// That of the latest record.
    pub fn dialect(&self) -> Option<Format> {
        self.summary.dialect
    }

    pub fn editor(&mut self) -> Option<&mut dyn Editor> {
        self.observer.editor()
    }

    /// Moves the window of a file of records on, and for an editor counts the lines on the way.
    #[inline(always)]
    pub fn consume(&mut self, input: &mut Input<'_>, len: usize) {
        if let Some(cursor) = &mut self.cursor {
            cursor.advance(&input.window()[..len], self.cursor_charset);
        }
        input.consume(len);
    }

    /// Where the record starts that the editor is to see, whose text is in `charset`.
    pub fn start_of_record(&mut self, charset: &'static Charset) -> Cursor {
        self.cursor_charset = charset;
        self.cursor.unwrap_or_default()
    }

    #[inline]
    pub fn set_format(&mut self, format: Format) {
        self.summary.format = format;
    }

    #[inline]
    pub fn set_record_format(&mut self, format: &RecordFormat) {
        self.summary.format = format.name();
        self.summary.dialect = Some(format.dialect.format);
        let is_marc = format.dialect.family == Family::Marc;
        self.summary.syntax = format.syntax.name_as_read().filter(|_| is_marc);
        self.summary.target_syntaxes = format.target_syntaxes();
    }

    /// Counts a record as read, and returns its number.
    #[inline]
    pub fn count_record(&mut self) -> u64 {
        self.summary.records += 1;
        self.summary.records
    }

    pub fn count_garbled(&mut self) {
        self.summary.garbled += 1;
    }

    pub fn count_verdict(&mut self, declared: Option<&'static Charset>, verdict: &Verdict) {
        if !self
            .summary
            .count_in_group(declared, verdict.charset, verdict.evidence)
        {
            self.summary.add_group(declared, verdict);
        }
    }

    /// Remembers which record it is whose verdict is doubtful or undecided.
    pub fn name_doubtful(&mut self, place: Place<'_>) {
        self.summary.name_doubtful(place);
    }

    /// Like [`Self::count_verdict`], for one that has no readings.
    #[inline(always)]
    pub fn count_sure(
        &mut self,
        declared: Option<&'static Charset>,
        charset: &'static Charset,
        evidence: Evidence,
    ) {
        if !self
            .summary
            .count_in_group(declared, Some(charset), evidence)
        {
            self.summary
                .add_group(declared, &Verdict::new(charset, evidence));
        }
    }

    /// Tells the observer of a problem whose offset counts from the position `base` in the file.
    /// Returns an error if the run must stop at it.
    pub fn report(
        &mut self,
        mut problem: Problem,
        base: u64,
        place: Place<'_>,
    ) -> Result<(), Error> {
        if problem.kind == ProblemKind::Garbled && mem::replace(&mut self.has_noted_garbled, true) {
            return Ok(());
        }
        if problem.kind == ProblemKind::Mended && self.summary.dialect().is_none() {
            let is_new = mem::replace(&mut self.latest_garbled_line, place.line) != place.line;
            self.summary.garbled_lines += u64::from(is_new);
        }
        // A survey converts lines only to count the garbled ones.
        if self.mode == Mode::Survey
            && place.line.is_some()
            && problem.kind != ProblemKind::Oversize
        {
            return Ok(());
        }
        problem.offset += base;
        // Text, GEDCOM and the markup between records have no record to leave out at a limit.
        let is_limit = matches!(
            problem.kind,
            ProblemKind::TooManyMarks | ProblemKind::Oversize
        );
        let stops_at_limit = is_limit && (place.line.is_some() || place.record.is_none());
        if stops_at_limit || self.is_strict && problem.is_loss() {
            problem = problem.stopped();
        }
        if problem.is_loss() {
            self.summary.losses += 1;
        } else {
            self.summary.notes += 1;
        }
        let event = Event {
            problem: &problem,
            place,
        };
        self.observer.event(&event).map_err(Error::Write)?;
        match problem.action {
            Action::Stopped if stops_at_limit => Err(Error::Limit(problem)),
            Action::Stopped => Err(Error::Stopped(problem)),
            _ => Ok(()),
        }
    }

    /// Reports that a record is left out for this problem. Its bytes go to [`Self::keep_rejected`].
    #[cold]
    pub fn reject(&mut self, problem: Problem, base: u64, place: Place<'_>) -> Result<(), Error> {
        let problem = Problem {
            action: Action::Rejected,
            replacement: None,
            ..problem
        };
        self.report(problem, base, place)?;
        self.summary.rejected += 1;
        Ok(())
    }

    pub fn keep_rejected(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.observer.rejected(bytes).map_err(Error::Write)
    }

    #[inline]
    pub fn has_noted_undeclared(&self) -> bool {
        self.has_noted_undeclared
    }

    /// Says that the output as a whole declares its charset, whatever its records do.
    pub fn set_declared_by_file(&mut self) {
        self.has_noted_undeclared = true;
    }

    /// Notes, once a file, that the output does not say that it is in `target`.
    pub fn note_undeclared(
        &mut self,
        why: &str,
        target: &Charset,
        offset: u64,
        place: Place<'_>,
    ) -> Result<(), Error> {
        if mem::replace(&mut self.has_noted_undeclared, true) {
            return Ok(());
        }
        let detail =
            format!("{why}, so readers must be told that it is {target} (noted once a file)");
        let problem = Problem::note(ProblemKind::Undeclared, 0).with_detail(detail);
        self.report(problem, offset, place)
    }
}
