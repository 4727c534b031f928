//! A record that was read, and where it comes from.

use crate::records::{
    dialect::{Declaration, Dialect},
    formats::Format,
    ledger::{Error, Ledger, Place},
    syntax::Original,
    view::Record,
};
use crate::{Charset, MARC_8, Problem, SIERRA, detect::Declared, engine::hooks::Shifts};

/// A record, and what is known of it before its charset is chosen.
pub(super) struct Source<'a> {
    pub record: &'a Record<'a>,
    /// The record as the file has it, before any repair.
    pub original: Original<'a>,
    pub origin: Origin,
    pub dialect: &'static dyn Dialect,
    pub dialect_name: Format,
    pub declaration: Declaration,
    /// What the dialect or the syntax implies for a record that declares nothing.
    pub presumed: Option<&'static Charset>,
}

impl<'a> Source<'a> {
    /// The sets that each subfield starts in, if the record is read in `charset`.
    #[inline]
    pub fn default_sets(&self, charset: &Charset) -> Shifts {
        let declared = self.declaration.charset;
        if declared == Some(charset) || charset == &SIERRA && declared == Some(&MARC_8) {
            self.declaration.default_sets
        } else {
            Shifts::DEFAULT
        }
    }

    /// The charset that the record declares, or is presumed to be in.
    #[inline]
    pub fn expected(&self) -> Option<&'static Charset> {
        self.declaration.charset.or(self.presumed)
    }

    /// That charset with the sets that it starts in.
    #[inline]
    pub fn declared(&self) -> Option<Declared> {
        Some(Declared {
            charset: self.expected()?,
            default_sets: self.declaration.default_sets,
        })
    }

    /// The offset in the file's record for one in the view.
    #[inline]
    pub fn locate(&self, offset: u64) -> u64 {
        let assembled = self.original.assembled;
        assembled.map_or(offset, |record| record.locate(offset as usize) as u64)
    }

    /// Reports a problem of the record as a whole.
    #[cold]
    pub fn report(&self, problem: Problem, ledger: &mut Ledger<'_>) -> Result<(), Error> {
        ledger.report(problem, self.origin.offset, self.place())
    }

    /// This searches the record for its identifier, so call it only when there is a message.
    pub fn place(&self) -> Place<'a> {
        self.origin.place_with(self.record.identifier())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// The record's position in the file.
    pub offset: u64,
    /// Its number, from 1.
    pub number: u64,
}

impl Origin {
    /// Counts the record that starts at `offset`.
    #[inline]
    pub fn next(offset: u64, ledger: &mut Ledger<'_>) -> Self {
        let number = ledger.count_record();
        Self { offset, number }
    }

    pub fn place_with(self, identifier: &[u8]) -> Place<'_> {
        Place {
            record: Some(self.number),
            identifier,
            ..Place::default()
        }
    }
}
