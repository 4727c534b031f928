//! The one writer of XML. It decides what is escaped, what becomes of a character that the target
//! lacks, and how UTF-16 is written.
//!
//! A text has no markup when it is read, but a conversion can make some: NFD takes `≮` apart into
//! `<` and a stroke, `"` is the substitute for `“`, and `@0026` is `&` in danMARC2.
//!
//! Text comes in one of two ways. A file of any vocabulary is converted straight to the target,
//! with the [`on_unmappable`] of each text's place, and handed to [`XmlWriter::converted`]. Records
//! are converted to UTF-8 and laid out, with [`escape_in_value`], and handed to
//! [`XmlWriter::document`].
//!
//! What becomes of a character that the target lacks depends on where it stands:
//!
//! | In | It becomes |
//! |---|---|
//! | Content, or the value of an attribute or entity | A reference, unless the caller has chosen otherwise |
//! | A CDATA section | The same, between two sections |
//! | A comment, a processing instruction, or a file name in the doctype | `?`, as a loss |
//! | A name | `_`, as a loss |

use alloc::{
    string::{String, ToString},
    vec::Vec,
};
use core::{mem, ops::Range};

use super::{
    declaration::encoding_name,
    scanner::{Context, Pieces},
};
use crate::{
    Action, Charset, Normalize, OnUnmappable, Options, Problem, ProblemKind, UTF_8, UTF_16BE,
    engine::hooks::{Codec, Follows, Packed, Reference},
    problem::reference,
};

/// What stands in a name for a character that the target lacks, since `?` cannot.
const NAME_REPLACEMENT: &str = "_";

const NO_REFERENCE_HERE: &str = "is not in the target charset, and XML allows no reference here";

/// How many names of one tag are told apart. It keeps memory flat.
const MAX_NAMES: usize = 256;

/// What becomes of a character that the target lacks, given what the caller has `chosen`.
pub(crate) fn on_unmappable(context: Context, chosen: Option<OnUnmappable>) -> OnUnmappable {
    match (context, chosen) {
        (Context::Content | Context::Value(_) | Context::Cdata, _) => {
            chosen.unwrap_or(OnUnmappable::Ncr)
        }
        (_, Some(OnUnmappable::Stop)) => OnUnmappable::Stop,
        // A substitute could be the `--` that ends a comment.
        _ => OnUnmappable::Replace,
    }
}

/// A character that the target lacks is no loss where it became a reference, and is one elsewhere.
pub(crate) fn in_context(problem: Problem, context: Context) -> Problem {
    if problem.kind != ProblemKind::Unmappable || context == Context::Cdata {
        return problem;
    }
    if context.has_references() {
        let is_reference = problem
            .replacement()
            .is_some_and(|text| text.starts_with("&#x"));
        if !is_reference {
            return problem;
        }
        return Problem {
            kind: ProblemKind::Reference,
            action: Action::Noted,
            ..problem
        };
    }
    let problem = problem.with_detail(NO_REFERENCE_HERE);
    if context == Context::Name && problem.action == Action::Replaced {
        return problem.with_replacement(NAME_REPLACEMENT);
    }
    problem
}

/// What to write in place of a byte that would be markup after the bytes `before` it. No byte below
/// 0x40 but a digit is part of a longer code in any charset.
#[inline]
fn escape(byte: u8, context: Context, before: &[u8]) -> Option<&'static str> {
    use Context::*;
    match (byte, context) {
        (0x40.., _) => None,
        (b'-' | b'.' | b'0'..=b':', Name) => None,
        (_, Name) => Some(NAME_REPLACEMENT),
        (b'<', Content | Value(_)) => Some("&lt;"),
        (b'&', Content | Value(_)) => Some("&amp;"),
        (b'"', Value(b'"')) => Some("&quot;"),
        (b'\'', Value(b'\'')) => Some("&apos;"),
        (b'"', Identifier(b'"')) => Some("%22"),
        (b'\'', Identifier(b'\'')) => Some("%27"),
        (b'>', Content) if before.ends_with(b"]]") => Some("&gt;"),
        (b'>', Cdata) if before.ends_with(b"]]") => Some("]]><![CDATA[>"),
        (b'>', Comment) if before.ends_with(b"--") => Some(" >"),
        (b'>', Instruction) if before.ends_with(b"?") => Some(" >"),
        _ => None,
    }
}

