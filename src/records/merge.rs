//! Several inputs that make one sound output.

use alloc::{boxed::Box, vec::Vec};
use core::fmt;
use std::io::{self, Read, Write};

use super::{
    file,
    ledger::{Error, Ledger, Observer, Summary},
    output::Output,
    pipeline::{Joint, Tail},
    settings::Settings,
};

/// One output for several inputs, from [`Conversion::merge`](super::Conversion::merge).
///
/// XML and JSON become one document, without their wrappers. Records of other syntaxes stay as they
/// are, and get the line ends that must stand between them. Without a named syntax, all inputs must
/// have that of the first.
#[must_use = "the output is complete only after `finish`"]
pub struct Merge<W> {
    settings: Settings,
    joint: Joint,
    output: W,
}

impl<W: Write> Merge<W> {
    pub(super) fn new(settings: Settings, output: W) -> Self {
        Self {
            settings,
            joint: Joint::default(),
            output,
        }
    }

    /// Converts the next input.
    ///
    /// # Errors
    ///
    /// Those of [`Conversion::run`](super::Conversion::run), and [`Error::OtherSyntax`]. The output
    /// can still be finished.
    pub fn add(
        &mut self,
        input: impl Read,
        observer: &mut impl Observer,
    ) -> Result<Summary, Error> {
        let ledger = Ledger::new(observer, &self.settings.options, self.settings.mode);
        let mut followed = Followed {
            output: &mut self.output,
            tail: self.joint.tail.clone(),
        };
        let output = Output::new(&mut followed);
        let result = file::convert(
            &self.settings,
            Some(&mut self.joint),
            Box::new(input),
            output,
            ledger,
        );
        self.joint.tail = followed.tail;
        result
    }

    /// Writes the end of the output, and returns that.
    ///
    /// # Errors
    ///
    /// [`Error::Write`].
    pub fn finish(mut self) -> Result<W, Error> {
        let mut end = Vec::new();
        if let Some((syntax, style)) = self.joint.records {
            syntax.rules.writer(style).end_file(&mut end);
        }
        self.output
            .write_all(&end)
            .and_then(|()| self.output.flush())
            .map_err(Error::Write)?;
        Ok(self.output)
    }
}

impl<W> fmt::Debug for Merge<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Merge")
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

/// An output whose end is kept in view.
struct Followed<'a, W> {
    output: &'a mut W,
    tail: Tail,
}

impl<W: Write> Write for Followed<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.output.write(bytes)?;
        self.tail.follow(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
