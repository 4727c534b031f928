//! What is said of things that would vanish with the wrapper around the records.

use alloc::{format, string::String};

use crate::{Action, Escaped, Problem, ProblemKind};

/// The loss of something that stands in the place of a record, at `offset` in the file.
pub(crate) fn left_behind(detail: String, offset: u64) -> Problem {
    let problem = Problem::new(ProblemKind::Unrepresentable, Action::Skipped, 0);
    Problem {
        offset,
        ..problem.with_detail(detail)
    }
}

pub(crate) fn deleted_yet_written(identifier: &str, offset: u64) -> Problem {
    let identifier = Escaped(identifier);
    let detail = format!(
        "the record {identifier} is deleted, but only its wrapper says so, and it is written like any other"
    );
    let problem = Problem::new(ProblemKind::Deleted, Action::Doubted, 0);
    Problem {
        offset,
        ..problem.with_detail(detail)
    }
}

pub(crate) fn no_records() -> Problem {
    let detail = "the file has content, but no record of this format";
    Problem::new(ProblemKind::UnreadableRecord, Action::Doubted, 0).with_detail(detail)
}
