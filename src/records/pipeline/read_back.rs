//! Checks that a written record, read as it declares itself, gives the text that was written.
//!
//! A dialect has fewer codes than there are charsets. Text in code page 437 under MAB2's code for
//! DOS is read back as code page 850: that is true for `Müller`, and not for `½ ≈ 0.5`.

use crate::{
    ASCII, Charset,
    detect::is_multi_byte_utf8,
    records::{
        dialect::NewDeclaration,
        ledger::{Error, Ledger},
    },
};

use super::source::Source;

pub(super) struct ReadBack {
    target: &'static Charset,
    read_as: &'static Charset,
    /// The note is given once a file, so nothing is checked after it.
    is_wanted: bool,
    misreading: Option<Misreading>,
}

#[derive(Clone, Copy)]
enum Misreading {
    AsDeclared,
    /// Well-formed UTF-8 is read as that, whatever it declares.
    AsUtf8,
}

impl ReadBack {
    #[inline]
    pub fn new(
        source: &Source<'_>,
        new: &NewDeclaration,
        target: &'static Charset,
        ledger: &Ledger<'_>,
    ) -> Self {
        let read_as = match source.presumed {
            Some(presumed) if source.declaration.code.is_empty() => presumed,
            None if source.declaration.code.is_empty() => &ASCII,
            _ => new.read_as.in_force(),
        };
        Self {
            target,
            read_as,
            is_wanted: !ledger.has_noted_undeclared(),
            misreading: None,
        }
    }

    /// Takes the record's output, or a piece of it.
    #[inline]
    pub fn check(&mut self, written: &[u8]) {
        if !self.is_wanted || self.misreading.is_some() {
            return;
        }
        if self.read_as != self.target && self.reads_differently(written) {
            self.misreading = Some(Misreading::AsDeclared);
        } else if !self.target.is_unicode() && is_multi_byte_utf8(written) {
            self.misreading = Some(Misreading::AsUtf8);
        }
    }

    fn reads_differently(&self, written: &[u8]) -> bool {
        let (meant, _) = self.target.decode_lossy(written);
        let (read, _) = self.read_as.decode_lossy(written);
        meant != read
    }

    #[inline]
    pub fn report(self, source: &Source<'_>, ledger: &mut Ledger<'_>) -> Result<(), Error> {
        let why = match self.misreading {
            None => return Ok(()),
            Some(Misreading::AsUtf8) => "the record's bytes happen to be well-formed UTF-8",
            Some(_) if source.declaration.code.is_empty() => {
                "the record has no field that declares its charset"
            }
            Some(_) => "the format has no code for the target charset",
        };
        ledger.note_undeclared(why, self.target, source.origin.offset, source.place())
    }
}
