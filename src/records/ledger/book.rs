//! Counts what happens, tells the observer, and decides when a problem ends the run.

use alloc::{boxed::Box, format, vec::Vec};
use core::mem;

use super::{
    cursor::Cursor,
    decisions::Decisions,
    desk::{About, Desk, Shelf},
    editor::Editor,
    event::{Error, Event, Observer},
    held::HeldEvent,
    place::Place,
    record::Record,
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
    /// `None` if the events go with the records, on the desk's shelf.
    observer: Option<&'a mut dyn Observer>,
    /// Set if the run is reviewed.
    desk: Option<Box<Desk>>,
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
        let mut desk = Desk::default();
        desk.decisions = observer.decisions().filter(|all| !all.is_empty());
        desk.wants_rows = observer.wants_rows();
        let is_reviewed = desk.wants_rows || desk.decisions.is_some();
        Self {
            cursor: observer.editor().map(|_| Cursor::default()),
            observer: Some(observer),
            desk: is_reviewed.then(|| Box::new(desk)),
            ..Self::unobserved(options, mode)
        }
    }

    /// For a run whose records are wanted, each with its events.
    pub fn for_reading(options: &Options) -> Self {
        let mut desk = Desk::default();
        desk.shelf = Some(Shelf::default());
        Self {
            desk: Some(Box::new(desk)),
            ..Self::unobserved(options, Mode::Convert)
        }
    }

    fn unobserved(options: &Options, mode: Mode) -> Self {
        Self {
            cursor: None,
            cursor_charset: &UTF_8,
            summary: Summary::new(),
            observer: None,
            desk: None,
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
        self.observer.as_mut()?.editor()
    }

    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// `None` unless the run is reviewed.
    #[inline(always)]
    pub fn desk(&mut self) -> Option<&mut Desk> {
        self.desk.as_deref_mut()
    }

    /// `None` unless the records themselves are wanted.
    #[inline]
    pub fn shelf(&mut self) -> Option<&mut Shelf> {
        self.desk()?.shelf.as_mut()
    }

    pub fn set_decisions(&mut self, decisions: Decisions) {
        self.desk.get_or_insert_default().decisions = Some(decisions);
    }

    /// Whether the run should pause, so that a record can be taken.
    #[inline(always)]
    pub fn has_record(&mut self) -> bool {
        self.shelf().is_some_and(|shelf| !shelf.ready.is_empty())
    }

    pub fn take_record(&mut self) -> Option<Record> {
        self.shelf()?.ready.pop_front()
    }

    pub fn outside_records(&self) -> &[HeldEvent] {
        let shelf = self.desk.as_ref().and_then(|desk| desk.shelf.as_ref());
        shelf.map_or(&[], |shelf| &shelf.outside_records)
    }

    /// Has the next record get this number.
    pub fn number_next_record(&mut self, number: u64) {
        self.summary.records = number.saturating_sub(1).min(u64::MAX / 2);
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
        if stops_at_limit {
            self.release_as_held()?;
            return self
                .tell(problem.stopped(), place)
                .map_err(|error| match error {
                    Error::Stopped(problem) => Error::Limit(problem),
                    other => other,
                });
        }
        match &mut self.desk {
            Some(desk) if desk.has_room() && problem.action != Action::Stopped => {
                desk.hold(HeldEvent::new(problem, place));
                if place.record.or(place.line).is_some() {
                    return Ok(());
                }
                let mut about = desk.about_file();
                self.release(&mut about)
            }
            Some(_) if problem.action == Action::Stopped => {
                self.release_as_held()?;
                self.tell(problem, place)
            }
            _ => self.tell(problem, place),
        }
    }

    /// Tells of the events that the desk holds, and hands on their rows.
    #[inline(never)]
    pub fn release(&mut self, about: &mut dyn About) -> Result<(), Error> {
        let Some(desk) = &mut self.desk else {
            return Ok(());
        };
        let mut events = desk.take_events();
        let rows = desk.settle(&mut events, about);
        let told = self.tell_held(events);
        if let Some(observer) = &mut self.observer {
            let mut rows = rows.into_iter();
            rows.try_for_each(|row| observer.row(row))
                .map_err(Error::Write)?;
        }
        told
    }

    /// The same for a run that ends before anybody can say what they are about.
    pub fn release_as_held(&mut self) -> Result<(), Error> {
        let events = self.desk().map(Desk::take_events);
        self.tell_held(events.unwrap_or_default())
    }

    fn tell_held(&mut self, events: Vec<HeldEvent>) -> Result<(), Error> {
        let tell = |event: &HeldEvent| self.tell(event.problem.clone(), event.place());
        events.iter().try_for_each(tell)
    }

    fn tell(&mut self, mut problem: Problem, place: Place<'_>) -> Result<(), Error> {
        if self.is_strict && problem.is_loss() {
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
        if let Some(observer) = &mut self.observer {
            observer.event(&event).map_err(Error::Write)?;
        } else if let Some(shelf) = self.shelf() {
            shelf.keep(HeldEvent::new(problem.clone(), place));
        }
        match problem.action {
            Action::Stopped => Err(Error::Stopped(problem)),
            _ => Ok(()),
        }
    }

    /// Reports that a record is left out for this problem. Its bytes go to [`Self::keep_rejected`].
    #[cold]
    pub fn reject(
        &mut self,
        problem: Problem,
        base: u64,
        place: Place<'_>,
        about: &mut dyn About,
    ) -> Result<(), Error> {
        let problem = Problem {
            action: Action::Rejected,
            replacement: None,
            ..problem
        };
        self.report(problem, base, place)?;
        self.release(about)?;
        self.summary.rejected += 1;
        Ok(())
    }

    pub fn keep_rejected(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let kept = self
            .observer
            .as_mut()
            .map(|observer| observer.rejected(bytes));
        kept.unwrap_or(Ok(())).map_err(Error::Write)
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
