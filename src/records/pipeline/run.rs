//! The conversion of one file, which can pause between two records.

use super::joint::Joint;
use crate::records::{
    input::Input,
    ledger::{Bookmark, Error, Ledger},
    output::Output,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    /// The ledger has a record that is waiting to be taken.
    Paused,
    Ended,
}

/// Each container has one.
pub(crate) trait Run<'a> {
    /// Converts up to the end of the file, unless it has to pause.
    fn step(&mut self, input: &mut Input<'_>, ledger: &mut Ledger<'_>) -> Result<Progress, Error>;

    /// Makes a well-formed file of the output so far, even after an error.
    fn close(
        &mut self,
        _joint: Option<&mut Joint>,
        _input: &Input<'_>,
        _ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// Gets ready to go on at a record without having read those before it, if the container allows
    /// that. Says whether the input is now to be moved there.
    fn resume_at(
        &mut self,
        _bookmark: Bookmark,
        _input: &mut Input<'_>,
        _ledger: &mut Ledger<'_>,
    ) -> Result<bool, Error> {
        Ok(false)
    }

    fn output(&mut self) -> &mut Output<'a>;
}
