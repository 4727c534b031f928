//! Writes into the spare capacity of a vector, so that no loop has to grow it.

use core::mem::MaybeUninit;

use super::packed::Packed;

/// Room for output, of which the first `len` bytes are written.
#[derive(Default)]
pub(crate) struct Sink<'a> {
    spare: &'a mut [MaybeUninit<u8>],
    len: usize,
}

impl<'a> Sink<'a> {
    /// The first `len` bytes of `spare` must have been written.
    #[inline(always)]
    pub(super) fn new(spare: &'a mut [MaybeUninit<u8>], len: usize) -> Self {
        Self { spare, len }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Appends the bytes if there is room, and says whether there was.
    #[inline(always)]
    pub fn push(&mut self, bytes: Packed) -> bool {
        let room = self.spare.get_mut(self.len..self.len + Packed::CAPACITY);
        let Some(room) = room.and_then(<[_]>::first_chunk_mut::<{ Packed::CAPACITY }>) else {
            return false;
        };
        write_at(room, 0, &bytes.bits.to_le_bytes());
        self.len += bytes.len.min(Packed::CAPACITY);
        true
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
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
