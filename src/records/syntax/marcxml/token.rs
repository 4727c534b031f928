//! Cuts XML into tags, texts and the like. It works on bytes, in any charset that is based on ASCII.

use core::ops::Range;

use memchr::memmem;

pub(super) const CDATA_START: &[u8] = b"<![CDATA[";
pub(super) const CDATA_END: &[u8] = b"]]>";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Text,
    Cdata,
    Start,
    /// A start tag that is its own end, as in `<header/>`.
    Empty,
    End,
    /// A comment, a processing instruction or a document type.
    Aside,
    /// A `<` that starts no markup, and what follows it up to the next.
    Broken,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub start: usize,
    pub bytes: &'a [u8],
    /// The name of a tag, with its prefix.
    pub name: &'a [u8],
}

impl<'a> Token<'a> {
    /// The token at `start`. `None` if `bytes` end before it does, as they do within any text.
    #[inline]
    pub fn at(bytes: &'a [u8], start: usize) -> Option<Self> {
        let rest = &bytes[start..];
        let through =
            |from: usize, end: &[u8]| Some(from + memmem::find(&rest[from..], end)? + end.len());
        let (class, len) = match rest {
            [] | [b'<'] => return None,
            [b'<', b'?', ..] => (Class::Aside, through(2, b"?>")?),
            [b'<', b'!', b'-', b'-', ..] => (Class::Aside, through(4, b"-->")?),
            [b'<', b'!', ..] if rest.starts_with(CDATA_START) => {
                (Class::Cdata, through(0, CDATA_END)?)
            }
            [b'<', b'!', ..] => (Class::Aside, declaration_len(rest)?),
            [b'<', ..] => return Self::tag(rest, start),
            _ => (Class::Text, memchr::memchr(b'<', rest)?),
        };
        Some(Self {
            class,
            start,
            bytes: &rest[..len],
            name: b"",
        })
    }

    #[inline]
    fn tag(rest: &'a [u8], start: usize) -> Option<Self> {
        let is_end = rest[1] == b'/';
        let name_start = 1 + usize::from(is_end);
        let name_len = rest[name_start..]
            .iter()
            .position(|&byte| !is_in_name(byte))?;
        let name = &rest[name_start..name_start + name_len];
        let mut quote = None;
        for (index, &byte) in rest.iter().enumerate().skip(name_start + name_len) {
            let (class, len) = match byte {
                b'<' => (Class::Broken, index),
                b'"' | b'\'' if quote.is_none_or(|open| open == byte) => {
                    quote = quote.xor(Some(byte));
                    continue;
                }
                b'>' if quote.is_some() => continue,
                b'>' if name.is_empty() => (Class::Broken, index + 1),
                b'>' if is_end => (Class::End, index + 1),
                b'>' if rest[index - 1] == b'/' => (Class::Empty, index + 1),
                b'>' => (Class::Start, index + 1),
                _ => continue,
            };
            return Some(Self {
                class,
                start,
                bytes: &rest[..len],
                name,
            });
        }
        None
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.start + self.bytes.len()
    }

    #[inline]
    pub fn local_name(&self) -> &'a [u8] {
        let colon = self.name.iter().rposition(|&byte| byte == b':');
        &self.name[colon.map_or(0, |colon| colon + 1)..]
    }

    #[inline]
    pub fn opens(&self) -> bool {
        matches!(self.class, Class::Start | Class::Empty)
    }

    /// Whether it is white space or an aside, which mean nothing between elements.
    #[inline]
    pub fn is_filler(&self) -> bool {
        self.class == Class::Aside
            || self.class == Class::Text && self.bytes.trim_ascii().is_empty()
    }

    /// Hands each attribute's name, and where its value stands, to `take`. `None` if they are
    /// ill-formed.
    #[inline]
    pub fn attributes(&self, mut take: impl FnMut(&'a [u8], Range<usize>)) -> Option<()> {
        let mut rest = &self.bytes[1 + self.name.len()..];
        loop {
            rest = rest.trim_ascii_start();
            if matches!(rest, b">" | b"/>") {
                return Some(());
            }
            let (name, after_name) =
                rest.split_at(rest.iter().position(|&byte| !is_in_name(byte))?);
            let quoted = after_name
                .trim_ascii_start()
                .strip_prefix(b"=")?
                .trim_ascii_start();
            let (&quote, value) = quoted
                .split_first()
                .filter(|(quote, _)| b"\"'".contains(quote))?;
            let len = value.iter().position(|&byte| byte == quote)?;
            let value_start = self.end() - value.len();
            take(name, value_start..value_start + len);
            rest = &value[len + 1..];
        }
    }
}

#[inline]
pub(super) fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_' | b'-' | b'.' | 0x80..)
}

/// The length of `<!DOCTYPE …>`, which may hold quoted text, comments and further declarations.
fn declaration_len(bytes: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let mut position = 0;
    loop {
        position += match *bytes.get(position..)? {
            [] => return None,
            [b'<', b'!', b'-', b'-', ref rest @ ..] => {
                memmem::find(rest, b"-->")? + "<!---->".len()
            }
            [quote @ (b'"' | b'\''), ref rest @ ..] => memchr::memchr(quote, rest)? + 2,
            [b'>', ..] if depth == 1 => return Some(position + 1),
            [byte, ..] => {
                depth += i32::from(byte == b'<') - i32::from(byte == b'>');
                1
            }
        };
    }
}
