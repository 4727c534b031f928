//! The decimal numbers of leaders, directories and coded fields.

/// The most that five digits can state: the length of a record, or an address in it.
pub(super) const MAX_FIVE_DIGITS: usize = 99_999;

/// The most that four digits can state: the length of a field.
pub(super) const MAX_FOUR_DIGITS: usize = 9_999;

/// Each number below 10,000 as four digits. A look-up writes a number, or checks one that was read.
static DIGITS: [[u8; 4]; 10_000] = {
    let mut table = [[0; 4]; 10_000];
    let mut value = 0;
    while value < table.len() {
        table[value] = [
            b'0' + (value / 1000) as u8,
            b'0' + (value / 100 % 10) as u8,
            b'0' + (value / 10 % 10) as u8,
            b'0' + (value % 10) as u8,
        ];
        value += 1;
    }
    table
};

/// The value of a few digits, or `None` if any byte is no digit.
#[inline]
pub(super) fn number(digits: &[u8]) -> Option<usize> {
    let mut value = 0;
    for digit in digits {
        if !digit.is_ascii_digit() {
            return None;
        }
        value = value * 10 + usize::from(digit - b'0');
    }
    Some(value)
}

/// Like [`number`], with two multiplications in place of a loop: `1234` becomes the pairs 12 and
/// 34, and those become one number.
#[inline]
pub(super) fn four_digit_number(digits: [u8; 4]) -> Option<usize> {
    let values = u32::from_le_bytes(digits) & 0x0F0F_0F0F;
    let pairs = (values.wrapping_mul(0x0A01) >> 8) & 0x00FF_00FF;
    let value = (pairs.wrapping_mul(0x64_0001) >> 16) as usize;
    (DIGITS.get(value) == Some(&digits)).then_some(value)
}

/// `9999` if `value` does not fit.
#[inline(always)]
pub(super) fn four_digits(value: usize) -> [u8; 4] {
    DIGITS[value.min(MAX_FOUR_DIGITS)]
}

/// A number of five digits. The last four are kept apart, so that they move as one word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FiveDigits {
    pub first: u8,
    pub rest: [u8; 4],
}

impl FiveDigits {
    /// `99999` if `value` does not fit.
    #[inline(always)]
    pub fn of(value: usize) -> Self {
        match DIGITS.get(value) {
            Some(&rest) => Self { first: b'0', rest },
            None => Self::of_large(value),
        }
    }

    #[cold]
    #[inline]
    fn of_large(value: usize) -> Self {
        let capped = value.min(MAX_FIVE_DIGITS);
        Self {
            first: b'0' + (capped / 10_000) as u8,
            rest: DIGITS[capped % 10_000],
        }
    }

    /// Overwrites the first five bytes of `out`.
    #[inline(always)]
    pub fn write_to(self, out: &mut [u8]) {
        out[0] = self.first;
        out[1..5].copy_from_slice(&self.rest);
    }
}

#[cfg(test)]
mod tests {
    use alloc::format;

    use super::*;

    #[test]
    fn digits_are_those_of_the_standard_library() {
        for value in 0..110_000 {
            let digits = FiveDigits::of(value);
            let mut written = [0; 5];
            digits.write_to(&mut written);
            assert_eq!(written, format!("{:05}", value.min(99_999)).as_bytes());
            assert_eq!(
                four_digit_number(digits.rest),
                Some(value.min(99_999) % 10_000)
            );
        }
        assert_eq!(
            [*b"00 1", *b"00:0", [0xFF; 4]].map(four_digit_number),
            [None; 3]
        );
    }
}