/// Like [`escape`], for a value that a reader is to get back byte for byte. Its white space must
/// not be normalized, and it may be put next to any text and between either kind of quotes.
#[inline]
pub(crate) fn escape_in_value(byte: u8, context: Context, before: &[u8]) -> Option<&'static str> {
    use Context::*;
    match (byte, context) {
        (b'>', Content | Value(_)) => Some("&gt;"),
        (b'\r', Cdata) => Some("]]>&#13;<![CDATA["),
        (b'\r', _) => Some("&#13;"),
        (b'\t', Value(_)) => Some("&#9;"),
        (b'\n', Value(_)) => Some("&#10;"),
        (b'"', Value(_)) => Some("&#34;"),
        (b'\'', Value(_)) => Some("&#39;"),
        _ => escape(byte, context, before),
    }
}

/// Appends XML in the target charset to a buffer.
pub(crate) struct XmlWriter {
    target: &'static Charset,
    chosen: Option<OnUnmappable>,
    /// XML requires a byte-order mark of UTF-16.
    owes_mark: bool,
    /// The last two bytes that were written, as they are in [`Self::charset`].
    tail: [u8; 2],
    /// The converted names of the current tag's attributes.
    names: Vec<Vec<u8>>,
    escaped: Vec<u8>,
}

/// A text that is in [`XmlWriter::charset`] already.
#[derive(Clone, Copy)]
pub(crate) struct Unescaped<'a> {
    pub context: Context,
    pub bytes: &'a [u8],
    /// The same text in UTF-8.
    pub decoded: &'a [u8],
}

impl XmlWriter {
    /// A writer for the start of a file. `target` has an [`encoding_name`].
    pub fn new(target: &'static Charset, chosen: Option<OnUnmappable>) -> Self {
        Self {
            target,
            chosen,
            owes_mark: target.is_unicode() && target != &UTF_8,
            tail: [0; 2],
            names: Vec::new(),
            escaped: Vec::new(),
        }
    }

    /// The same for a file of which something is written already.
    pub fn continuing(self) -> Self {
        Self {
            owes_mark: false,
            ..self
        }
    }

