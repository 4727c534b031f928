//! Writes into the spare capacity of a vector, so that no loop has to grow it.

use core::mem::MaybeUninit;

use super::packed::Packed;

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
