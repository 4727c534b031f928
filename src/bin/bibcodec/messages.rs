//! What goes to standard error: the first problems, a hint for each kind, and totals.

use std::{collections::BTreeMap, fmt::Display, io::Write};

use bibcodec::{Action, Escaped, ProblemKind, records::Event};
use clap::builder::styling::{AnsiColor, Style};

use crate::progress;

/// How many problems are printed in full.
const SHOWN: u64 = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Error,
    Loss,
    Note,
    Hint,
    Total,
}

/// Prints one line, in colour if the terminal and `NO_COLOR` allow it.
pub fn say(level: Level, message: impl Display) {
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

/// Tells of the problems of one command.
pub struct Messages {
    quiet: bool,
    /// The flags that were given or that the command lacks, and the hints so far. No hint starts so.
    spent: Vec<&'static str>,
    totals: BTreeMap<(Level, ProblemKind), u64>,
    shown: u64,
    has_shown_loss: bool,
}

impl Messages {
    pub fn new(quiet: bool, spent: Vec<&'static str>) -> Self {
        Self {
            quiet,
            spent,
            totals: BTreeMap::new(),
            shown: 0,
            has_shown_loss: false,
        }
    }

    /// For a command whose only flag about charsets is `-f`.
    pub fn for_reading(quiet: bool) -> Self {
        Self::new(quiet, vec!["--"])
    }

    pub fn has_losses(&self) -> bool {
        self.has_shown_loss
    }

    pub fn event(&mut self, file: &str, event: &Event<'_>) {
        let problem = event.problem();
        let level = if problem.is_loss() {
            Level::Loss
        } else {
            Level::Note
        };
        if self.quiet && level == Level::Note {
            return;
        }
        let count = self.totals.entry((level, problem.kind())).or_default();
        *count += 1;
        let (is_first, stops) = (*count == 1, problem.action() == Action::Stopped);
        // Notes must not crowd out the first loss, nor the reason for stopping.
        if self.shown < SHOWN || stops || level == Level::Loss && !self.has_shown_loss {
            self.shown += 1;
            self.has_shown_loss |= level == Level::Loss;
            say(
                if stops { Level::Error } else { level },
                format_args!("{file}: {event}"),
            );
            if let Some(hint) =
                hint(problem.kind(), level).filter(|hint| is_first && !self.is_spent(hint))
            {
                say(Level::Hint, hint);
                self.spent.push(hint);
            }
        }
    }

    fn is_spent(&self, hint: &str) -> bool {
        self.spent.iter().any(|flag| hint.starts_with(flag))
    }

    pub fn totals(&self) {
        let all: u64 = self.totals.values().sum();
        if all < 2 {
            return;
        }
        for ((level, kind), count) in &self.totals {
            let word = match (level, count) {
                (Level::Loss, 1) => "loss",
                (Level::Loss, _) => "losses",
                (_, 1) => "note",
                _ => "notes",
            };
            say(Level::Total, format_args!("{count} {word}: {kind}"));
        }
        if all > self.shown && !self.is_spent("--report") {
            say(
                Level::Hint,
                format_args!(
                    "--report FILE lists all, also the {} not shown",
                    all - self.shown
                ),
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
        _ => return None,
    })
}
