//! Finds the records in XML, and follows the elements around them.

use alloc::{boxed::Box, format, vec::Vec};

use memchr::memmem;

use super::{
    protocol::{Protocol, is_collection, is_list, is_payload},
    record::{CUT_OFF, Surroundings, assemble},
    vocabulary::{Element, Vocabulary},
};
use crate::{
    Charset, UTF_8,
    records::{
        input::{Input, ReadError, UTF_8_MARK},
        syntax::{
            interface::{Gap, Next, Reader, Style},
            leader::CTRL_Z,
            markup::{self, MAX_DEPTH},
            pica::split_tag,
        },
        view::{Assembled, Family, Fit, LEADER_LEN, Reason, Record, resembles_leader},
        xml::{
            declaration::Declared,
            scanner::is_in_name,
            token::{Class, Token, local_name, shown, tokens},
        },
    },
};

/// How often a record's end tag may stand in its own comments and CDATA sections.
const MAX_FALSE_ENDS: usize = 8;

/// How many bytes of foreign elements may stand before a record's leader or first field.
const MAX_BEFORE_FIELDS: usize = 1 << 20;

/// The longest name of an element around the records. It keeps memory flat.
const MAX_NAME: usize = 1024;

/// A file is surely in a vocabulary if it has the start of a record, or is a collection in its namespace.
pub(super) fn fit(head: &[u8], vocabulary: Vocabulary) -> Fit {
    let charset = Declared::in_file(head).presumed();
    let Some(root) = tokens(head, 0, charset)
        .find(|token| !token.is_filler())
        .filter(Token::opens)
    else {
        return Fit::No;
    };
    let is_named =
        |tag: &Token<'_>| vocabulary.is_named_by(|name| memmem::find(tag.bytes, name).is_some());
    let all_tags = || tokens(head, root.start, charset).filter(Token::opens);
    let is_named_list = |tag: Token<'_>| {
        let name = tag.local_name();
        (name == vocabulary.collection().as_bytes() || name == vocabulary.record())
            && is_named(&tag)
    };
    let shows_record = |tag: Token<'_>| match (vocabulary.family(), vocabulary.element(tag.name)) {
        (_, None) => false,
        (Family::Marc, Some(element)) => {
            let text = &head[tag.end()..head.len().min(tag.end() + LEADER_LEN)];
            let is_leader = element == Element::Leader && resembles_leader(text);
            is_leader || is_named(&tag) || tag.attribute(b"tag").is_some()
        }
        (Family::Mab2, _) => tag.attribute(b"nr").is_some(),
        (Family::Pica, _) => tag.attribute(b"tag").and_then(split_tag).is_some(),
    };
    // PICA XML has two of MARCXML's elements, so only its first field counts.
    let reach = match vocabulary.family() {
        Family::Pica => 1,
        Family::Marc | Family::Mab2 => usize::MAX,
    };
    let mut tags = all_tags();
    let is_record = |tag: Token<'_>| {
        tag.local_name() == vocabulary.record()
            && starts_record(head, &tag, charset, vocabulary) == Some(true)
    };
    // Wrappers may declare the namespace for nothing but a schema's location.
    let is_own = |tag: Token<'_>| {
        let is_default = |own: &[u8]| vocabulary.is_named_by(|name| own.starts_with(name));
        tag.start == root.start || tag.attribute(b"xmlns").is_some_and(is_default)
    };
    // Aleph writes MAB2 in MARCXML's elements and MABxml's namespace.
    let has_foreign_fields = || {
        let is_foreign = |tag: Token<'_>| Vocabulary::MarcXml.starts_part_of_record(&tag);
        vocabulary == Vocabulary::MabXml && all_tags().any(is_foreign)
    };
    if all_tags().any(|tag| is_named_list(tag) && is_own(tag)) && !has_foreign_fields()
        || tags.any(is_record) && tags.take(reach).any(shows_record)
    {
        return Fit::Sure;
    }
    let has = |is_wanted: fn(&[u8]) -> bool| all_tags().any(|tag| is_wanted(tag.local_name()));
    let holds_others = match root.local_name() {
        name if is_collection(name) => all_tags().nth(1).is_some(),
        _ => has(is_payload) && !has(|name| name == b"diagnostic"),
    };
    if is_list(root.local_name()) && !holds_others {
        Fit::Empty
    } else {
        Fit::No
    }
}

