//! Conversion of a whole slice in one call.

use alloc::{borrow::Cow, string::String, vec::Vec};

use super::{
    converter::Converter,
    decode::{self, DecodeEngine},
    encode::Encoder,
};
use crate::{Charset, Options, Problem, scan::Follows};

impl Charset {
    /// Decodes to NFC. The text is borrowed if nothing changes.
    ///
    /// # Errors
    ///
    /// The first loss. Notes are not reported.
    ///
    /// ```
    /// use bibcodec::{MAB2, ProblemKind};
    ///
    /// assert_eq!(MAB2.decode(b"M\xC9uller")?, "Müller");
    ///
    /// let error = MAB2.decode(b"ab\xB3").unwrap_err();
    /// assert_eq!(error.kind(), ProblemKind::InvalidBytes);
    /// assert_eq!(error.offset(), 2);
    /// assert_eq!(error.bytes(), [0xB3]);
    /// # Ok::<(), bibcodec::Problem>(())
    /// ```
    #[inline]
    pub fn decode<'a>(&'static self, bytes: &'a [u8]) -> Result<Cow<'a, str>, Problem> {
        match self.as_plain_text(bytes) {
            Some(text) => Ok(Cow::Borrowed(text)),
            None => self.full_decoding.unwrap_or(Self::decode_strictly::<false>)(self, bytes),
        }
    }

    /// Decodes to NFC whatever the bytes, and hands back every loss and note.
    ///
    /// ```
    /// let (text, problems) = bibcodec::MAB2.decode_lossy(b"ab\xB3c");
    /// assert_eq!(text, "ab\u{FFFD}c");
    /// assert_eq!(problems[0].offset(), 2);
    /// ```
    pub fn decode_lossy<'a>(&'static self, bytes: &'a [u8]) -> (Cow<'a, str>, Vec<Problem>) {
        self.decode_with(bytes, Options::new())
            .unwrap_or_else(only_the_problem)
    }

    /// Decodes with options, and hands back every loss and note.
    ///
    /// # Errors
    ///
    /// The problem at which the options say to stop.
    pub fn decode_with<'a>(
        &'static self,
        bytes: &'a [u8],
        options: Options,
    ) -> Result<(Cow<'a, str>, Vec<Problem>), Problem> {
        let mut problems = Vec::new();
        let text = match self.as_plain_text(bytes) {
            Some(text) if !options.reads_ascii() => Cow::Borrowed(text),
            _ => self
                .decode_reporting::<true>(bytes, options, &mut |problem| problems.push(problem))?,
        };
        Ok((text, problems))
    }

    /// The bytes as they are, if they are all ASCII that this charset reads unchanged.
    #[inline]
    fn as_plain_text<'a>(&self, bytes: &'a [u8]) -> Option<&'a str> {
        // SAFETY: `keeps` is true only if every byte is ASCII.
        #[allow(unsafe_code)]
        self.read_plain
            .keeps(bytes)
            .then(|| unsafe { str::from_utf8_unchecked(bytes) })
    }

    /// [`Charset::decode`] for bytes that are not all plain ASCII. `FULL` is as for a `Reader`.
    pub(crate) fn decode_strictly<'a, const FULL: bool>(
        &'static self,
        bytes: &'a [u8],
    ) -> Result<Cow<'a, str>, Problem> {
        self.decode_reporting::<FULL>(bytes, Options::new().strict(), &mut drop)
    }

    /// Decodes bytes that are not all plain ASCII, and hands each problem to `report`.
    fn decode_reporting<'a, const FULL: bool>(
        &'static self,
        bytes: &'a [u8],
        options: Options,
        report: &mut dyn FnMut(Problem),
    ) -> Result<Cow<'a, str>, Problem> {
        let mut text = String::with_capacity(output_capacity(bytes));
        // SAFETY: the engine appends only ASCII and the UTF-8 of whole characters, and takes back
        // only what it appended.
        #[allow(unsafe_code)]
        let out = unsafe { text.as_mut_vec() };
        if !decode::at_once::<FULL>(self, options, bytes, out) {
            DecodeEngine::<FULL>::new(self, options).convert(
                bytes,
                0,
                Follows::Nothing,
                out,
                report,
            )?;
        }
        if text.as_bytes() == bytes
            && let Ok(unchanged) = str::from_utf8(bytes)
        {
            return Ok(Cow::Borrowed(unchanged));
        }
        Ok(Cow::Owned(text))
    }

    /// Encodes text in any normal form. The bytes are borrowed if nothing changes.
    ///
    /// # Errors
    ///
    /// The first loss. Notes are not reported, and a reference in MARC-8 is no loss.
    ///
    /// ```
    /// use bibcodec::{MAB2, MARC_8};
    ///
    /// assert_eq!(MAB2.encode("Müller")?, &b"M\xC9uller"[..]);
    /// assert_eq!(MAB2.encode("a☃").unwrap_err().character(), Some('☃'));
    /// assert_eq!(MARC_8.encode("a☃")?, &b"a&#x2603;"[..]);
    /// # Ok::<(), bibcodec::Problem>(())
    /// ```
    pub fn encode<'a>(&'static self, text: &'a str) -> Result<Cow<'a, [u8]>, Problem> {
        let write = self
            .unicode_encoding
            .unwrap_or(Self::encode_legacy_strictly);
        self.encode_by(text, Options::new(), |out| write(self, text, out))
    }

    /// Encodes whatever the text, with substitutes where it must, and hands back every loss and note.
    ///
    /// ```
    /// let (bytes, problems) = bibcodec::ANSEL.encode_lossy("1–2");
    /// assert_eq!(bytes, &b"1-2"[..]);
    /// assert_eq!(problems[0].replacement(), Some("-"));
    /// ```
    pub fn encode_lossy<'a>(&'static self, text: &'a str) -> (Cow<'a, [u8]>, Vec<Problem>) {
        self.encode_with(text, Options::new())
            .unwrap_or_else(only_the_problem)
    }

    /// Encodes with options, and hands back every loss and note.
    ///
    /// # Errors
    ///
    /// The problem at which the options say to stop.
    pub fn encode_with<'a>(
        &'static self,
        text: &'a str,
        options: Options,
    ) -> Result<(Cow<'a, [u8]>, Vec<Problem>), Problem> {
        let mut problems = Vec::new();
        let bytes = self.encode_by(text, options, |out| {
            Encoder::new(self, options).encode(text, true, out, |problem| problems.push(problem))
        })?;
        Ok((bytes, problems))
    }

    /// Has `write` encode the text under these options, unless it is plain.
    fn encode_by<'a>(
        &'static self,
        text: &'a str,
        options: Options,
        write: impl FnOnce(&mut Vec<u8>) -> Result<(), Problem>,
    ) -> Result<Cow<'a, [u8]>, Problem> {
        if !options.reads_ascii() && self.write_plain.keeps(text.as_bytes()) {
            return Ok(Cow::Borrowed(text.as_bytes()));
        }
        let mut bytes = Vec::with_capacity(output_capacity(text.as_bytes()));
        write(&mut bytes)?;
        if bytes == text.as_bytes() {
            return Ok(Cow::Borrowed(text.as_bytes()));
        }
        Ok(Cow::Owned(bytes))
    }
}

