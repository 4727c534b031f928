//! How a command ends.

use std::{fmt::Display, io};

use bibcodec::records;

use crate::messages::{self, Level};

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
    Error(String),
    /// At a problem, which was told already.
    Stopped(Status),
    /// Whoever read the output has seen enough.
    ClosedPipe,
}

pub type Outcome = Result<Status, Failure>;

impl Failure {
    pub fn about(name: impl Display, cause: impl Display) -> Self {
        Self::Error(format!("{name}: {cause}"))
    }

    pub fn writing(name: impl Display, error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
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
            records::Error::Undecided { .. } => {
                Self::about(input, format_args!("{error}; name one with -f"))
            }
            records::Error::Unsupported { .. } => Self::about(
                input,
                format_args!("{error}; --format text converts the bytes regardless"),
            ),
            _ => Self::about(input, error),
        }
    }

    pub fn tell(self) -> Status {
        match self {
            Self::Error(message) => {
                messages::say(Level::Error, message);
                Status::Failed
            }
            Self::Stopped(status) => status,
            Self::ClosedPipe => Status::Clean,
        }
    }
}

/// Commands that only print have no other writes than those to standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::writing(crate::files::STDOUT, error)
    }
}
