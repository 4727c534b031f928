//! Turns codes into bytes, with the escapes and shifts that they need.

use crate::{
    charset::Codec,
    engine::cluster::{
        shifts::{ESC, SI, SO, Shifts, is_delimiter},
        syntax::{Reference, Url},
    },
    scan::Packed,
    tables::{Slot, Tables, layout::SetBits},
};

/// How the target spells one character.
#[derive(Clone, Copy)]
pub(super) enum Code {
    /// A byte as it is before any escape.
    Byte(u8),
    /// A code of the set with this index.
    InSet(u8, u32),
    /// Bytes that no state affects.
    Bytes(Packed),
    Protype(Packed),
    Reference,
}

impl Code {
    /// The index of the set that must be in the left half for this code, where `set` is there now.
    #[inline]
    pub fn set_after(self, tables: &Tables, set: u8) -> u8 {
        let Some(current) = tables.sets.get(usize::from(set)) else {
            return set;
        };
        match self {
            Self::InSet(own, _) => own,
            // A space is legal in any set. But real records leave EACC for it, and a reader
            // that takes three bytes at a time, such as pymarc, needs that.
            Self::Byte(b' ')
                if !current.wide && !matches!(current.slot, Slot::Short | Slot::G1) =>
            {
                set
            }
            Self::Byte(0xA0..) if tables.seven_bit => 1,
            Self::Byte(0x80..) => set,
            _ => 0,
        }
    }
}

/// What the bytes written so far mean for those to come.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    shifts: Shifts,
    pub reference: Reference,
    pub url: Url,
    /// A bit for each set that was switched to.
    pub used: SetBits,
}

impl Pen {
    pub fn new(codec: Codec) -> Self {
        Self {
            shifts: Self::default_sets(codec.tables()),
            reference: Reference::default(),
            url: Url::Outside,
            used: 0,
        }
    }

    /// The 7-bit forms rely on no default for G1, and designate it in each line or field.
    #[inline]
    fn default_sets(tables: Option<&Tables>) -> Shifts {
        if tables.is_some_and(|tables| tables.seven_bit) {
            Shifts::designating([Some(0), None, None, None])
        } else {
            Shifts::DEFAULT
        }
    }

    /// Whether plain bytes can be copied without a look at them.
    #[inline]
    pub fn is_in_default_state(&self, tables: Option<&Tables>) -> bool {
        self.shifts == Self::default_sets(tables) && !self.reference.is_open()
    }

    /// The index of the set in the left half.
    #[inline]
    pub fn set(&self) -> u8 {
        self.shifts.set_of(b'!') as u8
    }

    /// The bytes for the character `ch`, whose code this is. A reference has none of its own.
    #[inline]
    pub fn write(&mut self, codec: Codec, ch: char, code: Code) -> Packed {
        let escape = self.prepare(codec, code);
        let Some(tables) = codec.tables().filter(|tables| !tables.sets.is_empty()) else {
            self.url = if matches!(code, Code::Protype(_)) {
                Url::Outside
            } else {
                self.url.after(ch)
            };
            return match code {
                Code::Byte(byte) => Packed::of(&[byte]),
                Code::Bytes(bytes) | Code::Protype(bytes) => bytes,
                Code::InSet(..) | Code::Reference => Packed::default(),
            };
        };
        if is_delimiter(ch) {
            self.shifts = Self::default_sets(Some(tables));
        }
        escape.then(match code {
            Code::Byte(byte @ 0x80..0xA0) if tables.seven_bit => Packed::of(&[ESC, byte - 0x40]),
            Code::Byte(byte) => Packed::of(&[if tables.seven_bit { byte & 0x7F } else { byte }]),
            Code::InSet(_, code @ ..0x100) => Packed::of(&[code as u8 & 0x7F]),
            Code::InSet(_, code) => Packed::of(&code.to_be_bytes()[1..]),
            _ => Packed::default(),
        })
    }

    /// The escapes after which this code can be written.
    #[inline]
    pub fn prepare(&mut self, codec: Codec, code: Code) -> Packed {
        let Some(tables) = codec.tables() else {
            return Packed::default();
        };
        let set = code.set_after(tables, self.set());
        if set == self.set() {
            Packed::default()
        } else {
            self.switch(tables, set, tables.sets[usize::from(self.set())].slot)
        }
    }

    fn switch(&mut self, tables: &Tables, index: u8, from: Slot) -> Packed {
        let set = &tables.sets[usize::from(index)];
        let (slot, intermediate, shift): (u8, &[u8], &[u8]) = match set.slot {
            Slot::G0 if tables.shifts => (0, set.g0_intermediate(), &[SI]),
            Slot::G0 | Slot::Short => (0, set.g0_intermediate(), b""),
            Slot::G1 => (1, b")", &[SO]),
            Slot::G2 => (2, b"*", b"\x1Bn"),
            Slot::G3 => (3, b"+", b"\x1Bo"),
        };
        let designation = if self.shifts.designated(slot) == index {
            Packed::default()
        } else if index == 0 && from == Slot::Short {
            Packed::of(b"\x1Bs")
        } else {
            Packed::of(&[ESC])
                .then(Packed::of(intermediate))
                .then(Packed::of(set.final_bytes))
        };
        self.shifts = self.shifts.designate(slot, index).invoke(slot);
        self.used |= 1 << index;
        designation.then(Packed::of(shift))
    }

    /// Returns to the defaults, as at the end of the text.
    pub fn restore(&mut self, codec: Codec) -> Packed {
        let escape = self.prepare(codec, Code::Byte(b'\n'));
        self.shifts = Self::default_sets(codec.tables());
        escape
    }
}
