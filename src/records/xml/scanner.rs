//! Cuts XML into text and markup, without decoding it and without checking that it is well-formed.
//!
//! Markup is the ASCII that gives a document its structure. Everything else is text, names too.
//! `<a b="c">d` is read as these steps, each a text (which may be empty) and the markup after it:
//! `<`; `a` and a space; `b` and `=`; `"`; `c` and `"`; `>`; `d`.

use memchr::{memchr, memchr2, memmem};

use crate::{
    Charset,
    engine::hooks::{Codec, ESC},
    records::pipeline::PIECE,
};

/// How many bytes a step may look at: a piece of text, and the longest markup after it.
pub(super) const STEP_REACH: usize = PIECE + 16;

/// Where a text stands, which decides what it may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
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

/// A text, and the markup after it.
#[derive(Clone, Copy)]
pub(super) struct Step {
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

pub(super) struct Scanner {
    /// [`Context::Name`] stands for the inside of a tag, or of a declaration in the doctype.
    context: Context,
    pending: Pending,
    /// Whether the current tag starts with `<!`.
    is_in_doctype: bool,
    /// Whether that tag has had `SYSTEM` or `PUBLIC`, so that its quotes hold identifiers.
    is_external: bool,
}

impl Scanner {
    pub fn new() -> Self {
        Self {
            context: Context::Content,
            pending: Pending::Nothing,
            is_in_doctype: false,
            is_external: false,
        }
    }

    /// The step that `input` starts with. `input` is in `charset`, and holds [`STEP_REACH`] bytes
    /// or all that are left.
    #[inline]
    pub fn step(&mut self, input: &[u8], charset: &Charset) -> Step {
        let is_name = self.pending != Pending::Nothing || self.context == Context::Name;
        let context = if is_name { Context::Name } else { self.context };
        let text_len = text_len(context, input, charset);
        let (text, rest) = input.split_at(text_len);
        let is_last = text_len < PIECE || rest.is_empty();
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
    #[inline]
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
            Context::Cdata => self.enter(Context::Content, b"]]>"),
            Context::Comment => self.enter(Context::Content, b"-->"),
            Context::Instruction => self.enter(Context::Content, b"?>"),
        }
    }

    #[inline]
    fn pass_markup_in_tag(&mut self, name: &[u8], rest: &[u8]) -> usize {
        self.is_external |= self.is_in_doctype && matches!(name, b"SYSTEM" | b"PUBLIC");
        match rest[0] {
            quote @ (b'"' | b'\'') if self.is_external => self.context = Context::Identifier(quote),
            quote @ (b'"' | b'\'') => self.context = Context::Value(quote),
            b'>' => self.context = Context::Content,
            // A declaration or a comment inside `<!DOCTYPE a [`.
            b'<' => return self.open(rest),
            _ => {}
        }
        1
    }

    /// Goes past the `<` that `rest` starts with, and what belongs to it.
    #[inline]
    fn open(&mut self, rest: &[u8]) -> usize {
        self.is_external = false;
        self.is_in_doctype = rest.starts_with(b"<!");
        match rest {
            [_, b'?', ..] => {
                self.pending = Pending::InstructionName;
                self.enter(Context::Instruction, b"<?")
            }
            [_, b'!', b'-', b'-', ..] => self.enter(Context::Comment, b"<!--"),
            _ if rest.starts_with(b"<![CDATA[") => self.enter(Context::Cdata, b"<![CDATA["),
            // A stray one, as in `a < b`.
            [_, b' ' | b'0'..=b'9', ..] => self.enter(Context::Content, b"<"),
            _ => self.enter(Context::Name, b"<"),
        }
    }

    /// Returns the length of the `markup` that leads there.
    #[inline]
    fn enter(&mut self, context: Context, markup: &[u8]) -> usize {
        self.context = context;
        markup.len()
    }
}

/// The length of the text that `input` starts with. From [`PIECE`] on, it may go on after that.
#[inline]
fn text_len(context: Context, input: &[u8], charset: &Charset) -> usize {
    let piece = &input[..input.len().min(PIECE)];
    let in_reach = &input[..input.len().min(PIECE + 2)];
    let end = match context {
        Context::Name => return name_len(input, charset),
        Context::Content => memchr2(b'<', b'&', piece),
        Context::Value(quote) => memchr2(quote, b'&', piece),
        Context::Identifier(quote) => memchr(quote, piece),
        Context::Cdata => return cdata_len(input, charset),
        Context::Comment => memmem::find(in_reach, b"-->"),
        Context::Instruction => memmem::find(in_reach, b"?>"),
    };
    end.unwrap_or(piece.len())
}

#[inline]
fn name_len(input: &[u8], charset: &Charset) -> usize {
    let mut len = 0;
    while len < input.len().min(PIECE) {
        match input[len] {
            0x80.. | ESC => len += code_len(&input[len..], charset),
            b'_' | b'-' | b'.' | b':' => len += 1,
            byte if byte.is_ascii_alphanumeric() => len += 1,
            _ => break,
        }
    }
    len
}

fn cdata_len(input: &[u8], charset: &Charset) -> usize {
    let mut len = 0;
    while len < input.len().min(PIECE) && !input[len..].starts_with(b"]]>") {
        len += code_len(&input[len..], charset);
    }
    len
}

/// How many bytes at the start of `input` belong together, and so hold no markup: `83 5D` is one
/// letter in Shift_JIS, though `5D` alone is `]`, and `ESC ( B` is one escape.
#[inline]
fn code_len(input: &[u8], charset: &Charset) -> usize {
    match (input, charset.codec) {
        ([0x80..=0xFF, ..], Codec::Page(page)) => page.read(input, true).map_or(1, |(_, len)| len),
        ([ESC, b'(' | b',' | b')' | b'$', ..], Codec::Bytes(_)) => 2,
        _ => 1,
    }
}
