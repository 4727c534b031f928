//! Output: a few bytes kept in one register, and the spare capacity of a vector to write them into,
//! so that no loop has to grow it.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

/// Up to eight bytes, the first in the lowest bits: `C3 BC` has the `bits` 0xBCC3 and the `len` 2.
#[derive(Clone, Copy, Default)]
pub(crate) struct Packed {
    pub bits: u64,
    pub len: usize,
}

impl Packed {
    /// The most bytes that fit.
    pub const CAPACITY: usize = 8;

    /// The UTF-8 of a character.
    #[inline]
    pub fn utf8(ch: char) -> Self {
        if let Some(bytes) = Self::utf8_of_three_bytes(ch.into()) {
            return bytes;
        }
        let code = u64::from(ch);
        // The continuation byte that holds the six bits of `code` from `shift` upward.
        let tail = |shift: u32| 0x80 | ((code >> shift) & 0x3F);
        match code {
            0..0x80 => Self { bits: code, len: 1 },
            0x80..0x800 => Self {
                bits: 0xC0 | (code >> 6) | (tail(0) << 8),
                len: 2,
            },
            _ => Self {
                bits: 0xF0 | (code >> 18) | (tail(12) << 8) | (tail(6) << 16) | (tail(0) << 24),
                len: 4,
            },
        }
    }

    /// The UTF-8 of a character, given as a number, if that has three bytes.
    #[inline(always)]
    pub fn utf8_of_three_bytes(code: u32) -> Option<Self> {
        let payload = (code >> 12) | ((code << 2) & 0x3F00) | ((code & 0x3F) << 16);
        let bits = u64::from(payload | 0x80_80E0);
        (0x800..0x1_0000)
            .contains(&code)
            .then_some(Self { bits, len: 3 })
    }

    /// These bytes, which must fit.
    #[inline]
    pub fn of(bytes: &[u8]) -> Self {
        let mut bits = 0;
        for &byte in bytes.iter().rev() {
            bits = (bits << 8) | u64::from(byte);
        }
        Self {
            bits,
            len: bytes.len(),
        }
    }

    /// Both in a row. Together they must fit, and `self` must have no bits beyond its length.
    #[inline]
    pub fn then(self, next: Self) -> Self {
        Self {
            bits: self.bits | (next.bits << (8 * self.len)),
            len: self.len + next.len,
        }
    }

    /// Writes all eight bytes and cuts off the excess, since a copy of fixed length is one store.
    #[inline]
    pub fn append_to(self, out: &mut Vec<u8>) {
        let len = out.len() + self.len;
        out.extend_from_slice(&self.bits.to_le_bytes());
        out.truncate(len);
    }
}

/// Room for output, of which the first `len` bytes are written.
#[derive(Default)]
pub(crate) struct Sink<'a> {
    spare: &'a mut [MaybeUninit<u8>],
    len: usize,
    /// From this length on, there is no room for a whole [`Packed`].
    full_at: usize,
}

impl<'a> Sink<'a> {
    /// The first `len` bytes of `spare` must have been written.
    #[inline(always)]
    pub(super) fn new(spare: &'a mut [MaybeUninit<u8>], len: usize) -> Self {
        let full_at = spare.len().saturating_sub(Packed::CAPACITY - 1);
        Self {
            spare,
            len,
            full_at,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Appends the bytes if there is room, and says whether there was.
    #[inline(always)]
    pub fn push(&mut self, bytes: Packed) -> bool {
        if self.len >= self.full_at {
            return false;
        }
        // SAFETY: from any length below `full_at`, `spare` has eight more bytes.
        unsafe {
            let target = self.spare.as_mut_ptr().add(self.len);
            target
                .cast::<[u8; Packed::CAPACITY]>()
                .write(bytes.bits.to_le_bytes());
        }
        self.len += bytes.len.min(Packed::CAPACITY);
        true
    }

    /// Takes back the last character, if what is written is UTF-8.
    #[inline]
    pub fn pop_character(&mut self) {
        while self.len > 0 {
            self.len -= 1;
            // SAFETY: all bytes below the former length are written.
            let byte = unsafe { self.spare[self.len].assume_init() };
            if !matches!(byte, 0x80..=0xBF) {
                break;
            }
        }
    }
}

/// Copies `bytes` to `room[at..]`. Both lengths are constants, so the copy needs no loop.
#[inline(always)]
pub(super) fn write_at<const ROOM: usize, const LEN: usize>(
    room: &mut [MaybeUninit<u8>; ROOM],
    at: usize,
    bytes: &[u8; LEN],
) {
    let target = room[at..at + LEN].as_mut_ptr().cast::<[u8; LEN]>();
    // SAFETY: `target` points to a slice of `LEN` bytes, and an array of bytes needs no alignment.
    unsafe { target.write(*bytes) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_utf8_is_that_of_the_standard_library() {
        let mut bytes = Vec::new();
        for ch in '\0'..=char::MAX {
            bytes.clear();
            Packed::utf8(ch).append_to(&mut bytes);
            assert_eq!(bytes, ch.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
}
