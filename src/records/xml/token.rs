//! Joins the scanner's pieces into whole tags, comments and the like, and reads references.

use alloc::vec::Vec;
use core::{fmt, iter, ops::Range};

use super::scanner::{CDATA_END, CDATA_START, COMMENT_START, Piece, Pieces, is_in_name};
use crate::{Charset, UTF_8};

/// A tag with more counts as ill-formed. It keeps memory flat and time linear.
const MAX_ATTRIBUTES: usize = 256;

/// A reference or the name of an entity is shorter.
const MAX_REFERENCE: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// Content up to the next `<`, with its references.
    Text,
    Cdata,
    Start,
    /// A start tag that is its own end, as in `<header/>`.
    Empty,
    End,
    Comment,
    Instruction,
    /// `<!DOCTYPE …>` with all that it declares.
    Doctype,
    /// A `<` that starts no markup, and what follows it up to the next.
    Broken,
}

/// How well the parts of a tag are put together, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Build {
    Sound,
    /// It can be read, but an attribute follows another directly, as in `a="1"b="2"`.
    LacksBlank,
    Unreadable,
}

#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub class: Class,
    pub build: Build,
    pub start: usize,
    pub bytes: &'a [u8],
    /// The name of a tag, with its prefix, or of an instruction.
    pub name: &'a [u8],
}

#[derive(Clone)]
pub(crate) struct Attribute<'a> {
    pub name: &'a [u8],
    /// Where the value stands, without its quotes.
    pub value: Range<usize>,
}

/// The tokens from `start` on, as far as they are whole.
pub(crate) fn tokens<'a>(
    bytes: &'a [u8],
    start: usize,
    charset: &'static Charset,
) -> impl Iterator<Item = Token<'a>> {
    let mut position = start;
    iter::from_fn(move || {
        let token = Token::at(bytes, position, charset)?;
        position = token.end();
        Some(token)
    })
}

impl<'a> Token<'a> {
    /// The token at `start`. `None` if `bytes` end before it does, as they do within any text.
    #[inline]
    pub fn at(bytes: &'a [u8], start: usize, charset: &'static Charset) -> Option<Self> {
        Self::read(bytes, start, charset, drop)
    }

    /// Like [`Self::at`], and hands each attribute of a tag to `take`.
    #[inline]
    pub fn read(
        bytes: &'a [u8],
        start: usize,
        charset: &'static Charset,
        take: impl FnMut(Attribute<'a>),
    ) -> Option<Self> {
        let rest = &bytes[start..];
        if *rest.first()? == b'<' {
            return Self::markup(bytes, start, charset, take);
        }
        Some(Self {
            class: Class::Text,
            build: Build::Sound,
            start,
            bytes: &rest[..memchr::memchr(b'<', rest)?],
            name: b"",
        })
    }

    fn markup(
        bytes: &'a [u8],
        start: usize,
        charset: &'static Charset,
        take: impl FnMut(Attribute<'a>),
    ) -> Option<Self> {
        let mut pieces = Pieces::new(bytes, start, charset);
        let opening = pieces.open();
        let mut name: &[u8] = b"";
        let mut build = Build::Sound;
        let (class, end) = match opening {
            b"<" if pieces.is_in_content() => (Class::Broken, end_of_stray(bytes, start)?),
            b"<" | b"</" => {
                let mut tag = TagReader::new(Position::AtStart, take);
                let ending = tag.read(&mut pieces)?;
                let is_end_tag = opening == b"</";
                name = tag.name;
                build = tag.build;
                match ending {
                    Ending::Bracket(end) => (Class::Broken, end),
                    Ending::Closed(end) if name.is_empty() => (Class::Broken, end),
                    Ending::Closed(end) if is_end_tag => {
                        if tag.attribute_count > 0 || tag.position == Position::AfterSlash {
                            build = Build::Unreadable;
                        }
                        (Class::End, end)
                    }
                    Ending::Closed(end) if bytes[end - 2] == b'/' => (Class::Empty, end),
                    Ending::Closed(end) => (Class::Start, end),
                }
            }
            b"<?" => {
                name = pieces.next()?.text;
                end_of_aside(Class::Instruction, &mut pieces)?
            }
            COMMENT_START => end_of_aside(Class::Comment, &mut pieces)?,
            CDATA_START => end_of_aside(Class::Cdata, &mut pieces)?,
            _ => end_of_aside(Class::Doctype, &mut pieces)?,
        };
        Some(Self {
            class,
            build,
            start,
            bytes: &bytes[start..end],
            name,
        })
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.start + self.bytes.len()
    }

    #[inline]
    pub fn local_name(&self) -> &'a [u8] {
        local_name(self.name)
    }

    /// The value of an attribute, as the file has it.
    pub fn attribute(&self, name: &[u8]) -> Option<&'a [u8]> {
        self.attributes()
            .into_iter()
            .find_map(|(other, value)| (other == name).then_some(value))
    }

