//! The table of plain bytes: those that turn into one byte whatever stands around them.

use crate::tables::layout::STOP;

/// The plain bytes of a charset in one direction, and what each turns into.
///
/// Its methods that search a slice need an instruction set, and so stand beside `Backend`.
#[derive(Clone)]
pub(crate) struct Plain {
    /// What each byte turns into, or [`STOP`] if it is not plain.
    pub(super) table: [u8; 256],
    /// Whether all plain bytes are ASCII and stay as they are.
    pub copies: bool,
    /// If `copies`: the plain bytes as a bitmap that fits one vector. For `A`, which is `41`, bit
    /// 4 of entry 1 is set.
    pub(super) nibbles: [u8; 16],
    /// The first bytes of ASCII that are not plain, and how many there are in all.
    exceptions: [u8; 7],
    exception_count: u8,
}

impl Plain {
    /// No byte is plain.
    pub const NONE: Self = Self::new([STOP; 256]);

    /// `table` holds [`STOP`] for each byte that is not plain.
    pub const fn new(table: [u8; 256]) -> Self {
        let mut copies = true;
        let mut nibbles = [0; 16];
        let mut exceptions = [0; 7];
        let mut exception_count = 0;
        let mut byte = 0;
        while byte < 256 {
            if table[byte] != STOP {
                copies &= byte < 0x80 && table[byte] as usize == byte;
                let low_nibble = byte & 0x0F;
                let high_nibble = (byte >> 4) & 0x07;
                nibbles[low_nibble] |= 1 << high_nibble;
            } else if byte < 0x80 {
                if exception_count < exceptions.len() {
                    exceptions[exception_count] = byte as u8;
                }
                exception_count += 1;
            }
            byte += 1;
        }
        Self {
            table,
            copies,
            nibbles,
            exceptions,
            exception_count: exception_count as u8,
        }
    }

    /// The bytes of ASCII that are not plain, if they are few and the others are copied.
    #[inline(always)]
    pub(super) fn few_exceptions(&self) -> Option<&[u8]> {
        self.exceptions
            .get(..self.exception_count.into())
            .filter(|_| self.copies)
    }

    /// All of ASCII but the given bytes.
    pub const fn ascii_except(mut except: &[u8]) -> Self {
        let mut table = [STOP; 256];
        let mut byte = 0;
        while byte < 0x80 {
            table[byte as usize] = byte;
            byte += 1;
        }
        while let [byte, rest @ ..] = except {
            table[*byte as usize] = STOP;
            except = rest;
        }
        Self::new(table)
    }

    /// ASCII from the space on, but for the given bytes.
    #[cfg(feature = "files")]
    pub const fn printable_except(except: &[u8]) -> Self {
        let mut table = Self::ascii_except(except).table;
        let mut control = 0;
        while control < b' ' as usize {
            table[control] = STOP;
            control += 1;
        }
        Self::new(table)
    }

    /// The ASCII bytes that each of `all` leaves as they are.
    #[cfg(feature = "files")]
    pub fn unchanged_by(all: &[&Self]) -> Self {
        let mut table = [STOP; 256];
        for byte in 0..0x80 {
            if all.iter().all(|plain| plain.translate(byte) == byte) {
                table[usize::from(byte)] = byte;
            }
        }
        Self::new(table)
    }

    /// The same with one more stop, which is ASCII. This is much quicker than [`Plain::new`].
    pub fn with_stop(mut self, byte: u8) -> Self {
        if self.contains(byte) {
            self.table[usize::from(byte)] = STOP;
            self.nibbles[usize::from(byte & 0x0F)] &= !(1 << (byte >> 4));
            if let Some(free) = self.exceptions.get_mut(usize::from(self.exception_count)) {
                *free = byte;
            }
            self.exception_count += 1;
        }
        self
    }

    /// Whether this byte is plain.
    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.translate(byte) != STOP
    }

    /// Whether this byte is a letter of ASCII that stays as it is.
    #[inline]
    pub fn is_letter(&self, byte: u8) -> bool {
        byte.is_ascii_alphabetic() && self.translate(byte) == byte
    }

    /// What this byte turns into, or [`STOP`].
    #[inline(always)]
    pub fn translate(&self, byte: u8) -> u8 {
        self.table[usize::from(byte)]
    }
}
