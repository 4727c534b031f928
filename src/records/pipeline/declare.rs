//! Makes a converted record declare its new charset, and checks that it reads back so.

use alloc::vec::Vec;
use core::ptr;

use super::{convert::Fields, source::Source};
use crate::{
    ASCII, Action, Charset, Problem, ProblemKind, UTF_8,
    detect::is_multi_byte_utf8,
    records::{
        dialect::{AddedField, NewDeclaration},
        ledger::{Error, Ledger},
        syntax::Entry,
    },
};

/// The changes that a new declaration makes to a record's converted fields. They are made by
/// position, on the pieces of the fields as those go to the writer.
pub(super) struct Edits<'a> {
    /// What is yet to be overwritten, and what inserted.
    code: Option<Edit<'a>>,
    added_field: Option<Edit<'a>>,
    /// How many bytes of the fields have passed.
    passed_len: usize,
}

#[derive(Clone, Copy)]
struct Edit<'a> {
    position: usize,
    bytes: &'a [u8],
}

impl<'a> Edits<'a> {
    /// Plans the changes, and lists any added field among the entries of `fields`.
    /// `code_len` is the length of the record's old code.
    #[inline]
    pub fn plan(new: &'a NewDeclaration, code_len: usize, fields: &mut Fields) -> Self {
        let code = fields.code_position.map(|position| Edit {
            position,
            bytes: &new.code[..code_len],
        });
        let added_field = new.added_field.as_ref();
        Self {
            code,
            added_field: added_field.map(|field| list_field(field, &mut fields.entries)),
            passed_len: 0,
        }
    }

    /// By how many bytes the fields grow.
    pub fn added_len(&self) -> usize {
        self.added_field.map_or(0, |field| field.bytes.len())
    }

    /// Hands the next piece to `write`, with its changes. A code never spans two pieces.
    #[inline]
    pub fn apply(&mut self, piece: &mut [u8], mut write: impl FnMut(&[u8])) {
        let start = self.passed_len;
        let end = start + piece.len();
        self.passed_len = end;
        if let Some(code) = self.code.take_if(|code| code.position < end) {
            piece[code.position - start..][..code.bytes.len()].copy_from_slice(code.bytes);
        }
        match self.added_field.take_if(|field| field.position <= end) {
            Some(field) => {
                let (before, after) = piece.split_at(field.position - start);
                [before, field.bytes, after].into_iter().for_each(write);
            }
            None => write(piece),
        }
    }
}

/// Gives the field an entry before the first with a higher numeric tag.
fn list_field<'a>(field: &'a AddedField, entries: &mut Vec<Entry>) -> Edit<'a> {
    let comes_before =
        |entry: &&Entry| entry.tag < field.tag || !entry.tag.bytes()[0].is_ascii_digit();
    let index = entries.iter().take_while(comes_before).count();
    let position = entries[..index].iter().map(|entry| entry.len).sum();
    let entry = Entry {
        tag: field.tag,
        len: field.bytes.len(),
    };
    entries.insert(index, entry);
    Edit {
        position,
        bytes: &field.bytes,
    }
}

/// Copies the record's leader into `leader`, with the new code if the old one stood there.
#[inline]
pub(super) fn new_leader(
    source: &Source<'_>,
    new: &NewDeclaration,
    target: &Charset,
    leader: &mut Vec<u8>,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    source.record.leader().clone_into(leader);
    if let Some(old_code) = leader.get_mut(source.declaration.code.clone()) {
        old_code.copy_from_slice(&new.code[..old_code.len()]);
    }
    // A leader has one byte for each position, so in UTF-8 it can hold only ASCII.
    if target != &UTF_8 || leader.is_ascii() {
        return Ok(());
    }
    let positions = leader.iter_mut().enumerate();
    for (position, byte) in positions.filter(|(_, byte)| !byte.is_ascii()) {
        let problem = Problem::new(ProblemKind::NonAsciiStructure, Action::Replaced, position)
            .with_bytes(&[*byte])
            .with_detail("stands in the leader, which holds only ASCII")
            .with_replacement(" ");
        source.report(problem, ledger)?;
        *byte = b' ';
    }
    Ok(())
}

/// Checks that a written record, read as it declares itself, gives the text that was written.
///
/// A dialect has fewer codes than there are charsets. Text in code page 437 under MAB2's code for
/// DOS is read back as code page 850: that is true for `Müller`, and not for `½ ≈ 0.5`.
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
    #[inline(always)]
    pub fn check(&mut self, written: &[u8]) {
        if !self.is_wanted || self.misreading.is_some() {
            return;
        }
        if !ptr::eq(self.read_as, self.target) && self.reads_differently(written) {
            self.misreading = Some(Misreading::AsDeclared);
        } else if !self.target.is_unicode() && is_multi_byte_utf8(written) {
            self.misreading = Some(Misreading::AsUtf8);
        }
    }

    /// Like [`Self::check`], for output that is known to be ASCII.
    #[inline]
    pub fn check_ascii(&mut self, written: &[u8]) {
        if !ptr::eq(self.read_as, self.target) {
            self.check(written);
        }
    }

    #[inline(never)]
    fn reads_differently(&self, written: &[u8]) -> bool {
        if self.read_as == self.target {
            return false;
        }
        let (meant, _) = self.target.decode_lossy(written);
        let (read, _) = self.read_as.decode_lossy(written);
        meant != read
    }

    #[inline(always)]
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