    /// The names and values of all.
    pub fn attributes(&self) -> Vec<(&'a [u8], &'a [u8])> {
        let mut all = Vec::new();
        Self::read(self.bytes, 0, &UTF_8, |one| {
            all.push((one.name, &self.bytes[one.value]))
        });
        all
    }

    #[inline]
    pub fn opens(&self) -> bool {
        matches!(self.class, Class::Start | Class::Empty)
    }

    /// Whether it is a comment, an instruction or a doctype, which are no part of any text.
    #[inline]
    pub fn is_aside(&self) -> bool {
        matches!(
            self.class,
            Class::Comment | Class::Instruction | Class::Doctype
        )
    }

    /// Whether it is white space or an aside, which mean nothing between elements.
    #[inline]
    pub fn is_filler(&self) -> bool {
        self.is_aside() || self.class == Class::Text && self.bytes.trim_ascii().is_empty()
    }

    /// Where the text of a CDATA section stands.
    pub fn cdata(&self) -> Range<usize> {
        self.start + CDATA_START.len()..self.end() - CDATA_END.len()
    }
}

/// A name without its prefix.
#[inline]
pub(crate) fn local_name(name: &[u8]) -> &[u8] {
    let colon = name.iter().rposition(|&byte| byte == b':');
    &name[colon.map_or(0, |colon| colon + 1)..]
}

/// Markup for a message, cut short.
pub(crate) fn shown(bytes: &[u8]) -> impl fmt::Display {
    bytes[..bytes.len().min(60)].escape_ascii()
}

/// Where what follows a stray `<` ends: before the next one, or after a `>`.
#[cold]
fn end_of_stray(bytes: &[u8], start: usize) -> Option<usize> {
    let bracket = start + 1 + memchr::memchr2(b'<', b'>', &bytes[start + 1..])?;
    Some(bracket + usize::from(bytes[bracket] == b'>'))
}

/// Where markup of this class ends. A doctype that runs into a tag is broken there.
#[inline(never)]
fn end_of_aside(class: Class, pieces: &mut Pieces<'_>) -> Option<(Class, usize)> {
    loop {
        let piece = pieces.next()?;
        if matches!(piece.markup, b"<" | b"</") {
            // A `<` at the end of the bytes may yet start a declaration.
            pieces.next()?;
            return Some((Class::Broken, piece.markup_start()));
        }
        if pieces.is_in_content() {
            return Some((class, piece.end()));
        }
    }
}

/// Reads attributes that stand by themselves, from `start` to the end of `bytes`.
pub(super) fn read_attributes<'a>(
    bytes: &'a [u8],
    start: usize,
    charset: &'static Charset,
    take: impl FnMut(Attribute<'a>),
) -> Build {
    let mut tag = TagReader::new(Position::AfterValue, take);
    let ending = tag.read(&mut Pieces::in_tag(bytes, start, charset));
    match (ending, tag.position) {
        (None, Position::AfterValue | Position::AfterBlank) => tag.build,
        _ => Build::Unreadable,
    }
}

/// Where a [`TagReader`] stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    AtStart,
    /// Also after the element's name, which must be followed by the same.
    AfterValue,
    AfterBlank,
    AfterName,
    AfterEquals,
    InValue,
    AfterSlash,
}

enum Ending {
    /// After its `>`.
    Closed(usize),
    /// Before a `<`, which no tag can hold.
    Bracket(usize),
}