/// Whether a record starts with this token, or the remains of one. `None` asks for more input.
fn starts_record(
    window: &[u8],
    token: &Token<'_>,
    charset: &'static Charset,
    vocabulary: Vocabulary,
) -> Option<bool> {
    if token.class != Class::Start || token.local_name() != vocabulary.record() {
        return Some(vocabulary.starts_part_of_record(token));
    }
    // The `record` of OAI-PMH or SRU has another within it. That of MARC may start with foreign elements.
    let mut depth = 0_usize;
    for (index, child) in tokens(window, token.end(), charset)
        .filter(|child| !child.is_filler())
        .enumerate()
    {
        match child.class {
            Class::Broken if index == 0 => return Some(true),
            _ if vocabulary.starts_part_of_record(&child) => return Some(depth == 0),
            _ if child.local_name() == vocabulary.record()
                || child.end() > MAX_BEFORE_FIELDS + token.start =>
            {
                return Some(false);
            }
            Class::Start => depth += 1,
            Class::End if depth == 0 => return Some(false),
            Class::End => depth -= 1,
            _ => {}
        }
    }
    None
}

pub(super) struct XmlReader {
    record: Assembled,
    surroundings: Surroundings,
    /// The names of the elements that are open around the records.
    open: Vec<Vec<u8>>,
    progress: Progress,
    protocol: Protocol,
    /// The namespace declarations of the root, each with its name and value.
    root_namespaces: Vec<(Vec<u8>, Vec<u8>)>,
    /// Whether the root has ended in the input, and stays open in the output for further documents.
    is_root_held: bool,
    /// How often markup had no end. Each time takes a search to the end of the file.
    unended_count: usize,
}

/// How far a file has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    Empty,
    /// It has had a declaration or the like, so an element must follow.
    InProlog,
    HasElement,
    ReportedAsCut,
}

impl Reader for XmlReader {
    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        const TOO_LONG: &str = "a tag, comment or text is longer than the limit of 16 MiB";
        let offset = input.offset();
        if let Some(problem) = self.protocol.take_problem() {
            return Ok(Gap::Told(Box::new(problem)));
        }
        let gap = markup::frame(input, |window, is_whole| {
            self.next_gap(window, is_whole, offset)
        })?;
        if let Some(Gap::EndOfFile) = gap {
            self.protocol.end_of_file(offset);
            let problem = self.protocol.take_problem();
            return Ok(problem.map_or(Gap::EndOfFile, |problem| Gap::Told(Box::new(problem))));
        }
        Ok(gap.unwrap_or(Gap::Refused(TOO_LONG.into())))
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let found = markup::frame(input, |window, is_whole| self.next_record(window, is_whole))?;
        let is_read = matches!(found, Some((_, Ok(()))));
        self.protocol.record(is_read.then(|| self.record.view()));
        Ok(found.map_or(Next::Overlong, |(len, result)| {
            markup::outcome(&mut self.record, len, result)
        }))
    }

    fn view<'a>(&'a self, _: &'a [u8]) -> Record<'a> {
        self.record.view()
    }

    fn assembled(&self) -> Option<&Assembled> {
        Some(&self.record)
    }

    fn unclosed(&self) -> Vec<u8> {
        self.open
            .iter()
            .rev()
            .flat_map(|name| end_tag(name))
            .collect()
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        let mut ends = self.possible_ends(window, false);
        ends.find(|end| end.after > end.before).map(|end| end.after)
    }
}

fn end_tag(name: &[u8]) -> Vec<u8> {
    [b"</", name, b">"].concat()
}

