//! Reports what was wrong with a gzip stream.

use alloc::{
    format,
    string::{String, ToString},
};

use super::{
    input::{EarlyEnd, Input},
    ledger::{Error, Ledger, Place},
};
use crate::{Action, Problem, ProblemKind};

pub(super) fn report(ledger: &mut Ledger<'_>, input: &mut Input<'_>) -> Result<(), Error> {
    let damage = input.take_gzip_damage();
    let mut report_loss = |action: Action, detail: String| {
        let problem = Problem::new(ProblemKind::DamagedGzip, action, 0).with_detail(detail);
        ledger.report(problem, input.offset(), Place::default())
    };
    if let Some(wrong_checksums) = damage.wrong_checksums {
        report_loss(Action::Doubted, wrong_checksums.to_string())?;
    }
    // The message goes on with "left out".
    match damage.early_end {
        Some(end @ EarlyEnd::TrailingBytes(_)) => report_loss(Action::Skipped, end.to_string()),
        Some(end) => report_loss(Action::Skipped, format!("{end}, and any rest of it is")),
        None => Ok(()),
    }
}
