//! Reports a gzip stream that did not end well.

use alloc::format;

use super::{
    input::Input,
    ledger::{Error, Ledger, Place},
};
use crate::{Action, Problem, ProblemKind};

pub(super) fn report(ledger: &mut Ledger<'_>, input: &mut Input<'_>) -> Result<(), Error> {
    let Some(error) = input.take_gzip_damage() else {
        return Ok(());
    };
    let detail = format!("the gzip stream is cut off or damaged ({error}), and any rest of it is");
    let problem = Problem::new(ProblemKind::DamagedGzip, Action::Skipped, 0).with_detail(detail);
    ledger.report(problem, input.offset(), Place::default())
}