/// Goes through the inside of a tag.
struct TagReader<'a, Take> {
    position: Position,
    build: Build,
    name: &'a [u8],
    /// The attribute that is being read.
    attribute_name: &'a [u8],
    value_start: usize,
    attribute_count: usize,
    take: Take,
}

impl<'a, Take: FnMut(Attribute<'a>)> TagReader<'a, Take> {
    #[inline]
    fn new(position: Position, take: Take) -> Self {
        Self {
            position,
            build: Build::Sound,
            name: b"",
            attribute_name: b"",
            value_start: 0,
            attribute_count: 0,
            take,
        }
    }

    /// `None` if the pieces end before the tag does.
    #[inline(always)]
    fn read(&mut self, pieces: &mut Pieces<'a>) -> Option<Ending> {
        loop {
            let piece = pieces.next()?;
            let ending = if self.position == Position::InValue {
                self.value(piece)
            } else {
                self.word(piece.text);
                self.sign(piece)
            };
            if ending.is_some() {
                return ending;
            }
        }
    }

    #[inline(always)]
    fn value(&mut self, piece: Piece<'a>) -> Option<Ending> {
        if piece.text.contains(&b'<') {
            let bracket = memchr::memchr(b'<', piece.text)?;
            return Some(Ending::Bracket(piece.start + bracket));
        }
        if let [b'"' | b'\''] = piece.markup {
            self.position = Position::AfterValue;
            self.attribute_count += 1;
            self.require(self.attribute_count <= MAX_ATTRIBUTES);
            if self.build != Build::Unreadable {
                (self.take)(Attribute {
                    name: self.attribute_name,
                    value: self.value_start..piece.markup_start(),
                });
            }
        }
        None
    }

    #[inline(always)]
    fn word(&mut self, word: &'a [u8]) {
        match self.position {
            Position::AtStart => {
                self.name = word;
                self.position = Position::AfterValue;
                return;
            }
            _ if word.is_empty() => return,
            Position::AfterBlank => {}
            Position::AfterValue => self.build = self.build.max(Build::LacksBlank),
            _ => self.build = Build::Unreadable,
        }
        self.attribute_name = word;
        self.position = Position::AfterName;
    }

    #[inline(always)]
    fn sign(&mut self, piece: Piece<'a>) -> Option<Ending> {
        use Position::*;
        let before = self.position;
        match *piece.markup {
            [b'<', ..] => return Some(Ending::Bracket(piece.markup_start())),
            [b'>'] => {
                self.require(matches!(before, AfterValue | AfterBlank | AfterSlash));
                return Some(Ending::Closed(piece.end()));
            }
            [b'=', _] | [b'"' | b'\''] => {
                let has_equals = piece.markup.len() == 2;
                self.require(before == if has_equals { AfterName } else { AfterEquals });
                self.value_start = piece.end();
                self.position = InValue;
            }
            [b'='] => {
                self.require(before == AfterName);
                self.position = AfterEquals;
            }
            [b'/'] => {
                self.require(matches!(before, AfterValue | AfterBlank));
                self.position = AfterSlash;
            }
            [byte] if byte.is_ascii_whitespace() => match before {
                AfterValue => self.position = AfterBlank,
                _ => self.require(before != AfterSlash),
            },
            _ => self.build = Build::Unreadable,
        }
        None
    }

    #[inline(always)]
    fn require(&mut self, holds: bool) {
        if !holds {
            self.build = Build::Unreadable;
        }
    }
}

/// What stands from a `&` to a `;`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct XmlReference<'a> {
    pub bytes: &'a [u8],
}

impl<'a> XmlReference<'a> {
    /// The reference that `text` starts with, if it starts with one.
    pub fn at(text: &'a [u8]) -> Option<Self> {
        let mut after_sign = text.strip_prefix(b"&")?.iter().take(MAX_REFERENCE);
        let name_len = after_sign.position(|&byte| !is_in_name(byte) && byte != b'#')?;
        let bytes = &text[..name_len + 2];
        (name_len > 0 && bytes.ends_with(b";")).then_some(Self { bytes })
    }

