//! What goes to standard error: the first problems, a hint for each kind, and totals.

use std::{collections::BTreeMap, fmt::Display, io::Write};

use crate::{Action, Escaped, ProblemKind, records::Event};
use clap::builder::styling::{AnsiColor, Style};

use crate::command::progress;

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
    progress::suspend(|| drop(anstream::stderr().write_all(line.as_bytes())));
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
