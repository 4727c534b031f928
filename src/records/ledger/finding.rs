//! What a check has found, with its place in a file.

use alloc::borrow::Cow;
use core::fmt;

use super::place::{Place, shown};
use crate::rules::Finding;

/// A [`Finding`] and its place in a file. It displays as one line that is safe on a terminal, and
/// that starts with `LINE:COLUMN:`.
#[derive(Clone, Copy, Debug)]
pub struct PlacedFinding<'a> {
    pub(crate) finding: &'a Finding,
    pub(crate) place: Place<'a>,
    /// The offset of its subfield in the file.
    pub(crate) offset: Option<u64>,
    pub(crate) is_mended: bool,
}

impl<'a> PlacedFinding<'a> {
    /// What is wrong. Its line and column are those of the file.
    pub fn finding(&self) -> &'a Finding {
        self.finding
    }

    /// Whether the output has the suggestion in its place.
    pub fn is_mended(&self) -> bool {
        self.is_mended
    }

    /// The number of the record, from 1.
    pub fn record(&self) -> Option<u64> {
        self.place.record
    }

    /// The record's identifier, such as its field 001.
    pub fn identifier(&self) -> Option<Cow<'a, str>> {
        shown(self.place.identifier)
    }

    /// The tag of the field.
    pub fn tag(&self) -> Option<Cow<'a, str>> {
        shown(self.place.tag)
    }

    /// The subfield's code.
    pub fn subfield(&self) -> Option<Cow<'a, str>> {
        shown(self.place.subfield)
    }
}

impl fmt::Display for PlacedFinding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { finding, place, .. } = self;
        let line = finding.line();
        let column = finding.column();
        let remark = if self.is_mended { " (mended)" } else { "" };
        write!(f, "{line}:{column}: {place}{finding}{remark}")
    }
}