    pub fn name(self) -> &'a [u8] {
        &self.bytes[1..self.bytes.len() - 1]
    }

    /// The character that it gives by its number, or as one of XML's five entities.
    pub fn character(self) -> Option<char> {
        let (digits, radix) = match self.name() {
            b"amp" => return Some('&'),
            b"lt" => return Some('<'),
            b"gt" => return Some('>'),
            b"quot" => return Some('"'),
            b"apos" => return Some('\''),
            [b'#', b'x', digits @ ..] => (digits, 16),
            [b'#', digits @ ..] => (digits, 10),
            _ => return None,
        };
        let digits = str::from_utf8(digits).ok()?;
        char::from_u32(u32::from_str_radix(digits, radix).ok()?)
    }

    /// Whether it names an entity that only a doctype can declare.
    pub fn is_entity(self) -> bool {
        !self.name().contains(&b'#') && self.character().is_none()
    }
}

/// Whether XML 1.0 can hold this character (§2.2).
pub(crate) fn is_allowed(ch: char) -> bool {
    matches!(ch, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The character that `text`, in UTF-8, starts with, if XML cannot hold it.
#[inline]
pub(crate) fn forbidden_at(text: &[u8]) -> Option<char> {
    match *text {
        [0xEF, 0xBF, 0xBE, ..] => Some('\u{FFFE}'),
        [0xEF, 0xBF, 0xBF, ..] => Some('\u{FFFF}'),
        [control @ ..0x20, ..] => Some(char::from(control)).filter(|&ch| !is_allowed(ch)),
        _ => None,
    }
}

/// Whether these bytes are a name in UTF-8 (XML 1.0 §2.3).
pub(super) fn is_name(bytes: &[u8]) -> bool {
    let mut chars = str::from_utf8(bytes).unwrap_or_default().chars();
    chars.next().is_some_and(starts_name) && chars.all(continues_name)
}

fn starts_name(ch: char) -> bool {
    matches!(ch,
        ':' | 'A'..='Z' | '_' | 'a'..='z'
        | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

fn continues_name(ch: char) -> bool {
    starts_name(ch)
        || matches!(ch,
            '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(xml: &str) -> Option<(Class, Build, &str)> {
        let token = Token::at(xml.as_bytes(), 0, &UTF_8)?;
        Some((token.class, token.build, &xml[..token.end()]))
    }

    #[test]
    fn a_token_ends_where_its_own_markup_does() {
        for (class, xml) in [
            (Class::Start, "<a b = '>' c=\"&amp;'\" >"),
            (Class::Empty, "<a b='c'/>"),
            (Class::End, "</a >"),
            (Class::Comment, "<!--> ' -->"),
            (Class::Instruction, "<?a > ?>"),
            (Class::Cdata, "<![CDATA[]>]]]>"),
            (Class::Doctype, "<!DOCTYPE a [<?b it's?><!ENTITY c ']>'>]>"),
        ] {
            let longer = [xml, "x<y>"].concat();
            assert_eq!(first(&longer), Some((class, Build::Sound, xml)));
            for len in 0..xml.len() {
                assert_eq!(first(&xml[..len]), None, "{xml} cut at {len}");
            }
        }
    }

    #[test]
    fn a_tag_says_how_well_it_is_built() {
        let build = |xml| first(xml).unwrap().1;
        assert_eq!(build("<a b='1'c='2'>"), Build::LacksBlank);
        for xml in [
            "<a b>",
            "<a b=c>",
            "<a ='b'>",
            "<a b'c'>",
            "<a/ >",
            "<a,>",
            "</a b=''>",
            "</a/>",
        ] {
            assert_eq!(build(xml), Build::Unreadable, "{xml}");
        }
    }

    #[test]
    fn a_bracket_breaks_a_tag() {
        for (xml, broken) in [("<a b='<c>'>", "<a b='"), ("< a<b>", "< a"), ("<>", "<>")] {
            let (class, _, bytes) = first(xml).unwrap();
            assert_eq!((class, bytes), (Class::Broken, broken));
        }
    }

    #[test]
    fn attributes_come_with_the_places_of_their_values() {
        let xml = b"<a b='&lt;1' c = \"\">";
        let mut found = Vec::new();
        Token::read(xml, 0, &UTF_8, |one| found.push((one.name, one.value)));
        assert_eq!(found, [(&b"b"[..], 6..11), (&b"c"[..], 18..18)]);
    }
}
