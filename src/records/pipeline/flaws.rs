//! Reports what a reader or a writer has found wrong.

use crate::records::{
    ledger::{Error, Ledger, Place},
    view::{FieldProblem, Tag},
};

/// `offset` is where the record or the gap stands in the file, and `place` names the record.
#[cold]
pub(super) fn report<'a>(
    flaws: impl IntoIterator<Item = &'a FieldProblem>,
    ledger: &mut Ledger<'_>,
    offset: u64,
    place: Place<'_>,
) -> Result<(), Error> {
    for flaw in flaws {
        let tag = flaw.tag.as_ref().map_or(&[][..], Tag::bytes);
        ledger.report(flaw.problem.clone(), offset, Place { tag, ..place })?;
    }
    Ok(())
}
