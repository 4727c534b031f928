//! What the first bytes of a file show of its encoding.

use crate::{Charset, UTF_8, UTF_16BE, UTF_16LE};

pub(crate) const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How many bytes are searched for the zero bytes of UTF-16.
const ZERO_SEARCH: usize = 128;

/// A byte-order mark, or the zero bytes that ASCII has in UTF-16.
#[derive(Clone, Copy)]
pub(crate) struct Signature {
    pub charset: &'static Charset,
    /// The length of the byte-order mark; 0 if there is none.
    pub len: usize,
}

impl Signature {
    pub fn of(head: &[u8]) -> Option<Self> {
        Self::byte_order_mark(head).or_else(|| Self::zero_bytes(head))
    }

    fn byte_order_mark(head: &[u8]) -> Option<Self> {
        let marks: [(&[u8], &Charset); 3] = [
            (UTF_8_MARK, &UTF_8),
            (b"\xFF\xFE", &UTF_16LE),
            (b"\xFE\xFF", &UTF_16BE),
        ];
        let (mark, charset) = marks.into_iter().find(|(mark, _)| head.starts_with(mark))?;
        // A program that adds a mark does not always look whether there is one.
        let chunks = head.chunks(mark.len());
        let count = chunks.take_while(|chunk| *chunk == mark).count();
        Some(Self {
            charset,
            len: count * mark.len(),
        })
    }

    fn zero_bytes(head: &[u8]) -> Option<Self> {
        let (units, _) = head[..head.len().min(ZERO_SEARCH)].as_chunks::<2>();
        let zeros = |half: usize| units.iter().filter(|unit| unit[half] == 0).count();
        let is_high_half = |high: usize| {
            let low = 1 - high;
            let is_mostly_zero = zeros(high) >= 3 && 2 * zeros(high) > units.len();
            is_mostly_zero && zeros(low) == 0 && head[low] >= b'\t'
        };
        let charset = if is_high_half(1) {
            &UTF_16LE
        } else if is_high_half(0) {
            &UTF_16BE
        } else {
            return None;
        };
        Some(Self { charset, len: 0 })
    }
}
