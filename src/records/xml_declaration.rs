//! Reads and writes `<?xml version="1.0" encoding="…"?>`, and knows which names may stand in it.

use alloc::{format, vec::Vec};
use core::ops::Range;

use crate::{Charset, UTF_8};

const START: &[u8] = b"<?xml";

/// The charsets that XML readers know, each with the name that they know it by.
const ENCODING_NAMES: &[(&str, &str)] = &[
    ("utf-8", "UTF-8"),
    // The byte-order mark tells the two apart.
    ("utf-16le", "UTF-16"),
    ("utf-16be", "UTF-16"),
    ("ascii", "US-ASCII"),
    ("iso-8859-1", "ISO-8859-1"),
    ("iso-8859-2", "ISO-8859-2"),
    ("iso-8859-3", "ISO-8859-3"),
    ("iso-8859-4", "ISO-8859-4"),
    ("iso-8859-5", "ISO-8859-5"),
    ("iso-8859-6", "ISO-8859-6"),
    ("iso-8859-7", "ISO-8859-7"),
    ("iso-8859-8", "ISO-8859-8"),
    ("iso-8859-9", "ISO-8859-9"),
    ("iso-8859-13", "ISO-8859-13"),
    ("iso-8859-15", "ISO-8859-15"),
    ("iso-8859-16", "ISO-8859-16"),
    ("windows-1250", "windows-1250"),
    ("windows-1251", "windows-1251"),
    ("windows-1252", "windows-1252"),
    ("windows-1253", "windows-1253"),
    ("windows-1254", "windows-1254"),
    ("windows-1255", "windows-1255"),
    ("windows-1256", "windows-1256"),
    ("windows-1257", "windows-1257"),
    ("windows-1258", "windows-1258"),
    ("cp437", "IBM437"),
    ("cp850", "IBM850"),
    ("cp852", "IBM852"),
    ("ibm866", "IBM866"),
    ("koi8-r", "KOI8-R"),
    ("koi8-u", "KOI8-U"),
    ("big5", "Big5"),
    ("euc-jp", "EUC-JP"),
    ("euc-kr", "EUC-KR"),
    ("gb18030", "GB18030"),
    ("gbk", "GBK"),
    // WHATWG's Shift_JIS is Microsoft's. Under the plain name, libxml2 reads `\` as `¥`.
    ("shift_jis", "Windows-31J"),
];

/// What a declaration calls this charset. `None` if XML readers do not know it.
pub(crate) fn encoding_name(charset: &Charset) -> Option<&'static str> {
    let mut names = ENCODING_NAMES.iter();
    let (_, name) = names.find(|(own_name, _)| *own_name == charset.name())?;
    Some(name)
}

/// Whether a file starts with a declaration, or its first element names a namespace. Other text
/// in angle brackets, such as HTML or `<<Der>> Titel`, is not taken for XML.
pub(crate) fn starts_like_xml(head: &[u8]) -> bool {
    after_start(head).is_some() || first_tag(head).is_some_and(names_a_namespace)
}

/// What follows `<?xml`. White space before that is an error, but a common one.
fn after_start(head: &[u8]) -> Option<&[u8]> {
    let rest = head.trim_ascii_start().strip_prefix(START)?;
    rest.first()?.is_ascii_whitespace().then_some(rest)
}

/// The inside of the first start tag, if only comments, instructions and a doctype precede it.
fn first_tag(mut head: &[u8]) -> Option<&[u8]> {
    loop {
        let rest = head.trim_ascii_start().strip_prefix(b"<")?;
        let end: &[u8] = if rest.starts_with(b"!--") {
            b"-->"
        } else {
            b">"
        };
        let len = memchr::memmem::find(rest, end)?;
        if !matches!(rest[0], b'!' | b'?') {
            return Some(&rest[..len]);
        }
        head = &rest[len + end.len()..];
    }
}