impl XmlReader {
    pub fn new(vocabulary: Vocabulary, style: Style) -> Self {
        Self {
            record: Assembled::new(vocabulary.family()),
            surroundings: Surroundings {
                vocabulary,
                charset: style.markup_charset,
                has_doctype: false,
            },
            open: Vec::new(),
            progress: Progress::Empty,
            protocol: Protocol::new(style.is_in_place),
            root_namespaces: Vec::new(),
            is_root_held: false,
            unended_count: 0,
        }
    }

    fn possible_ends<'a>(
        &self,
        window: &'a [u8],
        is_whole: bool,
    ) -> impl Iterator<Item = End> + use<'a> {
        possible_ends(window, is_whole, self.surroundings.vocabulary.record())
    }

    /// Assembles the record that the window starts with, and says how long it is and whether it
    /// could be read. `None` asks for more input.
    fn next_record(
        &mut self,
        window: &[u8],
        is_whole: bool,
    ) -> Option<(usize, Result<(), Reason>)> {
        let mut ends = self.possible_ends(window, is_whole);
        let first_end = ends.next()?;
        let mut assemble_to =
            |end: &End| assemble(&mut self.record, &window[..end.after], self.surroundings);
        let mut result = assemble_to(&first_end);
        for _ in 1..MAX_FALSE_ENDS {
            if !result.as_ref().is_err_and(|reason| reason == CUT_OFF) {
                break;
            }
            match ends.next() {
                Some(end) => result = assemble_to(&end),
                None if is_whole => break,
                None => return None,
            }
        }
        Some(match result {
            Ok(len) => (len, Ok(())),
            // Fields that stand by themselves leave the end tag of the element around them.
            Err(reason) if self.starts_with_stray_field(window) => (first_end.before, Err(reason)),
            Err(reason) => (first_end.after, Err(reason)),
        })
    }

    fn starts_with_stray_field(&self, window: &[u8]) -> bool {
        let vocabulary = self.surroundings.vocabulary;
        let is_in_record = self
            .open
            .last()
            .is_some_and(|name| name.ends_with(vocabulary.record()));
        let first = Token::at(window, 0, self.surroundings.charset);
        is_in_record && first.is_some_and(|token| vocabulary.starts_part_of_record(&token))
    }

    /// What the window, which is at `offset`, starts with. `None` asks for more input.
    fn next_gap(&mut self, window: &[u8], is_whole: bool, offset: u64) -> Option<Gap> {
        let charset = self.surroundings.charset;
        if self.is_between_documents() {
            let blank_len = window.len() - window.trim_ascii_start().len();
            let filler_len = window.len() - after_file_ends(window).len();
            if filler_len > blank_len {
                return Some(Gap::Ignored(filler_len));
            }
        }
        let Some(token) = Token::at(window, 0, charset) else {
            return self.unfinished_gap(window, is_whole, offset);
        };
        let vocabulary = self.surroundings.vocabulary;
        let is_record =
            starts_record(window, &token, charset, vocabulary).or(is_whole.then_some(true))?;
        if let Joining::Gap(gap) = self.join(window, is_whole, &token, is_record)? {
            return Some(gap);
        }
        if token.opens() {
            self.progress = Progress::HasElement;
        } else if token.class != Class::Text {
            self.progress = self.progress.max(Progress::InProlog);
            self.surroundings.has_doctype |= token.class == Class::Doctype;
        }
        if is_record {
            return Some(Gap::RecordFollows);
        }
        let len = token.bytes.len();
        let depth = self.open.len() - usize::from(self.is_root_held);
        if token.class != Class::End {
            self.protocol
                .token(&token, offset, depth, parent_name(&self.open));
        }
        Some(match token.class {
            Class::Start if self.open.len() >= MAX_DEPTH || token.name.len() > MAX_NAME => {
                let reason = format!(
                    "the XML is nested deeper than the limit of {MAX_DEPTH} levels, \
                     or has a name of over {MAX_NAME} bytes"
                );
                Gap::Refused(reason.into())
            }
            Class::Start => {
                self.open.push(token.name.into());
                Gap::Kept(len)
            }
            Class::End
                if self.open[self.open.len() - depth..]
                    .iter()
                    .any(|name| name == token.name) =>
            {
                self.protocol.end(depth.saturating_sub(1));
                match self.open.pop() {
                    Some(inner) if inner != token.name => {
                        let end_tag = end_tag(&inner);
                        let note = format!("{} is missing; added", end_tag.escape_ascii());
                        Gap::Supplied(end_tag, Some(note.into()))
                    }
                    _ => Gap::Kept(len),
                }
            }
            Class::End | Class::Broken => {
                let reason = format!("\"{}\" is ill-formed XML here", shown(token.bytes));
                Gap::Lost(len, reason.into())
            }
            _ => Gap::Kept(len),
        })
    }

    fn is_between_documents(&self) -> bool {
        self.progress >= Progress::HasElement && self.open.len() == usize::from(self.is_root_held)
    }

    /// Makes one document of several that were joined. The first root stays open to the end. A
    /// later one is left out if it is the same, and otherwise goes inside. `None` asks for more input.
    fn join(
        &mut self,
        window: &[u8],
        is_whole: bool,
        token: &Token<'_>,
        is_record: bool,
    ) -> Option<Joining> {
        let len = token.bytes.len();
        let charset = self.surroundings.charset;
        let is_first_root = token.opens() && self.progress < Progress::HasElement;
        if is_first_root {
            let end = match token.class {
                Class::Empty => len,
                _ if is_record => self.possible_ends(window, is_whole).next()?.after,
                _ => {
                    self.root_namespaces = namespaces(token);
                    return Some(Joining::Nothing);
                }
            };
            if !root_follows(&window[end..], is_whole, charset)? {
                return Some(Joining::Nothing);
            }
            return Some(Joining::Gap(if is_record {
                self.supply_root(token)
            } else {
                Gap::Ignored(len)
            }));
        }
        let is_root = |open: &[Vec<u8>]| matches!(open, [root] if root == token.name);
        if !self.is_root_held {
            self.is_root_held = token.class == Class::End
                && is_root(&self.open)
                && root_follows(&window[len..], is_whole, charset)?;
            if self.is_root_held {
                self.protocol.end(0);
                return Some(Joining::Gap(Gap::Ignored(len)));
            }
        }
        let is_declaration = token.class == Class::Instruction && token.name == b"xml";
        let is_known = |namespace: &_| self.root_namespaces.contains(namespace);
        Some(Joining::Gap(match token.class {
            _ if is_declaration && self.progress > Progress::Empty => {
                self.surroundings.charset = Declared::in_file(token.bytes).presumed();
                Gap::Declaration(len, self.surroundings.charset)
            }
            _ if !self.is_root_held || !self.is_between_documents() => {
                return Some(Joining::Nothing);
            }
            Class::Doctype => Gap::Ignored(len),
            Class::Start | Class::Empty
                if is_root(&self.open) && namespaces(token).iter().all(is_known) =>
            {
                self.is_root_held = token.class == Class::Empty;
                Gap::Ignored(len)
            }
            _ => return Some(Joining::Nothing),
        }))
    }

    /// Opens a collection for records that each are a document.
    fn supply_root(&mut self, first: &Token<'_>) -> Gap {
        self.progress = Progress::HasElement;
        self.is_root_held = true;
        let collection = self.surroundings.vocabulary.collection().as_bytes();
        self.open.push(collection.into());
        let namespace = first
            .attribute(b"xmlns")
            .filter(|name| !name.contains(&b'"'));
        let start_tag = match namespace {
            Some(namespace) => [b"<", collection, b" xmlns=\"", namespace, b"\">"].concat(),
            None => [b"<", collection, b">"].concat(),
        };
        let note = "the records stand in no collection; added one";
        Gap::Supplied(start_tag, Some(note.into()))
    }

    /// For a window that holds less than one token.
    fn unfinished_gap(&mut self, window: &[u8], is_whole: bool, offset: u64) -> Option<Gap> {
        let is_text = !window.is_empty() && window[0] != b'<';
        if !is_whole {
            // A long text is cut where no character can be.
            let blank = window
                .iter()
                .rposition(u8::is_ascii_whitespace)
                .filter(|_| is_text)?;
            self.protocol
                .text(&window[..blank], offset, parent_name(&self.open));
            return Some(Gap::Kept(blank + 1));
        }
        if is_text && window.trim_ascii().is_empty() {
            return Some(Gap::Kept(window.len()));
        }
        // A comment or the like that lacks its end must not swallow the records after it.
        let next_record = self.possible_ends(window, false).next();
        if let Some(next) = next_record.filter(|_| self.unended_count < MAX_FALSE_ENDS) {
            self.unended_count += 1;
            let reason = format!("\"{}\" has no end", shown(&window[..next.before]));
            return Some(Gap::Lost(next.before, reason.into()));
        }
        let may_end = match self.progress {
            Progress::Empty | Progress::ReportedAsCut => true,
            Progress::InProlog => false,
            Progress::HasElement => self.is_between_documents(),
        };
        if window.is_empty() && may_end {
            return Some(Gap::EndOfFile);
        }
        self.progress = Progress::ReportedAsCut;
        Some(Gap::Lost(
            window.len(),
            "the XML does not end properly; the file may be cut off".into(),
        ))
    }
}

