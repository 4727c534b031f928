//! Makes a converted record declare its new charset.

use alloc::vec::Vec;
use core::ops::Range;

use super::converted::Converted;
use crate::records::{
    dialect::{AddedField, NewDeclaration},
    syntax::Entry,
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
    /// Plans the changes, and lists any added field among the entries of `converted`.
    /// `code_len` is the length of the record's old code.
    #[inline]
    pub fn plan(new: &'a NewDeclaration, code_len: usize, converted: &mut Converted) -> Self {
        let code = converted.code_position.map(|position| Edit {
            position,
            bytes: &new.code[..code_len],
        });
        let added_field = new.added_field.as_ref();
        Self {
            code,
            added_field: added_field.map(|field| list_field(field, &mut converted.entries)),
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

/// Copies a leader into `buffer`, with the new code if the old one stood there at `code`.
#[inline]
pub(super) fn new_leader(
    leader: &[u8],
    code: Range<usize>,
    new: &NewDeclaration,
    buffer: &mut Vec<u8>,
) {
    buffer.clear();
    buffer.extend_from_slice(leader);
    if let Some(old_code) = buffer.get_mut(code) {
        old_code.copy_from_slice(&new.code[..old_code.len()]);
    }
}
