//! Carries unconverted bytes from one piece of a stream to the next, so that the result is the
//! same wherever the input is cut.
//!
//! If a piece of ANSEL ends in `E2`, an acute, that byte must wait for its letter.

use alloc::vec::Vec;

use crate::{Problem, scan::Follows};

/// The fewest bytes of a new piece that are appended to the carried ones at a time.
const MIN_APPENDED: usize = 32;

/// The end of the previous piece of input, which could not be converted without the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Carry {
    pub bytes: Vec<u8>,
    /// How many bytes of the stream were converted before these.
    pub offset: u64,
}

impl Carry {
    /// Runs `convert` over the carried bytes and `input` as if they were one slice, and carries
    /// what it leaves.
    ///
    /// `convert` gets a slice, the slice's offset in the stream, and what follows it.
    /// It returns how many bytes it converted, which must be all of them at the end.
    #[inline]
    pub fn feed(
        &mut self,
        mut input: &[u8],
        follows: Follows,
        mut convert: impl FnMut(&[u8], u64, Follows) -> Result<usize, Problem>,
    ) -> Result<(), Problem> {
        // Copying all of the input behind the carried bytes would be slow. Only a little is
        // appended, and more each round, until the conversion gets past the carried bytes.
        while !self.bytes.is_empty() {
            let carried = self.bytes.len();
            let wanted = carried.max(MIN_APPENDED);
            let (appended, rest) = input.split_at(wanted.min(input.len()));
            self.bytes.extend_from_slice(appended);
            let converted = convert(
                &self.bytes,
                self.offset,
                follows.after_prefix(appended.len(), input),
            )?;
            self.offset += converted as u64;
            if rest.is_empty() {
                self.bytes.drain(..converted);
                return Ok(());
            }
            if converted >= carried {
                // All that is left is also in `input`, and can be read from there.
                self.bytes.clear();
                input = &input[converted - carried..];
            } else {
                self.bytes.drain(..converted);
                input = rest;
            }
        }
        let converted = convert(input, self.offset, follows)?;
        self.offset += converted as u64;
        if converted < input.len() {
            self.bytes.extend_from_slice(&input[converted..]);
        }
        Ok(())
    }

    /// Whether the stream has had no bytes yet.
    #[inline]
    pub fn is_at_start(&self) -> bool {
        self.offset == 0 && self.bytes.is_empty()
    }

    /// Starts a new stream.
    #[inline]
    pub fn reset(&mut self) {
        self.bytes.clear();
        self.offset = 0;
    }
}
