//! Reads and writes `<?xml version="1.0" encoding="…"?>`, and knows which names may stand in it.

use alloc::{format, string::String, vec::Vec};
use core::ops::Range;

use super::token::{Attribute, Build, Token, read_attributes, tokens};
use crate::{Action, Charset, Problem, ProblemKind, UTF_8, escaped::Escaped};

const START: &[u8] = b"<?xml";
const ENCODING: &[u8] = b"encoding";

/// How many characters of an unknown name are shown.
const MAX_SHOWN: usize = 40;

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
    start_of_declaration(head).is_some() || names_a_namespace(head)
}

/// Where `<?xml` stands. White space before that is an error, but a common one.
fn start_of_declaration(head: &[u8]) -> Option<usize> {
    let trimmed = head.trim_ascii_start();
    let next = trimmed.strip_prefix(START)?.first()?;
    next.is_ascii_whitespace()
        .then_some(head.len() - trimmed.len())
}

/// Pages of HTML often name one too, and are seldom XML.
fn names_a_namespace(head: &[u8]) -> bool {
    let Some(root) = tokens(head, 0, &UTF_8).find(|token| !token.is_filler()) else {
        return false;
    };
    let mut has_namespace = false;
    Token::read(head, root.start, &UTF_8, |attribute| {
        has_namespace |= attribute.name == b"xmlns" || attribute.name.starts_with(b"xmlns:");
    });
    has_namespace && !root.name.eq_ignore_ascii_case(b"html")
}

/// A declaration that cannot be read, such as one without quotes.
pub(crate) enum Malformed {
    /// It seems to name a charset, which cannot be put right.
    WithEncoding,
    WithoutEncoding,
}

impl Malformed {
    fn of(declaration: &[u8]) -> Self {
        let mut words = declaration.windows(ENCODING.len());
        if words.any(|word| word.eq_ignore_ascii_case(ENCODING)) {
            Self::WithEncoding
        } else {
            Self::WithoutEncoding
        }
    }
}

/// The declaration at the start of a file. The default is that of a file that has none.
#[derive(Default)]
pub(crate) struct Declaration<'a> {
    /// From the start of the file to `?>`. It is ASCII.
    bytes: &'a [u8],
    /// Where the value of `encoding` stands.
    encoding: Option<Range<usize>>,
    /// Where `encoding` belongs if it is missing: after the version.
    version_end: usize,
    /// Whether it is as XML 1.0 §2.8 has it, but for its place and the name of its charset.
    pub is_well_formed: bool,
    /// Whether it says that no other file declares entities for this one.
    pub is_standalone: bool,
}

impl<'a> Declaration<'a> {
    /// `head` is the start of a file, after any byte-order mark, with ASCII as single bytes.
    pub fn read(head: &'a [u8]) -> Result<Self, Malformed> {
        let Some(start) = start_of_declaration(head) else {
            return Ok(Self::default());
        };
        let Some(token) = Token::at(head, start, &UTF_8) else {
            let end = memchr::memchr(b'>', head).unwrap_or(head.len());
            return Err(Malformed::of(&head[..end]));
        };
        let end = token.end();
        let attributes_start = start + START.len();
        // A `<` would end a tag. Here it only makes a value wrong, which can still be replaced.
        let inside: Vec<u8> = head[..end - "?>".len()]
            .iter()
            .map(|&byte| if byte == b'<' { b'?' } else { byte })
            .collect();
        let mut attributes = Vec::new();
        let build = read_attributes(&inside, attributes_start, &UTF_8, |one| {
            attributes.push(one)
        });

        let is_readable = |attribute: &Attribute<'_>| {
            let value = &head[attribute.value.clone()];
            attribute.name.iter().all(u8::is_ascii_alphabetic)
                && value.iter().all(|byte| matches!(byte, b' '..=b'~'))
        };
        if build == Build::Unreadable || !attributes.iter().all(is_readable) {
            return Err(Malformed::of(&inside));
        }
        let value_of = |name: &[u8]| {
            let found = attributes
                .iter()
                .rfind(|one| one.name.eq_ignore_ascii_case(name));
            found.map(|attribute| attribute.value.clone())
        };
        let has_form_feed = inside[start..].contains(&0x0C);
        Ok(Self {
            bytes: &head[..end],
            encoding: value_of(ENCODING),
            version_end: value_of(b"version").map_or(attributes_start, |value| value.end + 1),
            is_well_formed: build == Build::Sound
                && !has_form_feed
                && are_in_order(head, &attributes),
            is_standalone: value_of(b"standalone").is_some_and(|value| head[value] == *b"yes"),
        })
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

/// Whether they are a version, perhaps an encoding, and perhaps `standalone`, with proper values.
fn are_in_order(head: &[u8], attributes: &[Attribute<'_>]) -> bool {
    let mut pairs = attributes
        .iter()
        .map(|attribute| (attribute.name, &head[attribute.value.clone()]))
        .peekable();
    let has_version = matches!(pairs.next(), Some((b"version", [b'1', b'.', b'0'..=b'9'])));
    pairs.next_if(|pair| matches!(pair, (b"encoding", _)));
    pairs.next_if(|pair| matches!(pair, (b"standalone", b"yes" | b"no")));
    has_version && pairs.next().is_none()
}

/// What a declaration says of the charset.
pub(crate) enum Declared {
    /// Nothing, which means UTF-8.
    Nothing,
    Known(&'static Charset),
    Unknown(String),
}

impl Declared {
    pub fn of(declaration: &Declaration<'_>) -> Self {
        let Some(label) = declaration.label() else {
            return Self::Nothing;
        };
        let unknown = || Self::Unknown(label.chars().take(MAX_SHOWN).collect());
        Charset::for_label(label).map_or_else(unknown, Self::Known)
    }

    /// What a file that starts so declares. A malformed declaration says nothing.
    pub fn in_file(head: &[u8]) -> Self {
        Self::of(&Declaration::read(head).unwrap_or_default())
    }

    pub fn charset(&self) -> Option<&'static Charset> {
        match self {
            Self::Known(charset) => Some(charset),
            Self::Nothing | Self::Unknown(_) => None,
        }
    }

    /// The charset that is expected of a file whose markup is in single bytes.
    pub fn presumed(&self) -> &'static Charset {
        let possible = self.charset().filter(|charset| charset.is_ascii_based());
        possible.unwrap_or(&UTF_8)
    }

    /// The loss of reading a file without knowing the charset that it names.
    pub fn doubt(&self) -> Option<Problem> {
        let Self::Unknown(label) = self else {
            return None;
        };
        let detail = format!(
            "declares \"{}\", which is no known charset; the text may be garbled",
            Escaped(label)
        );
        Some(Problem::new(ProblemKind::Implausible, Action::Doubted, 0).with_detail(detail))
    }
}
