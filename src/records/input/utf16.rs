//! Reads UTF-16 as UTF-8, in which the delimiters of records and lines are single bytes.

use alloc::vec::Vec;
use std::io::{self, Cursor, Read};

use crate::{Charset, UTF_16BE, engine::cluster::utf::utf16, scan::Packed};

/// What ill-formed UTF-16 becomes. It is ill-formed in UTF-8 too, and so is reported later.
const ILL_FORMED: u8 = 0xFF;

pub(super) struct Utf16Reader<R> {
    source: R,
    is_big_endian: bool,
    /// Bytes that are not yet a whole character.
    undecoded: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
}

impl<R: Read> Utf16Reader<R> {
    pub fn new(source: R, charset: &Charset) -> Self {
        Self {
            source,
            is_big_endian: charset == &UTF_16BE,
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
            utf16(&self.undecoded[used..], self.is_big_endian, is_last)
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
