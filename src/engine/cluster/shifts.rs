//! ISO 2022: which graphic set each half of the byte range stands for.

use crate::tables::{Cell, Slot, Tables, layout::wide_key};

pub(crate) const ESC: u8 = 0x1B;
pub(crate) const SO: u8 = 0x0E;
pub(crate) const SI: u8 = 0x0F;

/// Whether designations return to their defaults here: at a delimiter or a line end.
#[inline]
pub(crate) fn is_delimiter(ch: char) -> bool {
    matches!(ch, '\n' | '\r' | '\x1D'..='\x1F')
}

/// The sets designated to G0 to G3, and the two of those four that are invoked. It is one word,
/// because the fast path compares it with the default at every step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shifts(u64);

/// What follows an ESC, SO or SI.
pub(crate) enum Escape {
    Shift(Shifts),
    /// A control of the upper half, in its 7-bit form.
    Control(u8),
    Invalid,
}

impl Shifts {
    const NO_SET: u8 = 0xFF;
    const LEFT: u8 = 4;
    const RIGHT: u8 = 5;
    pub const DEFAULT: Self = Self::designating([Some(0), Some(1), None, None]);

    /// With these indices into [`Tables::sets`] as G0 to G3.
    pub const fn designating(sets: [Option<u8>; 4]) -> Self {
        let (mut bytes, mut slot) = ([0, 0, 0, 0, 0, 1, 0, 0], 0);
        while slot < 4 {
            bytes[slot] = if let Some(set) = sets[slot] {
                set
            } else {
                Self::NO_SET
            };
            slot += 1;
        }
        Self(u64::from_le_bytes(bytes))
    }

    #[inline]
    fn get(self, field: u8) -> u8 {
        (self.0 >> (8 * (field & 7))) as u8
    }

    #[inline]
    fn with(self, field: u8, value: u8) -> Self {
        Self(self.0 & !(0xFF << (8 * field)) | u64::from(value) << (8 * field))
    }

    /// The set that this byte is read in.
    #[inline]
    pub fn set_of(self, byte: u8) -> usize {
        self.get(self.get(Self::LEFT + (byte >> 7))).into()
    }

    /// The set in G0, G1, G2 or G3.
    #[inline]
    pub fn designated(self, slot: u8) -> u8 {
        self.get(slot)
    }

    #[inline]
    pub fn designate(self, slot: u8, set: u8) -> Self {
        self.with(slot, set)
    }

    /// Invokes G0, G1, G2 or G3 into the left half.
    #[inline]
    pub fn invoke(self, slot: u8) -> Self {
        self.with(Self::LEFT, slot)
    }

    /// Reads the code that `input` starts with. `None` asks for more input.
    #[inline(always)]
    pub fn cell(self, tables: &Tables, input: &[u8], last: bool) -> Option<(Cell, usize)> {
        let first = *input.first()?;
        let low = first & 0x7F;
        if low <= b' ' || tables.sets.is_empty() {
            return Some((tables.cell(first), 1));
        }
        let Some(set) = tables.sets.get(self.set_of(first)) else {
            return Some((Cell::UNASSIGNED, 1));
        };
        if !set.wide {
            return Some((
                if low == 0x7F {
                    tables.cell(first)
                } else {
                    Cell(set.cells.get(low.into()))
                },
                1,
            ));
        }
        // A control or a byte of the other half cuts a three-byte code short, and is read anew.
        let continues = |byte: u8| (byte ^ first) < 0x80 && byte & 0x60 != 0;
        let (cell, len) = match *input {
            [_, second, third, ..] if continues(second) && (third ^ first) < 0x80 => {
                // Two vendor codes do end in a control.
                let cell = Cell(set.cells.get(wide_key([first, second, third])));
                (
                    cell,
                    if cell.is_assigned() || continues(third) {
                        3
                    } else {
                        2
                    },
                )
            }
            [_] if !last => return None,
            [_, second] if continues(second) && !last => return None,
            [_, second, ..] if continues(second) => (Cell::UNASSIGNED, 2),
            _ => (Cell::UNASSIGNED, 1),
        };
        Some(if first == 0x7F && !cell.is_assigned() {
            (tables.cell(first), 1)
        } else {
            (cell, len)
        })
    }

