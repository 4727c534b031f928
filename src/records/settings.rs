//! What the caller asked for. It is fixed before the first byte is read.

use super::{
    formats::{Format, RecordSyntax},
    syntax::OutputPart,
};
use crate::{Charset, CharsetList, Options, repair::Limits};

choices! {
    /// What becomes of a record over 99,999 bytes, or one with a directory and a field over 9,999.
    #[derive(Default)]
    Oversize {
        /// It is left out and reported.
        #[default]
        Reject = "reject",
        /// It is written with its numbers capped at 9s.
        Allow = "allow",
    }
}

/// What the caller asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub mode: Mode,
    pub target: &'static Charset,
    /// `None` leaves it to detection.
    pub source: Option<&'static Charset>,
    /// Two or more charsets to which detection is confined. `source` is then `None`.
    pub listed: Option<CharsetList>,
    /// `None` has it recognised.
    pub format: Option<Format>,
    /// Whether records and GEDCOM are read as plain text.
    pub ignores_records: bool,
    /// Whether only records are read as a container, and GEDCOM as plain text.
    pub reads_only_records: bool,
    pub options: Options,
    pub oversize: Oversize,
    /// `None` keeps the input's syntax and markup.
    pub to_format: Option<RecordSyntax>,
    pub part: OutputPart,
    /// Whether garbled text is mended.
    pub repairs: bool,
    /// Which garblings are undone, and what no repair may write.
    pub limits: Limits,
}

impl Settings {
    pub fn new(target: &'static Charset) -> Self {
        Self {
            mode: Mode::Convert,
            target,
            source: None,
            listed: None,
            format: None,
            ignores_records: false,
            reads_only_records: false,
            options: Options::new(),
            oversize: Oversize::Reject,
            to_format: None,
            part: OutputPart::Whole,
            repairs: false,
            limits: Limits::default(),
        }
    }

    pub fn set_sources(&mut self, list: Option<CharsetList>) {
        self.source = list.and_then(|list| list.single());
        self.listed = list.filter(|list| list.single().is_none());
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Convert,
    /// Only the charsets are found out and counted.
    Survey,
}