    /// The charset in which it takes bytes: the target, or UTF-8 on the way to UTF-16.
    pub fn charset(&self) -> &'static Charset {
        if self.target.is_unicode() {
            &UTF_8
        } else {
            self.target
        }
    }

    /// Whether a character in content can become anything but its code or a reference.
    pub fn may_lose_text(&self) -> bool {
        !self.target.is_unicode()
            && on_unmappable(Context::Content, self.chosen) != OnUnmappable::Ncr
    }

    /// Whether [`Self::document`] would write these bytes as they are.
    #[inline]
    pub fn keeps(&self, xml: &[u8]) -> bool {
        self.target == &UTF_8 || !self.target.is_unicode() && xml.is_ascii()
    }

    /// Writes markup, and text that needs no conversion.
    pub fn copy(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        if !self.names.is_empty() && bytes.contains(&b'<') {
            self.names.clear();
        }
        self.put(bytes, out);
    }

    /// Writes finished XML, which is in UTF-8 and is cut within no markup. A loss has its offset
    /// there, and comes with the range of the text that it is in.
    pub fn document(
        &mut self,
        xml: &[u8],
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem, Range<usize>),
    ) {
        if self.target.is_unicode() {
            return self.copy(xml, out);
        }
        let mut done_to = 0;
        for piece in Pieces::new(xml, 0, &UTF_8).filter(|piece| !piece.text.is_ascii()) {
            self.copy(&xml[done_to..piece.start], out);
            self.text(piece.context, piece.text, out, &mut |mut problem| {
                problem.offset += piece.start as u64;
                report(problem, piece.start..piece.markup_start());
            });
            done_to = piece.markup_start();
        }
        self.copy(&xml[done_to..], out);
    }

    /// Writes a text that is in UTF-8, and reports its losses.
    pub fn text(
        &mut self,
        context: Context,
        text: &[u8],
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) {
        let decoded = text;
        if self.target.is_unicode() {
            let bytes = text;
            return self.converted(
                Unescaped {
                    context,
                    bytes,
                    decoded,
                },
                out,
                report,
            );
        }
        let text = String::from_utf8_lossy(text);
        let on_unmappable = match on_unmappable(context, self.chosen) {
            OnUnmappable::Ncr => return self.with_references(context, &text, out),
            // The markup is finished first. It is for the caller to stop at the loss.
            OnUnmappable::Stop => OnUnmappable::Replace,
            other => other,
        };
        let mut options = Options::new().on_unmappable(on_unmappable);
        if context == Context::Name {
            options = options.normalize(Normalize::None);
        }
        let (bytes, problems) = self.target.encode_with(&text, options).unwrap_or_default();
        for problem in problems.into_iter().filter(Problem::is_loss) {
            report(in_context(problem, context));
        }
        let bytes = &bytes;
        self.converted(
            Unescaped {
                context,
                bytes,
                decoded,
            },
            out,
            report,
        );
    }

    /// Writes each character by its own code, or else as a reference.
    fn with_references(&mut self, context: Context, text: &str, out: &mut Vec<u8>) {
        for ch in text.chars() {
            let start = out.len();
            if ch.is_ascii() {
                match escape(ch as u8, context, &self.tail) {
                    Some(escaped) => out.extend_from_slice(escaped.as_bytes()),
                    None => out.push(ch as u8),
                }
            } else if let Some(code) = own_code(self.target, ch) {
                code.append_to(out);
            } else {
                write_reference(ch, context, out);
            }
            follow(&mut self.tail, &out[start..]);
        }
    }

    /// Writes a text in a form that XML readers take for just that text. It reports the rare
    /// character that the target's encoder has, and XML readers do not.
    pub fn converted(
        &mut self,
        text: Unescaped<'_>,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) {
        let mut escaped = mem::take(&mut self.escaped);
        let may_have_gaps = self.may_have_gaps(text);
        let mut tail = self.tail;
        let mut rest = text.bytes;
        while let Some(&byte) = rest.first() {
            let start = escaped.len();
            let mut len = 1;
            if let Some(sign) = escape(byte, text.context, &tail)
                && !self.starts_own_reference(rest)
            {
                escaped.extend_from_slice(sign.as_bytes());
            } else if may_have_gaps && !byte.is_ascii() {
                len = self.avoid_gap(rest, text.context, &mut escaped, report);
            } else {
                escaped.push(byte);
            }
            follow(&mut tail, &escaped[start..]);
            rest = &rest[len..];
        }
        if text.context == Context::Name && self.tail[1].is_ascii_whitespace() {
            self.tell_apart(&mut escaped);
        }
        self.put(&escaped, out);
        escaped.clear();
        self.escaped = escaped;
    }

    /// Whether `rest` starts with the reference for a character that the target lacks.
    fn starts_own_reference(&self, rest: &[u8]) -> bool {
        rest[0] == b'&' && !self.target.is_unicode() && Reference::starts(rest)
    }

    /// WHATWG fills the gaps of a code page with controls, such as the non-sort marker U+0098 in
    /// Windows-1250. XML readers refuse those bytes.
    fn may_have_gaps(&self, text: Unescaped<'_>) -> bool {
        let is_control = |pair: &[u8]| matches!(pair, [0xC2, 0x80..=0x9F]);
        let is_whatwg = matches!(self.target.codec, Codec::Page(_));
        // The encoder may have held the last character of the previous piece back.
        let starts_like_one = matches!(text.bytes, [0x80..=0x9F, ..]);
        is_whatwg && (starts_like_one || text.decoded.windows(2).any(is_control))
    }

    /// Appends the first character of `rest`, or what stands for it if it is a control, and returns
    /// its length there.
    fn avoid_gap(
        &self,
        rest: &[u8],
        context: Context,
        out: &mut Vec<u8>,
        report: &mut dyn FnMut(Problem),
    ) -> usize {
        let code = match self.target.codec {
            Codec::Page(page) => page.read(rest, Follows::Nothing),
            _ => None,
        };
        let ([first, _], len) = code.unwrap_or(([None; 2], 1));
        // These standards do have the controls.
        let is_readable = || {
            encoding_name(self.target)
                .is_some_and(|name| name.starts_with("ISO") || name == "GB18030")
        };
        match first.filter(|ch| ch.is_control()) {
            Some(control) if context.has_references() || context == Context::Cdata => {
                write_reference(control, context, out);
            }
            Some(control) if !is_readable() => {
                out.push(b'?');
                let problem = Problem::new(ProblemKind::Unmappable, Action::Replaced, 0)
                    .with_character(control)
                    .with_replacement("?");
                report(problem.with_detail(NO_REFERENCE_HERE));
            }
            _ => out.extend_from_slice(&rest[..len]),
        }
        len
    }

    /// `имя` and `код` both become `___` in ASCII, but no tag may have one attribute twice. So the
    /// second gets a number.
    fn tell_apart(&mut self, name: &mut Vec<u8>) {
        if self.names.contains(name) {
            name.extend((self.names.len() + 1).to_string().bytes());
        }
        if self.names.len() < MAX_NAMES && name.len() < MAX_NAMES {
            self.names.push(name.clone());
        }
    }

    /// Writes whole characters in [`Self::charset`].
    fn put(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        follow(&mut self.tail, bytes);
        if self.target == self.charset() {
            return out.extend_from_slice(bytes);
        }
        let to_bytes = if self.target == &UTF_16BE {
            u16::to_be_bytes
        } else {
            u16::to_le_bytes
        };
        if mem::take(&mut self.owes_mark) {
            out.extend(to_bytes(0xFEFF));
        }
        let text = String::from_utf8_lossy(bytes);
        out.extend(text.encode_utf16().flat_map(to_bytes));
    }
}

