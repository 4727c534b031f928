//! What goes to standard error, and the progress bar of a long run on a terminal.
//!
//! The first losses are printed as they happen. The rest waits for the end of the run: the hints,
//! since the right one depends on all that was met, then the first notes, each with how often it
//! came, and then the totals.

use std::{
    cell::Cell,
    collections::BTreeMap,
    fmt::{Display, Write as _},
    io::{self, IsTerminal, Read, Write},
    sync::OnceLock,
    time::{Duration, Instant},
};

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use crate::{
    Action, Escaped, ProblemKind,
    command::{
        failure::{Failure, Status},
        hints::Hints,
    },
    records::{self, Event, RecordSyntax, Summary},
};

/// How many losses, and how many different notes, are printed. The first of a kind always is.
const MAX_LOSSES: usize = 20;
const MAX_NOTES: usize = 10;

/// The word that a line starts with.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Error,
    Loss,
    Note,
    Hint,
    Total,
}

impl Level {
    pub fn word_and_style(self) -> (&'static str, Style) {
        match self {
            Self::Error => ("error", AnsiColor::Red.on_default().bold()),
            Self::Loss => ("loss", AnsiColor::Yellow.on_default().bold()),
            Self::Note => ("note", AnsiColor::Cyan.on_default()),
            Self::Hint => ("hint", AnsiColor::Green.on_default()),
            Self::Total => ("total", Style::new().bold()),
        }
    }
}

/// Prints the message of a failure, if it has one, and gives the exit status.
pub fn print_failure(failure: Failure) -> Status {
    match failure {
        Failure::Error(message) => {
            print(Level::Error, message);
            Status::Failed
        }
        Failure::Stopped(status) => status,
        Failure::ClosedPipe => Status::Clean,
    }
}

/// Prints one line, in colour if the terminal and `NO_COLOR` allow it.
pub fn print(level: Level, message: impl Display) {
    let (word, style) = level.word_and_style();
    let line = format!(
        "{style}{word}:{style:#} {}\n",
        Escaped(&message.to_string())
    );
    // If even standard error fails, the exit status is all that is left to say.
    above_bar(|| drop(anstream::stderr().write_all(line.as_bytes())));
}

/// Has `write` print whole lines to the terminal, without tearing the progress bar.
pub fn above_bar<T>(write: impl FnOnce() -> T) -> T {
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Which problems are printed and counted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verbosity {
    LossesOnly,
    LossesAndNotes,
}

/// `1 record`, `2 records`
pub fn records(count: u64) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} record{plural}")
}

/// Prints the problems of one command, and counts them.
pub struct Messages {
    verbosity: Verbosity,
    hints: Hints,
    /// The number of the input that is being read.
    input: usize,
    totals: BTreeMap<(Level, ProblemKind), Total>,
    losses_shown: usize,
    notes: Vec<Note>,
    /// Notes about the command's flags, which are no problems of the input.
    remarks: Vec<String>,
    /// The words of the latest note. It is kept to save an allocation for each.
    message: String,
}

/// The problems of one kind and level.
#[derive(Default)]
struct Total {
    count: u64,
    /// In how many records they are.
    records: u64,
    /// The input and the record of the latest. A record's problems come one after another.
    latest_record: Option<(usize, u64)>,
}

impl Total {
    fn add(&mut self, input: usize, record: Option<u64>) {
        self.count += 1;
        if let Some(record) = record
            && self.latest_record != Some((input, record))
        {
            self.latest_record = Some((input, record));
            self.records += 1;
        }
    }
}

/// A note that waits to be printed. It stands for all that have its kind and its words.
struct Note {
    kind: ProblemKind,
    message: String,
    /// The whole line for the first, with its place.
    line: String,
    repeats: u64,
}

impl Messages {
    pub fn new(verbosity: Verbosity, hints: Hints) -> Self {
        Self {
            verbosity,
            hints,
            input: 0,
            totals: BTreeMap::new(),
            losses_shown: 0,
            notes: Vec::new(),
            remarks: Vec::new(),
            message: String::new(),
        }
    }

    pub fn has_losses(&self) -> bool {
        self.losses_shown > 0
    }

    pub fn start_input(&mut self) {
        self.input += 1;
    }

    pub fn finish_input(&mut self, summary: &Summary) {
        self.hints.learn_from_summary(summary);
    }

    /// Counts a problem of the input `file`. It is printed, or kept for later, unless enough are.
    pub fn event(&mut self, file: &str, event: &Event<'_>) {
        self.hints.learn_from_event(event);
        if event.problem().is_loss() {
            self.print_loss(file, event);
        } else if self.verbosity == Verbosity::LossesAndNotes {
            self.keep_note(file, event);
        }
    }

    /// Adds the event to its total, and returns the new count.
    fn count(&mut self, level: Level, event: &Event<'_>) -> u64 {
        let key = (level, event.problem().kind());
        let total = self.totals.entry(key).or_default();
        total.add(self.input, event.record());
        total.count
    }

    fn print_loss(&mut self, file: &str, event: &Event<'_>) {
        let is_first_of_kind = self.count(Level::Loss, event) == 1;
        let stops = event.problem().action() == Action::Stopped;
        if self.losses_shown < MAX_LOSSES || is_first_of_kind || stops {
            self.losses_shown += 1;
            let level = if stops { Level::Error } else { Level::Loss };
            print(level, format_args!("{file}: {event}"));
        }
    }

