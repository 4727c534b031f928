//! What goes to standard error: the first problems, a hint for each kind, totals, and the progress
//! bar of a long run on a terminal.

use std::{
    collections::BTreeMap,
    fmt::Display,
    io::{self, IsTerminal, Read, Write},
    sync::OnceLock,
    time::{Duration, Instant},
};

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use crate::{Action, Escaped, ProblemKind, records::Event};

/// How many problems are printed in full.
const MAX_SHOWN: u64 = 20;

/// The word that a line starts with.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Error,
    Loss,
    Note,
    Hint,
    Total,
}

/// Prints one line, in colour if the terminal and `NO_COLOR` allow it.
pub fn print(level: Level, message: impl Display) {
    let (word, style) = match level {
        Level::Error => ("error", AnsiColor::Red.on_default().bold()),
        Level::Loss => ("loss", AnsiColor::Yellow.on_default().bold()),
        Level::Note => ("note", AnsiColor::Cyan.on_default()),
        Level::Hint => ("hint", AnsiColor::Green.on_default()),
        Level::Total => ("total", Style::new().bold()),
    };
    let line = format!(
        "{style}{word}:{style:#} {}\n",
        Escaped(&message.to_string())
    );
    // If even standard error fails, the exit status is all that is left to say.
    let write = || drop(anstream::stderr().write_all(line.as_bytes()));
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

/// Prints the problems of one command, and counts them.
pub struct Messages {
    verbosity: Verbosity,
    /// A hint that starts with one of these is not printed. They are the flags that were given or
    /// that the command lacks, and the hints that were printed before.
    muted_hints: Vec<&'static str>,
    totals: BTreeMap<(Level, ProblemKind), u64>,
    shown: u64,
    has_losses: bool,
}

impl Messages {
    /// No hint will suggest one of the `given_flags`.
    pub fn new(verbosity: Verbosity, given_flags: Vec<&'static str>) -> Self {
        Self {
            verbosity,
            muted_hints: given_flags,
            totals: BTreeMap::new(),
            shown: 0,
            has_losses: false,
        }
    }

    /// For a command whose only flag about charsets is `-f`, so that no hint suggests a long flag.
    pub fn for_reading(verbosity: Verbosity) -> Self {
        Self::new(verbosity, vec!["--"])
    }

    pub fn has_losses(&self) -> bool {
        self.has_losses
    }

    /// Counts a problem of the input `file`, and prints it unless enough have been shown.
    pub fn event(&mut self, file: &str, event: &Event<'_>) {
        let problem = event.problem();
        let level = if problem.is_loss() {
            Level::Loss
        } else {
            Level::Note
        };
        if level == Level::Note && self.verbosity == Verbosity::LossesOnly {
            return;
        }
        let count = self.totals.entry((level, problem.kind())).or_default();
        *count += 1;
        let is_first_of_kind = *count == 1;
        let is_first_loss = problem.is_loss() && !self.has_losses;
        let stops = problem.action() == Action::Stopped;
        self.has_losses |= problem.is_loss();

        // Notes must not crowd out the first loss, nor the reason for stopping.
        if self.shown >= MAX_SHOWN && !stops && !is_first_loss {
            return;
        }
        self.shown += 1;
        let printed_level = if stops { Level::Error } else { level };
        print(printed_level, format_args!("{file}: {event}"));
        if is_first_of_kind {
            self.print_hint(problem.kind(), level);
        }
    }

    /// Prints a note that suggests a flag, once, unless that flag was given.
    pub fn note(&mut self, flag: &'static str, note: impl Display) {
        if self.verbosity == Verbosity::LossesAndNotes && !self.is_muted(flag) {
            print(Level::Note, note);
            self.muted_hints.push(flag);
        }
    }

    fn print_hint(&mut self, kind: ProblemKind, level: Level) {
        if let Some(hint) = hint(kind, level)
            && !self.is_muted(hint)
        {
            print(Level::Hint, hint);
            self.muted_hints.push(hint);
        }
    }

    fn is_muted(&self, hint: &str) -> bool {
        self.muted_hints.iter().any(|start| hint.starts_with(start))
    }

    /// Prints how many problems there were of each kind, if there was more than one in all.
    pub fn print_totals(&self) {
        let total: u64 = self.totals.values().sum();
        if total < 2 {
            return;
        }
        for ((level, kind), count) in &self.totals {
            let word = match (level, count) {
                (Level::Loss, 1) => "loss",
                (Level::Loss, _) => "losses",
                (_, 1) => "note",
                _ => "notes",
            };
            print(Level::Total, format_args!("{count} {word}: {kind}"));
        }
        let hidden = total - self.shown;
        if hidden > 0 && !self.is_muted("--report") {
            print(
                Level::Hint,
                format_args!("--report FILE lists all, also the {hidden} not shown"),
            );
        }
    }
}

/// What would help. A hint starts with its flag.
fn hint(kind: ProblemKind, level: Level) -> Option<&'static str> {
    use ProblemKind::*;
    Some(match (kind, level) {
        (InvalidBytes | InvalidEscape | Implausible, _) => {
            "-f names another charset, if the input is not in this one"
        }
        (Unmappable, _) => {
            "--on-unmappable ncr keeps such characters as &#xXXXX;, and -t utf-8 has them all"
        }
        (UnreadableRecord, _) => "--rejects FILE keeps such records byte for byte",
        (Oversize, Level::Loss) => {
            "--oversize allow writes records of up to 16 MiB anyway; --rejects FILE keeps them as they were"
        }
        (WrongDeclaration, _) => "-f names the charset, if the declaration was right after all",
        (LooksLikeUtf8, _) => "-f utf-8, or no -f at all, reads it as Unicode",
        (ConvertedTwice | StrayEscape, _) => "--repair mends text that an earlier program garbled",
        (Superset, _) => "-t with the larger charset writes the same bytes without this note",
        _ => return None,
    })
}

/// How long a run goes on before it shows a bar.
const DELAY: Duration = Duration::from_millis(500);

/// There is one terminal, so there is one bar, and every message must make room for it.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Counts the bytes of all inputs. Dropping it removes the bar.
pub struct Progress {
    /// Absent if no bar is to be shown.
    start: Option<Instant>,
    read: u64,
    total: Option<u64>,
}

impl Progress {
    /// `total` is the size of all inputs, which is unknown for a pipe.
    pub fn new(total: Option<u64>) -> Self {
        Self {
            start: io::stderr().is_terminal().then(Instant::now),
            read: 0,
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
    pub fn counting<'a>(&'a mut self, source: impl Read + 'a) -> impl Read + 'a {
        Counting {
            source,
            progress: self,
        }
    }

    fn advance(&mut self, len: usize) {
        self.read += len as u64;
        if self.start.is_some_and(|start| start.elapsed() > DELAY) {
            BAR.get_or_init(|| self.bar()).set_position(self.read);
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
        let bar = bar.with_style(style).with_position(self.read);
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
    progress: &'a mut Progress,
}

impl<R: Read> Read for Counting<'_, R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buf)?;
        self.progress.advance(len);
        Ok(len)
    }
}
