//! ISO 2022: which graphic set each half of the byte range stands for.
//!
//! Selecting a set takes two steps. An escape sequence *designates* it to one of the four slots
//! G0 to G3, and a shift *invokes* a slot into the left half (bytes below 0x80) or the right half.
//! At first G0 is invoked on the left and G1 on the right, so a designation is usually enough:
//! after `ESC ( N` in MARC-8, the byte `m` is the Cyrillic `М`.
//!
//! An escape sequence is ESC, any *intermediate* bytes from 0x21 to 0x2F, and one *final* byte
//! from 0x30 to 0x7E. In `ESC ( N`, the `(` says "designate to G0" and the `N` names the set.

pub(crate) use crate::tables::layout::ESC;
use crate::{
    scan::Follows,
    tables::{Cell, Set, Slot, Tables, layout::wide_key},
};

/// Shift out, which invokes G1 into the left half.
pub(crate) const SO: u8 = 0x0E;
/// Shift in, which invokes G0 into the left half.
pub(crate) const SI: u8 = 0x0F;
const DEL: u8 = 0x7F;

/// The most intermediate bytes that are read as part of one sequence.
const MAX_INTERMEDIATES: usize = 3;

/// What a control from 0x80 to 0x9F exceeds the final of its 7-bit form by.
const CONTROL_OFFSET: u8 = 0x40;

// The default sets return at a delimiter.
pub(crate) use crate::tables::layout::is_delimiter;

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
enum Half {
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
    const NO_SET: u8 = 0xFF;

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
    fn invoke_into(self, half: Half, slot: u8) -> Self {
        self.with_byte(half as u8, slot)
    }

    /// Looks up the code that `input` starts with, and returns its table entry and its length.
    /// `None` asks for more input.
    #[inline(always)]
    pub fn cell(self, tables: &Tables, input: &[u8], follows: Follows) -> Option<(Cell, usize)> {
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
        let (cell, len) = three_byte_cell(set, first, input, follows)?;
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
fn three_byte_cell(set: &Set, first: u8, input: &[u8], follows: Follows) -> Option<(Cell, usize)> {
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
        [_] if follows == Follows::More => None,
        [_, second] if continues(second) && follows == Follows::More => None,
        [_, second, ..] if continues(second) => Some((Cell::UNASSIGNED, 2)),
        _ => Some((Cell::UNASSIGNED, 1)),
    }
}

impl Shifts {
    /// Whether, in this charset, the byte starts an escape sequence or is a shift.
    #[inline]
    pub fn starts_escape(tables: &Tables, byte: u8) -> bool {
        (byte == ESC && !tables.sets.is_empty())
            || (matches!(byte, SO | SI) && tables.has_locking_shifts)
    }

    /// Reads the escape sequence or shift that `input` starts with, and its length.
    /// `None` asks for more input.
    #[inline(always)]
    pub fn escape(
        self,
        tables: &Tables,
        input: &[u8],
        follows: Follows,
    ) -> Option<(Escape, usize)> {
        // A designation to G0 is the commonest by far, so it goes ahead of the general syntax.
        if let Some(&escape) = input.first_chunk()
            && let Some(set) = Self::set_for_g0(tables, escape)
        {
            return Some((Escape::Shift(self.designate(0, set)), escape.len()));
        }
        self.any_escape(tables, input, follows)
    }

    /// The index of the set that these bytes designate to G0, as `ESC ( N` and `ESC $ 1` do. Only
    /// a set of three-byte codes may have the `$`.
    #[inline(always)]
    pub fn set_for_g0(tables: &Tables, escape: [u8; 3]) -> Option<u8> {
        let [ESC, kind, final_byte @ 0x30..=0x7E] = escape else {
            return None;
        };
        let index = tables.set_for_final(&[final_byte])?;
        let is_wide = tables.sets.get(usize::from(index))?.wide;
        (kind == b'(' || (kind == b'$' && is_wide)).then_some(index)
    }

    /// Like [`Shifts::escape`], by the general syntax.
    fn any_escape(
        self,
        tables: &Tables,
        input: &[u8],
        follows: Follows,
    ) -> Option<(Escape, usize)> {
        let [ESC, rest @ ..] = input else {
            let slot = if input.first() == Some(&SO) { 1 } else { 0 };
            return Some((self.locking_shift(Half::Left, slot), 1));
        };
        let intermediates = rest
            .iter()
            .take(MAX_INTERMEDIATES)
            .take_while(|byte| matches!(byte, 0x21..=0x2F))
            .count();
        match rest.get(intermediates) {
            Some(0x30..=0x7E) => {
                let sequence = &rest[..=intermediates];
                Some((self.interpret(tables, sequence), 1 + sequence.len()))
            }
            None if follows == Follows::More => None,
            _ => Some((Escape::Invalid, 1 + intermediates)),
        }
    }

    /// What a complete sequence means, given without its ESC. Only a charset that has shifts can
    /// use G2 and G3.
    fn interpret(self, tables: &Tables, sequence: &[u8]) -> Escape {
        let wide = sequence.starts_with(b"$");
        let designation = if wide { &sequence[1..] } else { sequence };
        let slot = match designation.first() {
            Some(b'(' | b',') => 0,
            Some(b')' | b'-') => 1,
            Some(b'*') if tables.has_locking_shifts => 2,
            Some(b'+') if tables.has_locking_shifts => 3,
            _ if wide => return Escape::Invalid,
            _ => return self.interpret_without_slot(tables, sequence),
        };
        match tables.set_for_final(&designation[1..]) {
            Some(set) if !wide || tables.sets[usize::from(set)].wide => {
                Escape::Shift(self.designate(slot, set))
            }
            _ => Escape::Invalid,
        }
    }

    /// What a sequence means that has no intermediate to name a slot.
    fn interpret_without_slot(self, tables: &Tables, sequence: &[u8]) -> Escape {
        if tables.has_locking_shifts {
            match *sequence {
                [b'n'] => self.locking_shift(Half::Left, 2),
                [b'o'] => self.locking_shift(Half::Left, 3),
                [b'~'] => self.locking_shift(Half::Right, 1),
                [b'}'] => self.locking_shift(Half::Right, 2),
                [b'|'] => self.locking_shift(Half::Right, 3),
                [byte @ 0x40..=0x5F] if tables.cell(byte + CONTROL_OFFSET).is_assigned() => {
                    Escape::Control(byte + CONTROL_OFFSET)
                }
                _ => self.short_designation(tables, sequence),
            }
        } else if sequence == b"s" {
            // MARC-8 returns to ASCII, its first set, like this.
            Escape::Shift(self.designate(0, 0))
        } else {
            self.short_designation(tables, sequence)
        }
    }

    /// MARC-8 designates a few small sets to G0 by the final alone: `ESC p` selects superscripts.
    fn short_designation(self, tables: &Tables, final_bytes: &[u8]) -> Escape {
        match tables.set_for_final(final_bytes) {
            Some(set) if tables.sets[usize::from(set)].slot == Slot::Short => {
                Escape::Shift(self.designate(0, set))
            }
            _ => Escape::Invalid,
        }
    }

    /// Invokes a slot until the next shift. That is invalid while the slot has no set.
    fn locking_shift(self, half: Half, slot: u8) -> Escape {
        if self.designated(slot) == Self::NO_SET {
            Escape::Invalid
        } else {
            Escape::Shift(self.invoke_into(half, slot))
        }
    }
}
