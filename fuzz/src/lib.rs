//! What the fuzz targets share. The properties are those of the seeded tests.

#[path = "../../tests/suite/support/mod.rs"]
pub mod support;

use bibcodec::{
    Charset, Options, UTF_8,
    records::{Conversion, Format},
};
use support::checks;

/// The choices that the first bytes of an input make, and the rest of it.
pub struct Case<'a> {
    pub charset: &'static Charset,
    /// A second charset, for the targets that convert from one to another.
    pub other: &'static Charset,
    pub options: Options,
    /// The length of the pieces that a stream is cut into.
    pub piece_len: usize,
    pub bytes: &'a [u8],
}

impl<'a> Case<'a> {
    pub fn new(data: &'a [u8]) -> Option<Self> {
        let (&[charset, other, piece_len, low, middle, high], bytes) = data.split_first_chunk()?;
        let options_seed = u32::from_le_bytes([low, middle, high, 0]);
        Some(Self {
            charset: pick_charset(charset)?,
            other: pick_charset(other)?,
            options: checks::options(options_seed.into()),
            piece_len: usize::from(piece_len) + 1,
            bytes,
        })
    }

    /// The well-formed parts of the bytes.
    pub fn text(&self) -> String {
        self.bytes
            .utf8_chunks()
            .map(|chunk| chunk.valid())
            .collect()
    }
}

/// A byte below 0x80 picks among the charsets that have mapping files, and any other among all.
fn pick_charset(byte: u8) -> Option<&'static Charset> {
    let choices = Charset::all().filter(move |charset| byte >= 0x80 || charset.source().is_some());
    choices.cycle().nth(usize::from(byte & 0x7F))
}

/// Runs a file of one container. Half of the inputs are first put into a sound `frame`, in place
/// of its `@`, so that the fuzzer need not find the container by itself.
pub fn container(format: Format, frame: &[u8], data: &[u8]) {
    let Some(case) = Case::new(data) else { return };
    // A file is not fed in pieces, which leaves the bits of that number free for other choices.
    let is_framed = case.piece_len & 1 != 0;
    let names_source = case.piece_len & 2 == 0;

    let at = frame.iter().position(|&byte| byte == b'@').unwrap_or(0);
    let framed = [&frame[..at], case.bytes, &frame[at + 1..]].concat();
    let file = if is_framed { &framed } else { case.bytes };
    let conversion = Conversion::new(case.charset)
        .source(names_source.then_some(case.other))
        .format(format)
        .options(case.options);
    checks::file_or_refusal(conversion, file);
    checks::with_repair(conversion, file);
    checks::file_or_refusal(Conversion::new(&UTF_8), file);
    checks::twice_is_once(format, file);
}

/// Runs a file of a syntax with markup, as it is and in place of the `@` of a sound `frame`.
pub fn markup(format: Format, frame: &[u8], data: &[u8]) {
    let parts: Vec<&[u8]> = frame.split(|&byte| byte == b'@').collect();
    checks::in_place_is_sound(format, data);
    checks::in_place_is_sound(format, &parts.join(data));
}
