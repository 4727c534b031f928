//! Compressing an output.

use alloc::vec::Vec;
use std::{
    io::{self, Write},
    path::Path,
};

use flate2::write::GzEncoder;

/// How an [`OutputFile`](super::OutputFile) is compressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// The bytes are written as they are.
    #[default]
    None,
    /// One gzip member, without a name or a time, so that equal text gives equal files.
    Gzip,
}

impl Compression {
    /// What the name of a file promises: gzip for `.gz`, in either case.
    ///
    /// ```
    /// use bibcodec::records::Compression;
    ///
    /// assert_eq!(Compression::for_path("new.mrc.gz"), Compression::Gzip);
    /// assert_eq!(Compression::for_path("new.mrc"), Compression::None);
    /// ```
    pub fn for_path(path: impl AsRef<Path>) -> Self {
        let extension = path.as_ref().extension();
        if extension.is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            Self::Gzip
        } else {
            Self::None
        }
    }
}

/// A gzip stream that is complete only after [`Deflater::finish`].
///
/// A `GzEncoder` completes its stream when it is dropped, so the reader of a named pipe would take
/// the output of a failed run for whole. It therefore writes to memory, and is emptied from here.
#[derive(Debug)]
pub(super) struct Deflater {
    encoder: GzEncoder<Vec<u8>>,
}

impl Deflater {
    pub fn new() -> Self {
        let encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
        Self { encoder }
    }

    pub fn write(&mut self, bytes: &[u8], file: &mut impl Write) -> io::Result<usize> {
        // The earlier bytes go first, since an error must mean that none of `bytes` was taken.
        self.empty_into(file)?;
        self.encoder.write(bytes)
    }

    pub fn flush(&mut self, file: &mut impl Write) -> io::Result<()> {
        self.encoder.flush()?;
        self.empty_into(file)
    }

    pub fn finish(mut self, file: &mut impl Write) -> io::Result<()> {
        self.encoder.try_finish()?;
        self.empty_into(file)
    }

    /// Keeps what an error leaves unwritten, so that the caller may try again.
    fn empty_into(&mut self, file: &mut impl Write) -> io::Result<()> {
        let deflated = self.encoder.get_mut();
        while !deflated.is_empty() {
            match file.write(deflated) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(len) => drop(deflated.drain(..len)),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
