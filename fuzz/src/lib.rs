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
    pub other: &'static Charset,
    pub options: Options,
    /// The length of the pieces that a stream is cut into.
    pub piece: usize,
    pub bytes: &'a [u8],
}

impl<'a> Case<'a> {
    pub fn new(data: &'a [u8]) -> Option<Self> {
        let (&[charset, other, piece, a, b, c], bytes) = data.split_first_chunk()?;
        // Half of all values go to the charsets that have mapping files.
        let pick = |byte: u8| {
            let all =
                Charset::all().filter(move |charset| byte >= 0x80 || charset.source().is_some());
            all.cycle().nth(usize::from(byte & 0x7F))
        };
        let options = checks::options(u32::from_le_bytes([a, b, c, 0]).into());
        Some(Self {
            charset: pick(charset)?,
            other: pick(other)?,
            options,
            piece: usize::from(piece) + 1,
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

/// Runs a file of one container. It is also spliced into a sound `frame`, at its `@`, so that
/// the fuzzer need not find the container by itself.
pub fn container(format: Format, frame: &[u8], data: &[u8]) {
    let Some(case) = Case::new(data) else { return };
    let at = frame.iter().position(|&byte| byte == b'@').unwrap_or(0);
    let framed = [&frame[..at], case.bytes, &frame[at + 1..]].concat();
    let file = if case.piece % 2 == 0 {
        case.bytes
    } else {
        &framed
    };
    let source = (case.piece % 4 < 2).then_some(case.other);
    checks::file(
        Conversion::new(case.charset)
            .source(source)
            .format(format)
            .options(case.options),
        file,
    );
    checks::file(Conversion::new(&UTF_8), file);
    checks::twice_is_once(format, file);
}
