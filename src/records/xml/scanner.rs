//! The one scanner of XML. It cuts bytes into text and markup, without decoding them.
//!
//! Markup is the ASCII that gives a document its structure. Everything else is text, names too.
//! The scanner goes in steps, each a text (which may be empty) and the markup after it:
//!
//! ```text
//! input     <a b="c">d
//! text         a   b   c       d
//! markup    <  ␣   ="  "   >
//! ```
//!
//! A file of any vocabulary is streamed through [`Scanner::step`], which cuts long texts short. XML
//! that is in memory is gone through with [`Pieces`], of which `token` makes whole tags.
//!
//! The scanner takes any input, and does not judge whether it is well-formed. It must know the
//! charset, since the second byte of a letter can look like markup. That is also why a parser such
//! as `quick-xml` is of no use here: catalogues put MARC-8, Latin-1 and Shift_JIS into XML.

use memchr::{memchr, memchr2, memmem};

use crate::{
    Charset,
    engine::hooks::{Codec, ESC, Follows},
};

/// A text is cut short at about this length, so that it can be streamed.
const MAX_TEXT: usize = 32 * 1024;

/// How many bytes a step may look at: a text, and the longest markup after it.
pub(crate) const STEP_REACH: usize = MAX_TEXT + 16;

pub(crate) const CDATA_START: &[u8] = b"<![CDATA[";
pub(crate) const CDATA_END: &[u8] = b"]]>";
pub(crate) const COMMENT_START: &[u8] = b"<!--";
pub(crate) const COMMENT_END: &[u8] = b"-->";

/// Where a text stands, which decides what it may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Context {
    /// Between tags.
    Content,
    /// The value of an attribute or an entity, between two of these quotes.
    Value(u8),
    /// A file name or public identifier in the doctype, between two of these quotes.
    Identifier(u8),
    /// The name of an element, an attribute, an entity or an instruction.
    Name,
    Cdata,
    Comment,
    /// What follows the name in a processing instruction.
    Instruction,
}

impl Context {
    /// Whether `&#xE9;` is read as `é` there.
    pub fn has_references(self) -> bool {
        matches!(self, Self::Content | Self::Value(_))
    }
}

/// The lengths of a text, and of the markup after it.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub context: Context,
    pub text_len: usize,
    /// 0 if the text goes on in the next step, and at the end of a name or of the file.
    pub markup_len: usize,
    /// Whether the text ends with this step.
    pub is_last: bool,
}

impl Step {
    pub fn len(self) -> usize {
        self.text_len + self.markup_len
    }
}

/// A name that comes before the scanner goes on in its context.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pending {
    Nothing,
    /// After `&` or `&#`, up to `;`.
    Reference,
    /// After `<?`.
    InstructionName,
}

pub(crate) struct Scanner {
    /// [`Context::Name`] stands for the inside of a tag, or of the doctype.
    context: Context,
    pending: Pending,
    /// Whether the current tag starts with `<!`.
    is_in_doctype: bool,
    /// Whether that tag has had `SYSTEM` or `PUBLIC`, so that its quotes hold identifiers.
    is_external: bool,
    /// Whether the scanner is between the brackets of `<!DOCTYPE a [ … ]>`.
    is_in_subset: bool,
}

impl Scanner {
    pub fn new() -> Self {
        Self {
            context: Context::Content,
            pending: Pending::Nothing,
            is_in_doctype: false,
            is_external: false,
            is_in_subset: false,
        }
    }

    /// The step that `input` starts with. `input` is in `charset`, and holds [`STEP_REACH`] bytes
    /// or all that are left.
    #[inline]
    pub fn step(&mut self, input: &[u8], charset: &Charset) -> Step {
        self.step_within(MAX_TEXT, input, charset)
    }

    /// A step whose text is cut short at about `limit` bytes.
    #[inline(always)]
    fn step_within(&mut self, limit: usize, input: &[u8], charset: &Charset) -> Step {
        let context = match self.pending {
            Pending::Nothing => self.context,
            Pending::Reference | Pending::InstructionName => Context::Name,
        };
        let text_len = text_len(context, limit, input, charset);
        let (text, rest) = input.split_at(text_len);
        let is_last = text_len < limit || rest.is_empty();
        let markup_len = if is_last && !rest.is_empty() {
            self.pass_markup(text, rest)
        } else {
            0
        };
        Step {
            context,
            text_len,
            markup_len,
            is_last,
        }
    }

    /// Goes past the markup that `rest` starts with, and returns its length.
    #[inline(always)]
    fn pass_markup(&mut self, text: &[u8], rest: &[u8]) -> usize {
        match core::mem::replace(&mut self.pending, Pending::Nothing) {
            Pending::Reference => return usize::from(rest[0] == b';'),
            Pending::InstructionName => return 0,
            Pending::Nothing => {}
        }
        match self.context {
            Context::Name => self.pass_markup_in_tag(text, rest),
            Context::Content | Context::Value(_) if rest[0] == b'&' => {
                self.pending = Pending::Reference;
                if rest.starts_with(b"&#") { 2 } else { 1 }
            }
            Context::Content => self.open(rest),
            Context::Value(_) | Context::Identifier(_) => self.enter(Context::Name, b"\""),
            Context::Cdata => self.close(CDATA_END),
            Context::Comment => self.close(COMMENT_END),
            Context::Instruction => self.close(b"?>"),
        }
    }

