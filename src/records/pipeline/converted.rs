//! What converting the fields of a record gives.

use alloc::vec::Vec;

use crate::{Problem, records::syntax::Entry};

/// The converted fields of a record. It is used again for each record, to save allocations.
#[derive(Default)]
pub(super) struct Converted {
    /// All of them, unless some were flushed.
    pub bytes: Vec<u8>,
    /// How much came before `bytes`, and is no longer held.
    pub flushed_len: usize,
    pub entries: Vec<Entry>,
    /// Where the declaration's code has ended up, if it stands in a field.
    pub code_position: Option<usize>,
    /// Why the record cannot be written.
    pub refusal: Option<Problem>,
}

impl Converted {
    pub fn len(&self) -> usize {
        self.flushed_len + self.bytes.len()
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.flushed_len = 0;
        self.entries.clear();
        self.code_position = None;
        self.refusal = None;
    }
}
