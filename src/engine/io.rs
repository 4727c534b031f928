//! Adapters that convert text as it is read or written.
//!
//! ```
//! use std::io::{Read, Write};
//!
//! use bibcodec::{ANSEL, Options, UTF_8, io};
//!
//! let mut writer = io::Writer::new(Vec::new(), &UTF_8, &ANSEL, Options::new().strict());
//! write!(writer, "Dvořák")?;
//! let bytes = writer.finish()?;
//!
//! let mut text = String::new();
//! io::Reader::new(&bytes[..], &ANSEL, &UTF_8, Options::new().strict()).read_to_string(&mut text)?;
//! assert_eq!(text, "Dvořák");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! A [`Problem`] that stops the conversion becomes an error of the kind
//! [`InvalidData`](ErrorKind::InvalidData), with the problem inside. So does any loss, unless
//! `on_problem` gives it somewhere to go: nothing is lost in silence.

use alloc::{boxed::Box, vec::Vec};
use core::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Write};

use crate::{Charset, Converter, Options, Problem};

/// How much input is converted at a time.
const PIECE: usize = 32 * 1024;

/// A converter with its output, and where its problems go.
struct Pipe<'a> {
    /// Whether the caller's own options are strict.
    strict: bool,
    converter: Converter,
    report: Box<dyn FnMut(Problem) + Send + 'a>,
    out: Vec<u8>,
    /// Once stopped, it stays so: going on would hide a gap.
    stopped: Option<Problem>,
}

impl<'a> Pipe<'a> {
    fn new(from: &'static Charset, to: &'static Charset, options: Options) -> Self {
        let converter = Converter::new(from, to, options.strict());
        Self {
            strict: options.strict,
            converter,
            report: Box::new(drop),
            out: Vec::new(),
            stopped: None,
        }
    }

    fn report_to(&mut self, report: impl FnMut(Problem) + Send + 'a) {
        self.converter.set_strict(self.strict);
        self.report = Box::new(report);
    }

    fn convert(&mut self, input: &[u8], last: bool) {
        if self.stopped.is_none() {
            self.stopped = self
                .converter
                .convert(input, last, &mut self.out, &mut self.report)
                .err();
        }
    }

    fn check(&self) -> io::Result<()> {
        self.stopped.clone().map_or(Ok(()), |problem| {
            Err(io::Error::new(ErrorKind::InvalidData, problem))
        })
    }
}

impl fmt::Debug for Pipe<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.converter.fmt(f)
    }
}

/// Reads text in one charset, and yields it in another.
#[derive(Debug)]
pub struct Reader<'a, R> {
    inner: R,
    pipe: Pipe<'a>,
    input: Box<[u8]>,
    /// How much of the pipe's output was handed on.
    taken: usize,
    ended: bool,
}

impl<'a, R: Read> Reader<'a, R> {
    /// Wraps a source of text in the charset `from`.
    pub fn new(inner: R, from: &'static Charset, to: &'static Charset, options: Options) -> Self {
        Self {
            inner,
            pipe: Pipe::new(from, to, options),
            input: alloc::vec![0; PIECE].into(),
            taken: 0,
            ended: false,
        }
    }

    /// Hands each loss and note to `report`. A loss then stops only if the options say so.
    #[must_use]
    pub fn on_problem(mut self, report: impl FnMut(Problem) + Send + 'a) -> Self {
        self.pipe.report_to(report);
        self
    }

    /// Gives the source back. What was read from it and not yet yielded is dropped.
    pub fn into_inner(self) -> R {
        self.inner
    }
}

impl<R: Read> BufRead for Reader<'_, R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.pipe.out.len() {
            self.pipe.check()?;
            if self.ended {
                break;
            }
            let len = self.inner.read(&mut self.input)?;
            self.pipe.out.clear();
            (self.taken, self.ended) = (0, len == 0);
            self.pipe.convert(&self.input[..len], self.ended);
        }
        Ok(&self.pipe.out[self.taken..])
    }

    fn consume(&mut self, amount: usize) {
        self.taken = self.taken.saturating_add(amount).min(self.pipe.out.len());
    }
}

impl<R: Read> Read for Reader<'_, R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buf)?;
        self.consume(len);
        Ok(len)
    }
}

/// Takes text in one charset, and writes it in another.
///
/// The last letter is held back until [`Writer::finish`], since its marks may follow. Dropping
/// the writer finishes too, but cannot report an error.
#[derive(Debug)]
pub struct Writer<'a, W: Write> {
    /// Absent only once finished.
    inner: Option<W>,
    pipe: Pipe<'a>,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Wraps a destination for text in the charset `to`.
    pub fn new(inner: W, from: &'static Charset, to: &'static Charset, options: Options) -> Self {
        Self {
            inner: Some(inner),
            pipe: Pipe::new(from, to, options),
        }
    }

    /// Hands each loss and note to `report`. A loss then stops only if the options say so.
    #[must_use]
    pub fn on_problem(mut self, report: impl FnMut(Problem) + Send + 'a) -> Self {
        self.pipe.report_to(report);
        self
    }

    /// Ends the text, flushes, and gives the destination back.
    ///
    /// # Errors
    ///
    /// Those of the destination, and a problem that stops the conversion.
    pub fn finish(mut self) -> io::Result<W> {
        self.pipe.convert(b"", true);
        let flushed = self.flush();
        let inner = self.inner.take();
        flushed.and(inner.ok_or(ErrorKind::BrokenPipe.into()))
    }

    /// Writes what is converted. What a failing destination did not take is kept for a retry.
    fn drain(&mut self) -> io::Result<()> {
        while let Some(inner) = self.inner.as_mut().filter(|_| !self.pipe.out.is_empty()) {
            match inner.write(&self.pipe.out) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(len) => drop(self.pipe.out.drain(..len)),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.pipe.check()
    }
}

impl<W: Write> Write for Writer<'_, W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.pipe.out.len() >= PIECE {
            self.drain()?;
        }
        let piece = &buf[..buf.len().min(PIECE)];
        self.pipe.convert(piece, false);
        if self.pipe.stopped.is_some() {
            self.drain()?;
        }
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.inner.as_mut().map_or(Ok(()), Write::flush)
    }
}

impl<W: Write> Drop for Writer<'_, W> {
    fn drop(&mut self) {
        if self.inner.is_some() && !std::thread::panicking() {
            self.pipe.convert(b"", true);
            // There is nobody left to tell; `finish` exists for callers who want to know.
            let _ = self.drain();
        }
    }
}
