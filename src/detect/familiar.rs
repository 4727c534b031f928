//! Confirms that a record is in the charset of those before it, with no word weighed.
//!
//! Each run of bytes that are not plain is known by its *start*: its first byte, the byte before
//! and the two after. A record is familiar if all its starts have stood in records that were surely
//! in that charset. That is true of nearly all records of a long file, so detection costs it little.

use alloc::{boxed::Box, vec};

use super::utf8::starts_like_utf8;
use crate::engine::hooks::{Masked, Surroundings};

const SLOT_BITS: u32 = 16;
const SLOTS: usize = 1 << SLOT_BITS;

/// In how many neighbouring slots a start may stand.
const WAYS: usize = 4;

/// What no start is, since no control code comes before a run of zeros.
const EMPTY: u32 = 0;

pub(super) struct Familiar {
    /// The candidate that the starts have stood in.
    pub candidate: usize,
    /// The bytes of a start that count.
    counted: u32,
    /// A start stands in the slot of its hash, or in one beside that.
    slots: Box<[u32; SLOTS]>,
}

/// How many bytes a letter takes.
#[derive(Clone, Copy)]
pub(super) enum Letters {
    Narrow,
    /// Ideographs are so many that a start must be one of them alone, or few would come again.
    Wide,
}

impl Familiar {
    pub fn new(candidate: usize, letters: Letters) -> Option<Self> {
        Some(Self {
            candidate,
            counted: match letters {
                Letters::Narrow => u32::MAX,
                Letters::Wide => u32::from_le_bytes([0, 0xFF, 0xFF, 0]),
            },
            slots: vec![EMPTY; SLOTS].try_into().ok()?,
        })
    }

    #[inline(always)]
    fn start_of(&self, run: Surroundings) -> (u32, usize) {
        let start = run.near() & self.counted;
        let hash = start.wrapping_mul(0x9E37_79B1) >> (u32::BITS - SLOT_BITS);
        (start, hash as usize)
    }

    #[inline(always)]
    fn has(&self, start: u32, slot: usize) -> bool {
        (0..WAYS).any(|way| self.slots[slot ^ way] == start)
    }

    /// Whether all starts are familiar, and one is outside ASCII. Each run is shown to `visit`.
    #[inline(always)]
    pub fn knows(&self, text: Masked<'_>, mut visit: impl FnMut(Surroundings)) -> bool {
        let mut all_bits = 0;
        let knows_all = text.all_runs(|run| {
            visit(run);
            let (start, slot) = self.start_of(run);
            all_bits |= start;
            self.has(start, slot) && start != EMPTY
        });
        knows_all && !all_bits.to_le_bytes()[1].is_ascii()
    }

    /// Takes in the starts of a text, but none that may be UTF-8 or one of Sierra's codes.
    pub fn learn(&mut self, text: Masked<'_>) {
        text.all_runs(|run| {
            let [_, first, second, third] = run.near().to_le_bytes();
            let may_be_other = starts_like_utf8(first, second)
                || first.is_ascii() && !(second.is_ascii() && third.is_ascii())
                || [first, second, third].contains(&b'{');
            let (start, slot) = self.start_of(run);
            if !may_be_other && !self.has(start, slot) {
                let free = (0..WAYS).find(|way| self.slots[slot ^ way] == EMPTY);
                self.slots[slot ^ free.unwrap_or(0)] = start;
            }
            true
        });
    }
}