/// Pages of HTML often name one too, and are seldom XML.
fn names_a_namespace(tag: &[u8]) -> bool {
    let mut words = tag.split(u8::is_ascii_whitespace);
    let is_html = words
        .next()
        .is_some_and(|name| name.eq_ignore_ascii_case(b"html"));
    !is_html && words.any(|word| word.starts_with(b"xmlns=") || word.starts_with(b"xmlns:"))
}

/// A declaration that cannot be read, such as one without quotes.
pub(crate) struct Malformed;

/// The declaration at the start of a file. The default is that of a file that has none.
#[derive(Default)]
pub(crate) struct Declaration<'a> {
    /// From the start of the file to `?>`. It is ASCII.
    bytes: &'a [u8],
    /// Where the value of `encoding` stands.
    encoding: Option<Range<usize>>,
    /// Where `encoding` belongs if it is missing: after the version.
    version_end: usize,
}

impl<'a> Declaration<'a> {
    /// `head` is the start of a file, after any byte-order mark, with ASCII as single bytes.
    pub fn read(head: &'a [u8]) -> Result<Self, Malformed> {
        let Some(mut rest) = after_start(head) else {
            return Ok(Self::default());
        };
        let position = |rest: &[u8]| head.len() - rest.len();
        let mut encoding = None;
        let mut version_end = position(rest);
        loop {
            if let Some(rest) = rest.trim_ascii_start().strip_prefix(b"?>") {
                return Ok(Self {
                    bytes: &head[..position(rest)],
                    encoding,
                    version_end,
                });
            }
            let attribute = Attribute::read(rest).ok_or(Malformed)?;
            rest = attribute.rest;
            let closing_quote = position(rest) - 1;
            if attribute.name.eq_ignore_ascii_case(b"version") {
                version_end = position(rest);
            } else if attribute.name.eq_ignore_ascii_case(b"encoding") {
                encoding = Some(closing_quote - attribute.value.len()..closing_quote);
            }
        }
    }

    /// How many bytes of the file it takes up.
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// The value of `encoding`, if there is one.
    pub fn label(&self) -> Option<&'a str> {
        let label = str::from_utf8(&self.bytes[self.encoding.clone()?]).ok()?;
        Some(label.trim_ascii()).filter(|label| !label.is_empty())
    }

    /// The same declaration for a file in the charset of this [name](encoding_name), in ASCII.
    /// One that is true already stays as it is, and UTF-8 needs none.
    pub fn rewritten(&self, name: &str) -> Vec<u8> {
        let bytes = self.bytes;
        match self.encoding.clone() {
            Some(old) if bytes[old.clone()].eq_ignore_ascii_case(name.as_bytes()) => bytes.into(),
            Some(old) => [&bytes[..old.start], name.as_bytes(), &bytes[old.end..]].concat(),
            None if name.eq_ignore_ascii_case(UTF_8.name()) => bytes.into(),
            None if bytes.is_empty() => {
                format!("<?xml version=\"1.0\" encoding=\"{name}\"?>").into()
            }
            None => {
                let (before, after) = bytes.split_at(self.version_end);
                [before, format!(" encoding=\"{name}\"").as_bytes(), after].concat()
            }
        }
    }
}

/// `name="value"` or `name='value'` in a declaration.
struct Attribute<'a> {
    name: &'a [u8],
    value: &'a [u8],
    /// What follows the closing quote.
    rest: &'a [u8],
}

impl<'a> Attribute<'a> {
    fn read(bytes: &'a [u8]) -> Option<Self> {
        let bytes = bytes.trim_ascii_start();
        let name_len = bytes.iter().position(|byte| !byte.is_ascii_alphabetic())?;
        let (name, rest) = bytes.split_at(name_len);
        let rest = rest.trim_ascii_start().strip_prefix(b"=")?;
        let &[quote @ (b'"' | b'\''), ref rest @ ..] = rest.trim_ascii_start() else {
            return None;
        };
        let value_len = memchr::memchr(quote, rest)?;
        let value = &rest[..value_len];
        let is_printable = value.iter().all(|byte| matches!(byte, b' '..=b'~'));
        is_printable.then(|| Self {
            name,
            value,
            rest: &rest[value_len + 1..],
        })
    }
}
