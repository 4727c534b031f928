//! A window that slides over a file, with gzip undone.

use alloc::{boxed::Box, vec::Vec};
use std::io::{self, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use super::Error;
use crate::{engine::cluster::utf::utf16, scan::Packed};

/// How much is read at a time: enough to make system calls rare, and little enough for the cache.
pub(super) const CHUNK: usize = 128 * 1024;

pub(super) struct Input<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// The position in the file of the window's first byte.
    pub offset: u64,
    ended: bool,
    is_gzip: bool,
    /// Why the gzip stream ended before its time.
    pub damage: Option<io::Error>,
}

impl<'a> Input<'a> {
    pub fn open(source: Box<dyn Read + 'a>) -> Result<Self, Error> {
        let mut input = Self {
            source,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            offset: 0,
            ended: false,
            is_gzip: false,
            damage: None,
        };
        if input.fill(3)?.starts_with(b"\x1F\x8B\x08") {
            input.filter(|source| Box::new(MultiGzDecoder::new(source)));
            input.is_gzip = true;
        }
        Ok(input)
    }

    /// From here on, UTF-16 comes as UTF-8, so that the containers need know only bytes.
    pub fn narrow(&mut self, big_endian: bool) {
        self.filter(|source| {
            Box::new(Narrow {
                source,
                big_endian,
                held: Vec::new(),
                out: Cursor::default(),
            })
        });
    }

    fn filter(&mut self, wrap: impl FnOnce(Box<dyn Read + 'a>) -> Box<dyn Read + 'a>) {
        let rest = core::mem::replace(&mut self.source, Box::new(io::empty()));
        let window = Cursor::new(self.data().to_vec());
        self.source = wrap(if self.ended {
            Box::new(window)
        } else {
            Box::new(window.chain(rest))
        });
        (self.start, self.end, self.ended) = (0, 0, false);
    }

    #[inline]
    pub fn data(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Whether the window holds all that is left.
    #[inline]
    pub fn is_whole(&self) -> bool {
        self.ended
    }

    #[inline]
    pub fn consume(&mut self, len: usize) {
        self.start += len;
        self.offset += len as u64;
    }

    /// Widens the window to at least `want` bytes, or to the end of the file.
    #[inline]
    pub fn fill(&mut self, want: usize) -> Result<&[u8], Error> {
        if self.end - self.start < want && !self.ended {
            self.read(want)?;
        }
        Ok(self.data())
    }

    fn read(&mut self, want: usize) -> Result<(), Error> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        while self.end < want && !self.ended {
            let limit = self.end + CHUNK;
            if self.buffer.len() < limit {
                // Exactly, since doubling would take twice the largest record.
                self.buffer.reserve_exact(want + CHUNK - self.buffer.len());
                self.buffer.resize(limit, 0);
            }
            match self.source.read(&mut self.buffer[self.end..limit]) {
                Ok(len) => (self.end, self.ended) = (self.end + len, len == 0),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error)
                    if self.is_gzip
                        && matches!(
                            error.kind(),
                            ErrorKind::UnexpectedEof
                                | ErrorKind::InvalidInput
                                | ErrorKind::InvalidData
                        ) =>
                {
                    (self.damage, self.ended) = (Some(error), true);
                }
                Err(error) => return Err(Error::Read(error)),
            }
        }
        Ok(())
    }
}

/// Turns UTF-16 into UTF-8, and what is ill-formed in it into the byte FF, which is ill-formed too.
struct Narrow<'a> {
    source: Box<dyn Read + 'a>,
    big_endian: bool,
    held: Vec<u8>,
    out: Cursor<Vec<u8>>,
}

impl Read for Narrow<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        while self.out.position() == self.out.get_ref().len() as u64 {
            let mut piece = [0; 4096];
            let len = self.source.read(&mut piece)?;
            self.held.extend_from_slice(&piece[..len]);
            self.out.set_position(0);
            let (out, mut at) = (self.out.get_mut(), 0);
            out.clear();
            while let Some((ch, used)) =
                utf16(&self.held[at..], self.big_endian, len == 0).filter(|read| read.1 > 0)
            {
                ch.map_or(Packed::of(&[0xFF]), Packed::utf8).append_to(out);
                at += used;
            }
            self.held.drain(..at);
            if len == 0 {
                break;
            }
        }
        self.out.read(buf)
    }
}