/// Converts text from any charset to any other, and hands back every loss and note.
///
/// Unlike decoding and then encoding, this keeps a trema apart from an umlaut, and non-sort
/// spans, wherever both charsets can. It also applies rules that depend on the source.
///
/// # Errors
///
/// The problem at which the options say to stop.
///
/// ```
/// use bibcodec::{MAB2, Options, PICA};
///
/// let (bytes, problems) = bibcodec::convert(&PICA, &MAB2, b"\xE8e\xD1", Options::new())?;
/// assert_eq!(bytes, b"\xC8e\xC9a");
/// assert!(problems.is_empty());
/// # Ok::<(), bibcodec::Problem>(())
/// ```
pub fn convert(
    from: &'static Charset,
    to: &'static Charset,
    bytes: &[u8],
    options: Options,
) -> Result<(Vec<u8>, Vec<Problem>), Problem> {
    let mut out = Vec::new();
    let mut problems = Vec::new();
    let mut converter = Converter::new(from, to, options);
    converter.convert(bytes, true, &mut out, |problem| problems.push(problem))?;
    Ok((out, problems))
}

/// A capacity for the output that usually makes one allocation enough. Text grows a little, and
/// the fast path writes whole blocks, which can reach past the end of the text.
#[inline]
fn output_capacity(input: &[u8]) -> usize {
    input.len() + input.len() / 16 + 128
}

/// The result of a lossy call that was stopped: no text, and the problem. The default options
/// stop at nothing, so this only stands in for a panic.
fn only_the_problem<T: Default>(problem: Problem) -> (T, Vec<Problem>) {
    (T::default(), alloc::vec![problem])
}
