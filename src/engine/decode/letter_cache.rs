//! Remembers the text of letters whose marks no table covers, such as ANSEL's `F2 E3 e` for `ệ`.
//!
//! The general path converts such a letter and stores the result. The fast path finds it here.

use crate::{
    Normalize,
    engine::cache::{Cache, Key},
    scan::Packed,
    tables::{Cell, Tables},
};

/// From the bytes of a letter with its marks to their UTF-8.
pub(super) type LetterCache = Cache<Packed, 1024>;

/// One or more marks and then their base, as they stand in the input.
pub(super) struct MarkedLetter {
    pub key: Key,
    /// How many bytes it takes.
    pub len: usize,
}

/// The marked letter that `input` starts with, read in the default sets. `None` also if it is too
/// long for a key, or if one of its codes needs a note or a look at its neighbours.
#[inline]
pub(super) fn marked_letter(tables: &Tables, input: &[u8]) -> Option<MarkedLetter> {
    // The weakest demand: the general path has normalized what is in the cache.
    let flags = Cell::fast_path_flags(Normalize::None, false);
    let bytes = input.iter().take(Key::MAX_LEN);
    let mark_count = bytes
        .map(|&byte| tables.cell(byte))
        .take_while(|cell| cell.suits_fast_path(flags))
        .position(|cell| !cell.is_mark())?;
    if mark_count == 0 || !tables.cell(input[mark_count]).is_base() {
        return None;
    }
    let len = mark_count + 1;
    let key = Key::new(input, len)?;
    Some(MarkedLetter { key, len })
}