    #[inline(always)]
    fn pass_markup_in_tag(&mut self, name: &[u8], rest: &[u8]) -> usize {
        if self.is_in_doctype {
            self.is_external |= matches!(name, b"SYSTEM" | b"PUBLIC");
        }
        match *rest {
            [b'=', quote @ (b'"' | b'\''), ..] => return self.enter(Context::Value(quote), b"=\""),
            [quote @ (b'"' | b'\''), ..] if self.is_external => {
                self.context = Context::Identifier(quote);
            }
            [quote @ (b'"' | b'\''), ..] => self.context = Context::Value(quote),
            [b'>', ..] => return self.close(b">"),
            [b'<', ..] => return self.open(rest),
            [b'[', ..] => self.is_in_subset |= self.is_in_doctype,
            [b']', ..] => self.is_in_subset = false,
            _ => {}
        }
        1
    }

    /// Goes past the `<` that `rest` starts with, and what belongs to it.
    #[inline(always)]
    fn open(&mut self, rest: &[u8]) -> usize {
        self.is_external = false;
        self.is_in_doctype = false;
        match rest {
            [_, b'?', ..] => {
                self.pending = Pending::InstructionName;
                self.enter(Context::Instruction, b"<?")
            }
            [_, b'!', b'-', b'-', ..] => self.enter(Context::Comment, COMMENT_START),
            [_, b'!', ..] if rest.starts_with(CDATA_START) => {
                self.enter(Context::Cdata, CDATA_START)
            }
            [_, b'!', ..] => {
                self.is_in_doctype = true;
                self.enter(Context::Name, b"<!")
            }
            _ => {
                // A doctype that lacks its `]` must not swallow the document.
                self.is_in_subset = false;
                match rest {
                    [_, b'/', ..] => self.enter(Context::Name, b"</"),
                    // A stray one, as in `a < b`.
                    [_, b' ' | b'0'..=b'9', ..] => self.enter(Context::Content, b"<"),
                    _ => self.enter(Context::Name, b"<"),
                }
            }
        }
    }

    /// Goes past the `markup` that ends a tag, a comment or the like, and returns its length.
    #[inline(always)]
    fn close(&mut self, markup: &[u8]) -> usize {
        if self.is_in_subset {
            self.enter(Context::Name, markup)
        } else {
            self.enter(Context::Content, markup)
        }
    }

    /// Returns the length of the `markup` that leads there.
    #[inline(always)]
    fn enter(&mut self, context: Context, markup: &[u8]) -> usize {
        self.context = context;
        markup.len()
    }
}

/// The length of the text that `input` starts with. From `limit` on, it may go on after that.
#[inline(always)]
fn text_len(context: Context, limit: usize, input: &[u8], charset: &Charset) -> usize {
    let piece = &input[..input.len().min(limit)];
    let in_reach = &input[..input.len().min(limit.saturating_add(2))];
    let end = match context {
        Context::Name => return name_len(limit, input, charset),
        Context::Content => memchr2(b'<', b'&', piece),
        Context::Value(quote) => value_len(quote, piece),
        Context::Identifier(quote) => memchr(quote, piece),
        Context::Cdata => return cdata_len(limit, input, charset),
        Context::Comment => memmem::find(in_reach, COMMENT_END),
        Context::Instruction => memmem::find(in_reach, b"?>"),
    };
    end.unwrap_or(piece.len())
}

/// Most values are so short that a search with vectors would take longer.
#[inline(always)]
fn value_len(quote: u8, piece: &[u8]) -> Option<usize> {
    let mut first_bytes = piece.iter().take(4);
    first_bytes
        .position(|&byte| byte == quote || byte == b'&')
        .or_else(|| memchr2(quote, b'&', piece))
}

/// Which bytes of ASCII a name can have.
static ASCII_IN_NAMES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte: u8 = 0;
    while byte.is_ascii() {
        let is_sign = matches!(byte, b':' | b'_' | b'-' | b'.');
        table[byte as usize] = byte.is_ascii_alphanumeric() || is_sign;
        byte += 1;
    }
    table
};

/// Whether a byte can be part of a name. Any byte outside ASCII can.
#[inline]
pub(crate) fn is_in_name(byte: u8) -> bool {
    ASCII_IN_NAMES[usize::from(byte)] || !byte.is_ascii()
}

#[inline(always)]
fn name_len(limit: usize, input: &[u8], charset: &Charset) -> usize {
    let piece = &input[..input.len().min(limit)];
    let mut len = 0;
    while let Some(&byte) = piece.get(len) {
        if ASCII_IN_NAMES[usize::from(byte)] {
            len += 1;
        } else if matches!(byte, 0x80.. | ESC) {
            len += code_len(&input[len..], charset);
        } else {
            break;
        }
    }
    len
}

