//! Keeps converted text from turning into markup.
//!
//! A text has no markup when it is read, but a conversion can make some: NFD takes `≮` apart into
//! `<` and a stroke, `"` is the substitute for `“`, and `@0026` is `&` in danMARC2.

use alloc::vec::Vec;

use super::scanner::Context;
use crate::{
    Charset,
    engine::hooks::{Codec, Reference},
    problem::reference,
};

/// What stands in a name for a character that the target lacks, since `?` cannot.
pub(super) const NAME_REPLACEMENT: &str = "_";

/// The last two bytes of the output.
#[derive(Clone, Copy, Default)]
pub(super) struct Tail([u8; 2]);

impl Tail {
    #[inline]
    pub fn follow(&mut self, bytes: &[u8]) {
        match *bytes {
            [] => {}
            [last] => self.0 = [self.0[1], last],
            [.., before, last] => self.0 = [before, last],
        }
    }
}

/// Converted text, and where it is to stand.
pub(super) struct Converted<'a> {
    pub bytes: &'a [u8],
    /// The same text in UTF-8, as it was before it was written in `charset`.
    pub decoded: &'a [u8],
    /// One that is based on ASCII.
    pub charset: &'static Charset,
    pub context: Context,
}

impl Converted<'_> {
    /// Appends the text in a form that XML readers take for just that text.
    pub fn escape(&self, mut tail: Tail, out: &mut Vec<u8>) {
        let may_have_controls = self.may_have_upper_controls();
        let mut rest = self.bytes;
        while let Some(&byte) = rest.first() {
            let start = out.len();
            let mut len = 1;
            if let Some(escaped) = self.escape_ascii(rest, tail) {
                out.extend_from_slice(escaped.as_bytes());
            } else if may_have_controls && !byte.is_ascii() {
                len = self.escape_upper_control(rest, out);
            } else {
                out.push(byte);
            }
            tail.follow(&out[start..]);
            rest = &rest[len..];
        }
    }

    /// What to write in place of the first byte of `rest`, if that would be markup. No byte below
    /// 0x40 but a digit is part of a longer code in any charset.
    #[inline]
    fn escape_ascii(&self, rest: &[u8], Tail(tail): Tail) -> Option<&'static str> {
        use Context::*;
        match (rest[0], self.context) {
            (0x40.., _) => None,
            (b'-' | b'.' | b'0'..=b':', Name) => None,
            (_, Name) => Some(NAME_REPLACEMENT),
            (b'<', Content | Value(_)) => Some("&lt;"),
            (b'&', Content | Value(_)) if !self.is_written_reference(rest) => Some("&amp;"),
            (b'"', Value(b'"')) => Some("&quot;"),
            (b'\'', Value(b'\'')) => Some("&apos;"),
            (b'"', Identifier(b'"')) => Some("%22"),
            (b'\'', Identifier(b'\'')) => Some("%27"),
            (b'>', Content) if tail == *b"]]" => Some("&gt;"),
            (b'>', Cdata) if tail == *b"]]" => Some("]]><![CDATA[>"),
            (b'>', Comment) if tail == *b"--" => Some(" >"),
            (b'>', Instruction) if tail[1] == b'?' => Some(" >"),
            _ => None,
        }
    }

    /// Whether `rest` starts with the reference for a character that the charset lacks.
    fn is_written_reference(&self, rest: &[u8]) -> bool {
        !self.charset.is_unicode() && Reference::starts(rest)
    }

    fn may_have_upper_controls(&self) -> bool {
        let is_control = |pair: &[u8]| matches!(pair, [0xC2, 0x80..=0x9F]);
        let is_whatwg = matches!(self.charset.codec, Codec::Page(_));
        // The encoder may have held the last character of the previous piece back.
        let starts_like_one = matches!(self.bytes, [0x80..=0x9F, ..]);
        is_whatwg
            && self.context.has_references()
            && (starts_like_one || self.decoded.windows(2).any(is_control))
    }

    /// Appends the first character of `rest`, and returns its length there. WHATWG fills the gaps
    /// of a code page with controls, such as the non-sort marker U+0098 in Windows-1250. XML
    /// readers refuse those bytes, so they become references.
    fn escape_upper_control(&self, rest: &[u8], out: &mut Vec<u8>) -> usize {
        let code = match self.charset.codec {
            Codec::Page(page) => page.read(rest, true),
            _ => None,
        };
        let ([first, _], len) = code.unwrap_or(([None; 2], 1));
        match first {
            Some(control @ '\u{80}'..='\u{9F}') => out.extend(reference(control).bytes()),
            _ => out.extend_from_slice(&rest[..len]),
        }
        len
    }
}