    fn keep_note(&mut self, file: &str, event: &Event<'_>) {
        let is_first_of_kind = self.count(Level::Note, event) == 1;
        let kind = event.problem().kind();
        self.message.clear();
        // Writing to a `String` cannot fail.
        let _ = write!(self.message, "{}", event.problem().message());

        let is_same = |note: &&mut Note| note.kind == kind && note.message == self.message;
        if let Some(note) = self.notes.iter_mut().find(is_same) {
            note.repeats += 1;
        } else if self.notes.len() < MAX_NOTES || is_first_of_kind {
            self.notes.push(Note {
                kind,
                message: self.message.clone(),
                line: format!("{file}: {event}"),
                repeats: 0,
            });
        }
    }

    /// Keeps a note that is no problem of the input.
    pub fn remark(&mut self, note: impl Display) {
        if self.verbosity == Verbosity::LossesAndNotes {
            self.remarks.push(note.to_string());
        }
    }

    /// Keeps a note on an output whose name suggests another syntax than it has. It is given once,
    /// and not if the syntax was asked for.
    pub fn note_other_syntax(&mut self, output: &str, written: &str, suggested: RecordSyntax) {
        if self.verbosity == Verbosity::LossesAndNotes
            && let Some(hint) = self.hints.for_other_syntax(suggested)
        {
            self.remarks
                .push(format!("{output} is {written}, like its input; {hint}"));
        }
    }

    /// The end of a run from the file `input` to `output`, with the flag that would avoid it.
    pub fn failure(&self, input: &str, output: &str, error: records::Error) -> Failure {
        let is_not_text = matches!(error, records::Error::NotText { .. });
        match self.hints.for_error(&error) {
            Some(hint) => Failure::about(input, format_args!("{error}; {hint}")),
            None if is_not_text && self.hints.is_syntax_given() => Failure::about(input, error),
            None => Failure::converting(input, output, error),
        }
    }

    /// Prints what has waited for the end of the run, however that ended.
    pub fn print_hints_and_notes(&mut self) {
        for &(level, kind) in self.totals.keys() {
            if level == Level::Loss
                && let Some(hint) = self.hints.for_kind(kind)
            {
                print(Level::Hint, hint);
            }
        }
        for note in &self.notes {
            let line = &note.line;
            match note.repeats {
                0 => print(Level::Note, line),
                repeats => print(
                    Level::Note,
                    format_args!("{line} (and {repeats} more like it)"),
                ),
            }
            if let Some(hint) = self.hints.for_kind(note.kind) {
                print(Level::Hint, hint);
            }
        }
        for remark in &self.remarks {
            print(Level::Note, remark);
        }
        if let Some(hint) = self.hints.for_review() {
            print(Level::Hint, hint);
        }
    }

    /// Prints how many problems there were of each kind, if there was more than one in all.
    pub fn print_totals(&mut self) {
        let all: u64 = self.totals.values().map(|total| total.count).sum();
        if all < 2 {
            return;
        }
        for ((level, kind), total) in &self.totals {
            let count = total.count;
            let word = match (level, count) {
                (Level::Loss, 1) => "loss",
                (Level::Loss, _) => "losses",
                (_, 1) => "note",
                _ => "notes",
            };
            let extent = match total.records {
                0 => String::new(),
                count => format!(", in {}", records(count)),
            };
            print(Level::Total, format_args!("{count} {word}: {kind}{extent}"));
        }
        let hidden = all - (self.losses_shown + self.notes.len()) as u64;
        let hint = format!("--report FILE lists all, also the {hidden} not shown");
        if hidden > 0
            && let Some(hint) = self.hints.once(hint.into())
        {
            print(Level::Hint, hint);
        }
    }
}

/// How long a run goes on before it shows a bar.
const DELAY: Duration = Duration::from_millis(500);

/// There is one terminal, so there is one bar, and every message must make room for it.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Counts the bytes of all inputs. Dropping it removes the bar.
pub struct Progress {
    /// Absent if no bar is to be shown.
    start: Option<Instant>,
    read: Cell<u64>,
    total: Option<u64>,
}

impl Progress {
    /// `total` is the size of all inputs, which is unknown for a pipe.
    pub fn new(total: Option<u64>) -> Self {
        Self {
            start: io::stderr().is_terminal().then(Instant::now),
            read: Cell::new(0),
            total,
        }
    }

    /// Shows no bar if standard output is a terminal, since output there would tear it.
    pub fn make_way_for_stdout(&mut self) {
        if io::stdout().is_terminal() {
            self.start = None;
        }
    }

    /// Wraps `source`, so that reading it moves the bar.
    pub fn counting<'a>(&'a self, source: impl Read + 'a) -> impl Read + 'a {
        Counting {
            source,
            progress: self,
        }
    }

    fn advance(&self, len: usize) {
        self.read.set(self.read.get() + len as u64);
        if self.start.is_some_and(|start| start.elapsed() > DELAY) {
            BAR.get_or_init(|| self.bar()).set_position(self.read.get());
        }
    }

    fn bar(&self) -> ProgressBar {
        let template = match self.total {
            Some(_) => "{wide_bar} {bytes}/{total_bytes}, {eta} left",
            None => "{spinner} {bytes} read",
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = self
            .total
            .map_or_else(ProgressBar::no_length, ProgressBar::new);
        let bar = bar.with_style(style).with_position(self.read.get());
        // What was read before the bar appeared must not count as read in no time.
        bar.tick();
        bar.reset_eta();
        bar
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = BAR.get() {
            bar.finish_and_clear();
        }
    }
}

struct Counting<'a, R> {
    source: R,
    progress: &'a Progress,
}

impl<R: Read> Read for Counting<'_, R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buf)?;
        self.progress.advance(len);
        Ok(len)
    }
}
