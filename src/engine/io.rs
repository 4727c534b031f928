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

use super::converter::Converter;
use crate::{Charset, Options, Problem, scan::Follows};

/// How much input is converted at a time.
const PIECE_LEN: usize = 32 * 1024;

/// What [`Reader`] and [`Writer`] share: a converter, its output, and where its problems go.
struct Conversion<'a> {
    converter: Converter,
    /// Whether the caller's options are strict. Until the caller asks for the problems, the
    /// converter is strict regardless, so that no loss goes unnoticed.
    caller_is_strict: bool,
    report: Box<dyn FnMut(Problem) + Send + 'a>,
    output: Vec<u8>,
    /// The problem that stopped the conversion. It is never cleared: going on would hide a gap.
    stopped_by: Option<Problem>,
}

impl<'a> Conversion<'a> {
    fn new(from: &'static Charset, to: &'static Charset, options: Options) -> Self {
        Self {
            converter: Converter::new(from, to, options.strict()),
            caller_is_strict: options.strict,
            report: Box::new(drop),
            output: Vec::new(),
            stopped_by: None,
        }
    }

    fn report_to(&mut self, report: impl FnMut(Problem) + Send + 'a) {
        self.converter.set_strict(self.caller_is_strict);
        self.report = Box::new(report);
    }

    /// Appends to the output. A problem that stops the conversion is kept for later, so that the
    /// text before it can be passed on first.
    fn convert(&mut self, input: &[u8], follows: Follows) {
        if self.stopped_by.is_some() {
            return;
        }
        let output = &mut self.output;
        let last = follows == Follows::Nothing;
        let result = self
            .converter
            .convert(input, last, output, &mut self.report);
        self.stopped_by = result.err();
    }

    fn fail_if_stopped(&self) -> io::Result<()> {
        match &self.stopped_by {
            Some(problem) => Err(io::Error::new(ErrorKind::InvalidData, problem.clone())),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Conversion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.converter.fmt(f)
    }
}

/// Reads text in one charset, and yields it in another.
#[derive(Debug)]
pub struct Reader<'a, R> {
    inner: R,
    conversion: Conversion<'a>,
    input: Box<[u8]>,
    /// How much of the converted output the caller has read.
    consumed: usize,
    /// Whether `inner` has reached its end.
    ended: bool,
}

impl<'a, R: Read> Reader<'a, R> {
    /// Wraps a source of text in the charset `from`.
    pub fn new(inner: R, from: &'static Charset, to: &'static Charset, options: Options) -> Self {
        Self {
            inner,
            conversion: Conversion::new(from, to, options),
            input: alloc::vec![0; PIECE_LEN].into(),
            consumed: 0,
            ended: false,
        }
    }

    /// Hands each loss and note to `report`. A loss then stops only if the options say so.
    #[must_use]
    pub fn on_problem(mut self, report: impl FnMut(Problem) + Send + 'a) -> Self {
        self.conversion.report_to(report);
        self
    }

    /// Gives the source back. What was read from it and not yet yielded is dropped.
    pub fn into_inner(self) -> R {
        self.inner
    }
}

impl<R: Read> BufRead for Reader<'_, R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.conversion.output.len() {
            self.conversion.fail_if_stopped()?;
            if self.ended {
                break;
            }
            let len = self.inner.read(&mut self.input)?;
            self.conversion.output.clear();
            self.consumed = 0;
            self.ended = len == 0;
            self.conversion
                .convert(&self.input[..len], Follows::piece(self.ended));
        }
        Ok(&self.conversion.output[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        let available = self.conversion.output.len();
        self.consumed = self.consumed.saturating_add(amount).min(available);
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
    conversion: Conversion<'a>,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Wraps a destination for text in the charset `to`.
    pub fn new(inner: W, from: &'static Charset, to: &'static Charset, options: Options) -> Self {
        Self {
            inner: Some(inner),
            conversion: Conversion::new(from, to, options),
        }
    }

    /// Hands each loss and note to `report`. A loss then stops only if the options say so.
    #[must_use]
    pub fn on_problem(mut self, report: impl FnMut(Problem) + Send + 'a) -> Self {
        self.conversion.report_to(report);
        self
    }

    /// Ends the text, flushes, and gives the destination back.
    ///
    /// # Errors
    ///
    /// Those of the destination, and a problem that stops the conversion.
    pub fn finish(mut self) -> io::Result<W> {
        self.conversion.convert(b"", Follows::Nothing);
        let flushed = self.flush();
        // Taken even after an error, so that dropping the writer does not write again.
        let inner = self.inner.take();
        flushed?;
        inner.ok_or(ErrorKind::BrokenPipe.into())
    }

    /// Writes what is converted. What a failing destination did not take is kept for a retry.
    fn write_output(&mut self) -> io::Result<()> {
        let output = &mut self.conversion.output;
        while let Some(inner) = &mut self.inner
            && !output.is_empty()
        {
            match inner.write(output) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(len) => drop(output.drain(..len)),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.conversion.fail_if_stopped()
    }
}

impl<W: Write> Write for Writer<'_, W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.conversion.output.len() >= PIECE_LEN {
            self.write_output()?;
        }
        let piece = &buf[..buf.len().min(PIECE_LEN)];
        self.conversion.convert(piece, Follows::More);
        if self.conversion.stopped_by.is_some() {
            self.write_output()?;
        }
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_output()?;
        self.inner.as_mut().map_or(Ok(()), Write::flush)
    }
}

impl<W: Write> Drop for Writer<'_, W> {
    fn drop(&mut self) {
        if self.inner.is_some() && !std::thread::panicking() {
            self.conversion.convert(b"", Follows::Nothing);
            // There is nobody left to tell; `finish` exists for callers who want to know.
            let _ = self.write_output();
        }
    }
}
