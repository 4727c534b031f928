//! How a command ends.

use std::{
    fmt::Display,
    io::{self, IsTerminal},
};

use crate::records;

/// What messages call standard output.
pub const STDOUT: &str = "standard output";

/// The exit status. Of two, the greater is the worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Clean = 0,
    Lost = 1,
    Failed = 2,
}

impl Status {
    pub fn lost_if(lost: bool) -> Self {
        if lost { Self::Lost } else { Self::Clean }
    }
}

/// Why a command ends before its work is done.
pub enum Failure {
    /// With a message that is yet to be printed.
    Error(String),
    /// At a problem, which has been printed already.
    Stopped(Status),
    /// The reader of the output has closed it, as `head` does. That is no error.
    ClosedPipe,
}

pub type Outcome = Result<Status, Failure>;

impl Failure {
    /// An error that reads `name: cause`.
    pub fn about(name: impl Display, cause: impl Display) -> Self {
        Self::Error(format!("{name}: {cause}"))
    }

    /// A failed write to the output `name`.
    pub fn writing(name: impl Display, error: io::Error) -> Self {
        if is_closed_pipe(&error) {
            Self::ClosedPipe
        } else if is_refused_by_console(&error) {
            let cause = "a console shows only UTF-8; write other charsets to a file with -o FILE";
            Self::about(name, cause)
        } else {
            Self::about(name, format_args!("cannot write: {error}"))
        }
    }

    /// The end of a run from the file `input` to `output`.
    pub fn converting(input: &str, output: &str, error: records::Error) -> Self {
        match error {
            records::Error::Write(error) => Self::writing(output, error),
            records::Error::Stopped(_) => Self::Stopped(Status::Lost),
            records::Error::Limit(_) => Self::Stopped(Status::Failed),
            records::Error::Undecided { .. } => Self::about(
                input,
                format_args!("{error}; name one with -f, or several with commas"),
            ),
            records::Error::NotText { .. } => Self::about(
                input,
                format_args!("{error} (--format text reads it regardless)"),
            ),
            records::Error::OtherSyntax {
                has_common_syntax, ..
            } => {
                let other_way = if has_common_syntax {
                    "name one syntax with --to-format, or "
                } else {
                    ""
                };
                Self::about(
                    input,
                    format_args!(
                        "{error}; {other_way}write each to its own file with --output-dir"
                    ),
                )
            }
            _ => Self::about(input, error),
        }
    }
}

/// Whether the reader of an output has closed it.
pub fn is_closed_pipe(error: &io::Error) -> bool {
    /// `ERROR_PIPE_NOT_CONNECTED` of Windows, for which Rust has no kind.
    const NOT_CONNECTED: i32 = 233;
    error.kind() == io::ErrorKind::BrokenPipe
        || cfg!(windows) && error.raw_os_error() == Some(NOT_CONNECTED)
}

/// Rust hands text to a Windows console as UTF-16, and has this error for bytes that are no UTF-8.
fn is_refused_by_console(error: &io::Error) -> bool {
    cfg!(windows) && error.kind() == io::ErrorKind::InvalidData && io::stdout().is_terminal()
}

/// Lets `?` stand for a failed write to standard output. Any other `io::Error` must be given its
/// file's name first.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::writing(STDOUT, error)
    }
}
