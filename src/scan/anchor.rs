//! Records which offsets of the input and of the output belong together.

use alloc::vec::Vec;

/// An offset in the input stream, and the offset in the output stream that corresponds to it.
///
/// Plain bytes advance both alike, so only the end of each other character needs an anchor. If
/// `a b FB c` reads as `abßc`, its one anchor is at input 3 and output 4, just after the `ß`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Anchor {
    pub input: u64,
    pub output: u64,
}

/// Adds the anchors of one scan to a list. A scan counts from the start of its input slice and of
/// its output vector, and this turns those positions into offsets in the streams.
pub(crate) struct AnchorLog<'a> {
    anchors: &'a mut Vec<Anchor>,
    /// What to add to each position. The sum for the output may wrap.
    origin: Anchor,
}

impl<'a> AnchorLog<'a> {
    /// For a scan that begins at `start`, with `out_len` bytes in its output vector already.
    #[inline]
    pub fn new(anchors: &'a mut Vec<Anchor>, start: Anchor, out_len: usize) -> Self {
        let origin = Anchor {
            input: start.input,
            output: start.output.wrapping_sub(out_len as u64),
        };
        Self { anchors, origin }
    }

    #[cold]
    pub(super) fn push(&mut self, input: usize, output: usize) {
        self.anchors.push(Anchor {
            input: self.origin.input + input as u64,
            output: self.origin.output.wrapping_add(output as u64),
        });
    }

    /// Removes the anchors that lie beyond this position in the input.
    #[inline]
    pub(super) fn remove_after(&mut self, input: usize) {
        let end = self.origin.input + input as u64;
        while self.anchors.last().is_some_and(|last| last.input > end) {
            self.anchors.pop();
        }
    }
}
