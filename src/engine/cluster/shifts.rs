//! ISO 2022: which graphic set each half of the byte range stands for.
//!
//! Selecting a set takes two steps. An escape sequence *designates* it to one of the four slots
//! G0 to G3, and a shift *invokes* a slot into the left half (bytes below 0x80) or the right half.
//! At first G0 is invoked on the left and G1 on the right, so a designation is usually enough:
//! after `ESC ( N` in MARC-8, the byte `m` is the Cyrillic `М`.

pub(crate) use crate::tables::layout::ESC;
use crate::tables::{Cell, Set, Tables, layout::wide_key};

/// Shift out, which invokes G1 into the left half.
pub(crate) const SO: u8 = 0x0E;
/// Shift in, which invokes G0 into the left half.
pub(crate) const SI: u8 = 0x0F;
const DEL: u8 = 0x7F;

/// Whether this ends a line, a subfield, a field or a record. The default sets return there.
#[inline]
pub(crate) fn is_delimiter(ch: char) -> bool {
    matches!(ch, '\n' | '\r' | '\x1D'..='\x1F')
}

/// The sets that are designated to G0 to G3, and the two slots that are invoked.
///
/// It is packed into one word, because the fast path compares it with the default at every step.
/// From the lowest byte up:
///
/// | Byte | Content |
/// |---|---|
/// | 0 to 3 | the set in G0 to G3, as an index into [`Tables::sets`], or `NO_SET` |
/// | 4 | the slot that is invoked into the left half |
/// | 5 | the slot that is invoked into the right half |
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shifts(u64);

/// A half of the byte range. Its value is the byte of [`Shifts`] that has its slot.
#[derive(Clone, Copy)]
pub(super) enum Half {
    Left = 4,
    Right = 5,
}

/// What an escape sequence, SO or SI means.
pub(crate) enum Escape {
    /// A designation or a shift, with the state after it.
    Shift(Shifts),
    /// A control from 0x80 to 0x9F in its 7-bit form: `ESC H` is 0x88.
    Control(u8),
    Invalid,
}

impl Shifts {
    /// What a slot has while nothing is designated to it.
    pub(super) const NO_SET: u8 = 0xFF;

    /// A charset's first set on the left, and its second on the right.
    pub const DEFAULT: Self = Self::designating([Some(0), Some(1), None, None]);

    /// With these indices into [`Tables::sets`] as G0 to G3, and with G0 and G1 invoked.
    pub const fn designating(sets: [Option<u8>; 4]) -> Self {
        let mut bytes = [0; 8];
        let mut slot = 0;
        while slot < sets.len() {
            bytes[slot] = match sets[slot] {
                Some(set) => set,
                None => Self::NO_SET,
            };
            slot += 1;
        }
        bytes[Half::Left as usize] = 0;
        bytes[Half::Right as usize] = 1;
        Self(u64::from_le_bytes(bytes))
    }

    #[inline]
    fn byte(self, index: u8) -> u8 {
        (self.0 >> (8 * (index & 7))) as u8
    }

    #[inline]
    fn with_byte(self, index: u8, value: u8) -> Self {
        let shift = 8 * index;
        let other_bytes = self.0 & !(0xFF << shift);
        Self(other_bytes | (u64::from(value) << shift))
    }

    /// The index of the set in which the bytes below 0x80 are read. The default is 0.
    #[inline]
    pub fn left_set(self) -> usize {
        self.set_of(0)
    }

    /// The index of the set in which this byte is read.
    #[inline]
    pub fn set_of(self, byte: u8) -> usize {
        // The byte's top bit chooses between `Half::Left` and `Half::Right` without a branch.
        let slot = self.byte(Half::Left as u8 + (byte >> 7));
        self.designated(slot).into()
    }

    /// The set in a slot, from 0 for G0 to 3 for G3.
    #[inline]
    pub fn designated(self, slot: u8) -> u8 {
        self.byte(slot)
    }

    /// Puts a set into a slot.
    #[inline]
    pub fn designate(self, slot: u8, set: u8) -> Self {
        self.with_byte(slot, set)
    }

    /// Invokes a slot into the left half.
    #[inline]
    pub fn invoke(self, slot: u8) -> Self {
        self.invoke_into(Half::Left, slot)
    }

    #[inline]
    pub(super) fn invoke_into(self, half: Half, slot: u8) -> Self {
        self.with_byte(half as u8, slot)
    }

    /// Looks up the code that `input` starts with, and returns its table entry and its length.
    /// `None` asks for more input.
    #[inline(always)]
    pub fn cell(self, tables: &Tables, input: &[u8], last: bool) -> Option<(Cell, usize)> {
        let first = *input.first()?;
        let position = first & 0x7F;
        // The controls, the space and DEL, and their places in the right half, are in no set.
        if position <= b' ' || tables.sets.is_empty() {
            return Some((tables.cell(first), 1));
        }
        let Some(set) = tables.sets.get(self.set_of(first)) else {
            return Some((Cell::UNASSIGNED, 1));
        };
        if !set.wide {
            let cell = if position == DEL {
                tables.cell(first)
            } else {
                Cell(set.cells.get(position.into()))
            };
            return Some((cell, 1));
        }
        let (cell, len) = three_byte_cell(set, first, input, last)?;
        // A few three-byte codes start with DEL. Anywhere else it is the control.
        if first == DEL && !cell.is_assigned() {
            return Some((tables.cell(first), 1));
        }
        Some((cell, len))
    }
}

/// Looks up the three-byte code that `input` starts with, whose first byte is `first`.
///
/// A control or a byte of the other half cuts the code short. What came before that byte is then
/// an unassigned code of one or two bytes, and the byte itself is left to be read next.
#[inline(always)]
fn three_byte_cell(set: &Set, first: u8, input: &[u8], last: bool) -> Option<(Cell, usize)> {
    let in_same_half = |byte: u8| (byte ^ first) < 0x80;
    let is_control = |byte: u8| byte & 0x60 == 0;
    let continues = |byte: u8| in_same_half(byte) && !is_control(byte);
    match *input {
        [_, second, third, ..] if continues(second) && in_same_half(third) => {
            // The look-up comes first, because two vendor codes do end in a control.
            let cell = Cell(set.cells.get(wide_key([first, second, third])));
            let is_whole = cell.is_assigned() || continues(third);
            Some((cell, if is_whole { 3 } else { 2 }))
        }
        [_] if !last => None,
        [_, second] if continues(second) && !last => None,
        [_, second, ..] if continues(second) => Some((Cell::UNASSIGNED, 2)),
        _ => Some((Cell::UNASSIGNED, 1)),
    }
}
