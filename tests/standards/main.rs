//! The charsets against the documents that define them.
//!
//! Every expected value here comes from a document, never from `mappings/` or from the library's
//! output, so that a slip in a table has to be made twice to pass.

mod ansel;
mod bis;
mod danmarc;
mod glibc;
mod iso_5426;
mod mab2;
mod marc_8;
mod pica;

use bibcodec::{Action, Charset, Normalize, Options, ProblemKind};

/// The bytes read as the text, with no loss.
#[track_caller]
fn reads(charset: &'static Charset, bytes: &[u8], text: &str) {
    assert_eq!(
        charset.decode(bytes).as_deref(),
        Ok(text),
        "reading {bytes:02X?} as {}",
        charset.name()
    );
}

/// The text is written as the bytes, with no loss.
#[track_caller]
fn writes(charset: &'static Charset, text: &str, bytes: &[u8]) {
    let written = charset.encode(text).map(|bytes| format!("{bytes:02X?}"));
    assert_eq!(
        written,
        Ok(format!("{bytes:02X?}")),
        "writing {text:?} as {}",
        charset.name()
    );
}

#[track_caller]
fn both_ways(charset: &'static Charset, bytes: &[u8], text: &str) {
    reads(charset, bytes, text);
    writes(charset, text, bytes);
}

/// Like [`both_ways`], under these options.
#[track_caller]
fn both_ways_with(charset: &'static Charset, options: Options, bytes: &[u8], text: &str) {
    let (read, _) = charset.decode_with(bytes, options.strict()).unwrap();
    assert_eq!(read, text, "reading {bytes:02X?}");
    let (written, _) = charset.encode_with(text, options.strict()).unwrap();
    assert_eq!(written, bytes, "writing {text:?}");
}

/// The text is written with a note, as the code of another character.
#[track_caller]
fn accepts(charset: &'static Charset, text: &str, bytes: &[u8]) {
    let (written, problems) = charset.encode_lossy(text);
    assert_eq!(written, bytes, "writing {text:?}");
    assert!(
        problems.iter().all(|problem| !problem.is_loss()),
        "{text:?}: {problems:?}"
    );
    assert!(
        problems
            .iter()
            .any(|problem| problem.kind() == ProblemKind::Alternative),
        "{text:?}: {problems:?}"
    );
}

/// The text is written as something similar, which is one loss.
#[track_caller]
fn substitutes(charset: &'static Charset, text: &str, bytes: &[u8]) {
    let (written, problems) = charset.encode_lossy(text);
    assert_eq!(written, bytes, "writing {text:?}");
    let losses: Vec<_> = problems
        .iter()
        .filter(|problem| problem.is_loss())
        .map(|problem| problem.action())
        .collect();
    assert_eq!(losses, [Action::Substituted], "writing {text:?}");
}

#[track_caller]
fn cannot_write(charset: &'static Charset, text: &str) {
    assert_eq!(
        charset.encode(text).map_err(|problem| problem.kind()),
        Err(ProblemKind::Unmappable),
        "{text:?}"
    );
}

#[track_caller]
fn cannot_read(charset: &'static Charset, bytes: &[u8]) {
    assert_eq!(
        charset.decode(bytes).map_err(|problem| problem.kind()),
        Err(ProblemKind::InvalidBytes),
        "{bytes:02X?}"
    );
}

/// Each byte of the upper half is invalid, unless it is one of these.
#[track_caller]
fn upper_half_has_only(charset: &'static Charset, codes: impl IntoIterator<Item = u8>) {
    let codes: Vec<u8> = codes.into_iter().collect();
    for code in (0x80..=0xFF).filter(|code| !codes.contains(code)) {
        cannot_read(charset, &[code, b'q']);
    }
}

/// Options under which each code reads as its own code point.
fn unnormalized() -> Options {
    Options::new().normalize(Normalize::None)
}

/// A row of a table as its code and its text. Both go on with a `q`, which carries the row if that
/// is a mark; no mark composes with `q`.
fn before_q(code: u8, point: u32) -> ([u8; 2], String) {
    let ch = char::from_u32(point).unwrap();
    ([code, b'q'], with_q(ch))
}

/// The text of a code that is stored before a `q`. In Unicode a mark follows its base.
fn with_q(ch: char) -> String {
    if is_mark(ch) {
        format!("q{ch}")
    } else {
        format!("{ch}q")
    }
}

fn is_mark(ch: char) -> bool {
    matches!(ch, '\u{300}'..='\u{36F}' | '\u{FE20}'..='\u{FE23}')
}

/// The 7-bit form of a code of the upper half and a `q`: designation, SO, position, SI.
fn shifted_before_q(final_bytes: &[u8], code: u8) -> Vec<u8> {
    [b"\x1B)", final_bytes, &[0x0E, code - 0x80, 0x0F, b'q']].concat()
}
