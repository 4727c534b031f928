//! What makes the result the same wherever the input is cut.

use alloc::vec::Vec;

use crate::Problem;

/// The end of the last piece of input, which could not be settled without the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Carry {
    pub bytes: Vec<u8>,
    /// How much input was settled before it.
    pub offset: u64,
}

impl Carry {
    /// Runs `convert` over the carried bytes and `input`, as if they were one slice.
    ///
    /// `convert` gets a slice, its offset in the stream, and whether it is the end. It returns
    /// how much it settled, which is all if it is the end.
    #[inline]
    pub fn feed(
        &mut self,
        mut input: &[u8],
        last: bool,
        mut convert: impl FnMut(&[u8], u64, bool) -> Result<usize, Problem>,
    ) -> Result<(), Problem> {
        while !self.bytes.is_empty() {
            // Borrow a little of the input, and more each round, rather than copy all of it.
            let carried = self.bytes.len();
            let (borrowed, rest) = input.split_at(input.len().min(carried.max(32)));
            self.bytes.extend_from_slice(borrowed);
            let settled = convert(&self.bytes, self.offset, last && rest.is_empty())?;
            self.offset += settled as u64;
            if let Some(of_input) = settled.checked_sub(carried).filter(|_| !rest.is_empty()) {
                self.bytes.clear();
                input = &input[of_input..];
            } else {
                self.bytes.drain(..settled);
                input = rest;
                if input.is_empty() {
                    return Ok(());
                }
            }
        }
        let settled = convert(input, self.offset, last)?;
        self.offset += settled as u64;
        if settled < input.len() {
            self.bytes.extend_from_slice(&input[settled..]);
        }
        Ok(())
    }

    #[inline]
    pub fn reset(&mut self) {
        self.bytes.clear();
        self.offset = 0;
    }
}
