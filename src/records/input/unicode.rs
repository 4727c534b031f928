//! Tells the form of Unicode from a file's first bytes, and reads UTF-16 as UTF-8.

use alloc::vec::Vec;
use std::io::{self, Cursor, Read};

use crate::{
    Charset, UTF_8, UTF_16BE, UTF_16LE,
    engine::hooks::{ByteOrder, Follows, Packed, utf16},
};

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

/// What ill-formed UTF-16 becomes. It is ill-formed in UTF-8 too, and so is reported later.
const ILL_FORMED: u8 = 0xFF;

/// Gives UTF-16 as UTF-8, in which the delimiters of records and lines are single bytes.
pub(super) struct Utf16Reader<R> {
    source: R,
    order: ByteOrder,
    /// Bytes that are not yet a whole character.
    undecoded: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
}

impl<R: Read> Utf16Reader<R> {
    pub fn new(source: R, charset: &Charset) -> Self {
        Self {
            source,
            order: if charset == &UTF_16BE {
                ByteOrder::BigEndian
            } else {
                ByteOrder::LittleEndian
            },
            undecoded: Vec::new(),
            decoded: Cursor::default(),
        }
    }

    /// Replaces `decoded` with the next piece, and returns how many bytes that took from the source.
    fn decode_piece(&mut self) -> io::Result<usize> {
        let mut piece = [0; 4096];
        let piece_len = self.source.read(&mut piece)?;
        let is_last = piece_len == 0;
        self.undecoded.extend_from_slice(&piece[..piece_len]);
        self.decoded.set_position(0);
        let out = self.decoded.get_mut();
        out.clear();

        let mut used = 0;
        while let Some((ch, len @ 1..)) =
            utf16(&self.undecoded[used..], self.order, Follows::piece(is_last))
        {
            ch.map_or(Packed::of(&[ILL_FORMED]), Packed::utf8)
                .append_to(out);
            used += len;
        }
        self.undecoded.drain(..used);
        Ok(piece_len)
    }
}

impl<R: Read> Read for Utf16Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.position() == self.decoded.get_ref().len() as u64 {
            if self.decode_piece()? == 0 {
                break;
            }
        }
        self.decoded.read(buffer)
    }
}
