//! Reads the escape sequences and shifts of ISO 2022, which select graphic sets.
//!
//! An escape sequence is ESC, any *intermediate* bytes from 0x21 to 0x2F, and one *final* byte
//! from 0x30 to 0x7E. In `ESC ( N`, the `(` says "designate to G0" and the `N` names the set.

use super::shifts::{ESC, Escape, Half, SI, SO, Shifts};
use crate::tables::{Slot, Tables};

/// The most intermediate bytes that are read as part of one sequence.
const MAX_INTERMEDIATES: usize = 3;

/// What a control from 0x80 to 0x9F exceeds the final of its 7-bit form by.
const CONTROL_OFFSET: u8 = 0x40;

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
    pub fn escape(self, tables: &Tables, input: &[u8], last: bool) -> Option<(Escape, usize)> {
        match *input {
            // A designation to G0 is the commonest by far, so it goes ahead of the general syntax.
            [ESC, kind @ (b'(' | b'$'), final_byte @ 0x30..=0x7E, ..] => {
                let wide = kind == b'$';
                Some((self.designation(tables, 0, wide, &[final_byte]), 3))
            }
            _ => self.any_escape(tables, input, last),
        }
    }

    /// What it means to designate the set that `final_bytes` name to a slot. `wide` says that the
    /// sequence had a `$`, which only a set of three-byte codes may have.
    #[inline(always)]
    pub fn designation(self, tables: &Tables, slot: u8, wide: bool, final_bytes: &[u8]) -> Escape {
        match tables.set_for_final(final_bytes) {
            Some(set) if !wide || tables.sets[usize::from(set)].wide => {
                Escape::Shift(self.designate(slot, set))
            }
            _ => Escape::Invalid,
        }
    }

    /// Like [`Shifts::escape`], by the general syntax.
    fn any_escape(self, tables: &Tables, input: &[u8], last: bool) -> Option<(Escape, usize)> {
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
            None if !last => None,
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
        self.designation(tables, slot, wide, &designation[1..])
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