    /// Whether this byte starts an escape sequence or is a shift.
    #[inline]
    pub fn starts_escape(tables: &Tables, byte: u8) -> bool {
        byte == ESC && !tables.sets.is_empty() || byte & !1 == SO && tables.shifts
    }

    /// Reads the escape sequence or shift that `input` starts with. `None` asks for more input.
    #[inline(always)]
    pub fn escape(self, tables: &Tables, input: &[u8], last: bool) -> Option<(Escape, usize)> {
        match *input {
            // The commonest by far, ahead of the general syntax.
            [ESC, kind @ (b'(' | b'$'), final_byte @ 0x30..=0x7E, ..] => {
                Some((self.designation(tables, 0, kind == b'$', &[final_byte]), 3))
            }
            _ => self.any_escape(tables, input, last),
        }
    }

    fn any_escape(self, tables: &Tables, input: &[u8], last: bool) -> Option<(Escape, usize)> {
        let shift = |half: u8, slot: u8| match self.designated(slot) {
            Self::NO_SET => Escape::Invalid,
            _ => Escape::Shift(self.with(half, slot)),
        };
        let [ESC, rest @ ..] = input else {
            return Some((shift(Self::LEFT, (input.first() == Some(&SO)).into()), 1));
        };
        let intermediates = rest
            .iter()
            .take(3)
            .take_while(|byte| (0x21..=0x2F).contains(*byte))
            .count();
        let sequence = match rest.get(intermediates) {
            Some(0x30..=0x7E) => &rest[..=intermediates],
            None if !last => return None,
            _ => return Some((Escape::Invalid, 1 + intermediates)),
        };
        let (wide, designation) = sequence
            .strip_prefix(b"$")
            .map_or((false, sequence), |rest| (true, rest));
        let escape = match (designation, tables.shifts) {
            ([b'(' | b',', final_bytes @ ..], _) => self.designation(tables, 0, wide, final_bytes),
            ([b')' | b'-', final_bytes @ ..], _) => self.designation(tables, 1, wide, final_bytes),
            ([b'*', final_bytes @ ..], true) => self.designation(tables, 2, wide, final_bytes),
            ([b'+', final_bytes @ ..], true) => self.designation(tables, 3, wide, final_bytes),
            _ if wide => Escape::Invalid,
            (b"n", true) => shift(Self::LEFT, 2),
            (b"o", true) => shift(Self::LEFT, 3),
            (b"~", true) => shift(Self::RIGHT, 1),
            (b"}", true) => shift(Self::RIGHT, 2),
            (b"|", true) => shift(Self::RIGHT, 3),
            (&[byte @ 0x40..=0x5F], true) if tables.cell(byte + 0x40).is_assigned() => {
                Escape::Control(byte + 0x40)
            }
            (b"s", false) => Escape::Shift(self.designate(0, 0)),
            (final_bytes, _) => match tables.set_for_final(final_bytes) {
                Some(set) if tables.sets[usize::from(set)].slot == Slot::Short => {
                    Escape::Shift(self.designate(0, set))
                }
                _ => Escape::Invalid,
            },
        };
        Some((escape, 1 + sequence.len()))
    }

    /// What it means to designate the set with this final into a slot.
    #[inline(always)]
    pub fn designation(self, tables: &Tables, slot: u8, wide: bool, final_bytes: &[u8]) -> Escape {
        match tables.set_for_final(final_bytes) {
            Some(set) if !wide || tables.sets[usize::from(set)].wide => {
                Escape::Shift(self.designate(slot, set))
            }
            _ => Escape::Invalid,
        }
    }
}
