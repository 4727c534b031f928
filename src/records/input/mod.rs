//! Opens a file, and shows it through a window that slides on. Gzip and UTF-16 are undone, so that
//! all later steps see plain bytes.

mod gzip;
pub(crate) mod not_text;
mod unicode;

use alloc::{boxed::Box, vec::Vec};
use core::mem;
use std::io::{self, Cursor, ErrorKind, Read};

pub use gzip::GzipReader;
use gzip::{GZIP_START, GzipDamage};
use unicode::Utf16Reader;
pub(crate) use unicode::{Signature, UTF_8_MARK};

use crate::Charset;

/// How much is read at a time: enough to make system calls rare, and little enough for the cache.
pub(crate) const CHUNK: usize = 128 * 1024;

/// The longest record, or line of GEDCOM, that is held in memory.
pub(crate) const MAX_RECORD: usize = 16 << 20;

pub(crate) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The input could not be read.
pub(crate) struct ReadError(pub io::Error);

type Source<'a> = Box<dyn Read + 'a>;

/// A file, of which the bytes from the current position on are in memory as far as was asked for.
pub(crate) struct Input<'a> {
    source: Source<'a>,
    /// The window is `buffer[start..end]`.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    offset: u64,
    has_ended: bool,
    /// Whether gzip or UTF-16 is undone.
    is_decoded: bool,
    gzip_damage: GzipDamage,
}

impl<'a> Input<'a> {
    /// Undoes gzip, if the source starts like it.
    pub fn open(source: Source<'a>) -> Result<Self, ReadError> {
        let mut input = Self {
            source,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            offset: 0,
            has_ended: false,
            is_decoded: false,
            gzip_damage: GzipDamage::default(),
        };
        if input.fill(GZIP_START.len())?.starts_with(GZIP_START) {
            input.source = Box::new(GzipReader::new(input.take_rest()));
        }
        Ok(input)
    }

    /// From here on, the input is in `charset`, a form of UTF-16, and comes as UTF-8.
    pub fn decode_utf16(&mut self, charset: &Charset) {
        self.source = Box::new(Utf16Reader::new(self.take_rest(), charset));
    }

    /// Empties the window, and returns it and all that follows it as one source.
    fn take_rest(&mut self) -> Source<'a> {
        self.is_decoded = true;
        let unread = mem::replace(&mut self.source, Box::new(io::empty()));
        let window = Cursor::new(self.window().to_vec());
        self.start = 0;
        self.end = 0;
        if mem::take(&mut self.has_ended) {
            Box::new(window)
        } else {
            Box::new(window.chain(unread))
        }
    }

    /// What was wrong with the gzip stream, once it is read to its end.
    pub fn take_gzip_damage(&mut self) -> GzipDamage {
        mem::take(&mut self.gzip_damage)
    }

    #[inline]
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// The position in the file of the window's first byte.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether the window holds all that is left of the file.
    #[inline]
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Moves the start of the window on.
    #[inline]
    pub fn consume(&mut self, len: usize) {
        self.start += len;
        self.offset += len as u64;
    }

    /// Whether its offsets are those of the source.
    pub fn is_as_stored(&self) -> bool {
        !self.is_decoded
    }

    /// Empties the window, for a source that was moved to `offset`.
    pub fn restart_at(&mut self, offset: u64) {
        self.start = self.end;
        self.offset = offset;
        self.has_ended = false;
    }

    /// Moves the window on to `offset`, or to the end of the file.
    pub fn skip_to(&mut self, offset: u64) -> Result<(), ReadError> {
        while self.offset < offset && !self.fill(1)?.is_empty() {
            let len = (offset - self.offset).min(self.window().len() as u64);
            self.consume(len as usize);
        }
        Ok(())
    }

    /// Widens the window to at least `wanted` bytes, or to the end of the file, and returns it.
    #[inline]
    pub fn fill(&mut self, wanted: usize) -> Result<&[u8], ReadError> {
        if self.end - self.start < wanted && !self.has_ended {
            self.widen(wanted)?;
        }
        Ok(self.window())
    }

    /// The next `len` bytes, or all that are left. Unlike the window, that does not depend on how
    /// the source cuts its reads.
    pub fn head(&mut self, len: usize) -> Result<&[u8], ReadError> {
        let window = self.fill(len)?;
        Ok(window.get(..len).unwrap_or(window))
    }

    fn widen(&mut self, wanted: usize) -> Result<(), ReadError> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        while self.end < wanted && !self.has_ended {
            let limit = self.end + CHUNK;
            if self.buffer.len() < limit {
                // Exactly, since doubling would take twice the largest record.
                self.buffer
                    .reserve_exact(wanted + CHUNK - self.buffer.len());
                self.buffer.resize(limit, 0);
            }
            self.read_up_to(limit)?;
        }
        Ok(())
    }

    fn read_up_to(&mut self, limit: usize) -> Result<(), ReadError> {
        match self.source.read(&mut self.buffer[self.end..limit]) {
            Ok(0) => self.has_ended = true,
            Ok(len) => self.end += len,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                self.gzip_damage = error.downcast().map_err(ReadError)?;
                self.has_ended = true;
            }
        }
        Ok(())
    }
}
