//! Turns the files of numbers that `build.rs` writes into arrays, as the crate is compiled. The
//! compiler reads such a file many times faster than a list of literals.
//!
//! A file has the lowest byte of each number first, whichever computer wrote it. The array is a
//! copy, so it has the alignment of its own type.

#![allow(unsafe_code)]

pub(super) const fn u8_array<const LEN: usize>(file: &[u8; LEN]) -> [u8; LEN] {
    *file
}

pub(super) const fn u16_array<const BYTES: usize, const LEN: usize>(
    file: &[u8; BYTES],
) -> [u16; LEN] {
    // SAFETY: any two bytes are a `u16`.
    unsafe { array(*file) }
}

pub(super) const fn u32_array<const BYTES: usize, const LEN: usize>(
    file: &[u8; BYTES],
) -> [u32; LEN] {
    // SAFETY: any four bytes are a `u32`.
    unsafe { array(*file) }
}

/// # Safety
///
/// Every pattern of bits must be a valid `T`.
const unsafe fn array<T, const BYTES: usize, const LEN: usize>(mut bytes: [u8; BYTES]) -> [T; LEN] {
    assert!(BYTES == size_of::<[T; LEN]>());
    if cfg!(target_endian = "big") {
        reverse_each(&mut bytes, size_of::<T>());
    }
    // SAFETY: the sizes are equal, this read needs no alignment, and the caller vouches for the bits.
    unsafe { bytes.as_ptr().cast::<[T; LEN]>().read_unaligned() }
}

/// Reverses each run of `width` bytes.
const fn reverse_each(bytes: &mut [u8], width: usize) {
    let mut start = 0;
    while start < bytes.len() {
        let mut low = start;
        let mut high = start + width - 1;
        while low < high {
            (bytes[low], bytes[high]) = (bytes[high], bytes[low]);
            low += 1;
            high -= 1;
        }
        start += width;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: [u8; 8] = [1, 2, 3, 4, 5, 6, 7, 8];

    #[test]
    fn the_lowest_byte_comes_first() {
        assert_eq!(u16_array(&FILE), [0x0201, 0x0403, 0x0605, 0x0807]);
        assert_eq!(u32_array(&FILE), [0x0403_0201, 0x0807_0605]);
    }

    #[test]
    fn a_big_endian_target_gets_each_number_reversed() {
        for (width, expected) in [(2, [2, 1, 4, 3, 6, 5, 8, 7]), (4, [4, 3, 2, 1, 8, 7, 6, 5])] {
            let mut bytes = FILE;
            reverse_each(&mut bytes, width);
            assert_eq!(bytes, expected);
        }
    }
}