/// Keeps the last two bytes.
#[inline]
fn follow(tail: &mut [u8; 2], bytes: &[u8]) {
    match *bytes {
        [] => {}
        [last] => *tail = [tail[1], last],
        [.., before, last] => *tail = [before, last],
    }
}

/// A CDATA section has no references, so it is left for one.
fn write_reference(ch: char, context: Context, out: &mut Vec<u8>) {
    let (before, after) = match context {
        Context::Cdata => ("]]>", "<![CDATA["),
        _ => ("", ""),
    };
    for part in [before, &reference(ch), after] {
        out.extend_from_slice(part.as_bytes());
    }
}

/// The code that every reader of the target takes for this character and no other.
fn own_code(target: &Charset, ch: char) -> Option<Packed> {
    if ch.is_control() {
        return None;
    }
    let Codec::Page(page) = target.codec else {
        let code = target.code_for(ch)?;
        return (target.char_for(code) == Some(ch)).then(|| Packed::of(&[code]));
    };
    let code = page.write(ch)?;
    let bytes = &code.bits.to_le_bytes()[..code.len];
    let is_beyond_label = target
        .subset
        .is_some_and(|subset| (subset.lacks)(ch, bytes));
    (!is_beyond_label).then_some(code)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The document in the target, and how many losses that had.
    fn written(xml: &str, label: &str, chosen: Option<OnUnmappable>) -> (Vec<u8>, usize) {
        let mut writer = XmlWriter::new(Charset::for_label(label).unwrap(), chosen);
        let mut out = Vec::new();
        let mut loss_count = 0;
        writer.document(xml.as_bytes(), &mut out, &mut |_, _| loss_count += 1);
        (out, loss_count)
    }

    #[test]
    fn a_reference_is_written_only_where_it_is_read() {
        let xml = "<é a='é'><!--é<![CDATA[-->é<![CDATA[é]]></é>";
        let expected =
            "<_ a='&#x00E9;'><!--?<![CDATA[-->&#x00E9;<![CDATA[]]>&#x00E9;<![CDATA[]]></_>";
        assert_eq!(written(xml, "ascii", None), (expected.into(), 3));
    }

    #[test]
    fn a_substitute_does_not_become_markup() {
        let found = written("<a b=\"“\">＆</a>", "ascii", Some(OnUnmappable::Substitute));
        assert_eq!(found, ("<a b=\"&quot;\">&amp;</a>".into(), 2));
    }

    #[test]
    fn attributes_keep_names_of_their_own() {
        let (xml, _) = written("<a я='' ю=''><b я=''/></a>", "ascii", None);
        assert_eq!(xml, b"<a _='' _2=''><b _=''/></a>");
    }

    #[test]
    fn a_gap_in_a_code_page_is_not_written_in_a_comment_either() {
        let found = written("<!--\u{98}-->", "windows-1250", None);
        assert_eq!(found, ("<!--?-->".into(), 1));
    }

    #[test]
    fn utf_16_starts_with_its_mark() {
        assert_eq!(written("é", "utf-16be", None).0, [0xFE, 0xFF, 0x00, 0xE9]);
    }
}