/// What joining documents makes of a token.
enum Joining {
    Nothing,
    Gap(Gap),
}

fn parent_name(open: &[Vec<u8>]) -> &[u8] {
    open.last().map_or(b"", |name| local_name(name))
}

fn namespaces(tag: &Token<'_>) -> Vec<(Vec<u8>, Vec<u8>)> {
    let declarations = tag
        .attributes()
        .into_iter()
        .filter(|(name, _)| name.starts_with(b"xmlns"));
    declarations
        .map(|(name, value)| (name.into(), value.into()))
        .collect()
}

/// Without the white space, Ctrl-Z and byte-order mark that stand where two files were joined.
fn after_file_ends(mut bytes: &[u8]) -> &[u8] {
    loop {
        let trimmed = bytes.trim_ascii_start();
        match trimmed
            .strip_prefix(UTF_8_MARK)
            .or(trimmed.strip_prefix(&[CTRL_Z]))
        {
            Some(rest) => bytes = rest,
            None => return trimmed,
        }
    }
}

/// Whether another document starts here. `None` asks for more input.
fn root_follows(mut rest: &[u8], is_whole: bool, charset: &'static Charset) -> Option<bool> {
    loop {
        rest = after_file_ends(rest);
        match Token::at(rest, 0, charset) {
            Some(token) if token.is_aside() => rest = &rest[token.end()..],
            Some(token) => return Some(token.opens()),
            None => return is_whole.then_some(false),
        }
    }
}

/// A place where the record at the start of a window could end.
struct End {
    /// Without and with the end tag, if there is one.
    before: usize,
    after: usize,
}

/// Each further start tag or end tag of a record, by its name alone, and the end of the file.
fn possible_ends(window: &[u8], is_whole: bool, name: &'static [u8]) -> impl Iterator<Item = End> {
    let tag_around = move |name_start: usize| {
        let prefix = window[..name_start]
            .iter()
            .rev()
            .take(MAX_NAME)
            .take_while(|&&byte| is_in_name(byte));
        let before_name = &window[..name_start - prefix.count()];
        let start = before_name
            .strip_suffix(b"/")
            .unwrap_or(before_name)
            .strip_suffix(b"<")?
            .len();
        let tag =
            Token::at(window, start, &UTF_8).filter(|tag| start > 0 && tag.local_name() == name)?;
        let after = if tag.class == Class::End {
            tag.end()
        } else {
            start
        };
        Some(End {
            before: start,
            after,
        })
    };
    let end_of_file = is_whole.then_some(End {
        before: window.len(),
        after: window.len(),
    });
    memmem::find_iter(window, name)
        .filter_map(tag_around)
        .chain(end_of_file)
}