fn cdata_len(limit: usize, input: &[u8], charset: &Charset) -> usize {
    let piece = &input[..input.len().min(limit)];
    let mut len = 0;
    while let Some(&byte) = piece.get(len) {
        match byte {
            b']' if input[len..].starts_with(CDATA_END) => break,
            0x80.. | ESC => len += code_len(&input[len..], charset),
            _ => len += 1,
        }
    }
    len
}

/// How many bytes at the start of `input` belong together, and so hold no markup: `83 5D` is one
/// letter in Shift_JIS, though `5D` alone is `]`, and `ESC ( B` is one escape.
fn code_len(input: &[u8], charset: &Charset) -> usize {
    match (input, charset.codec) {
        ([0x80..=0xFF, ..], Codec::Page(page)) => {
            page.read(input, Follows::Nothing).map_or(1, |(_, len)| len)
        }
        ([ESC, b'(' | b',' | b')' | b'$', ..], Codec::Bytes(_)) => 2,
        _ => 1,
    }
}

/// A whole text, and the markup after it.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub context: Context,
    /// Where the text starts.
    pub start: usize,
    pub text: &'a [u8],
    pub markup: &'a [u8],
}

impl Piece<'_> {
    #[inline]
    pub fn markup_start(&self) -> usize {
        self.start + self.text.len()
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.markup_start() + self.markup.len()
    }
}

/// The steps through XML that is in memory.
pub(crate) struct Pieces<'a> {
    scanner: Scanner,
    bytes: &'a [u8],
    position: usize,
    charset: &'static Charset,
}

impl<'a> Pieces<'a> {
    /// `start` is a position between two tags.
    #[inline]
    pub fn new(bytes: &'a [u8], start: usize, charset: &'static Charset) -> Self {
        Self {
            scanner: Scanner::new(),
            bytes,
            position: start,
            charset,
        }
    }

    /// `start` is a position among the attributes of a tag.
    pub fn in_tag(bytes: &'a [u8], start: usize, charset: &'static Charset) -> Self {
        let mut pieces = Self::new(bytes, start, charset);
        pieces.scanner.context = Context::Name;
        pieces
    }

    /// The markup that the next piece has, which must start with `<`. It saves a search.
    #[inline(always)]
    pub fn open(&mut self) -> &'a [u8] {
        let rest = &self.bytes[self.position..];
        let len = self.scanner.open(rest);
        self.position += len;
        &rest[..len]
    }

    /// Whether the latest piece has ended between two tags.
    #[inline]
    pub fn is_in_content(&self) -> bool {
        self.scanner.context == Context::Content
    }
}

impl<'a> Iterator for Pieces<'a> {
    type Item = Piece<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Piece<'a>> {
        let start = self.position;
        let rest = &self.bytes[start..];
        if rest.is_empty() {
            return None;
        }
        let step = self.scanner.step_within(usize::MAX, rest, self.charset);
        self.position += step.len();
        Some(Piece {
            context: step.context,
            start,
            text: &rest[..step.text_len],
            markup: &rest[step.text_len..step.len()],
        })
    }
}

#[cfg(test)]
mod tests {
    use alloc::{string::String, vec::Vec};

    use super::*;
    use crate::UTF_8;

    /// The texts that are not empty, with their contexts.
    fn texts(xml: &[u8], charset: &'static Charset) -> Vec<(Context, String)> {
        let pieces = Pieces::new(xml, 0, charset).filter(|piece| !piece.text.is_empty());
        let decoded = |text| String::from(charset.decode_lossy(text).0);
        pieces
            .map(|piece| (piece.context, decoded(piece.text)))
            .collect()
    }

    #[test]
    fn markup_means_nothing_within_other_markup() {
        let xml = b"<!--<![CDATA[--><a b='>'><![CDATA[<!--]]>c";
        let expected = [
            (Context::Comment, "<![CDATA[".into()),
            (Context::Name, "a".into()),
            (Context::Name, "b".into()),
            (Context::Value(b'\''), ">".into()),
            (Context::Cdata, "<!--".into()),
            (Context::Content, "c".into()),
        ];
        assert_eq!(texts(xml, &UTF_8), expected);
    }

    #[test]
    fn the_second_byte_of_a_letter_does_not_end_cdata() {
        let shift_jis = Charset::for_label("shift_jis").unwrap();
        let expected = [(Context::Cdata, "ゾ]>".into())];
        assert_eq!(texts(b"<![CDATA[\x83]]>]]>", shift_jis), expected);
    }

    #[test]
    fn a_doctype_that_lacks_its_bracket_ends_at_the_first_tag() {
        let found = texts(b"<!DOCTYPE a [<a>it's</a>", &UTF_8);
        assert!(found.contains(&(Context::Content, "it's".into())));
    }
}
