//! Undoes the escapes in an output that we wrote, piece by piece and without parsing its syntax.
//!
//! Reading the output back as records would take longer than the conversion did. Counting its
//! characters needs less: the file is well-formed, and each escape can be told by its first byte.

use alloc::vec::Vec;

use crate::tables::mnemonics;

/// No escape is longer.
const MAX_LEN: usize = 40;

#[derive(Clone, Copy)]
pub(super) enum Escapes {
    /// `&#xE9;` and `&eacute;`, outside CDATA.
    Xml,
    /// None, until the end of a CDATA section of XML.
    InCdata,
    /// `\u00e9`
    Json,
    /// `{acute}` and `{E2}`, which stand for bytes.
    Mnemonics,
}

impl Escapes {
    fn find(self, bytes: &[u8]) -> Option<usize> {
        match self {
            Self::Xml => memchr::memchr2(b'&', b'[', bytes),
            Self::InCdata => memchr::memchr(b']', bytes),
            Self::Json => memchr::memchr(b'\\', bytes),
            Self::Mnemonics => memchr::memchr(b'{', bytes),
        }
    }

    /// Appends what the escape means that `rest` starts with, and returns its length. `None` if
    /// there is none.
    fn undo(&mut self, rest: &[u8], out: &mut Vec<u8>) -> Option<usize> {
        match self {
            Self::Xml if rest.starts_with(b"[CDATA[") => *self = Self::InCdata,
            Self::InCdata if rest.starts_with(b"]]>") => *self = Self::Xml,
            Self::InCdata => {}
            Self::Xml => return undo_reference(rest, out),
            Self::Json => return undo_json(rest, out),
            Self::Mnemonics => return undo_mnemonic(rest, out),
        }
        None
    }
}

fn undo_reference(rest: &[u8], out: &mut Vec<u8>) -> Option<usize> {
    let name = rest.strip_prefix(b"&")?;
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'#';
    let len = name.iter().take_while(is_in_name).count() + "&;".len();
    let reference = rest.get(..len).filter(|found| found.ends_with(b";"))?;
    let reference = str::from_utf8(reference).ok()?;
    html_escape::decode_html_entities_to_vec(reference, out);
    Some(len)
}

fn undo_json(rest: &[u8], out: &mut Vec<u8>) -> Option<usize> {
    if rest.starts_with(br"\\") {
        out.push(b'\\');
        return Some(2);
    }
    let units = rest.chunks_exact(6).map_while(|escape| {
        let digits = str::from_utf8(escape.strip_prefix(br"\u")?).ok()?;
        u16::from_str_radix(digits, 16).ok()
    });
    let ch = char::decode_utf16(units).next()?.ok()?;
    out.extend_from_slice(ch.encode_utf8(&mut [0; 4]).as_bytes());
    Some(6 * ch.len_utf16())
}

fn undo_mnemonic(rest: &[u8], out: &mut Vec<u8>) -> Option<usize> {
    let name = mnemonics::name_in_braces(rest)?;
    match mnemonics::codes(name) {
        Some(codes) => out.extend_from_slice(codes),
        None => {
            let digits = str::from_utf8(name).ok().filter(|name| name.len() == 2)?;
            out.push(u8::from_str_radix(digits, 16).ok()?);
        }
    }
    Some(name.len() + "{}".len())
}

pub(super) struct Unescaper {
    escapes: Escapes,
    /// The end of the latest piece, if an escape may be cut there.
    held: Vec<u8>,
    out: Vec<u8>,
}

impl Unescaper {
    pub fn new(escapes: Escapes) -> Self {
        Self {
            escapes,
            held: Vec::new(),
            out: Vec::new(),
        }
    }

    /// The next piece without its escapes.
    pub fn undo(&mut self, piece: &[u8], is_last: bool) -> &[u8] {
        self.out.clear();
        self.held.extend_from_slice(piece);
        let mut rest = &self.held[..];
        loop {
            let (plain, from_escape) = rest.split_at(self.escapes.find(rest).unwrap_or(rest.len()));
            self.out.extend_from_slice(plain);
            rest = from_escape;
            if rest.is_empty() || rest.len() < MAX_LEN && !is_last {
                break;
            }
            let escape = &rest[..rest.len().min(MAX_LEN)];
            let len = self.escapes.undo(escape, &mut self.out).unwrap_or_else(|| {
                self.out.push(escape[0]);
                1
            });
            rest = &rest[len..];
        }
        self.held.drain(..self.held.len() - rest.len());
        &self.out
    }
}
