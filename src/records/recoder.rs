//! Writes finished XML in another charset than UTF-8, with a reference for what that lacks.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

use crate::{Charset, Normalize, Options, UTF_16BE, problem::reference};

pub(super) struct Recoder {
    target: &'static Charset,
    /// The bytes for each character so far. `None` if the target lacks it.
    known: BTreeMap<char, Option<Vec<u8>>>,
    is_in_cdata: bool,
}

impl Recoder {
    const MAX_KNOWN: usize = 1 << 16;

    pub fn new(target: &'static Charset) -> Self {
        Self {
            target,
            known: BTreeMap::new(),
            is_in_cdata: false,
        }
    }

    /// `xml` is UTF-8, and is cut within no character and no markup.
    pub fn recode(&mut self, xml: &[u8]) -> Vec<u8> {
        let text = String::from_utf8_lossy(xml);
        if self.target.is_unicode() {
            let to_bytes = if self.target == &UTF_16BE {
                u16::to_be_bytes
            } else {
                u16::to_le_bytes
            };
            return text.encode_utf16().flat_map(to_bytes).collect();
        }
        let mut out = Vec::with_capacity(xml.len());
        for (position, ch) in text.char_indices() {
            match ch {
                '<' if text[position..].starts_with("<![CDATA[") => self.is_in_cdata = true,
                ']' if text[position..].starts_with("]]>") => self.is_in_cdata = false,
                _ => {}
            }
            self.write(ch, &mut out);
        }
        out
    }

    fn write(&mut self, ch: char, out: &mut Vec<u8>) {
        if ch.is_ascii() {
            return out.push(ch as u8);
        }
        if self.known.len() == Self::MAX_KNOWN {
            self.known.clear();
        }
        match self
            .known
            .entry(ch)
            .or_insert_with(|| exact_bytes(self.target, ch))
        {
            Some(bytes) => out.extend_from_slice(bytes),
            None if self.is_in_cdata => {
                out.extend(format!("]]>{}<![CDATA[", reference(ch)).bytes())
            }
            None => out.extend(reference(ch).bytes()),
        }
    }
}

/// XML readers refuse the controls with which WHATWG fills the gaps of a code page.
fn exact_bytes(target: &'static Charset, ch: char) -> Option<Vec<u8>> {
    let options = Options::new().normalize(Normalize::None);
    let mut buffer = [0; 4];
    let text = &*ch.encode_utf8(&mut buffer);
    let (bytes, problems) = target.encode_with(text, options).ok()?;
    let (read_back, _) = target.decode_with(&bytes, options).ok()?;
    (problems.is_empty() && read_back == text && !ch.is_control()).then(|| bytes.to_vec())
}
